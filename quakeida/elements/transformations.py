"""The geometric transformations of a plane beam-column: Linear, PDelta and Corotational.

Each goes between the displacements of its ends and its basic system, which follows its chord. In
that, n is axial, and i and j are the rotations at the start and the end. The corotational
transformation is Crisfield's.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain
from quakeida.elements.dofs import PLANE
from quakeida.elements.plane import PLANE_SECTION, SectionAxes, section_axes
from quakeida.elements.state import ElementState
from quakeida.elements.terms import DampingFactors, Nonlinear
from quakeida.kernels.lanes import (
    Constants,
    Kernel,
    Mask,
    Table,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    minimum,
    sqrt,
    store,
    store_if,
)

# Its deformations: how far the end has moved from the start, and the two rotations.
ALONG_X, ALONG_Y, START_ROTATION, END_ROTATION = range(4)
_DEFORMATIONS = np.array(
    [[-1, 0, 0, 1, 0, 0], [0, -1, 0, 0, 1, 0], [0, 0, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1]], dtype=float
)
# Its state is the chord at the last step. The element's own follows.
CHORD_COS, CHORD_SIN, CHORD_ROTATION, STATE_ROWS = range(4)

Offsets = tuple[
    tuple[float, float], tuple[float, float]
]  # of each end from its node, along x and y
NO_OFFSETS: Offsets = ((0.0, 0.0), (0.0, 0.0))


class Transformation(Enum):
    LINEAR = "Linear"
    P_DELTA = "PDelta"
    COROTATIONAL = "Corotational"


class Geometry(NamedTuple):
    """What a geomTransf makes of one member."""

    transformation: Transformation
    offsets: Offsets
    axes: SectionAxes
    length: float  # between the offsets, in metres


def read(domain: Domain, tag: int, start: int, end: int) -> Geometry:
    name, arguments = domain.definition("geomTransf", tag)
    plane, names = domain.axes, [one.value for one in Transformation]
    if name not in names or plane.dimensions == 1:
        raise arguments.refuse()
    in_xz = arguments.numbers(0, 3)  # which a plane model ignores
    given = arguments.option("-jntOffset", 2 * plane.dimensions) or [0.0, 0.0]
    arguments.finish()
    first, second = (domain.length * plane.vector(half) for half in np.reshape(given, (2, -1)))
    if first[2] or second[2]:
        raise arguments.refuse("-jntOffset out of the plane")
    if name == Transformation.COROTATIONAL.value and any(given):
        raise arguments.refuse("-jntOffset")  # OpenSees's tangent is then not that of its forces
    x = domain.position(end) - domain.position(start) + second - first
    axes: SectionAxes | None = PLANE_SECTION
    if plane.dimensions == 3:
        axes = section_axes(x, np.cross(plane.vector(in_xz), x))
    if axes is None:
        raise arguments.refuse("a section that is tilted from the plane")
    offsets = (float(first[0]), float(first[1])), (float(second[0]), float(second[1]))
    return Geometry(Transformation(name), offsets, axes, math.hypot(*x.tolist()))


class Chord:
    """The straight line between a member's ends, and what its nodes' displacements do to it.

    An end may be offset from its node on a rigid arm, whose rotation is taken as small.
    """

    def __init__(
        self, coordinates: Floats, start: int, end: int, offsets: Offsets = NO_OFFSETS
    ) -> None:
        x, y, z = (coordinates[end] - coordinates[start]).tolist()
        if z:
            raise ValueError(f"A plane beam-column cannot join nodes {start} and {end}: z differs.")
        (start_x, start_y), (end_x, end_y) = offsets
        x, y = x + end_x - start_x, y + end_y - start_y
        self.length = math.hypot(x, y)
        self.cos, self.sin = x / self.length, y / self.length
        self.dofs = [(node, dof) for node in (start, end) for dof in PLANE]
        self.ends = np.eye(6)  # their displacements, from the nodes'
        self.ends[:2, 2], self.ends[3:5, 5] = (-start_y, start_x), (-end_y, end_x)
        self.elongation = np.array([-self.cos, -self.sin, 0, self.cos, self.sin, 0]) @ self.ends
        self.sway = np.array([self.sin, -self.cos, 0, -self.sin, self.cos, 0]) @ self.ends

    @property
    def deformations(self) -> Floats:
        """Elongation, and each end's rotation from the chord."""
        end_rotations = np.eye(6)[[2, 5]] - self.sway / self.length
        return np.vstack([self.elongation, end_rotations])

    @property
    def to_local(self) -> Floats:
        """From global axes to the member's, at both ends."""
        return np.kron(np.eye(2), [[self.cos, self.sin, 0], [-self.sin, self.cos, 0], [0, 0, 1]])

    def end_loads(self, line_load: float) -> Floats:
        """The nodal loads equal to a uniform one: wL/2 and ±wL²/12."""
        shear, moment = line_load * self.length / 2, line_load * self.length**2 / 12
        across = [-self.sin * shear, self.cos * shear]
        return np.array([*across, moment, *across, -moment]) @ self.ends

    def term(
        self, respond: Kernel, transformation: Transformation, damping: DampingFactors
    ) -> Nonlinear:
        """For a kernel that calls `to_basic` and then `to_global`."""
        is_corotational = transformation == Transformation.COROTATIONAL
        constants = {
            "length": self.length,
            "cos": self.cos,
            "sin": self.sin,
            "corotational": is_corotational,
            "p_delta": transformation == Transformation.P_DELTA,
        }
        deformations = _DEFORMATIONS @ self.ends
        motion = deformations[[ALONG_X, ALONG_Y]] / self.length if is_corotational else None
        state = [self.cos, self.sin, 0.0]
        return Nonlinear(
            respond, constants, self.dofs, deformations, damping, state, chord_motion=motion
        )


