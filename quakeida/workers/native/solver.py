"""The time loop. Each pass is one iteration in every lane, wherever that lane is in its own run."""

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.common.units import GRAVITY
from quakeida.workers import ladder
from quakeida.workers.native import gauging, ldl, newmark, parts
from quakeida.workers.native import state as rows
from quakeida.workers.native.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    floor,
    gather,
    invert,
    kernel,
    load,
    maximum,
    minimum,
    scatter,
    spread,
    store,
    store_if,
    where,
)
from quakeida.workers.native.products import multiply, times
from quakeida.workers.native.state import State
from quakeida.workers.native.system import System

_COMPLETED, _COLLAPSED = float(Status.COMPLETED), float(Status.COLLAPSED)
_ACROSS, _UPWARDS = 0.0, 1.0  # the two values of a sample
_NOT_CONVERGED = float(Status.NOT_CONVERGED)
_SMOOTH_ITERATIONS = 3.0


def advance(
    system: System,
    state: State,
    samples: Floats,
    history: Floats,
    tolerance: float,
    collapse_drift: float,
    passes: int,
) -> None:
    """Iterates until a lane's run ends, or for `passes` at the most."""
    run = state.run
    running = load(run, rows.RUNNING) > 0.0
    for _ in range(passes):
        converged = running & (load(run, rows.CONVERGED) > 0.0)
        multiply(system.deformations, state.trial, state.local.deformation)
        parts.respond(system.parts, state.local, converged, _step_size(run), 1.0)
        if any_lane(converged):
            newmark.accept(system, state, _step_size(run), converged)
            _move_on(system, state, samples, history, collapse_drift, converged)

        step, rung = _step_size(run), load(run, rows.RUNG)
        active = load(run, rows.RUNNING) > 0.0
        across, upwards = _ground(run, samples, _ACROSS), _ground(run, samples, _UPWARDS)
        newmark.find_out_of_balance(system, state, step, across, upwards)
        searching = active & ((rung == ladder.LINE_SEARCH) | (rung == ladder.DESCENT))
        iterating = active
        if any_lane(searching):
            iterating = active & invert(_search_line(system, state, searching))
        newmark.refresh_factors(system, state, step, rung, iterating)
        ldl.solve(system.pattern, state.factors, state.correction)
        if any_lane(searching):
            _start_line(system, state, searching & iterating)
        _correct(system, state, tolerance, iterating)
        if any_lane(running & (load(run, rows.RUNNING) == 0.0)):
            return


@kernel
def _step_size(run: Table) -> Value:
    return load(run, rows.TIME_STEP) * load(run, rows.FRACTION)


@kernel
def _ground(run: Table, samples: Floats, component: float) -> Value:
    """The ground acceleration at the end of the step being tried, linear between samples."""
    steps = load(run, rows.STEPS_DONE) + load(run, rows.PROGRESS) + load(run, rows.FRACTION)
    position = steps / load(run, rows.SUBSTEPS)
    sample, last = load(run, rows.FIRST_SAMPLE) + floor(position), load(run, rows.LAST_SAMPLE)
    before = gather(samples, 2.0 * minimum(sample, last) + component)
    after = gather(samples, 2.0 * minimum(sample + 1.0, last) + component)
    return load(run, rows.SCALE) * (before + (position - floor(position)) * (after - before))


