"""The sections of a forceBeamColumn, each kept linearised: e = e0 + f·s, under the forces s = b·q.

The end forces q follow from Σ w·L·bᵀ·e = the member's deformations. Linearising again at those e is
one step of Newton's method.
"""

from quakeida.elements import transformations
from quakeida.elements.section_iteration import TOLERANCE
from quakeida.elements.sections import IntegrationPoint, Sections, deform, point_of, resultants
from quakeida.elements.sections import respond as run_fibres
from quakeida.elements.state import ElementState
from quakeida.elements.transformations import BasicDeformations, BasicForces
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    broadcast,
    invert,
    kernel,
    load,
    maximum,
    sqrt,
    store_if,
)

# The member's own state follows the transformation's: its basic deformations at the last step.
LAST_DEFORMATIONS = transformations.STATE_ROWS
_FIRST_POINT = LAST_DEFORMATIONS + len(BasicDeformations._fields)
# Each point's state: e0 and f, the same at the last step, the e last tried, and a step from that.
STRAIN, CURVATURE, AXIAL, COUPLING, BENDING, KEPT = range(6)
TRIED_STRAIN, TRIED_CURVATURE, STRAIN_STEP, CURVATURE_STEP, ROWS = range(2 * KEPT, 2 * KEPT + 5)


def initial_state(points: tuple[IntegrationPoint, ...]) -> list[float]:
    state = [0.0] * len(BasicDeformations._fields)
    for point in points:
        axial, bending = (1 / one if one else 0.0 for one in point.rigidities())
        state += [0.0, 0.0, axial, 0.0, bending] * 2 + [0.0] * (ROWS - 2 * KEPT)
    return state


@kernel
def state_of(element: Constants, number: int) -> int:
    """The first row of that point's."""
    return element["state"] + _FIRST_POINT + number * ROWS


@kernel
def end_forces(
    element: Constants, sections: Sections, committed: Table, basic: BasicDeformations
) -> BasicForces:
    """Its three forces and six tangents, as the linearised sections give them."""
    n, i, j = basic
    f_nn = f_ni = f_nj = f_ii = f_ij = f_jj = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        span, of_start, of_end = point["weight"] * element["length"], point["of_i"], point["of_j"]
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
def section_forces(point: Constants, forces: BasicForces) -> tuple[Value, Value]:
    return forces.force, point["of_i"] * forces.start_moment + point["of_j"] * forces.end_moment


@kernel
def deformations(
    point: Constants, committed: Table, own: int, forces: BasicForces
) -> tuple[Value, Value]:
    (force, moment), coupling = section_forces(point, forces), load(committed, own + COUPLING)
    strain, curvature = load(committed, own + STRAIN), load(committed, own + CURVATURE)
    return (
        strain + load(committed, own + AXIAL) * force + coupling * moment,
        curvature + coupling * force + load(committed, own + BENDING) * moment,
    )


@kernel
def aim(
    element: Constants, sections: Sections, committed: Table, forces: BasicForces, lanes: Mask
) -> None:
    """Makes the deformations under these forces the next to be tried."""
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain, curvature = deformations(point, committed, own, forces)
        store_if(lanes, committed, own + TRIED_STRAIN, strain)
        store_if(lanes, committed, own + TRIED_CURVATURE, curvature)


@kernel
def linearise(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
    lanes: Mask,
) -> None:
    """At the deformations to be tried. `gravity_factor` is the share of gravity that is on."""
    committed = state.committed
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain = load(committed, own + TRIED_STRAIN)
        deform(sections, state, point, strain, load(committed, own + TRIED_CURVATURE))
    run_fibres(element, sections, state, commit & lanes, time_step)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain = load(committed, own + TRIED_STRAIN)
        curvature = load(committed, own + TRIED_CURVATURE)
        force, moment, ea, es, ei = resultants(sections, state, point, strain, curvature)
        axial, coupling, bending = _flexibility(point, ea, es, ei)
        force -= gravity_factor * point["axial_load"]
        moment -= gravity_factor * point["moment_load"]
        strain -= axial * force + coupling * moment
        curvature -= coupling * force + bending * moment
        in_order = (strain, curvature, axial, coupling, bending)
        for row in range(KEPT):
            store_if(lanes, committed, own + row, in_order[row])


@kernel
def _flexibility(point: Constants, ea: Value, es: Value, ei: Value) -> tuple[Value, Value, Value]:
    """A section is rigid against a force that it has no material for."""
    zero = broadcast(0.0)
    if point["ea"] == 0.0:
        return zero, zero, 1.0 / ei
    if point["ei"] == 0.0:
        return 1.0 / ea, zero, zero
    inverse = 1.0 / (ea * ei - es * es)
    return inverse * ei, -inverse * es, inverse * ea


@kernel
def is_unconverged(
    element: Constants, sections: Sections, committed: Table, forces: BasicForces
) -> Mask:
    change = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain, curvature = deformations(point, committed, own, forces)
        strain -= load(committed, own + TRIED_STRAIN)
        curvature -= load(committed, own + TRIED_CURVATURE)
        change += strain * strain + curvature * curvature * point["radius_squared"]
    return invert(change <= TOLERANCE * TOLERANCE)


@kernel
def keep(element: Constants, committed: Table, lanes: Mask) -> None:
    _copy(element, committed, STRAIN, KEPT, lanes)


@kernel
def restore(element: Constants, committed: Table, lanes: Mask) -> None:
    _copy(element, committed, KEPT, STRAIN, lanes)


@kernel
def _copy(element: Constants, committed: Table, source: int, target: int, lanes: Mask) -> None:
    for number in range(element["points"]):
        own = state_of(element, number)
        for row in range(own, own + KEPT):
            store_if(lanes, committed, target + row, load(committed, source + row))


@kernel
def take_step(
    element: Constants, sections: Sections, committed: Table, forces: BasicForces, lanes: Mask
) -> Value:
    """Keeps Newton's step, and gives its size as a strain."""
    size = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain, curvature = deformations(point, committed, own, forces)
        strain -= load(committed, own + TRIED_STRAIN)
        curvature -= load(committed, own + TRIED_CURVATURE)
        store_if(lanes, committed, own + STRAIN_STEP, strain)
        store_if(lanes, committed, own + CURVATURE_STEP, curvature)
        size = maximum(strain * strain + curvature * curvature * point["radius_squared"], size)
    return sqrt(size)


@kernel
def move(element: Constants, committed: Table, share: Value, lanes: Mask) -> None:
    for number in range(element["points"]):
        own = state_of(element, number)
        for row in range(own, own + 2):
            step = share * load(committed, row + STRAIN_STEP)
            store_if(
                lanes, committed, row + TRIED_STRAIN, load(committed, row + TRIED_STRAIN) + step
            )


@kernel
def energy_slope(
    element: Constants,
    sections: Sections,
    state: ElementState,
    forces: BasicForces,
    gravity_factor: float,
) -> Value:
    """The work of the sections' unbalanced forces along the step."""
    slope, committed = broadcast(0.0), state.committed
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), state_of(element, number)
        strain = load(committed, own + TRIED_STRAIN)
        curvature = load(committed, own + TRIED_CURVATURE)
        force, moment, _, _, _ = resultants(sections, state, point, strain, curvature)
        wanted_force, wanted_moment = section_forces(point, forces)
        force -= wanted_force + gravity_factor * point["axial_load"]
        moment -= wanted_moment + gravity_factor * point["moment_load"]
        work = force * load(committed, own + STRAIN_STEP)
        slope += point["weight"] * (work + moment * load(committed, own + CURVATURE_STEP))
    return slope
