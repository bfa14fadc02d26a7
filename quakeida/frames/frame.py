"""Frame files, built into named Models."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError, suggest, warn
from quakeida.common.schema import validate
from quakeida.frames import cautions
from quakeida.frames.frame_file import read_frame_file
from quakeida.frames.oscillator import Oscillator
from quakeida.frames.script import Script, ScriptFile
from quakeida.frames.steel_building import SteelBuilding
from quakeida.frames.steel_frame import SteelFrame
from quakeida.frames.steel_frame_file import Design
from quakeida.model.model import Model

Described = Oscillator | SteelFrame | SteelBuilding | ScriptFile
_TYPES: dict[str, type[Described]] = {
    "oscillator": Oscillator,
    "steel-frame": SteelFrame,
    "steel-building": SteelBuilding,
    "opensees": ScriptFile,
}


@dataclass(frozen=True)
class BuiltFrame:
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


def load_frame(reference: str | Path, folder: Path = Path(), vertical: bool = False) -> BuiltFrame:
    """Any but a script, which needs an engine to read it."""
    return build_frame(*read_frame_file(reference, folder)[:3], vertical)


def described_by(definition: dict[str, Any], source: str) -> Described:
    """A frame file of any type, checked against its schema, and in SI."""
    kind = str(definition.get("type", ""))
    if kind not in _TYPES:
        problem = f"unknown type '{kind}'" if kind else "this key is required"
        raise InputError(f"{source}: type: {problem}. {suggest(kind, _TYPES)}")
    return validate(_TYPES[kind], definition, source)  # type: ignore[return-value]


def build_frame(
    definition: dict[str, Any], name: str, source: str, vertical: bool = False
) -> BuiltFrame:
    described = described_by(definition, source)
    if isinstance(described, ScriptFile):
        raise InputError(f"{source}: this frame is a script, and so has no members of its own.")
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
        return BuiltFrame(
            name, source, definition, model, notes, described.design, described.is_braced
        )
    design = described.design if isinstance(described, SteelBuilding) else None
    return BuiltFrame(name, source, definition, model, notes, design, is_braced=False)


def check_period(frame: BuiltFrame, period: float) -> None:
    """Warns of a steel frame's T1 that does not suit its height, and adds that to its notes."""
    if frame.definition.get("type") not in ("steel-frame", "steel-building"):
        return
    height = sum(frame.model.storey_heights)
    is_stiff = frame.is_braced or bool(frame.definition.get("links"))
    for note in cautions.of_period(period, height, is_stiff, "bearings" in frame.definition):
        if note not in frame.notes:
            frame.notes.append(note)
            warn(f"{frame.source}: {note}")
