"""The Newton loop, for gravity, pushover and time history alike.

Each pass is one iteration in every lane, wherever that lane is in its own run.
"""

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.kernels.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    broadcast,
    invert,
    kernel,
    lane_count,
    load,
    prange,
    reduce_sum,
    store,
    store_if,
    where,
)
from quakeida.workers import ladder
from quakeida.workers.native import (
    damping,
    ldl,
    line_search,
    modal_damping,
    predictor,
    residual,
    short_residual,
    state_determination,
    static_control,
    tangent,
    transient,
)
from quakeida.workers.native import state as rows
from quakeida.workers.native.control import DISPLACEMENT, NEWMARK, Control
from quakeida.workers.native.increment_limits import (
    IncrementLimits,
    largest_chord_motion,
    largest_rotation,
)
from quakeida.workers.native.products import add_product
from quakeida.workers.native.state import State
from quakeida.workers.native.system import System

_NOT_CONVERGED = float(Status.NOT_CONVERGED)


@kernel
def iterate(
    system: System, state: State, control: Control, samples: Floats, history: Floats, passes: int
) -> None:
    """Until a lane's run ends, or for `passes` at the most.

    With no lane running, it only determines the elements' state at the trial displacement.
    """
    run, equations, is_transient = state.run, system.equations, control.kind == NEWMARK
    running = load(run, rows.RUNNING) > 0.0
    no_lane = broadcast(0.0) > 0.0
    for _ in range(passes):
        converged = running & (load(run, rows.CONVERGED) > 0.0)
        if system.may_wait and _is_worth_waiting(run, running, converged):
            converged = no_lane
        residual.deform(equations, state)
        state_determination.determine(
            system.elements,
            state.elements,
            converged,
            transient.step_size(run),
            control.gravity_factor,
        )
        if any_lane(converged):
            if is_transient:
                transient.commit(system.accelerated, state, converged)
                transient.advance(
                    system.recorders, state, history, control.collapse_drift, converged
                )
            else:
                static_control.commit(state, converged)
        active = (load(run, rows.RUNNING) > 0.0) & (load(run, rows.CONVERGED) == 0.0)
        if not any_lane(load(run, rows.RUNNING) > 0.0):
            return

        rate, rung = broadcast(control.restraint), load(run, rows.RUNG)
        if is_transient:
            rate = 2.0 / transient.step_size(run)
        is_short = _form_residual(system, state, control, samples, rate, active, converged)

        searching = active & ((rung == ladder.LINE_SEARCH) | (rung == ladder.DESCENT))
        iterating = active
        if any_lane(searching):
            iterating = active & invert(line_search.bisect(state, searching))
        is_predicted = predictor.add(system.predicted, state, rate, iterating, is_short)
        is_current = _starts_where_factored(system, run)
        tangent.refresh_factors(system.tangent, state, rate, rung, iterating, is_current)
        for number in range(2 if control.kind == DISPLACEMENT else 1):
            vector = state.correction if number == 0 else state.reference_displacement
            ldl.solve(system.tangent.pattern, state.factors, vector)
        modal_damping.correct(system.modal_damping, state, rate)
        if control.kind == DISPLACEMENT:
            static_control.aim_at_target(control, state, iterating)
        if any_lane(searching):
            line_search.start(system.limits, state, searching & iterating)

        size = _apply_correction(state, iterating)
        short_residual.note_solution(system.short_residual, state, iterating)
        fails = _test_convergence(system.limits, state, control, size, is_predicted, iterating)
        if any_lane(fails):
            if is_transient:
                _climb(state, fails)
            else:  # its caller chooses the next try
                rows.end(run, fails, _NOT_CONVERGED)
        if any_lane(running & (load(run, rows.RUNNING) == 0.0)):
            return


@kernel
def _is_worth_waiting(run: Table, running: Mask, converged: Mask) -> bool:
    """Whether converged lanes should let a pass go by, and so fall into step with the others.

    A pass in which no lane commits or starts a step does about half the work.
    """
    confirming = running & invert(converged) & (load(run, rows.ITERATIONS) == 1.0)
    return lane_count(confirming & transient.was_easy(run)) >= max(lane_count(converged), 2)


@kernel
def _starts_where_factored(system: System, run: Table) -> Mask:
    """After an easy step, the next starts within the tolerance of the last iteration's tangents."""
    if len(system.damping.blocks):  # which may change as a step is committed
        return broadcast(0.0) > 0.0
    return (load(run, rows.ITERATIONS) == 0.0) & transient.was_easy(run)


