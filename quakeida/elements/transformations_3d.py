"""The Linear and PDelta transformations of a beam-column in space.

Its basic system is OpenSees's: the elongation, each end's rotation about local z, the same about
local y, and the twist. A kernel works on the first five, since torsion is uncoupled from them.
"""

from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain
from quakeida.elements.dofs import SPACE, TRANSLATIONS
from quakeida.elements.local_axes import LocalAxes, Vector
from quakeida.elements.state import ElementState
from quakeida.elements.terms import DampingFactors, Nonlinear
from quakeida.elements.transformations import Transformation
from quakeida.kernels.lanes import Constants, Kernel, Value, broadcast, kernel, load, store

AXIAL, TWIST = 0, 5
ABOUT_Z, ABOUT_Y = [1, 2], [3, 4]
_COUPLED, _TANGENTS = 5, 15

Offsets = tuple[Vector, Vector]  # of each end from its node
NO_OFFSETS: Offsets = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


class Geometry(NamedTuple):
    """What a geomTransf makes of one member."""

    transformation: Transformation
    vecxz: Vector
    offsets: Offsets
    length: float  # between the offsets, in metres


def read(domain: Domain, tag: int, start: int, end: int) -> Geometry:
    name, arguments = domain.definition("geomTransf", tag)
    if name not in (Transformation.LINEAR.value, Transformation.P_DELTA.value):
        raise arguments.refuse("a 3D model")
    x, y, z = arguments.numbers(3)
    given = np.reshape(arguments.option("-jntOffset", 6) or NO_OFFSETS, (2, 3)) * domain.length
    arguments.finish()
    chord = domain.position(end) + given[1] - domain.position(start) - given[0]
    if not np.cross((x, y, z), chord).any():
        raise arguments.refuse("a vecxz along its member")
    first, second = map(tuple, given.tolist())
    return Geometry(Transformation(name), (x, y, z), (first, second), float(np.linalg.norm(chord)))


class Chord3d:
    """Each matrix is on the twelve DOFs of its nodes. The offsets are rigid arms."""

    def __init__(
        self, coordinates: Floats, start: int, end: int, vecxz: Vector, offsets: Offsets
    ) -> None:
        along = coordinates[end] + offsets[1] - coordinates[start] - offsets[0]
        self.length = float(np.linalg.norm(along))
        self.dofs = [(node, dof) for node in (start, end) for dof in SPACE]
        axes = LocalAxes(tuple(along.tolist()), tuple(np.cross(vecxz, along).tolist()))
        self.to_local = np.kron(np.eye(4), [axes.axis(dof) for dof in TRANSLATIONS])
        ends = np.eye(12)
        for at, offset in zip((0, 6), offsets, strict=True):
            ends[at : at + 3, at + 3 : at + 6] = np.cross(np.eye(3), offset).T
        self.local = self.to_local @ ends  # the ends' displacements, in the member's axes
        at_start, at_end = self.local[:6], self.local[6:]
        self.elongation, sway_y, sway_z, twist = (at_end - at_start)[:4]
        self.sways = np.array([sway_y, sway_z])
        about_z = self.local[[5, 11]] - sway_y / self.length
        about_y = self.local[[4, 10]] + sway_z / self.length
        self.deformations = np.vstack([self.elongation, about_z, about_y, twist])

    def term(
        self,
        respond: Kernel,
        transformation: Transformation,
        damping: DampingFactors,
        tension: float = 0.0,
    ) -> Nonlinear:
        """For a kernel that calls `to_basic` and then `to_global`.

        `tension` is what loads along the member add to the force behind P-delta.
        """
        is_p_delta = transformation == Transformation.P_DELTA
        sways = self.sways[: 2 * is_p_delta]
        constants = {"length": self.length, "p_delta": is_p_delta, "tension": tension}
        deformations = np.vstack([self.deformations[:_COUPLED], sways])
        return Nonlinear(respond, constants, self.dofs, deformations, damping, geometric=len(sways))


@kernel
def to_basic(element: Constants, state: ElementState) -> Any:
    return five(state.deformation, element["row"])


@kernel
def five(table: Any, row: int) -> Any:
    return (
        load(table, row),
        load(table, row + 1),
        load(table, row + 2),
        load(table, row + 3),
        load(table, row + 4),
    )


@kernel
def to_global(
    element: Constants, state: ElementState, forces: Any, tangent: Any, gravity_factor: float
) -> None:
    """As in OpenSees, the P-delta tangent N/L leaves out how N itself changes."""
    row, first_tangent = element["row"], element["tangent"]
    for number in range(_COUPLED):
        store(state.force, row + number, forces[number])
    for number in range(_TANGENTS):
        store(state.tangent, first_tangent + number, tangent[number])
    if element["p_delta"]:
        geometric = (forces[AXIAL] + gravity_factor * element["tension"]) / element["length"]
        for side in range(2):
            sway = load(state.deformation, row + _COUPLED + side)
            store(state.force, row + _COUPLED + side, geometric * sway)
            store(state.tangent, first_tangent + _TANGENTS + side, geometric)


# A matrix b takes five basic values to a section's three. It passes the axial one on, and weighs
# the start's by `i` and the end's by `j` about each axis.


@kernel
def at_section(i: float, j: float, basic: Any) -> Any:
    """b·basic."""
    return basic[0], i * basic[1] + j * basic[2], i * basic[3] + j * basic[4]


@kernel
def add_vector(total: Any, weight: float, i: float, j: float, of_section: Any) -> Any:
    """total + weight·bᵀ·of_section."""
    n, z, y = weight * of_section[0], weight * of_section[1], weight * of_section[2]
    return total[0] + n, total[1] + i * z, total[2] + j * z, total[3] + i * y, total[4] + j * y


@kernel
def add_matrix(total: Any, weight: float, i: float, j: float, of_section: Any) -> Any:
    """total + weight·bᵀ·of_section·b, with each as its lower triangle."""
    nn, zn, zz, yn, yz, yy = of_section
    wi, wj = weight * i, weight * j
    ii, ij, jj = wi * i, wi * j, wj * j
    # fmt: off
    return (
        total[0] + weight * nn,
        total[1] + wi * zn, total[2] + ii * zz,
        total[3] + wj * zn, total[4] + ij * zz, total[5] + jj * zz,
        total[6] + wi * yn, total[7] + ii * yz, total[8] + ij * yz, total[9] + ii * yy,
        total[10] + wj * yn, total[11] + ij * yz, total[12] + jj * yz, total[13] + ij * yy,
        total[14] + jj * yy,
    )
    # fmt: on


@kernel
def zero_matrix() -> Any:
    o: Value = broadcast(0.0)
    return o, o, o, o, o, o, o, o, o, o, o, o, o, o, o
