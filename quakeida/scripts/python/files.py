"""Sends Python's file operations to the workspace."""

import builtins
import io
import os
import re
import sys
from collections.abc import Callable
from typing import Any

from quakeida.scripts.workspace import Use, Workspace

_USES: dict[str, tuple[Use, ...]] = {
    **dict.fromkeys(("stat", "lstat", "access", "remove", "unlink", "chmod", "utime"), ("look",)),
    **dict.fromkeys(("listdir", "scandir", "rmdir"), ("list",)),
    **dict.fromkeys(("mkdir", "truncate"), ("write",)),
    **dict.fromkeys(("rename", "replace"), ("enter", "write")),
    "chdir": ("enter",),
}
_PROGRAMS = ("os.system", "subprocess.Popen")


def redirect(workspace: Workspace) -> None:
    real_open, real_os_open, real_fspath = io.open, os.open, os.fspath

    def located(path: Any, use: Use) -> Any:
        name = real_fspath(path) if isinstance(path, os.PathLike) else path
        if not isinstance(name, str):
            return path
        found = workspace.locate(name, use)
        return path if found == name else found

    def redirected(function: Callable[..., Any], uses: tuple[Use, ...]) -> Callable[..., Any]:
        def operation(*arguments: Any, **keywords: Any) -> Any:
            if any(key.endswith("dir_fd") and value for key, value in keywords.items()):
                return function(*arguments, **keywords)
            if "path" in keywords or not arguments:
                arguments = (keywords.pop("path", "."), *arguments)
            own: tuple[Use, ...] = uses
            if len(uses) == 2 and not os.path.isdir(arguments[0]):  # noqa: PTH112
                own = ("look", "write")
            paths = [located(path, use) for path, use in zip(arguments, own, strict=False)]
            return function(*paths, *arguments[len(paths) :], **keywords)

        return operation

    def open_file(file: Any, mode: str = "r", *arguments: Any, **keywords: Any) -> Any:
        use: Use = "read" if "r" in mode else "write"
        return real_open(located(file, use), mode, *arguments, **keywords)

    def open_descriptor(path: Any, flags: int, *arguments: Any, **keywords: Any) -> int:
        if keywords.get("dir_fd") is None:
            path = located(path, "write" if flags & os.O_CREAT else "look")
        return real_os_open(path, flags, *arguments, **keywords)

    def fspath(path: Any) -> Any:
        # Libraries that open files in C, such as h5py, ask this first.
        name = real_fspath(path)
        caller = sys._getframe(1).f_globals.get("__name__", "").partition(".")[0]
        if isinstance(name, str) and caller not in sys.stdlib_module_names:
            workspace.fetch(name)
        return name

    def before_a_program(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _PROGRAMS:
            command = arguments[0] if event == "os.system" else arguments[1]
            for part in [command] if isinstance(command, str | bytes) else command:
                for word in re.split(r"""[\s<>|;&'"]+""", os.fsdecode(part)):
                    workspace.fetch(word)

    for name, uses in _USES.items():
        setattr(os, name, redirected(getattr(os, name), uses))
    builtins.open = io.open = open_file
    os.open, os.fspath = open_descriptor, fspath  # type: ignore[assignment]
    sys.addaudithook(before_a_program)
