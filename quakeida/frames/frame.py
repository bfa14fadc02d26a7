"""Frame files, read into named Models."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from quakeida import examples
from quakeida.common.errors import InputError, suggest, warn
from quakeida.common.schema import validate
from quakeida.common.text import named_path
from quakeida.common.toml_files import read_toml
from quakeida.frames import cautions
from quakeida.frames.oscillator import Oscillator
from quakeida.frames.script import Script
from quakeida.frames.steel_building import SteelBuilding
from quakeida.frames.steel_frame import SteelFrame
from quakeida.frames.steel_frame_file import Design
from quakeida.model.model import Model

_SECTION_KEYS = ("sections", "mid_storey_sections", "casing")
_MOST_EXTENSIONS = 50
_TYPES: dict[str, type[Oscillator | SteelFrame | SteelBuilding]] = {
    "oscillator": Oscillator,
    "steel-frame": SteelFrame,
    "steel-building": SteelBuilding,
}


@dataclass(frozen=True)
class Frame:
    name: str
    source: str  # how messages name it
    definition: dict[str, Any]  # the file's contents
    model: Model
    notes: list[str]
    design: Design | None
    is_braced: bool
    script: Script | None = None
    # What keeps a script from the native engine. Its model is then only its floors.
    obstacles: tuple[str, ...] = ()


class FrameFile(NamedTuple):
    definition: dict[str, Any]  # with that of any file that it extends
    name: str
    source: str
    folder: Path


def read_frame_file(
    reference: str | Path, folder: Path, extended_by: tuple[Path, ...] = ()
) -> FrameFile:
    """The file, relative to `folder`, or the one named by `example:NAME`."""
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
    if "extends" in definition:
        if not isinstance(base_name := definition.pop("extends"), str):
            raise InputError(f"{source}: extends: name one frame file, in quotes.")
        base = read_frame_file(base_name, path.parent, (*extended_by, path.resolve()))
        for key in base.definition.keys() & {"script", "directory"}:
            base.definition[key] = _moved(base.definition[key], base.folder, path.parent)
        definition = _merged(base.definition, definition)
    return FrameFile(definition, path.stem, source, path.parent)


def _moved(names: Any, old: Path, new: Path) -> Any:
    """The same files, named from another folder."""
    if isinstance(names, list):
        return [_moved(name, old, new) for name in names]
    return os.path.relpath(named_path(old, names), new) if isinstance(names, str) else names


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key. A section's properties, and anything else, replace the base's."""
    return base | {
        key: _merged(base[key], value)
        if isinstance(value, dict) and isinstance(base.get(key), dict) and key not in _SECTION_KEYS
        else value
        for key, value in changes.items()
    }


def load_frame(reference: str | Path, folder: Path = Path(), vertical: bool = False) -> Frame:
    """Any but a script, which needs an engine to read it."""
    return build_frame(*read_frame_file(reference, folder)[:3], vertical)


def build_frame(
    definition: dict[str, Any], name: str, source: str, vertical: bool = False
) -> Frame:
    kind = str(definition.get("type", ""))
    if kind not in _TYPES:
        problem = f"unknown type '{kind}'" if kind else "this key is required"
        raise InputError(f"{source}: type: {problem}. {suggest(kind, [*_TYPES, 'opensees'])}")
    described = validate(_TYPES[kind], definition, source)
    if isinstance(described, SteelFrame):
        slips = cautions.of_steel_frame(described, definition)
    elif isinstance(described, SteelBuilding):
        slips = cautions.of_building(described, definition)
    else:
        slips = list(cautions.of_values(definition).values())
    try:
        model, notes = described.build(vertical)
    except InputError as error:  # a slip may be its true cause
        raise InputError("\n".join(f"{source}: {line}" for line in (error, *slips))) from None
    if isinstance(described, SteelFrame):
        slips += cautions.of_model(described, definition, model)
    elif isinstance(described, SteelBuilding):
        slips += cautions.of_base_mass(described.bearings, definition, model.floor_masses)
    notes = [*slips, *notes]
    for note in notes:
        warn(f"{source}: {note}")
    if isinstance(described, SteelFrame):
        return Frame(name, source, definition, model, notes, described.design, described.is_braced)
    design = described.design if isinstance(described, SteelBuilding) else None
    return Frame(name, source, definition, model, notes, design, is_braced=False)


def check_period(frame: Frame, period: float) -> None:
    """Warns of a steel frame's T1 that does not suit its height, and adds that to its notes."""
    if frame.definition.get("type") not in ("steel-frame", "steel-building"):
        return
    height = sum(frame.model.storey_heights)
    is_stiff = frame.is_braced or bool(frame.definition.get("links"))
    for note in cautions.of_period(period, height, is_stiff, "bearings" in frame.definition):
        if note not in frame.notes:
            frame.notes.append(note)
            warn(f"{frame.source}: {note}")
