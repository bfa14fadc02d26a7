"""corotTruss in space: a truss that turns with its chord."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.corot_truss import CorotTruss
from quakeida.elements.dofs import TRANSLATIONS, distance
from quakeida.elements.sections import Fibre, IntegrationPoint, Sections, axial_response
from quakeida.elements.state import ElementState
from quakeida.elements.terms import Nonlinear, Term
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, load, sqrt, store


@dataclass(frozen=True)
class CorotTruss3d(CorotTruss):
    names = ("corotTruss", "CorotTruss")
    examples = ("node 1 0 0 0; node 2 3 4 2; element corotTruss 1 1 2 1.5 1",)

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        """Its deformations are how far its end has moved from its start, along x, y and z."""
        x, y, z = (coordinates[self.end] - coordinates[self.start]).tolist()
        length = distance(coordinates, *self.nodes)
        deformations = np.hstack([-np.eye(3), np.eye(3)])
        yield Nonlinear(
            _respond,
            {"x": x, "y": y, "z": z, "length": length},
            [(node, dof) for node in self.nodes for dof in TRANSLATIONS],
            deformations,
            self.damping,
            points=(IntegrationPoint(0.5, 1.0, (Fibre(0.0, self.area, self.material),)),),
            chord_motion=deformations / length,
        )


@kernel
def _respond(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    row, first = element["row"], element["length"]
    u, v = load(state.deformation, row), load(state.deformation, row + 1)
    w = load(state.deformation, row + 2)
    x, y, z = element["x"] + u, element["y"] + v, element["z"] + w
    # Of the length squared.
    growth = u * (x + element["x"]) + v * (y + element["y"]) + w * (z + element["z"])
    length = sqrt(first * first + growth)
    strain = growth / ((length + first) * first)
    force, rigidity = axial_response(element, sections, state, strain, commit, time_step)
    axis, geometric = (x / length, y / length, z / length), force / length
    along, at = rigidity / first - geometric, element["tangent"]
    for i in range(3):
        store(state.force, row + i, force * axis[i])
        for j in range(i + 1):
            tangent = along * axis[i] * axis[j]
            store(state.tangent, at, tangent + geometric if i == j else tangent)
            at += 1
