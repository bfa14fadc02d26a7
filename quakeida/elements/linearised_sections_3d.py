"""The sections of a forceBeamColumn in space, each kept linearised: e = e0 + f·b·(q − q0).

It offers what `linearised_sections` does. Here the end forces q are found as a change from those
last tried, q0. The flexibility of a yielded section is nearly singular in up to three ways, and the
rounding of its inverse then spoils only a change that is about to vanish.
"""

from typing import Any, NamedTuple

from quakeida.elements.section_iteration import TOLERANCE
from quakeida.elements.sections import Sections
from quakeida.elements.sections import respond as run_fibres
from quakeida.elements.sections_3d import (
    IntegrationPoint3d,
    deform,
    point_of,
    resultants,
    times,
)
from quakeida.elements.state import ElementState
from quakeida.elements.transformations_3d import (
    add_matrix,
    add_vector,
    at_section,
    five,
    zero_matrix,
)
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

# The member's state: its deformations at the last step, the forces to be tried, q0, and q0 at the
# last step.
LAST_DEFORMATIONS, TRIED_FORCES, FORCES, KEPT_FORCES, _FIRST_POINT = range(0, 25, 5)
# Each point's: e0 and f, the same at the last step, the e last tried, and a step from that.
DEFORMATIONS, FLEXIBILITY, KEPT, TRIED, STEP, ROWS = 0, 3, 9, 18, 21, 24


class EndForces(NamedTuple):
    forces: Any
    change: Any  # from q0
    tangent: Any


def initial_state(points: tuple[IntegrationPoint3d, ...]) -> list[float]:
    state = [0.0] * _FIRST_POINT
    for point in points:
        n, z, y = (1 / one if one else 0.0 for one in point.section.rigidities())
        state += [0.0, 0.0, 0.0, n, 0.0, z, 0.0, 0.0, y] * 2 + [0.0] * (ROWS - TRIED)
    return state


@kernel
def _state_of(element: Constants, number: int) -> int:
    """The first row of that point's."""
    return element["state"] + _FIRST_POINT + number * ROWS


@kernel
def _three(table: Table, row: int) -> Any:
    return load(table, row), load(table, row + 1), load(table, row + 2)


@kernel
def _flexibility_of(committed: Table, own: int) -> Any:
    return (*_three(committed, own + FLEXIBILITY), *_three(committed, own + FLEXIBILITY + 3))


@kernel
def _put(lanes: Mask, table: Table, row: int, values: Any) -> None:
    for number in range(len(values)):
        store_if(lanes, table, row + number, values[number])


@kernel
def _plus(first: Any, second: Any) -> Any:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


@kernel
def _minus(first: Any, second: Any) -> Any:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


@kernel
def end_forces(element: Constants, sections: Sections, committed: Table, basic: Any) -> EndForces:
    """As the linearised sections give them."""
    gap, matrix = basic, zero_matrix()
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        span, i, j = point["weight"] * element["length"], point["of_i"], point["of_j"]
        gap = add_vector(gap, -span, i, j, _three(committed, own + DEFORMATIONS))
        matrix = add_matrix(matrix, -span, i, j, _flexibility_of(committed, own))
    for _ in range(5):
        matrix = _sweep_five(matrix)
    k, (a, b, c, d, e) = matrix, gap
    change = (
        k[0] * a + k[1] * b + k[3] * c + k[6] * d + k[10] * e,
        k[1] * a + k[2] * b + k[4] * c + k[7] * d + k[11] * e,
        k[3] * a + k[4] * b + k[5] * c + k[8] * d + k[12] * e,
        k[6] * a + k[7] * b + k[8] * c + k[9] * d + k[13] * e,
        k[10] * a + k[11] * b + k[12] * c + k[13] * d + k[14] * e,
    )
    q = five(committed, element["state"] + FORCES)
    forces = (
        q[0] + change[0],
        q[1] + change[1],
        q[2] + change[2],
        q[3] + change[3],
        q[4] + change[4],
    )
    return EndForces(forces, change, matrix)


@kernel
def _sweep_five(m: Any) -> Any:
    """Pivots on the first row, and puts that last. Once round, it turns −A into A⁻¹."""
    inverse, a, b, c, d = 1.0 / m[0], m[1], m[3], m[6], m[10]
    ra, rb, rc, rd = a * inverse, b * inverse, c * inverse, d * inverse
    # fmt: off
    return (
        m[2] - ra * a,
        m[4] - rb * a, m[5] - rb * b,
        m[7] - rc * a, m[8] - rc * b, m[9] - rc * c,
        m[11] - rd * a, m[12] - rd * b, m[13] - rd * c, m[14] - rd * d,
        ra, rb, rc, rd, -inverse,
    )
    # fmt: on


@kernel
def _sweep_three(m: Any) -> Any:
    inverse, a, b = 1.0 / m[0], m[1], m[3]
    ra, rb = a * inverse, b * inverse
    return m[2] - ra * a, m[4] - rb * a, m[5] - rb * b, ra, rb, -inverse


