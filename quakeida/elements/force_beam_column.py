"""forceBeamColumn: a member of fibres with constant axial force and linear moment.

After Spacone et al. (1996). Each section is kept linearised: its deformations are e = e0 + f·s,
under the forces s = b·q. The end forces q follow from Σ w·L·bᵀ·e = the member's deformations.
Linearising again at those e is one step of Newton's method.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from quakeida.common.arrays import Floats
from quakeida.elements import transformations
from quakeida.elements.fibre_beam_column import EXAMPLE, FibreBeamColumn
from quakeida.elements.sections import (
    IntegrationPoint,
    Sections,
    deform,
    point_of,
    resultants,
)
from quakeida.elements.sections import respond as run_fibres
from quakeida.elements.state import ElementState
from quakeida.elements.terms import (
    Term,
)
from quakeida.elements.transformations import BasicDeformations, BasicForces, Chord
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    any_lane,
    broadcast,
    invert,
    kernel,
    load,
    store_if,
    where,
)

# Each point's state: e0 and f, the same at the last step, and the e last tried.
STRAIN, CURVATURE, AXIAL, COUPLING, BENDING, KEPT = range(6)
TRIED_STRAIN, TRIED_CURVATURE, ROWS = range(2 * KEPT, 2 * KEPT + 3)

ITERATIONS = 60
# Newton's method may circle. It then starts again, restrained by a share of the elastic
# stiffness that fades.
FREE_ITERATIONS, _FADING = 8, 0.6
_TOLERANCE = 1e-9  # in strain


@dataclass(frozen=True)
class ForceBeamColumn(FibreBeamColumn):
    names = ("forceBeamColumn", "nonlinearBeamColumn")
    examples = (
        f"{EXAMPLE}; geomTransf Linear 1; element nonlinearBeamColumn 1 1 2 4 1 1",
        *(
            f"{EXAMPLE}; geomTransf {transformation} 1; beamIntegration {rule}; "
            "element forceBeamColumn 1 1 2 1 1"
            for transformation, rule in (
                ("PDelta", "Lobatto 1 1 5"),
                ("Corotational", "HingeRadau 1 1 0.3 1 0.4 1"),
            )
        ),
    )

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        term = Chord(coordinates, self.start, self.end).term(
            _respond, self.transformation, self.damping
        )
        state = [*term.initial_state, *_initial_state(self.points)]
        yield term._replace(points=self.points, initial_state=state)


@functools.lru_cache(maxsize=64)
def _initial_state(points: tuple[IntegrationPoint, ...]) -> tuple[float, ...]:
    state: list[float] = []
    for point in points:
        ea, ei = point.rigidities()
        state += [0.0, 0.0, 1 / ea, 0.0, 1 / ei] * 2 + [0.0, 0.0]
    return tuple(state)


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
    committed, at = state.committed, element["state"] + transformations.STATE_ROWS
    iterating, iteration = broadcast(1.0) > 0.0, 0
    while True:
        forces = _end_forces(element, sections, committed, at, basic)
        if iteration > 0:
            unconverged = _is_unconverged(element, sections, committed, at, forces)
            iterating = iterating & invert(commit) & unconverged
        if not any_lane(iterating):
            break
        if iteration in (FREE_ITERATIONS, ITERATIONS):
            _copy(element, committed, at + KEPT, at, iterating)
            forces = _end_forces(element, sections, committed, at, basic)
        if iteration == ITERATIONS:
            break
        _deform(element, sections, state, at, forces, iterating)
        run_fibres(element, sections, state, commit & iterating, time_step)
        _linearise(element, sections, state, at, iteration, gravity_factor, iterating)
        iteration += 1
    _copy(element, committed, at, at + KEPT, commit)
    # A lane that has not converged gets a NaN, which fails this try at the step.
    force = where(iterating, math.nan, forces.force)
    transformations.to_global(element, state, chord, BasicForces(force, *forces[1:]))


@kernel
def _end_forces(
    element: Constants, sections: Sections, committed: Table, at: int, basic: BasicDeformations
) -> BasicForces:
    """Its three forces and six tangents, as the linearised sections give them."""
    n, i, j = basic
    f_nn = f_ni = f_nj = f_ii = f_ij = f_jj = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), at + number * ROWS
        span = point["weight"] * element["length"]
        of_start, of_end = point["place"] - 1.0, point["place"]
        n -= span * load(committed, own + STRAIN)
        i -= span * of_start * load(committed, own + CURVATURE)
        j -= span * of_end * load(committed, own + CURVATURE)
        coupling, bending = load(committed, own + COUPLING), load(committed, own + BENDING)
        f_nn += span * load(committed, own + AXIAL)
        f_ni += span * of_start * coupling
        f_nj += span * of_end * coupling
        f_ii += span * of_start * of_start * bending
        f_ij += span * of_start * of_end * bending
        f_jj += span * of_end * of_end * bending
    k_nn, k_ni = f_ii * f_jj - f_ij * f_ij, f_nj * f_ij - f_ni * f_jj
    k_nj = f_ni * f_ij - f_nj * f_ii
    inverse = 1.0 / (f_nn * k_nn + f_ni * k_ni + f_nj * k_nj)
    k_nn, k_ni, k_nj = inverse * k_nn, inverse * k_ni, inverse * k_nj
    k_ii, k_jj = inverse * (f_nn * f_jj - f_nj * f_nj), inverse * (f_nn * f_ii - f_ni * f_ni)
    k_ij = inverse * (f_ni * f_nj - f_nn * f_ij)
    force = k_nn * n + k_ni * i + k_nj * j
    start_moment, end_moment = k_ni * n + k_ii * i + k_ij * j, k_nj * n + k_ij * i + k_jj * j
    return BasicForces(force, start_moment, end_moment, k_nn, k_ni, k_nj, k_ii, k_ij, k_jj)


@kernel
def _deformations(
    point: Constants, committed: Table, own: int, forces: BasicForces
) -> tuple[Value, Value]:
    force, coupling = forces.force, load(committed, own + COUPLING)
    moment = (point["place"] - 1.0) * forces.start_moment + point["place"] * forces.end_moment
    return (
        load(committed, own + STRAIN) + load(committed, own + AXIAL) * force + coupling * moment,
        load(committed, own + CURVATURE)
        + coupling * force
        + load(committed, own + BENDING) * moment,
    )


@kernel
def _deform(
    element: Constants,
    sections: Sections,
    state: ElementState,
    at: int,
    forces: BasicForces,
    iterating: Mask,
) -> None:
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), at + number * ROWS
        strain, curvature = _deformations(point, state.committed, own, forces)
        store_if(iterating, state.committed, own + TRIED_STRAIN, strain)
        store_if(iterating, state.committed, own + TRIED_CURVATURE, curvature)
        deform(element, sections, state, point, strain, curvature)


@kernel
def _linearise(
    element: Constants,
    sections: Sections,
    state: ElementState,
    at: int,
    iteration: int,
    gravity_factor: float,
    iterating: Mask,
) -> None:
    """`gravity_factor` is the share of gravity that is on."""
    committed, restraint = state.committed, 0.0
    if iteration >= FREE_ITERATIONS:
        restraint = _FADING ** float(iteration - FREE_ITERATIONS)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), at + number * ROWS
        force, moment, ea, es, ei = resultants(element, sections, state, point)
        ea, ei = ea + restraint * point["ea"], ei + restraint * point["ei"]
        inverse = 1.0 / (ea * ei - es * es)
        axial, coupling, bending = inverse * ei, -inverse * es, inverse * ea
        force -= gravity_factor * point["axial_load"]
        moment -= gravity_factor * point["moment_load"]
        strain = load(committed, own + TRIED_STRAIN) - axial * force - coupling * moment
        curvature = load(committed, own + TRIED_CURVATURE) - coupling * force - bending * moment
        in_order = (strain, curvature, axial, coupling, bending)
        for row in range(KEPT):
            store_if(iterating, committed, own + row, in_order[row])


@kernel
def _is_unconverged(
    element: Constants, sections: Sections, committed: Table, at: int, forces: BasicForces
) -> Mask:
    change = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), at + number * ROWS
        strain, curvature = _deformations(point, committed, own, forces)
        strain -= load(committed, own + TRIED_STRAIN)
        curvature -= load(committed, own + TRIED_CURVATURE)
        change += strain * strain + curvature * curvature * (point["ei"] / point["ea"])
    return invert(change <= _TOLERANCE * _TOLERANCE)


@kernel
def _copy(element: Constants, committed: Table, source: int, target: int, condition: Mask) -> None:
    """Keeps the linearised sections, or goes back to those kept."""
    for number in range(element["points"]):
        for row in range(number * ROWS, number * ROWS + KEPT):
            store_if(condition, committed, target + row, load(committed, source + row))
