"""dispBeamColumn in space: its axial strain and twist are constant, and its curvatures linear."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements import beam_loads, transformations_3d
from quakeida.elements.disp_beam_column import curvature_shapes
from quakeida.elements.fibre_beam_column_3d import (
    EXAMPLE,
    TORSION_FACE,
    FibreBeamColumn3d,
    twist_of,
)
from quakeida.elements.sections import Sections, initial_stiffness
from quakeida.elements.sections import respond as run_fibres
from quakeida.elements.sections_3d import are_linear, deform, point_of, resultants
from quakeida.elements.state import ElementState
from quakeida.elements.terms import Spring, Term
from quakeida.elements.transformations_3d import AXIAL, TWIST, add_matrix, add_vector, at_section
from quakeida.kernels.lanes import Constants, Mask, Value, broadcast, kernel
from quakeida.materials.scaled import scaled

_ELEMENT = "beamIntegration Legendre 1 1 3; element dispBeamColumn 1 1 2 1 1"


@dataclass(frozen=True)
class DispBeamColumn3d(FibreBeamColumn3d):
    """It has no shear strain, whatever its sections' materials."""

    names = ("dispBeamColumn",)
    examples = (
        f"{EXAMPLE}; geomTransf Linear 1 0 1 0 -jntOffset 0.1 0.3 0.2 -0.2 -0.1 0.3; {_ELEMENT}",
        f"{EXAMPLE}; geomTransf PDelta 1 0 0 1; {_ELEMENT}",
    )

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        chord, stiffness = self.chord(coordinates), np.zeros((6, 6))
        for point in self.points:
            torsion = point.section.torsion
            if torsion is None or are_linear(torsion):
                stiffness[TWIST, TWIST] += point.weight * initial_stiffness(torsion) / chord.length
            else:
                material = scaled(torsion, point.weight, chord.length)
                yield Spring(twist_of(chord), material, self.damping, TORSION_FACE)
        held = beam_loads.fixed_end_forces(self.loads, chord.length)
        yield from self.linear_terms(chord, stiffness, held)
        term = chord.term(_respond, self.transformation, self.damping, float(held[AXIAL]))
        yield term._replace(points=self.points)


@kernel
def _respond(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    basic, per_length = transformations_3d.to_basic(element, state), 1.0 / element["length"]
    for number in range(element["points"]):
        point = point_of(element, sections, number)
        deform(sections, state, point, _deformations(point, basic, per_length))
    run_fibres(element, sections, state, commit, time_step)
    zero = broadcast(0.0)
    forces, tangent = (zero, zero, zero, zero, zero), transformations_3d.zero_matrix()
    for number in range(element["points"]):
        point = point_of(element, sections, number)
        of_start, of_end = curvature_shapes(point)
        own, rigidity = resultants(sections, state, point, _deformations(point, basic, per_length))
        forces = add_vector(forces, point["weight"], of_start, of_end, own)
        tangent = add_matrix(tangent, point["weight"] * per_length, of_start, of_end, rigidity)
    transformations_3d.to_global(element, state, forces, tangent, gravity_factor)


@kernel
def _deformations(point: Constants, basic: Any, per_length: float) -> Any:
    of_start, of_end = curvature_shapes(point)
    n, z, y = at_section(of_start, of_end, basic)
    return n * per_length, z * per_length, y * per_length
