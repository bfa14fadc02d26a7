"""Runs Python files and notebooks in order, and then the function that builds the model."""

import ast
import inspect
import linecache
import os
import random
import re
import sys
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.scripts.events import ScriptError
from quakeida.scripts.interception import Interceptor
from quakeida.scripts.python import files, imports, notebooks, pools
from quakeida.scripts.request import Request

_PACKAGE = str(Path(__file__).parents[2])
_SEED = 1


class PythonRun:
    def __init__(self, ops: Any, interceptor: Interceptor, request: Request) -> None:
        self._interceptor, self._request = interceptor, request
        self._workspace = workspace = interceptor.workspace
        self._directory = Path.cwd()
        self._scripts = [Path(workspace.locate(str(path), "read")) for path in request.scripts]
        self._places: dict[str, str | None] = {}
        for name, function in vars(interceptor.ops).items():
            if isinstance(function, types.BuiltinFunctionType):
                setattr(ops, name, self._intercepted(name))
        # A build of one's own is imported as `opensees`, and xara's as `opensees.openseespy`.
        alias = types.ModuleType("opensees")
        vars(alias).update(vars(ops), __name__="opensees", __path__=[], openseespy=ops)
        sys.modules.update({"opensees": alias, "opensees.openseespy": ops})
        sys.argv, sys.dont_write_bytecode = [self._scripts[0].name], True
        files.redirect(workspace)
        imports.watch(workspace, self._name_of, interceptor.note)
        pools.make_serial()
        _seed_random_numbers(interceptor.note, self._name_of)

    def run(self) -> str:
        """The error that ended it, if any."""
        request, first = self._request, self._scripts[0]
        # With a function to call, what the script does as a program is left out.
        module = types.ModuleType(first.stem if request.function else "__main__")
        sys.modules[module.__name__] = module
        sys.path.insert(0, str(self._directory))
        try:
            for script in self._scripts:
                self._run_file(script, module)
            if request.function:
                function = getattr(module, request.function, None)
                if not callable(function):
                    raise ScriptError(f"function: {first.name} defines no '{request.function}'.")
                function(**self._with_paths(function))
        except ScriptError as error:
            return str(error)
        except (Exception, SystemExit) as error:
            if not isinstance(error, SystemExit) or error.code:
                return self._explain(error)
        return ""

    def _run_file(self, script: Path, module: types.ModuleType) -> None:
        module.__file__ = str(script)
        sys.path.insert(0, str(script.parent))
        if script.suffix.lower() == ".ipynb":
            notebooks.run(script, vars(module), self._interceptor.note, self._name_of)
            return
        self._name_of(str(script))
        tree = ast.parse(script.read_bytes(), script)
        module.__package__ = imports.package_of(script, tree)
        exec(compile(tree, script, "exec"), vars(module))

    def _with_paths(self, function: Callable[..., Any]) -> dict[str, Any]:
        """An argument is a Path if it is annotated as one, or written `{ path = "..." }`."""
        arguments, parameters = (
            dict(self._request.arguments),
            inspect.signature(function).parameters,
        )
        for name, value in arguments.items():
            parameter = parameters.get(name)
            annotation = str(parameter.annotation) if parameter else ""
            is_path = re.search(r"\bPath(Like)?\b", annotation) is not None
            is_path |= parameter is not None and isinstance(parameter.default, Path)
            if isinstance(value, dict) and list(value) == ["path"]:
                arguments[name] = self._path(value["path"])
            elif is_path and isinstance(value, str):
                arguments[name] = self._path(value)
            elif is_path and isinstance(value, list) and all(isinstance(v, str) for v in value):
                arguments[name] = [self._path(item) for item in value]
        return arguments

    def _path(self, name: str) -> Path:
        """Beside the frame file if it is there, and otherwise as the script would find it."""
        beside = self._workspace.copy_of(self._request.home) / name
        is_beside = not Path(name).is_absolute() and beside.exists()
        return Path(os.path.relpath(beside) if is_beside else name)

    def _intercepted(self, name: str) -> Callable[..., Any]:
        def command(*given: Any) -> Any:
            frame = sys._getframe(1)
            while frame.f_back and self._name_of(frame.f_code.co_filename) is None:
                frame = frame.f_back
            place = f"{self._name_of(frame.f_code.co_filename)}, line {frame.f_lineno}"
            return self._interceptor.call(name, tuple(map(_plain, given)), place)

        return command

    def _name_of(self, file: str) -> str | None:
        """How messages name one of the user's files. None for a library's."""
        if file not in self._places:
            is_library = file.startswith(("<", sys.prefix, sys.base_prefix, _PACKAGE))
            if is_library or "site-packages" in file:
                self._places[file] = None
            else:
                is_copy = file.startswith(str(self._workspace.top))
                self._places[file] = name = (
                    os.path.relpath(file, self._directory) if is_copy else file
                )
                self._interceptor.sources[name] = "".join(linecache.getlines(file))
        return self._places[file]

    def _explain(self, error: BaseException) -> str:
        steps = [(step.filename, step.lineno) for step in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            steps.append((error.filename or "", error.lineno))
        own = [f"{name}, line {line}" for file, line in steps if (name := self._name_of(file))]
        where = f"{own[-1]}: " if own else ""
        where += f"(called from {own[0]}) " if own[1:] else ""
        message = str(error.msg if isinstance(error, SyntaxError) else error)
        if isinstance(error, FileNotFoundError):  # NumPy's has the name only in its message
            self._workspace.locate(
                str(error.filename or message.removesuffix(" not found.")), "read"
            )
        elif isinstance(error, ModuleNotFoundError):
            message += ". Install it beside quakeida, or set directory to the folder that has it"
        return f"{where}{type(error).__name__}: {message}"


def _plain(word: Any) -> Any:
    if isinstance(word, np.ndarray | np.generic):
        return word.item() if word.size == 1 else word.tolist()
    if isinstance(word, imports.Absent):
        word.refuse()
    return os.fspath(word) if isinstance(word, os.PathLike) else word


def _seed_random_numbers(note: Callable[[str], None], name_of: imports.NameOf) -> None:
    """So that every reading gives the same model, and a campaign can resume."""
    random.seed(_SEED)
    np.random.seed(_SEED)
    unseeded = np.random.default_rng
    np.random.default_rng = lambda seed=None: unseeded(_SEED if seed is None else seed)

    def noted(draw: Callable[..., Any]) -> Callable[..., Any]:
        def noting(*arguments: Any, **keywords: Any) -> Any:
            if name_of(sys._getframe(1).f_code.co_filename):
                note("it draws random numbers. They are seeded, so every run gets the same model.")
            return draw(*arguments, **keywords)

        return noting

    for module in (random, np.random):
        for name in ("random", "uniform", "gauss", "normal", "lognormal", "lognormvariate",
                     "normalvariate", "rand", "randn", "default_rng"):  # fmt: skip
            if hasattr(module, name):
                setattr(module, name, noted(getattr(module, name)))
