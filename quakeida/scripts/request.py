"""What to run, and where."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError
from quakeida.common.text import named_path
from quakeida.frames.script import ScriptFile
from quakeida.scripts.workspace import StandIn

_PATIENCE = 4.0  # seconds


@dataclass(frozen=True)
class Request:
    scripts: tuple[Path, ...]
    directory: Path
    home: Path  # the frame file's folder
    function: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, Any] = field(default_factory=dict)
    floors: tuple[int, ...] = ()
    patience: float | None = _PATIENCE  # with the analyses of each model that the script builds
    stand_ins: tuple[StandIn, ...] = ()

    @property
    def is_tcl(self) -> bool:
        return is_tcl(self.scripts[0])

    def check(self, source: str) -> None:
        for path in self.scripts:
            if not path.is_file():
                raise InputError(f"{source}: script: there is no file {path}.")
            if is_tcl(path) != self.is_tcl:
                raise InputError(f"{source}: script: Tcl and Python files cannot be run together.")
        if not self.directory.is_dir():
            raise InputError(f"{source}: directory: there is no folder {self.directory}.")
        if self.is_tcl and self.function:
            raise InputError(
                f"{source}: function is for Python. To call a Tcl procedure, do so in a small "
                "file of your own, and list that after the model in script."
            )
        if self.variables and not self.is_tcl:
            raise InputError(f"{source}: variables are for Tcl. Use function and [arguments].")


def is_tcl(path: Path) -> bool:
    return path.suffix.lower() in (".tcl", ".ops")


def request_for(described: ScriptFile, folder: Path) -> Request:
    home = folder.resolve()
    scripts = tuple(_in_folder(named_path(home, name)) for name in described.script)
    directory = named_path(home, described.directory) if described.directory else scripts[0].parent
    options = (described.function, described.arguments, described.variables, described.floors)
    return Request(scripts, directory.resolve(), home, *options)


def _in_folder(path: Path) -> Path:
    """A link to a script runs among the files that lie beside the link."""
    return path.parent.resolve() / path.name
