"""A script's imports: its own packages, and plotting packages that no longer load."""

import ast
import builtins
import contextlib
import importlib
import linecache
import re
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NoReturn

from quakeida.scripts.python import pools
from quakeida.scripts.workspace import Workspace

NameOf = Callable[[str], str | None]

_ONLY_PLOTS = ("matplotlib", "mpl_toolkits", "pylab", "seaborn", "plotly", "pyvista", "bokeh",
               "mayavi", "vtk", "scienceplots")  # fmt: skip
# These may also hold functions that build a model, so each name that is called must be a plot's.
_PLOTTING_PACKAGE = re.compile(r"plot|vis|render|postprocess|^vfo", re.IGNORECASE)
_PLOTTING_NAME = re.compile(
    r"plot|draw|show|render|visuali|display|anim|diagram|figure|ODB|save.*Data", re.IGNORECASE
)
_UNUSED = "unused"


class Absent(types.ModuleType):
    """Stands for a plotting package, and for all that comes from it. Any other use raises."""

    _error: Exception
    _is_plot: bool

    def __init__(self, name: str, error: Exception, is_plot: bool) -> None:
        super().__init__(name)
        vars(self).update(__all__=[], _error=error, _is_plot=is_plot)

    def refuse(self) -> NoReturn:
        raise self._error

    def __getattr__(self, name: str) -> "Absent":
        if name.startswith("__"):
            raise AttributeError(name)
        return Absent(name, self._error, self._is_plot or bool(_PLOTTING_NAME.search(name)))

    def __call__(self, *_: Any, **__: Any) -> "Absent":
        return self if self._is_plot else self.refuse()

    __getitem__ = __setitem__ = __enter__ = __call__

    def __format__(self, _: str) -> str:
        return "?"

    def __exit__(self, *_: object) -> None:
        pass

    def __iter__(self) -> Iterator["Absent"]:
        return iter((self(), self()))  # as in `figure, axes = plt.subplots()`


def package_of(script: Path, tree: ast.Module) -> str | None:
    """The package that its relative imports are in. It can then be imported."""
    levels = max(
        (node.level for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)), default=0
    )
    folders: list[Path] = []
    for folder in script.parents:
        if len(folders) >= levels and not (folder / "__init__.py").exists():
            break
        folders.insert(0, folder)
    if folders:
        sys.path.append(str(folders[0].parent))
    if not levels:
        return None
    # Under a name of its own, since the folder's may be a library's, as `code` is.
    is_taken = folders[0].name in sys.stdlib_module_names or "." in folders[0].name
    top = "_script_package" if is_taken else folders[0].name
    if is_taken or not (folders[0] / "__init__.py").exists():
        sys.modules[top] = types.ModuleType(top)
        sys.modules[top].__path__ = [str(folders[0])]
    return ".".join([top, *(folder.name for folder in folders[1:])])


class _Fetcher:
    """Finds no module. It copies into the workspace what the other finders will look for."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> None:
        last, top = name.rpartition(".")[2], str(self._workspace.top)
        fetched = [
            self._workspace.fetch(f"{folder or '.'}/{last}{ending}")
            for folder in map(str, path or sys.path)
            if folder.startswith(top) or not Path(folder).is_absolute()
            for ending in (".py", "/__init__.py")
        ]
        if any(fetched):
            for folder, finder in list(sys.path_importer_cache.items()):
                if finder is None:
                    del sys.path_importer_cache[folder]
                elif hasattr(finder, "invalidate_caches"):
                    finder.invalidate_caches()


def watch(workspace: Workspace, name_of: NameOf, note: Callable[[str], None]) -> None:
    sys.meta_path.insert(0, _Fetcher(workspace))
    real_import = builtins.__import__
    waiting = {"joblib": pools.make_joblib_serial, "matplotlib": _keep_off_screen}

    def guarded(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        frame = sys._getframe(1)
        file, line = frame.f_code.co_filename, frame.f_lineno
        try:
            module = real_import(name, globals, locals, fromlist, level)
        except Exception as error:
            if level or not name_of(file) or not (uses := _uses(file, line)):
                raise
            if fromlist and uses == [_UNUSED] and _is_library(name, name_of):
                return Absent(name, error, is_plot=False)
            if not _only_plots(name, uses):
                raise
            note(f"{name_of(file)}, line {line}: {name} does not load, so its plots are left out.")
            return Absent(name, error, name.partition(".")[0] in _ONLY_PLOTS)
        for package in [package for package in waiting if package in sys.modules]:
            if not getattr(sys.modules[package].__spec__, "_initializing", False):
                waiting.pop(package)(importlib.import_module(package))
        return module

    builtins.__import__ = guarded


def _keep_off_screen(matplotlib: Any) -> None:
    matplotlib.use = lambda *_, **__: None


def _is_library(name: str, name_of: NameOf) -> bool:
    """Editors add imports that nothing uses, from parts of a library that it later drops."""
    file = getattr(sys.modules.get(name.partition(".")[0]), "__file__", None)
    return file is not None and name_of(file) is None


def _only_plots(name: str, uses: list[str]) -> bool:
    """A package that is not known by its name is one of plots if it is used for nothing else."""
    is_known = name.partition(".")[0] in _ONLY_PLOTS or _PLOTTING_PACKAGE.search(name)
    return bool(is_known) or all(_PLOTTING_NAME.search(use) for use in uses)


def _uses(file: str, line: int) -> list[str]:
    """Of the names that this line imports. Nothing for one in a `try`, which has its own cure."""
    bound: list[str] = []
    for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
        if isinstance(node, ast.Try) and node.lineno <= line <= (node.body[-1].end_lineno or 0):
            return []
        if isinstance(node, ast.Import | ast.ImportFrom) and node.lineno == line:
            bound += [alias.asname or alias.name.partition(".")[0] for alias in node.names]
    if "*" in bound:
        return bound
    notebook = file.partition(", cell")[0]  # whose other cells are other files
    uses = []
    for other in [other for other in linecache.cache if other.startswith(notebook)]:
        with contextlib.suppress(SyntaxError):
            uses += _names_in(ast.parse("".join(linecache.getlines(other))))
    return [use for use in uses if use.partition(".")[0] in bound] or [_UNUSED]


def _names_in(node: ast.AST) -> list[str]:
    """Each with all its attributes, as in `package.module.function`."""
    if isinstance(node, ast.Name | ast.Attribute) and re.fullmatch(r"[.\w]+", ast.unparse(node)):
        return [ast.unparse(node)]
    return [name for child in ast.iter_child_nodes(node) for name in _names_in(child)]