@kernel
def _inverted(point: Constants, tangent: Any) -> Any:
    """A section is rigid against a force that it has no material for."""
    nn, zn, zz, yn, yz, yy = tangent
    n, z, y = point["has_n"], point["has_z"], point["has_y"]
    negated = (n - 1.0) - nn, -zn, (z - 1.0) - zz, -yn, -yz, (y - 1.0) - yy
    nn, zn, zz, yn, yz, yy = _sweep_three(_sweep_three(_sweep_three(negated)))
    return n * nn, zn, z * zz, yn, yz, y * yy


@kernel
def _deformations(point: Constants, committed: Table, own: int, forces: EndForces) -> Any:
    change = at_section(point["of_i"], point["of_j"], forces.change)
    added = times(_flexibility_of(committed, own), change)
    return _plus(_three(committed, own + DEFORMATIONS), added)


@kernel
def _unbalanced(point: Constants, forces: Any, resisting: Any, gravity_factor: float) -> Any:
    """What the end forces and the loads ask of a section, beyond what it gives."""
    n, z, y = _minus(at_section(point["of_i"], point["of_j"], forces), resisting)
    return (
        n + gravity_factor * point["load_n"],
        z + gravity_factor * point["load_z"],
        y + gravity_factor * point["load_y"],
    )


@kernel
def aim(
    element: Constants, sections: Sections, committed: Table, forces: EndForces, lanes: Mask
) -> None:
    """Makes the deformations under these forces the next to be tried."""
    _put(lanes, committed, element["state"] + TRIED_FORCES, forces.forces)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        _put(lanes, committed, own + TRIED, _deformations(point, committed, own, forces))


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
        point, own = point_of(element, sections, number), _state_of(element, number)
        deform(sections, state, point, _three(committed, own + TRIED))
    run_fibres(element, sections, state, commit & lanes, time_step)
    forces = five(committed, element["state"] + TRIED_FORCES)
    _put(lanes, committed, element["state"] + FORCES, forces)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        tried = _three(committed, own + TRIED)
        resisting, tangent = resultants(sections, state, point, tried)
        flexibility = _inverted(point, tangent)
        added = times(flexibility, _unbalanced(point, forces, resisting, gravity_factor))
        _put(lanes, committed, own + DEFORMATIONS, _plus(tried, added))
        _put(lanes, committed, own + FLEXIBILITY, flexibility)


@kernel
def _newton_step(point: Constants, committed: Table, own: int, forces: EndForces) -> Any:
    """With the square of its size as a strain."""
    n, z, y = _minus(_deformations(point, committed, own, forces), _three(committed, own + TRIED))
    return (n, z, y), n * n + z * z * point["z_squared"] + y * y * point["y_squared"]


@kernel
def is_unconverged(
    element: Constants, sections: Sections, committed: Table, forces: EndForces
) -> Mask:
    change = broadcast(0.0)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        change += _newton_step(point, committed, own, forces)[1]
    return invert(change <= TOLERANCE * TOLERANCE)


@kernel
def keep(element: Constants, committed: Table, lanes: Mask) -> None:
    _put(
        lanes, committed, element["state"] + KEPT_FORCES, five(committed, element["state"] + FORCES)
    )
    _copy_points(element, committed, DEFORMATIONS, KEPT, lanes)


@kernel
def restore(element: Constants, committed: Table, lanes: Mask) -> None:
    _put(
        lanes, committed, element["state"] + FORCES, five(committed, element["state"] + KEPT_FORCES)
    )
    _copy_points(element, committed, KEPT, DEFORMATIONS, lanes)


@kernel
def _copy_points(
    element: Constants, committed: Table, source: int, target: int, lanes: Mask
) -> None:
    for number in range(element["points"]):
        own = _state_of(element, number)
        for row in range(own, own + KEPT):
            store_if(lanes, committed, target + row, load(committed, source + row))


@kernel
def take_step(
    element: Constants, sections: Sections, committed: Table, forces: EndForces, lanes: Mask
) -> Value:
    """Keeps Newton's step, and gives its size as a strain."""
    size = broadcast(0.0)
    _put(lanes, committed, element["state"] + TRIED_FORCES, forces.forces)
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        step, squared = _newton_step(point, committed, own, forces)
        _put(lanes, committed, own + STEP, step)
        size = maximum(squared, size)
    return sqrt(size)


@kernel
def move(element: Constants, committed: Table, share: Value, lanes: Mask) -> None:
    for number in range(element["points"]):
        own = _state_of(element, number)
        for row in range(own, own + 3):
            moved = load(committed, row + TRIED) + share * load(committed, row + STEP)
            store_if(lanes, committed, row + TRIED, moved)


@kernel
def energy_slope(
    element: Constants,
    sections: Sections,
    state: ElementState,
    forces: EndForces,
    gravity_factor: float,
) -> Value:
    """The work of the sections' unbalanced forces along the step."""
    slope, committed = broadcast(0.0), state.committed
    for number in range(element["points"]):
        point, own = point_of(element, sections, number), _state_of(element, number)
        resisting, _ = resultants(sections, state, point, _three(committed, own + TRIED))
        n, z, y = _unbalanced(point, forces.forces, resisting, gravity_factor)
        step = _three(committed, own + STEP)
        slope -= point["weight"] * (n * step[0] + z * step[1] + y * step[2])
    return slope
