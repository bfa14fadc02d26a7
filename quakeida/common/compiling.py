"""Compiles a function once per kind of processor, and keeps it on disk."""

import contextlib
import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from quakeida.common.cache import cache_root

_LOCK = threading.Lock()


def processor() -> tuple[str, str]:
    """The name and the features that Numba compiles for."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    host_features = binding.get_host_cpu_features().flatten()
    return name or binding.get_host_cpu_name(), host_features if features is None else features


class Compiled:
    """If a full disk will not keep it, Numba raises an error and holds it in memory."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self.before_first_call: Callable[[], None] | None = None

    @property
    def is_wanted_on_disk(self) -> bool:
        """Whether a call would compile it, and another process could do that instead."""
        folder = self._dispatcher.stats.cache_path
        if folder is None or self._dispatcher.overloads or self.before_first_call:
            return False
        return not any(Path(folder).glob(f"*.{self._dispatcher.__name__}-*.nbc"))

    def __call__(self, *arguments: Any) -> Any:
        if prepare := self.before_first_call:
            prepare()
            self.before_first_call = None
        try:
            return self._dispatcher(*arguments)
        except OSError:
            return self._dispatcher(*arguments)

    def address(self, argument_types: tuple[Any, ...]) -> int:
        """Of its machine code, which has Numba's own calling convention."""
        with contextlib.suppress(OSError):
            self._dispatcher.compile(argument_types)
        result = self._dispatcher.overloads[argument_types]
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


def cached_jit(
    function: Callable[..., Any], sources: tuple[Path, ...], variant: str = "", **options: Any
) -> Compiled:
    """`sources` are all the files that it is made from, and `variant` is whatever else.

    With nowhere to keep it, each process compiles its own.
    """
    folder = _cache_folder(sources, variant)
    with _LOCK:
        # Numba reads this setting as it decorates, and has no argument for it.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            dispatcher = numba.njit(function, cache=folder is not None, nogil=True, **options)
        finally:
            numba.config.CACHE_DIR = previous

    return Compiled(dispatcher)


@functools.cache
def _cache_folder(sources: tuple[Path, ...], variant: str) -> Path | None:
    # Numba notices edits only in a kernel's own file, so the folder is named for all the source.
    # The processor is in the name too: nodes that share a home must not share an index.
    digest = hashlib.sha256()
    for path in sources:
        digest.update(path.read_bytes())
    digest.update(repr((processor(), numba.__version__, sys.version, variant)).encode())
    folder = cache_root() / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