@kernel
def _move_on(
    system: System,
    state: State,
    samples: Floats,
    history: Floats,
    collapse_drift: float,
    converged: Mask,
) -> None:
    """Advances the clocks of converged lanes. At a whole step, records it and judges the run."""
    run, ground = state.run, _ground(state.run, samples, _ACROSS)
    fraction = load(run, rows.FRACTION)
    progress = load(run, rows.PROGRESS) + fraction
    whole = converged & (progress >= 1.0)
    done = load(run, rows.STEPS_DONE) + 1.0
    store_if(converged, run, rows.PROGRESS, where(whole, 0.0, progress))
    was_rough = converged & (load(run, rows.ITERATIONS) > _SMOOTH_ITERATIONS)
    store_if(was_rough, run, rows.SMOOTH_STEPS, 0.0)
    was_hard = was_rough & (load(run, rows.RUNG) > ladder.NEWTON)
    store_if(converged, run, rows.RUNG, where(was_hard, ladder.LINE_SEARCH, ladder.NEWTON))
    store_if(converged, run, rows.ITERATIONS, 0.0)
    store_if(converged, run, rows.CONVERGED, 0.0)
    store_if(whole, run, rows.STEPS_DONE, done)
    store_if(whole & (fraction < 1.0), run, rows.CUT_STEPS, load(run, rows.CUT_STEPS) + 1.0)
    store_if(whole, run, rows.FRACTION, 1.0)

    storeys = len(system.drift_at_rest)
    at = load(run, rows.HISTORY_START) + done * system.channels
    largest = spread(0.0)
    for storey in range(storeys):
        drift = times(system.drifts, storey, state.displacement) - system.drift_at_rest[storey]
        largest = maximum(abs(drift), largest)
        scatter(history, at + storey, drift, whole)
    scatter(history, at + storeys, ground / GRAVITY, whole)
    for level in range(1, storeys + 1):
        absolute = times(system.floors, level, state.acceleration) + ground
        scatter(history, at + storeys + level, absolute / GRAVITY, whole)
    shear = times(system.shear_of_unknowns, 0, state.displacement) - system.shear_at_rest
    shear += times(system.shear_of_rates, 0, state.velocity)
    shear += times(system.shear_of_forces, 0, state.local.force)
    scatter(history, at + 2 * storeys + 1, shear, whole)
    gauging.read(system, state, history, at + 2 * storeys + 2, whole)

    _end(run, whole & (done >= load(run, rows.STEPS)), _COMPLETED)
    _end(run, whole & (largest >= collapse_drift), _COLLAPSED)


@kernel
def _end(run: Table, ends: Mask, status: float) -> None:
    store_if(ends, run, rows.STATUS, status)
    store_if(ends, run, rows.RUNNING, 0.0)


@kernel
def _correct(system: System, state: State, tolerance: float, iterating: Mask) -> None:
    """Applies the correction, and judges the iteration by its size.

    A step's first solution misses what is not linear, so it lags. While the motion is smooth, the
    last steps' lags foretell this one, and adding that guess often saves an iteration.
    """
    run, size = state.run, spread(0.0)
    iterations, rung = load(run, rows.ITERATIONS) + 1.0, load(run, rows.RUNG)
    is_first, smooth = iterating & (iterations == 1.0), load(run, rows.SMOOTH_STEPS)
    store_if(is_first, run, rows.SMOOTH_STEPS, smooth + 1.0)
    guesses, bends = is_first & (smooth >= 2.0), smooth >= 3.0
    for unknown in range(len(system.mass)):
        correction, lag = load(state.correction, unknown), load(state.lag, unknown)
        older, oldest = load(state.older_lag, unknown), load(state.oldest_lag, unknown)
        guess = where(guesses, where(bends, oldest + 3.0 * (lag - older), 2.0 * lag - older), 0.0)
        store(state.oldest_lag, unknown, where(is_first, older, oldest))
        store(state.older_lag, unknown, where(is_first, lag, older))
        store(state.lag, unknown, where(is_first, guess, lag + correction))
        size += correction * correction
        store_if(iterating, state.trial, unknown, load(state.trial, unknown) + correction + guess)
    converged = (size <= tolerance * tolerance) & invert(guesses)
    is_rough = (iterations > _SMOOTH_ITERATIONS) | (rung > ladder.NEWTON)
    may_flip = iterating & converged & is_rough
    flips = may_flip
    if any_lane(may_flip):
        flips = may_flip & (_largest_swing(system, state) > ladder.FLIP)
    store_if(iterating & converged & invert(flips), run, rows.CONVERGED, 1.0)
    store_if(iterating, run, rows.ITERATIONS, iterations)
    allowed = where(rung == ladder.NEWTON, ladder.NEWTON_ITERATIONS, ladder.LINE_SEARCH_ITERATIONS)
    allowed = where(rung == ladder.DESCENT, ladder.DESCENT_ITERATIONS, allowed)
    allowed = where(rung == ladder.ELASTIC, ladder.ELASTIC_ITERATIONS, allowed)
    gives_up = iterating & invert(converged) & ((iterations >= allowed) | (size != size))
    gives_up = gives_up | flips
    may_leap = iterating & (size > ladder.LEAP * ladder.LEAP)
    if any_lane(may_leap):
        gives_up = gives_up | (may_leap & (_largest_turn(system, state) > ladder.LEAP))
    if any_lane(gives_up):
        _climb(system, state, gives_up)


