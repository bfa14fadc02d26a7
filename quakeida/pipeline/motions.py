"""What shakes a frame's base: a record or its pair, turned, and through any soil."""

from collections.abc import Iterable
from typing import NamedTuple

from quakeida.common.errors import InputError
from quakeida.frames.frame import BuiltFrame
from quakeida.records import pairs
from quakeida.records.entries import Entry
from quakeida.records.record import Record
from quakeida.records.soil import Layer, at_surface


class Shaking(NamedTuple):
    """Frames that are shaken alike share their motions."""

    two_axes: bool = False
    layer: Layer | None = None
    # A frame that an earlier version began goes on with each pair's own steps and lengths.
    joins_pairs: bool = True


class Motion(NamedTuple):
    """Before it is scaled. `record` has the entry's name, and any vertical."""

    record: Record
    across: Record | None = None


def has_two_axes(frame: BuiltFrame) -> bool:
    return len(frame.script.shaken_dofs if frame.script else frame.model.horizontal) == 2


def motion_of(entry: Entry, shaking: Shaking) -> Motion:
    def at_the_base(record: Record) -> Record:
        return at_surface(record, shaking.layer) if shaking.layer else record

    if not (shaking.two_axes and entry.across):
        return Motion(at_the_base(entry.record))
    if not (shaking.joins_pairs or entry.angle or shaking.layer):
        return Motion(entry.record, entry.across)
    pair = pairs.joined(at_the_base(entry.record), at_the_base(entry.across))
    return Motion(*(pairs.turned(*pair, entry.angle) if entry.angle else pair))


def check(entries: Iterable[Entry], two_axes: bool, source: str) -> None:
    """That the records can shake the frame in this file."""
    for entry in entries:
        if two_axes:
            require_pair(entry, f"{source}: axes: two need")
        elif entry.angle:
            raise InputError(
                f"{source}: it is shaken along one axis, so its records cannot be turned by an "
                "angle. Shake it along two, or run it in a campaign with no angle."
            )


def require_pair(entry: Entry, who_needs: str) -> None:
    if entry.across is None:
        raise InputError(
            f"{who_needs} both horizontals of each record, and {entry.record.name} has no pair. "
            "Add its other component, or name it in a record table's column 'pair'."
        )
