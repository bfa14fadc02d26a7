"""The Model: a frozen description of a plane structure, in SI units, that both engines consume.

x is horizontal and y points up. Nodes are named by their position in `Model.nodes`.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.structures.materials import Material


class Axis(IntEnum):
    X = 0
    Y = 1
    ROTATION = 2


@dataclass(frozen=True)
class Node:
    x: float
    y: float
    fixed: tuple[Axis, ...] = ()
    mass: tuple[float, float, float] = (0.0, 0.0, 0.0)
    load: tuple[float, float, float] = (0.0, 0.0, 0.0)  # applied with gravity, then held
    drag: tuple[float, float, float] = (0.0, 0.0, 0.0)  # damping beyond the Model's own


@dataclass(frozen=True)
class Tie:
    """`follower` moves as `leader` does along `axes`. A leader is never a follower or a face."""

    leader: int
    follower: int
    axes: tuple[Axis, ...]


@dataclass(frozen=True)
class Damped:
    """The factors on an element's stiffness in Rayleigh damping."""

    initial: float = 0.0
    committed: float = 0.0  # the tangent at the last step
    current: float = 0.0  # the tangent in this iteration

    @property
    def total(self) -> float:
        return self.initial + self.committed + self.current


@dataclass(frozen=True)
class Beam:
    """An elastic Euler-Bernoulli member. With no inertia it is a pinned strut."""

    start: int
    end: int
    modulus: float
    area: float
    inertia: float
    p_delta: bool = False
    damping: Damped = Damped(initial=1.0)
    line_load: float = 0.0  # along local y, which is up for a member that runs left to right
    label: str = field(default="", compare=False)  # for drawings
    corotational: bool = False
    bending: tuple[float, float, float] = (4.0, 4.0, 2.0)  # × EI/L: each end's, and between them
    tension: float = 0.0  # what loads along it add to the force behind P-delta


class Fibre(NamedTuple):
    height: float  # above the member's axis
    area: float
    material: Material


class Station(NamedTuple):
    """A section at which a member is integrated. `place` and `weight` are shares of its length."""

    place: float
    weight: float
    fibres: tuple[Fibre, ...]
    load: tuple[float, float] = (0.0, 0.0)  # axial force and moment from gravity along the span


@dataclass(frozen=True)
class FibreBeam:
    """A member of fibres. Along it either the curvature is linear or, force-based, the moment."""

    start: int
    end: int
    stations: tuple[Station, ...]
    corotational: bool = True
    # On the initial stiffness, damping would resist yielding and buckling.
    damping: Damped = Damped(committed=1.0)
    label: str = field(default="", compare=False)
    p_delta: bool = False
    force_based: bool = False


@dataclass(frozen=True)
class Spring:
    """A law on the motion of `end` relative to `start` along one axis. It has no damping."""

    start: int
    end: int
    axis: Axis
    material: Material


@dataclass(frozen=True)
class Strut:
    """A law on the elongation of the line between two nodes. It has no damping."""

    start: int
    end: int
    material: Material
    label: str = field(default="", compare=False)


@dataclass(frozen=True)
class Link:
    """A law on any sum of the six displacements of two nodes."""

    start: int
    end: int
    weights: tuple[float, ...]
    material: Material
    damping: Damped = Damped()


@dataclass(frozen=True)
class PanelZone:
    """Krawinkler's joint: a parallelogram with rigid edges, whose shear strain follows a law.

    `faces` are the mid-points of the right, top, left and bottom edges. Each turns with its
    edge, or relative to it by the law in `hinges`. `centre` carries the joint's forces and
    translational mass, and no element connects to it.
    """

    centre: int
    faces: tuple[int, int, int, int]
    material: Material
    hinges: tuple[Material | None, ...] = (None, None, None, None)


Element = Beam | FibreBeam | Spring | Strut | Link | PanelZone


