"""Fibre sections: from their deformations to their forces and tangents."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import (
    Constants,
    Kernel,
    Mask,
    Table,
    Value,
    broadcast,
    call,
    kernel,
    load,
    specialised,
    store,
)
from quakeida.materials import work
from quakeida.materials.base import Component, Material
from quakeida.materials.elastic import Elastic

# Unsigned, as a fibre's row is.
WORK_STRAIN, WORK_STRESS, WORK_TANGENT = map(np.uint64, (work.STRAIN, work.STRESS, work.TANGENT))


class Fibre(NamedTuple):
    height: float  # above the element's axis
    area: float
    material: Material


class Section(NamedTuple):
    """Its fibres carry the axial force and the moment, unless a material of its own does."""

    fibres: tuple[Fibre, ...] = ()
    bending: Material | None = None  # moment against curvature
    shear: Material | None = None  # shear against shear strain. With none, it is rigid in shear.


class IntegrationPoint(NamedTuple):
    """A section along an element. `place` and `weight` are shares of the element's length."""

    place: float
    weight: float
    fibres: tuple[Fibre, ...]
    bending: Material | None = None
    shear: Material | None = None
    load: tuple[float, float, float] = (0.0, 0.0, 0.0)  # N, M and V from gravity along the span
    shear_span: float = 0.0  # if given, its moment stands for the shear of a member this long

    @property
    def section(self) -> Section:
        return Section(self.fibres, self.bending, self.shear)

    @property
    def moment_shares(self) -> tuple[float, float]:
        return moment_shares(self.place, self.shear_span)

    def rigidities(self) -> tuple[float, float]:
        """EA and EI before any load. Each is zero where the section has no such deformation."""
        axial, bending = 0.0, initial_stiffness(self.bending)
        for height, area, material in self.fibres:
            rigidity = area * initial_stiffness(material)
            axial, bending = axial + rigidity, bending + rigidity * height**2
        return axial, bending


def moment_shares(place: float, shear_span: float) -> tuple[float, float]:
    """A section's, of the moment at each end of a force-based member."""
    return (1 / shear_span, 1 / shear_span) if shear_span else (place - 1, place)


def initial_stiffness(material: Material | None) -> float:
    components = material.components() if material else []
    return sum(one.material.stiffness * one.force / one.deformation for one in components)


def is_linear(component: Component) -> bool:
    return isinstance(component.material, Elastic) and not component.can_fail


# In m². It weighs a curvature against a strain, in a section that has only one of them.
RADIUS_SQUARED = 0.01
# Its rows of `Sections.fibres` run from `first` through the fibres, and then the components of the
# bending material. What is elastic has no row, and is in the `linear_` rigidities.
POINT = np.dtype(
    [(name, "i8") for name in ("first", "first_bending", "end")]
    + [(name, "f8") for name in ("place", "weight", "of_i", "of_j", "axial_load", "moment_load")]
    + [(name, "f8") for name in ("ea", "ei", "radius_squared")]
    + [(name, "f8") for name in ("linear_ea", "linear_es", "linear_ei")]
)
# `row` is its first in the work table, and `lever` is −area × height. A bending material is
# a fibre with no area, whose height and lever turn the section's units into its own and back.
FIBRE = np.dtype(
    [("row", "u8")] + [(name, "f8") for name in ("height", "area", "lever", "inertia")]
)
# A kind among `Sections.materials`, and one of that kind's records.
GROUP = np.dtype([("kind", "i8"), ("record", "i8")])


class Sections(NamedTuple):
    """All the model's. Elements of the same sections share their rows."""

    points: NDArray[Any]
    fibres: NDArray[Any]
    points_3d: NDArray[Any]  # as `sections_3d` lays them out
    fibres_3d: NDArray[Any]
    groups: NDArray[Any]
    materials: Any  # their `Kinds`


@kernel
def point_of(element: Constants, sections: Sections, number: int) -> Constants:
    return sections.points[element["first_point"] + number]


@kernel
def deform(
    sections: Sections, state: ElementState, point: Constants, strain: Value, curvature: Value
) -> None:
    for number in range(point["first"], point["first_bending"]):
        fibre = sections.fibres[np.uint64(number)]
        store(state.work, fibre["row"] + WORK_STRAIN, strain - fibre["height"] * curvature)
    for number in range(point["first_bending"], point["end"]):
        fibre = sections.fibres[np.uint64(number)]
        store(state.work, fibre["row"] + WORK_STRAIN, -fibre["height"] * curvature)


@kernel
def respond(
    element: Constants, sections: Sections, state: ElementState, commit: Mask, time_step: Value
) -> None:
    """Runs the materials of all the element's fibres, once every point is deformed."""
    for number in range(element["first_group"], element["first_group"] + element["groups"]):
        group = sections.groups[number]
        arguments = (
            group["record"],
            state.committed,
            element["fibre_state"],
            state.work,
            commit,
            time_step,
        )
        call(sections.materials, group["kind"], arguments)


@functools.cache
def fibre_kernel(group_kernel: Kernel) -> Kernel:
    """What `respond` calls for one kind of material."""

    def respond(
        groups: Any,
        number: int,
        committed: Table,
        at: int,
        table: Table,
        commit: Mask,
        time_step: Value,
    ) -> None:
        group = groups[number]
        own, first = at + group["state"], group["first_fibre"] * work.ROWS
        group_kernel(group, committed, own, table, first, group["fibres"], commit, time_step)

    return specialised(respond, group_kernel)


@kernel
def resultants(
    sections: Sections, state: ElementState, point: Constants, strain: Value, curvature: Value
) -> Any:
    """Axial force, moment, and the tangents EA, ES and EI."""
    axial, coupling = broadcast(point["linear_ea"]), broadcast(point["linear_es"])
    bending = broadcast(point["linear_ei"])
    force, moment = axial * strain + coupling * curvature, coupling * strain + bending * curvature
    for number in range(point["first"], point["first_bending"]):
        fibre = sections.fibres[np.uint64(number)]
        stress = load(state.work, fibre["row"] + WORK_STRESS)
        modulus = load(state.work, fibre["row"] + WORK_TANGENT)
        force += fibre["area"] * stress
        moment += fibre["lever"] * stress
        axial += fibre["area"] * modulus
        coupling += fibre["lever"] * modulus
        bending += fibre["inertia"] * modulus
    for number in range(point["first_bending"], point["end"]):
        fibre = sections.fibres[np.uint64(number)]
        moment += fibre["lever"] * load(state.work, fibre["row"] + WORK_STRESS)
        bending += fibre["inertia"] * load(state.work, fibre["row"] + WORK_TANGENT)
    return force, moment, axial, coupling, bending


@kernel
def axial_response(
    element: Constants,
    sections: Sections,
    state: ElementState,
    strain: Value,
    commit: Mask,
    time_step: Value,
) -> tuple[Value, Value]:
    """The force and the tangent of an element whose one section does not bend."""
    point, straight = point_of(element, sections, 0), broadcast(0.0)
    deform(sections, state, point, strain, straight)
    respond(element, sections, state, commit, time_step)
    force, _, rigidity, _, _ = resultants(sections, state, point, strain, straight)
    return force, rigidity
