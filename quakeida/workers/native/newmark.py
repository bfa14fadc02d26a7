"""Average-acceleration Newmark: the equations of one step of size h.

With Δ the displacement since the last step, q̇ = 2Δ/h − q̇n and q̈ = 4Δ/h² − 4q̇n/h − q̈n.
"""

from quakeida.workers import ladder
from quakeida.workers.native import damping, ldl
from quakeida.workers.native.lanes import (
    Mask,
    Value,
    any_lane,
    invert,
    kernel,
    load,
    maximum,
    spread,
    store,
    store_if,
    where,
)
from quakeida.workers.native.products import add_product
from quakeida.workers.native.state import FACTORED_STEP, SMOOTH_STEPS, State
from quakeida.workers.native.system import System, assemble


@kernel
def _trial_motion(state: State, unknown: int, rate: Value) -> tuple[Value, Value]:
    """Velocity and acceleration, with `rate` = 2/h."""
    last_velocity = load(state.velocity, unknown)
    moved = load(state.trial, unknown) - load(state.displacement, unknown)
    velocity = rate * moved - last_velocity
    return velocity, rate * (velocity - last_velocity) - load(state.acceleration, unknown)


@kernel
def accept(system: System, state: State, step: Value, converged: Mask) -> None:
    rate = 2.0 / step
    for unknown in range(len(system.mass)):
        velocity, acceleration = _trial_motion(state, unknown, rate)
        store_if(converged, state.displacement, unknown, load(state.trial, unknown))
        store_if(converged, state.velocity, unknown, velocity)
        store_if(converged, state.acceleration, unknown, acceleration)
    damping.commit(system, state, converged)


@kernel
def find_out_of_balance(
    system: System, state: State, step: Value, across: Value, upwards: Value
) -> None:
    rate, forces = 2.0 / step, state.out_of_balance
    for unknown in range(len(system.mass)):
        velocity, acceleration = _trial_motion(state, unknown, rate)
        acceleration += system.horizontal[unknown] * across + system.vertical[unknown] * upwards
        inertia = system.mass[unknown] * (acceleration + system.mass_damping * velocity)
        store(state.trial_velocity, unknown, velocity)
        store(forces, unknown, system.load[unknown] - inertia)
    damping.add_to_parts(system, state, rate)
    add_product(system.forces, state.local.force, forces)
    matrix = system.stiffness
    for number in range(len(system.linear_rows)):
        unknown = system.linear_rows[number]
        elastic = viscous = spread(0.0)
        for entry in range(matrix.start[unknown], matrix.start[unknown + 1]):
            elastic += matrix.value[entry] * load(state.trial, matrix.column[entry])
            viscous += system.damping[entry] * load(state.trial_velocity, matrix.column[entry])
        store(forces, unknown, load(forces, unknown) - elastic - viscous)
    for number in range(len(system.rigid_rows)):
        _subtract_rigid_row(system, state, system.rigid_rows[number], rate)
    for unknown in range(len(system.mass)):
        store(state.correction, unknown, load(forces, unknown))


@kernel
def _subtract_rigid_row(system: System, state: State, unknown: int, rate: Value) -> None:
    """Its large terms are the last step's, so that their rounding is the same in each iteration."""
    matrix = system.stiffness
    before = since = spread(0.0)
    for entry in range(matrix.start[unknown], matrix.start[unknown + 1]):
        column, k, c = matrix.column[entry], matrix.value[entry], system.damping[entry]
        last = load(state.displacement, column)
        before += k * last - c * load(state.velocity, column)
        since += (k + c * rate) * (load(state.trial, column) - last)
    store(state.out_of_balance, unknown, load(state.out_of_balance, unknown) - before - since)


@kernel
def _tangent(system: System, state: State, index: int, rung: Value) -> Value:
    static = load(state.local.tangent, index)
    if any_lane(rung > ladder.LINE_SEARCH):
        if system.is_spring[index]:
            least = ladder.LEAST_DESCENT_TANGENT * system.elastic_tangent[index]
            static = where(rung == ladder.DESCENT, maximum(abs(static), least), static)
        static = where(rung == ladder.ELASTIC, system.elastic_tangent[index], static)
    return static + load(state.viscous_tangent, index)


@kernel
def _take_tangents(system: System, state: State, rung: Value, stale: Mask) -> None:
    for index in range(len(system.elastic_tangent)):
        store_if(stale, state.factored_tangent, index, _tangent(system, state, index, rung))


@kernel
def refresh_factors(system: System, state: State, step: Value, rung: Value, active: Mask) -> None:
    """Factors K + 2C/h + 4M/h² again if a lane's step or one of its decisive tangents has changed.

    The other lanes are factored from the tangents that they had, and so get the factors that
    they had: no lane's iteration depends on its neighbours.
    """
    stale = load(state.run, FACTORED_STEP) != step
    store_if(stale & active, state.run, SMOOTH_STEPS, 0.0)
    for index in system.decisive:
        if not any_lane(active & invert(stale)):
            break
        wanted = _tangent(system, state, index, rung)
        stale = stale | (wanted != load(state.factored_tangent, index))
    stale = stale & active
    if not any_lane(stale):
        return
    store_if(stale, state.run, FACTORED_STEP, step)
    if any_lane(rung > ladder.LINE_SEARCH):
        _take_tangents(system, state, rung, stale)
    else:  # compiled on its own, without the higher rungs
        _take_tangents(system, state, spread(ladder.NEWTON), stale)
    rate, matrix = 2.0 / step, state.factors
    assemble(system, matrix, state.factored_tangent, spread(1.0), rate)
    of_mass = rate * (rate + system.mass_damping)
    for unknown in range(len(system.mass)):
        store(matrix, unknown, load(matrix, unknown) + of_mass * system.mass[unknown])
    ldl.factor(system.pattern, matrix)