@dataclass(frozen=True)
class Gauge:
    """A member whose deformation is followed. Its force is that of the last of its elements."""

    name: str
    kind: str  # hinge, link, brace, damper or bearing
    storey: int  # from 0
    elements: tuple[int, ...]
    unit: float = 1.0  # a link's length, or the deformation at which a brace yields
    face: int | None = None  # for a hinge in a panel zone
    ends: tuple[int, int] | None = None  # for a brace of several elements
    facts: tuple[tuple[str, float], ...] = ()  # for the user, beside its law


@dataclass(frozen=True)
class Sizing:
    """The dampers' coefficients are only proportions, and are to add this much to mode 1."""

    damping: float
    roof_drift: float  # the amplitude at which they do


@dataclass(frozen=True)
class Rayleigh:
    """C = `mass` × M + `stiffness` × (each element's stiffness, as its `damping` says)."""

    mass: float = 0.0
    stiffness: float = 0.0


@dataclass(frozen=True)
class ModalRayleigh:
    """Rayleigh damping of `ratio` at two modes, counted from 1, of the frame under gravity."""

    ratio: float
    modes: tuple[int, int]
    with_mass: bool = True  # if not, C = 2ζ/ω × K at the first of the two


@dataclass(frozen=True)
class Model:
    nodes: tuple[Node, ...]
    elements: tuple[Element, ...]
    floors: tuple[int, ...]  # one node per level, from the base up
    ties: tuple[Tie, ...] = ()
    damping: Rayleigh | ModalRayleigh = Rayleigh()
    sizing: Sizing | None = None
    gauges: tuple[Gauge, ...] = field(default=(), compare=False)
    watched: tuple[str, ...] = field(default=(), compare=False)  # gauges that keep a history

    @property
    def storey_heights(self) -> list[float]:
        return [self.nodes[upper].y - self.nodes[lower].y for lower, upper in pairwise(self.floors)]

    @property
    def rayleigh(self) -> Rayleigh:
        if not isinstance(self.damping, Rayleigh):
            raise TypeError("Modal damping needs the periods first: call with_periods().")
        return self.damping

    @property
    def has_fibres(self) -> bool:
        return any(isinstance(element, FibreBeam) for element in self.elements)

    @property
    def floor_masses(self) -> list[float]:
        """The horizontal mass nearest to each floor, from the first floor up."""
        masses = [node.mass[Axis.X] for node in self.nodes]
        return np.bincount(self.levels, masses, len(self.floors))[1:].tolist()

    @property
    def levels(self) -> NDArray[np.intp]:
        """The floor that each node is nearest to."""
        heights = np.array([node.y for node in self.nodes])
        return np.abs(heights[:, None] - heights[list(self.floors)]).argmin(axis=1)

    def with_periods(self, periods: Sequence[float]) -> "Model":
        """Modal damping made explicit: a0 = 2ζ·ωi·ωj/(ωi + ωj), a1 = 2ζ/(ωi + ωj)."""
        if isinstance(self.damping, Rayleigh):
            return self
        first, second = (2 * math.pi / periods[mode - 1] for mode in self.damping.modes)
        if not self.damping.with_mass:
            return replace(self, damping=Rayleigh(0.0, 2 * self.damping.ratio / first))
        stiffness = 2 * self.damping.ratio / (first + second)
        return replace(self, damping=Rayleigh(stiffness * first * second, stiffness))

    def checksum(self) -> str:
        return hashlib.sha256(canonical(self).encode()).hexdigest()


def canonical(value: object) -> str:
    # Rounding hides last-digit differences between machines. Stores know a script by this form of
    # its commands, so that of tuples, numbers and text must never change. Classes may be renamed.
    if is_dataclass(value):
        given = (
            f"{part.name}={canonical(getattr(value, part.name))}"
            for part in fields(value)
            if part.compare and getattr(value, part.name) != part.default
        )
        return f"{type(value).__name__}({','.join(given)})"
    if isinstance(value, tuple):
        return f"[{','.join(map(canonical, value))}]"
    return f"{value + 0.0:.9g}" if isinstance(value, int | float) else str(value)
