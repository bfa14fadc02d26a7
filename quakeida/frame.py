"""The public `Frame`: the keys of a frame file, as a value."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Self

import tomli_w

from quakeida.common.errors import InputError, QuakeidaError, holding_warnings
from quakeida.common.outputs import MARK, write_outputs
from quakeida.frames.frame import build_frame, described_by
from quakeida.frames.frame_file import FrameFile, FrameInMemory, extended, read_frame_file
from quakeida.frames.keys import as_toml_value, value_at, with_values
from quakeida.frames.script import ScriptFile
from quakeida.report.display import as_html
from quakeida.scripts.request import request_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Frame(FrameInMemory):
    """A frame of any type, with the keys and tables of a frame file as arguments.

    It cannot be changed, and it stands wherever a frame file can. Its paths are relative to the
    working directory in which it was made. A script is not run until the frame is used.
    """

    def __init__(self, name: str = "frame", **keys: Any) -> None:
        self._hold(FrameFile(as_toml_value(keys), name, _source(name), Path()))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """A frame file or `example:NAME`. The frame is named after it."""
        return cls.__new__(cls)._hold(read_frame_file(path, Path()))

    def _hold(self, file: FrameFile) -> Self:
        file = extended(file)
        described = described_by(file.definition, file.source)
        if isinstance(described, ScriptFile):
            request_for(described, file.folder).check(file.source)
        else:
            build_frame(file.definition, file.name, file.source)
        held = file._replace(source=f"Frame {file.name!r}", folder=file.folder.resolve())
        object.__setattr__(self, "_file", held)
        return self

    @property
    def name(self) -> str:
        return self._file.name

    def __getitem__(self, key: str) -> Any:
        """The value of a dotted key, as it was given."""
        try:
            return as_toml_value(value_at(self._file.definition, key))
        except InputError as error:
            raise KeyError(f"{key}: {error}") from None

    def to_dict(self) -> dict[str, Any]:
        """A copy of its keys, with any paths relative to the working directory."""
        return as_toml_value(self._file.seen_from(Path.cwd()))

    def replace(self, changes: Mapping[str, Any] | None = None, *, name: str | None = None) -> Self:
        """A copy with other values for some dotted keys. None takes a key out."""
        name = self.name if name is None else name
        source = _source(name)
        try:
            definition = with_values(self._file.definition, changes or {})
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        file = FrameFile(definition, name, source, self._file.folder)
        return type(self).__new__(type(self))._hold(file)

    def save(self, path: str | Path, *, force: bool = False) -> Path:
        """As a frame file. `force` overwrites one that was written or edited by hand."""
        path = Path(path).expanduser()
        keys = tomli_w.dumps(self._file.seen_from(path.parent.resolve())).encode()
        return write_outputs({path: _heading(keys) + keys}, force, _is_as_saved)[0]

    def plot(self, ax: "Axes | None" = None, **keywords: Any) -> "Axes":
        """As `quakeida.modes(frame).plot`."""
        from quakeida.modal import modes

        return modes(self).plot(ax, **keywords)

    def _repr_html_(self) -> str:
        from quakeida.modal import modes

        try:
            with holding_warnings():  # each use of the frame gives them
                return modes(self)._repr_html_()
        except QuakeidaError as error:
            return as_html(self.name, {"error": str(error)})

    def __repr__(self) -> str:
        return f"<Frame {self.name!r}: {self._file.definition['type']}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frame):
            return NotImplemented
        return (self.name, self.to_dict()) == (other.name, other.to_dict())

    def __hash__(self) -> int:
        return hash(self.name)

    def __setattr__(self, key: str, *_: object) -> NoReturn:
        raise AttributeError("A Frame cannot be changed. replace() gives a changed copy.")

    __delattr__ = __setattr__
    __iter__ = None  # or Python would take it for a sequence


def _source(name: str) -> str:
    """It is the name of a file wherever figures are saved, and an argument of --redo."""
    if not (isinstance(name, str) and name.strip() and name.isprintable()) or set(name) & {*"/\\"}:
        raise InputError(f"{name!r} cannot name a frame. Use text that could name a file.")
    return f"Frame {name!r}"


def _heading(keys: bytes) -> bytes:
    return f"# {MARK} ({hashlib.sha256(keys).hexdigest()[:8]}).\n".encode()


def _is_as_saved(content: bytes) -> bool:
    return content.startswith(_heading(content.partition(b"\n")[2]))
