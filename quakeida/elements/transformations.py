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


class Transformation(Enum):
    LINEAR = "Linear"
    P_DELTA = "PDelta"
    COROTATIONAL = "Corotational"


def read(domain: Domain, tag: int) -> Transformation:
    name, arguments = domain.definition("geomTransf", tag)
    if name not in [one.value for one in Transformation]:
        raise arguments.refuse()
    arguments.numbers(0, 3)  # a plane model ignores the vector of a 3D one
    if any(arguments.option("-jntOffset", 4) or ()):
        raise arguments.refuse("-jntOffset")
    arguments.finish()
    return Transformation(name)


class Chord:
    """The straight line between two nodes, and what the end displacements do to it."""

    def __init__(self, coordinates: Floats, start: int, end: int) -> None:
        x, y, z = (coordinates[end] - coordinates[start]).tolist()
        if z:
            raise ValueError(f"A plane beam-column cannot join nodes {start} and {end}: z differs.")
        self.length = math.hypot(x, y)
        self.cos, self.sin = x / self.length, y / self.length
        self.dofs = [(node, dof) for node in (start, end) for dof in PLANE]
        self.elongation = np.array([-self.cos, -self.sin, 0, self.cos, self.sin, 0])
        self.sway = np.array([self.sin, -self.cos, 0, -self.sin, self.cos, 0])

    @property
    def deformations(self) -> Floats:
        """Elongation, and each end's rotation from the chord."""
        end_rotations = np.eye(6)[[2, 5]] - self.sway / self.length
        return np.vstack([self.elongation, end_rotations])

    def end_loads(self, line_load: float) -> Floats:
        """The nodal loads equal to a uniform one: wL/2 and ±wL²/12."""
        shear, moment = line_load * self.length / 2, line_load * self.length**2 / 12
        across = [-self.sin * shear, self.cos * shear]
        return np.array([*across, moment, *across, -moment])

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
        motion = _DEFORMATIONS[[ALONG_X, ALONG_Y]] / self.length if is_corotational else None
        state = [self.cos, self.sin, 0.0]
        return Nonlinear(
            respond, constants, self.dofs, _DEFORMATIONS, damping, state, chord_motion=motion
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
