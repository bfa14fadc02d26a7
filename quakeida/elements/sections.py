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
from quakeida.materials.base import Material


class Fibre(NamedTuple):
    height: float  # above the element's axis
    area: float
    material: Material


class IntegrationPoint(NamedTuple):
    """A section along an element. `place` and `weight` are shares of the element's length."""

    place: float
    weight: float
    fibres: tuple[Fibre, ...]
    load: tuple[float, float] = (0.0, 0.0)  # axial force and moment from gravity along the span

    def rigidities(self) -> tuple[float, float]:
        """EA and EI before any load."""
        axial = bending = 0.0
        for height, area, material in self.fibres:
            for component in material.components():
                rigidity = component.material.stiffness * area * component.force
                axial, bending = axial + rigidity, bending + rigidity * height**2
        return axial, bending


# `first` counts within the element's own fibres.
POINT = np.dtype(
    [("first", "i8"), ("fibres", "i8")]
    + [(name, "f8") for name in ("place", "weight", "axial_load", "moment_load", "ea", "ei")]
)
# `lever` is −area × height.
FIBRE = np.dtype([(name, "f8") for name in ("height", "area", "lever", "inertia")])
# A kind among `Sections.materials`, and one of that kind's records.
GROUP = np.dtype([("kind", "i8"), ("record", "i8")])


class Sections(NamedTuple):
    """All the model's. Elements of the same sections share their rows."""

    points: NDArray[Any]
    fibres: NDArray[Any]
    groups: NDArray[Any]
    materials: Any  # their `Kinds`


@kernel
def point_of(element: Constants, sections: Sections, number: int) -> Constants:
    return sections.points[element["first_point"] + number]


@kernel
def deform(
    element: Constants,
    sections: Sections,
    state: ElementState,
    point: Constants,
    strain: Value,
    curvature: Value,
) -> None:
    for fibre in range(point["first"], point["first"] + point["fibres"]):
        height = sections.fibres[np.uint64(element["first_fibre"] + fibre)]["height"]
        store(state.work, fibre * work.ROWS + work.STRAIN, strain - height * curvature)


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
    element: Constants, sections: Sections, state: ElementState, point: Constants
) -> Any:
    """Axial force, moment, and the tangents EA, ES and EI."""
    force = moment = axial = coupling = bending = broadcast(0.0)
    for number in range(point["first"], point["first"] + point["fibres"]):
        fibre, row = sections.fibres[np.uint64(element["first_fibre"] + number)], number * work.ROWS
        stress, modulus = load(state.work, row + work.STRESS), load(state.work, row + work.TANGENT)
        force += fibre["area"] * stress
        moment += fibre["lever"] * stress
        axial += fibre["area"] * modulus
        coupling += fibre["lever"] * modulus
        bending += fibre["inertia"] * modulus
    return force, moment, axial, coupling, bending
