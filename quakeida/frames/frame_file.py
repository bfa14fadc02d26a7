"""Finds and reads frame files, with those that they extend."""

import glob
import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from quakeida import examples
from quakeida.common.errors import InputError
from quakeida.common.text import named_path
from quakeida.common.toml_files import read_toml

_SECTION_KEYS = ("sections", "mid_storey_sections", "casing")
_MOST_EXTENSIONS = 50


class FrameFile(NamedTuple):
    definition: dict[str, Any]  # with that of any file that it extends
    name: str
    source: str  # how messages name it
    folder: Path  # that its paths start from

    def seen_from(self, folder: Path) -> dict[str, Any]:
        """Its definition, with the same files named from another folder."""
        keys = self.definition.keys() & {"script", "directory"}
        return self.definition | {k: _moved(self.definition[k], self.folder, folder) for k in keys}


class FrameInMemory:
    """Users hold one as `Frame`."""

    _file: FrameFile


Reference = str | Path | FrameFile | FrameInMemory


def read_frame_file(
    reference: Reference, folder: Path, extended_by: tuple[Path, ...] = ()
) -> FrameFile:
    """The file, relative to `folder`, or the one named by `example:NAME`."""
    if isinstance(reference, FrameInMemory):
        return reference._file
    if isinstance(reference, FrameFile):
        return reference
    source = str(reference)
    if source.startswith(examples.PREFIX):
        path = examples.frame_path(source.removeprefix(examples.PREFIX))
    else:
        path = named_path(folder, source)
        source = str(path)
    definition = read_toml(path)
    if path.resolve() in extended_by:
        raise InputError(f"{source}: extends: the files extend each other in a circle.")
    if len(extended_by) > _MOST_EXTENSIONS:
        raise InputError(f"{source}: extends: the chain is over {_MOST_EXTENSIONS} files long.")
    file = FrameFile(definition, path.stem, source, path.parent)
    return extended(file, (*extended_by, path.resolve()))


def extended(file: FrameFile, extended_by: tuple[Path, ...] = ()) -> FrameFile:
    """With the keys of the file that it extends, if it names one."""
    if "extends" not in file.definition:
        return file
    own = dict(file.definition)
    if not isinstance(base_name := own.pop("extends"), str):
        raise InputError(f"{file.source}: extends: name one frame file, in quotes.")
    base = read_frame_file(base_name, file.folder, extended_by)
    return file._replace(definition=_merged(base.seen_from(file.folder), own))


def name_of(reference: str | FrameInMemory) -> str:
    if isinstance(reference, FrameInMemory):
        return reference._file.name
    return Path(str(reference).removeprefix(examples.PREFIX)).name.removesuffix(".toml")


def matching(pattern: str, folder: Path, but_for: Path | None = None) -> list[str]:
    """The files or examples that a glob means, by name. Any other text means itself."""
    if glob.escape(pattern) == pattern or os.path.exists(named_path(folder, pattern)):  # noqa: PTH110
        return [pattern]
    if pattern.startswith(examples.PREFIX):
        known = (examples.PREFIX + name for name in examples.frame_names())
        return [name for name in known if fnmatchcase(name, pattern)]
    # The folder's own name may hold brackets, so it stays out of the pattern.
    plain = str(Path(pattern.replace("\\", "/")).expanduser())
    names = sorted(glob.glob(plain, root_dir=folder, recursive=True))  # noqa: PTH207
    files = [name for name in names if (folder / name).is_file()]
    return [name for name in files if not (but_for and (folder / name).samefile(but_for))]


def _moved(names: Any, old: Path, new: Path) -> Any:
    if isinstance(names, list):
        return [_moved(name, old, new) for name in names]
    if not isinstance(names, str):
        return names
    path = named_path(old, names)
    try:
        return Path(os.path.relpath(path, new)).as_posix()
    except ValueError:  # it is on another drive
        return path.absolute().as_posix()


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. A section's properties, and anything else, replace the base's."""
    return base | {
        key: _merged(base[key], value)
        if isinstance(value, dict) and isinstance(base.get(key), dict) and key not in _SECTION_KEYS
        else value
        for key, value in changes.items()
    }