class ChordMotion(NamedTuple):
    cos: Value
    sin: Value
    inverse_length: Value
    elongation: Value
    rotation: Value


class BasicDeformations(NamedTuple):
    elongation: Value
    start_rotation: Value
    end_rotation: Value


class BasicForces(NamedTuple):
    """With the upper triangle of their tangent."""

    force: Value
    start_moment: Value
    end_moment: Value
    k_nn: Value
    k_ni: Value
    k_nj: Value
    k_ii: Value
    k_ij: Value
    k_jj: Value


@kernel
def to_basic(
    element: Constants, state: ElementState, commit: Mask
) -> tuple[ChordMotion, BasicDeformations]:
    row = element["row"]
    x, y = load(state.deformation, row + ALONG_X), load(state.deformation, row + ALONG_Y)
    chord = _follow_chord(element, state.committed, x, y, commit)
    start = load(state.deformation, row + START_ROTATION) - chord.rotation
    end = load(state.deformation, row + END_ROTATION) - chord.rotation
    return chord, BasicDeformations(chord.elongation, start, end)


@kernel
def _follow_chord(
    element: Constants, committed: Table, x: Value, y: Value, commit: Mask
) -> ChordMotion:
    """Its end has moved from its start by (x, y)."""
    at, first = element["state"], element["length"]
    cos, sin = broadcast(element["cos"]), broadcast(element["sin"])
    if not element["corotational"]:
        return ChordMotion(
            cos, sin, broadcast(1.0 / first), cos * x + sin * y, (cos * y - sin * x) / first
        )
    growth = 2.0 * first * (cos * x + sin * y) + x * x + y * y  # of the length squared
    length = sqrt(first * first + growth)
    inverse = 1.0 / length
    cos, sin = (first * cos + x) * inverse, (first * sin + y) * inverse
    # The rotation is summed step by step, so a broken brace may swing through any angle.
    last_cos, last_sin = load(committed, at + CHORD_COS), load(committed, at + CHORD_SIN)
    t = (last_cos * sin - last_sin * cos) / (1.0 + last_cos * cos + last_sin * sin)  # tan(δ/2)
    t = minimum(maximum(t, -1.0), 1.0)  # as far as the series holds
    t2 = t * t
    turn = 2.0 * t * (1.0 - t2 * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * (1 / 9)))))
    rotation = load(committed, at + CHORD_ROTATION) + turn
    store_if(commit, committed, at + CHORD_COS, cos)
    store_if(commit, committed, at + CHORD_SIN, sin)
    store_if(commit, committed, at + CHORD_ROTATION, rotation)
    # The ends of a broken piece may meet. What little moment it has must not become a vast shear.
    return ChordMotion(cos, sin, minimum(inverse, 2.0 / first), growth / (length + first), rotation)


@kernel
def to_global(
    element: Constants, state: ElementState, chord: ChordMotion, basic: BasicForces
) -> None:
    """Fills in its four forces, and the lower triangle of their tangent."""
    row, (cos, sin, inverse_length, _, rotation) = element["row"], chord
    force, start_moment, end_moment, k_nn, k_ni, k_nj, k_ii, k_ij, k_jj = basic

    # The same along the chord (n) and across it (s), which turns the chord by 1/length.
    shear = -(start_moment + end_moment) * inverse_length
    k_ns, k_si, k_sj = (
        -(k_ni + k_nj) * inverse_length,
        -(k_ii + k_ij) * inverse_length,
        -(k_ij + k_jj) * inverse_length,
    )
    k_ss = -(k_si + k_sj) * inverse_length
    if element["corotational"]:
        k_ss += force * inverse_length
        k_ns -= shear * inverse_length
    elif element["p_delta"]:
        k_ss += force * inverse_length
        shear += force * rotation

    store(state.force, row + ALONG_X, cos * force - sin * shear)
    store(state.force, row + ALONG_Y, sin * force + cos * shear)
    store(state.force, row + START_ROTATION, start_moment)
    store(state.force, row + END_ROTATION, end_moment)
    lower_triangle = (
        cos * cos * k_nn - 2.0 * cos * sin * k_ns + sin * sin * k_ss,
        cos * sin * (k_nn - k_ss) + (cos * cos - sin * sin) * k_ns,
        sin * sin * k_nn + 2.0 * cos * sin * k_ns + cos * cos * k_ss,
        cos * k_ni - sin * k_si,
        sin * k_ni + cos * k_si,
        k_ii,
        cos * k_nj - sin * k_sj,
        sin * k_nj + cos * k_sj,
        k_ij,
        k_jj,
    )
    for number in range(len(lower_triangle)):
        store(state.tangent, element["tangent"] + number, lower_triangle[number])