@kernel
def _largest_turn(system: System, state: State) -> Value:
    largest = spread(0.0)
    for unknown in system.rotations:
        largest = maximum(abs(load(state.correction, unknown)), largest)
    return largest


@kernel
def _largest_swing(system: System, state: State) -> Value:
    largest, chords = spread(0.0), system.chords
    for row in range(len(chords.start) - 1):
        swing = times(chords, row, state.trial) - times(chords, row, state.displacement)
        largest = maximum(abs(swing), largest)
    return largest


@kernel
def _climb(system: System, state: State, gives_up: Mask) -> None:
    """Starts the step again on the ladder's next rung."""
    run = state.run
    rung, fraction = load(run, rows.RUNG), load(run, rows.FRACTION)
    halves = gives_up & (rung == ladder.ELASTIC)
    store_if(gives_up, run, rows.RUNG, where(halves, ladder.NEWTON, rung + 1.0))
    store_if(gives_up, run, rows.ITERATIONS, 0.0)
    store_if(gives_up, run, rows.FACTORED_STEP, 0.0)
    store_if(halves, run, rows.FRACTION, 0.5 * fraction)
    _end(run, halves & (fraction <= ladder.SMALLEST_FRACTION), _NOT_CONVERGED)
    for unknown in range(len(system.mass)):
        store_if(gives_up, state.trial, unknown, load(state.displacement, unknown))


@kernel
def _work_along(system: System, state: State) -> Value:
    work = spread(0.0)
    for unknown in range(len(system.mass)):
        work += load(state.last_correction, unknown) * load(state.out_of_balance, unknown)
    return work


@kernel
def _start_line(system: System, state: State, starts: Mask) -> None:
    turn = maximum(_largest_turn(system, state), ladder.LONGEST_SEARCH)
    share = where(starts, ladder.LONGEST_SEARCH / turn, 1.0)
    for unknown in range(len(system.mass)):
        store(state.correction, unknown, share * load(state.correction, unknown))
        store_if(starts, state.last_correction, unknown, load(state.correction, unknown))
    store_if(starts, state.run, rows.FIRST_WORK, _work_along(system, state))
    store_if(starts, state.run, rows.REACH, 1.0)
    store_if(starts, state.run, rows.TOO_SHORT, 0.0)
    store_if(starts, state.run, rows.TOO_LONG, 1.0)
    store_if(starts, state.run, rows.BISECTIONS, 0.0)


@kernel
def _search_line(system: System, state: State, searching: Mask) -> Mask:
    """Bisects a correction that overshot. Gives the lanes that spend this pass on doing so."""
    run = state.run
    share = _work_along(system, state) / load(run, rows.FIRST_WORK)
    reach, bisections = load(run, rows.REACH), load(run, rows.BISECTIONS)
    overshot = share < -ladder.SEARCH_RATIO
    fell_short = (share > ladder.SEARCH_RATIO) & (reach < 1.0)
    bisects = searching & (load(run, rows.ITERATIONS) > 0.0) & (overshot | fell_short)
    bisects = bisects & (bisections < ladder.SEARCH_BISECTIONS)
    store_if(bisects & overshot, run, rows.TOO_LONG, reach)
    store_if(bisects & fell_short, run, rows.TOO_SHORT, reach)
    middle = 0.5 * (load(run, rows.TOO_SHORT) + load(run, rows.TOO_LONG))
    store_if(bisects, run, rows.REACH, middle)
    store_if(bisects, run, rows.BISECTIONS, bisections + 1.0)
    for unknown in range(len(system.mass)):
        change = (middle - reach) * load(state.last_correction, unknown)
        store_if(bisects, state.trial, unknown, load(state.trial, unknown) + change)
    return bisects
