"""Sections in space: from a strain and two curvatures, to their forces and tangents.

Three values are in the order N, Mz, My. A symmetric matrix is its lower triangle, row by row.
"""

from typing import Any, NamedTuple

import numpy as np

from quakeida.elements.sections import (
    WORK_STRAIN,
    WORK_STRESS,
    WORK_TANGENT,
    Sections,
    initial_stiffness,
    is_linear,
)
from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import Constants, broadcast, kernel, load, store
from quakeida.materials.base import Material


class Fibre3d(NamedTuple):
    """In the member's local axes."""

    y: float
    z: float
    area: float
    material: Material


class Section3d(NamedTuple):
    """Its fibres carry N, Mz and My. Each other material gives one force, from its deformation."""

    fibres: tuple[Fibre3d, ...] = ()
    axial: Material | None = None
    bending_z: Material | None = None
    bending_y: Material | None = None
    shear_y: Material | None = None
    shear_z: Material | None = None
    torsion: Material | None = None

    def rigidities(self) -> tuple[float, float, float]:
        """EA, EIz and EIy before any load. Each is zero where it has no such deformation."""
        axial, about_z, about_y = map(
            initial_stiffness, (self.axial, self.bending_z, self.bending_y)
        )
        moduli = {one: initial_stiffness(one) for one in {fibre.material for fibre in self.fibres}}
        for y, z, area, material in self.fibres:
            own = area * moduli[material]
            axial, about_z, about_y = axial + own, about_z + own * y * y, about_y + own * z * z
        return axial, about_z, about_y


# The field of `Section3d` for each of OpenSees's codes.
CODES = {
    "P": "axial",
    "Mz": "bending_z",
    "My": "bending_y",
    "Vy": "shear_y",
    "Vz": "shear_z",
    "T": "torsion",
}


class IntegrationPoint3d(NamedTuple):
    """As an `IntegrationPoint`. The member's own terms fill in the last two."""

    place: float
    weight: float
    section: Section3d
    load: tuple[float, ...] = (0.0, 0.0, 0.0)  # N, Mz and My from gravity along the span
    shear_span: float = 0.0  # if given, its moments stand for the shears of a member this long

    @property
    def fibres(self) -> tuple[Fibre3d, ...]:
        return self.section.fibres


def are_linear(*materials: Material | None) -> bool:
    return all(is_linear(part) for one in materials if one for part in one.components())


# Its rows of `Sections.fibres_3d` run from `first` to `end`. What is elastic has no row, and is
# in the `linear` tangent. `has_` is 0 for a deformation that the section lacks, and 1 otherwise.
# `z_squared` and `y_squared` weigh the curvatures against a strain.
POINT = np.dtype(
    [(name, "i8") for name in ("first", "end")]
    + [(name, "f8") for name in ("place", "weight", "of_i", "of_j", "load_n", "load_z", "load_y")]
    + [(name, "f8") for name in ("has_n", "has_z", "has_y", "z_squared", "y_squared")]
    + [(f"linear_{name}", "f8") for name in ("nn", "zn", "zz", "yn", "yz", "yy")]
)
# `row` is its first in the work table. Its strain is `n`, `z` and `y` times the section's three
# deformations: 1, −y and z for a true fibre, whose `weight` is its area.
FIBRE = np.dtype([("row", "u8")] + [(name, "f8") for name in ("n", "z", "y", "weight")])


@kernel
def point_of(element: Constants, sections: Sections, number: int) -> Constants:
    return sections.points_3d[element["first_point"] + number]


@kernel
def times(matrix: Any, vector: Any) -> Any:
    (nn, zn, zz, yn, yz, yy), (n, z, y) = matrix, vector
    return nn * n + zn * z + yn * y, zn * n + zz * z + yz * y, yn * n + yz * z + yy * y


@kernel
def deform(sections: Sections, state: ElementState, point: Constants, deformations: Any) -> None:
    strain, about_z, about_y = deformations
    for number in range(point["first"], point["end"]):
        fibre = sections.fibres_3d[np.uint64(number)]
        own = fibre["n"] * strain + fibre["z"] * about_z + fibre["y"] * about_y
        store(state.work, fibre["row"] + WORK_STRAIN, own)


@kernel
def resultants(sections: Sections, state: ElementState, point: Constants, deformations: Any) -> Any:
    """Its three forces, and their tangent."""
    nn, zn = broadcast(point["linear_nn"]), broadcast(point["linear_zn"])
    zz, yn = broadcast(point["linear_zz"]), broadcast(point["linear_yn"])
    yz, yy = broadcast(point["linear_yz"]), broadcast(point["linear_yy"])
    force, moment_z, moment_y = times((nn, zn, zz, yn, yz, yy), deformations)
    for number in range(point["first"], point["end"]):
        fibre = sections.fibres_3d[np.uint64(number)]
        n, z, y = fibre["n"], fibre["z"], fibre["y"]
        carried = fibre["weight"] * load(state.work, fibre["row"] + WORK_STRESS)
        rigidity = fibre["weight"] * load(state.work, fibre["row"] + WORK_TANGENT)
        force += n * carried
        moment_z += z * carried
        moment_y += y * carried
        of_n, of_z = n * rigidity, z * rigidity
        nn += n * of_n
        zn += z * of_n
        yn += y * of_n
        zz += z * of_z
        yz += y * of_z
        yy += y * y * rigidity
    return (force, moment_z, moment_y), (nn, zn, zz, yn, yz, yy)
