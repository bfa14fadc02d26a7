"""A structure as it is drawn, in SI, whichever engine runs it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats

FIXED, PINNED, ROLLER = "fixed support", "pinned support", "roller"
_ABOVE_A_FLOOR = 0.15  # of the next storey. A beam may lie this far above its floor's node


class Member(NamedTuple):
    start: int
    end: int
    kind: str
    label: str = ""
    continuous: tuple[bool, bool] = (False, False)  # whether each end turns with its node
    load: float = 0.0  # downwards, for each metre


class Marker(NamedTuple):
    """A hinge, a pin or a spring. It is drawn at `place` along a member, or else at its node."""

    kind: str
    node: int
    member: int | None = None
    place: float = 0.0


class Part(NamedTuple):
    """Something that can yield. It is drawn as its members, its marker or its panel zone."""

    name: str
    kind: str
    storey: int  # from 1. A beam is in the storey below it
    is_rotation: bool  # whether its demand is a plastic rotation, and not a ductility
    members: tuple[int, ...] = ()
    marker: int | None = None
    panel: int | None = None
    third: int | None = None  # of its one member, from 0, if it is not the whole


class FloorPlan(NamedTuple):
    """Of a steel building's first floor."""

    bays: Floats  # by bay, corner and axis
    slab_heights: list[float]
    beams: list[tuple[Floats, str]]  # the ends, and the section unless it is pinned
    columns: dict[tuple[str, str], list[tuple[float, float]]]  # by section and axis of the web
    centre: tuple[float, float]
    bay_widths: list[Sequence[float]]


@dataclass(frozen=True, eq=False)
class Wireframe:
    """Unless it is `in_space`, it is seen with its first shaken axis across. Axes count from 0."""

    places: Floats  # by node and axis
    levels: Floats  # the heights of the floors, from the base up
    members: list[Member]
    floor_masses: Sequence[float] = ()
    masses: Floats = field(default_factory=lambda: np.empty(0))  # horizontal, by node
    loads: Floats = field(default_factory=lambda: np.empty(0))  # downwards, by node
    supports: dict[int, str] = field(default_factory=dict)
    markers: list[Marker] = field(default_factory=list)
    panels: list[tuple[int, ...]] = field(default_factory=list)  # four faces, and the centre
    parts: list[Part] = field(default_factory=list)
    in_space: bool = False
    vertical: int = 1
    shaken: tuple[int, ...] = (0,)
    plan: FloorPlan | None = None

    @cached_property
    def ends(self) -> np.ndarray:
        return np.array([member[:2] for member in self.members], int).reshape(-1, 2)

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(np.diff(self.places[self.ends], axis=1)[:, 0], axis=1)

    @property
    def heights(self) -> Floats:
        return self.places[:, self.vertical]

    def in_elevation(self, axis: int) -> "Wireframe":
        """Seen from the side, with this one of its `shaken` axes across the page."""
        return replace(self, in_space=False, shaken=(self.shaken[axis],))

    def storey_at(self, height: float) -> int:
        tops = self.levels[1:-1] + _ABOVE_A_FLOOR * np.diff(self.levels)[1:]
        return int(np.searchsorted(tops, height)) + 1

    def floor_loads(self) -> Floats:
        """The gravity load that is nearest to each floor, from the base up."""
        on_members = self.lengths * [member.load for member in self.members]
        heights = np.concatenate([self.heights, self.heights[self.ends].mean(axis=1)])
        nearest = np.abs(heights[:, None] - self.levels).argmin(axis=1)
        totals = np.zeros(len(self.levels))
        np.add.at(totals, nearest, np.concatenate([self.loads, on_members]))
        return totals

    def swayed(self, drifts: Floats) -> Floats:
        """Displacements, straight between the floors, from drifts by shaken axis and storey."""
        displacement = np.zeros((len(self.places), 6))
        for axis, own in zip(self.shaken, drifts, strict=False):
            floors = np.cumsum([0.0, *(own * np.diff(self.levels))])
            displacement[:, axis] = np.interp(self.heights, self.levels, floors)
        return displacement


def stick(storey_heights: Sequence[float], axes: int = 1) -> Wireframe:
    """For a frame of which only the storeys are known."""
    levels = np.cumsum([0.0, *storey_heights])
    vertical = axes  # the axis after the shaken ones
    return Wireframe(
        places=np.outer(levels, np.eye(3)[vertical]),
        levels=levels,
        members=[Member(n, n + 1, "storey") for n in range(len(storey_heights))],
        supports={0: FIXED},
        markers=[Marker("floor", n + 1) for n in range(len(storey_heights))],
        in_space=axes > 1,
        vertical=vertical,
        shaken=tuple(range(axes)),
    )


class ModeShape(NamedTuple):
    name: str
    period: float
    shape: Floats  # by node: three translations, and three rotations


class Snapshot(NamedTuple):
    """A moment of a run, or a step of a pushover."""

    time: float  # or the roof drift
    displacement: Floats  # as a mode's shape, from the state under gravity
    demands: Floats  # of each part: the largest so far, or inf once it has fractured
