"""dispBeamColumn: a member of fibres whose axial strain is constant and curvature linear."""

from collections.abc import Iterator
from dataclasses import dataclass

from quakeida.common.arrays import Floats
from quakeida.elements import transformations
from quakeida.elements.fibre_beam_column import EXAMPLE, FibreBeamColumn
from quakeida.elements.sections import Sections, deform, point_of, resultants
from quakeida.elements.sections import respond as run_fibres
from quakeida.elements.state import ElementState
from quakeida.elements.terms import Term
from quakeida.elements.transformations import BasicDeformations, BasicForces
from quakeida.kernels.lanes import Constants, Mask, Value, broadcast, kernel


@dataclass(frozen=True)
class DispBeamColumn(FibreBeamColumn):
    names = ("dispBeamColumn",)
    examples = tuple(
        f"{EXAMPLE}; geomTransf {transformation}; beamIntegration Legendre 1 1 3; "
        "element dispBeamColumn 1 1 2 1 1"
        for transformation in (
            "Linear 1 -jntOffset 0.1 0.3 -0.2 -0.1",
            "PDelta 1",
            "Corotational 1",
        )
    )

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        term = self.chord(coordinates).term(_respond, self.transformation, self.damping)
        yield term._replace(points=self.points)  # with no shear strain, whatever their materials


@kernel
def _respond(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    chord, basic = transformations.to_basic(element, state, commit)
    for number in range(element["points"]):
        point = point_of(element, sections, number)
        strain, curvature = _deformations(element, point, basic)
        deform(sections, state, point, strain, curvature)
    run_fibres(element, sections, state, commit, time_step)
    transformations.to_global(element, state, chord, _integrate(element, sections, state, basic))


@kernel
def curvature_shapes(point: Constants) -> tuple[float, float]:
    """Curvature × length, for a unit rotation of each end."""
    return 6.0 * point["place"] - 4.0, 6.0 * point["place"] - 2.0


@kernel
def _deformations(
    element: Constants, point: Constants, basic: BasicDeformations
) -> tuple[Value, Value]:
    (of_start, of_end), per_length = curvature_shapes(point), 1.0 / element["length"]
    curvature = (of_start * basic.start_rotation + of_end * basic.end_rotation) * per_length
    return basic.elongation * per_length, curvature


@kernel
def _integrate(
    element: Constants, sections: Sections, state: ElementState, basic: BasicDeformations
) -> BasicForces:
    force = start_moment = end_moment = broadcast(0.0)
    k_nn = k_ni = k_nj = k_ii = k_ij = k_jj = broadcast(0.0)
    per_length = 1.0 / element["length"]
    for number in range(element["points"]):
        point = point_of(element, sections, number)
        of_start, of_end = curvature_shapes(point)
        strain, curvature = _deformations(element, point, basic)
        normal, moment, axial, coupling, bending = resultants(
            sections, state, point, strain, curvature
        )
        force += point["weight"] * normal
        start_moment += point["weight"] * of_start * moment
        end_moment += point["weight"] * of_end * moment
        weight = point["weight"] * per_length
        k_nn += weight * axial
        k_ni += weight * of_start * coupling
        k_nj += weight * of_end * coupling
        k_ii += weight * of_start * of_start * bending
        k_ij += weight * of_start * of_end * bending
        k_jj += weight * of_end * of_end * bending
    return BasicForces(force, start_moment, end_moment, k_nn, k_ni, k_nj, k_ii, k_ij, k_jj)