@kernel
def _form_residual(
    system: System,
    state: State,
    control: Control,
    samples: Floats,
    rate: Value,
    active: Mask,
    committed: Mask,
) -> Mask:
    """Gives the lanes in which it is a short one."""
    run, equations = state.run, system.equations
    is_short = active & short_residual.is_enough(state)
    starts = active & (load(run, rows.ITERATIONS) == 0.0)
    if control.kind == NEWMARK and any_lane(starts):
        transient.read_ground(run, samples, state.ground)
    any_is_whole = any_lane(active & invert(is_short))
    if any_is_whole or len(system.damping.blocks) > 0:
        residual.set_velocity(state, rate)
    damping.add_forces(system.damping, equations.deformations, state, rate, committed)

    if any_is_whole:
        residual.linear_terms(equations, state, rate, control.gravity_factor)
        for dof in prange(len(state.correction) if any_lane(is_short) else 0):
            store_if(is_short, state.correction, dof, 0.0)
    else:
        for dof in prange(len(state.correction)):
            store(state.correction, dof, 0.0)
    starts = starts & is_short
    if any_lane(starts):
        short_residual.add_new_step(system.short_residual, equations, state, rate, starts)
    short_residual.subtract_foretold(system.short_residual, state, active, is_short)
    add_product(equations.forces, state.elements.force, state.correction)
    modal_damping.add_forces(system.modal_damping, state)
    static_control.add_reference_load(control, state)
    return is_short


@kernel
def _apply_correction(state: State, iterating: Mask) -> Value:
    """Gives the square of its norm."""
    size = broadcast(0.0)
    for dof in prange(len(state.trial)):
        correction = load(state.correction, dof)
        size += correction * correction
        store_if(iterating, state.trial, dof, load(state.trial, dof) + correction)
    return reduce_sum(size)


@kernel
def _test_convergence(
    limits: IncrementLimits,
    state: State,
    control: Control,
    size: Value,
    is_predicted: Mask,
    iterating: Mask,
) -> Mask:
    """Marks the lanes that have converged, and gives those whose try has failed."""
    run = state.run
    iterations, rung = load(run, rows.ITERATIONS) + 1.0, load(run, rows.RUNG)
    store_if(iterating, run, rows.ITERATIONS, iterations)
    converged = iterating & (size <= control.tolerance * control.tolerance) & invert(is_predicted)

    allowed = where(rung == ladder.NEWTON, control.iterations, ladder.LINE_SEARCH_ITERATIONS)
    allowed = where(rung == ladder.DESCENT, ladder.DESCENT_ITERATIONS, allowed)
    allowed = where(rung == ladder.ELASTIC, ladder.ELASTIC_ITERATIONS, allowed)
    fails = iterating & invert(converged) & ((iterations >= allowed) | (size != size))

    is_large = iterating & (size > ladder.ROTATION_LIMIT * ladder.ROTATION_LIMIT)
    if any_lane(is_large):
        rotation = largest_rotation(limits, state.correction)
        fails = fails | (is_large & (rotation > ladder.ROTATION_LIMIT))
    was_rough = converged & ((iterations > transient.SMOOTH_ITERATIONS) | (rung > ladder.NEWTON))
    if any_lane(was_rough):
        motion = largest_chord_motion(limits, state.trial, state.displacement)
        fails = fails | (was_rough & (motion > ladder.CHORD_LIMIT))
    store_if(converged & invert(fails), run, rows.CONVERGED, 1.0)
    return fails


@kernel
def _climb(state: State, fails: Mask) -> None:
    """Starts the step again on the ladder's next rung."""
    run = state.run
    rung, fraction = load(run, rows.RUNG), load(run, rows.FRACTION)
    halves = fails & (rung == ladder.ELASTIC)
    store_if(fails, run, rows.RUNG, where(halves, ladder.NEWTON, rung + 1.0))
    store_if(fails, run, rows.ITERATIONS, 0.0)
    store_if(fails, run, rows.BALANCED, 0.0)
    store_if(fails, run, rows.FACTORED_RATE, rows.UNFACTORED)
    store_if(halves, run, rows.FRACTION, 0.5 * fraction)
    rows.end(run, halves & (fraction <= ladder.SMALLEST_FRACTION), _NOT_CONVERGED)
    for dof in prange(len(state.trial)):
        store_if(fails, state.trial, dof, load(state.displacement, dof))
