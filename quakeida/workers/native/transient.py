"""The Newton loop's steps under Newmark control: each lane's clock, ground motion and outcome."""

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.kernels.lanes import (
    Mask,
    Table,
    Value,
    floor,
    gather,
    kernel,
    load,
    minimum,
    prange,
    store,
    store_if,
    where,
)
from quakeida.workers import ladder
from quakeida.workers.native import recorders
from quakeida.workers.native import state as rows
from quakeida.workers.native.products import Indices
from quakeida.workers.native.recorders import Recorders
from quakeida.workers.native.residual import trial_acceleration, trial_velocity
from quakeida.workers.native.state import State

_COMPLETED, _COLLAPSED = float(Status.COMPLETED), float(Status.COLLAPSED)
SMOOTH_ITERATIONS = 3.0  # a step that takes more is rough
EASY_ITERATIONS = 2.0  # one to solve, and one to confirm


@kernel
def was_easy(run: Table) -> Mask:
    """Whether the last step was."""
    iterations = load(run, rows.LAST_ITERATIONS)
    return (iterations > 0.0) & (iterations <= EASY_ITERATIONS)


@kernel
def step_size(run: Table) -> Value:
    return load(run, rows.TIME_STEP) * load(run, rows.FRACTION)


@kernel
def read_ground(run: Table, samples: Floats, ground: Table) -> None:
    """Its acceleration at the end of the step being tried, linear between samples."""
    steps = load(run, rows.STEPS_DONE) + load(run, rows.PROGRESS) + load(run, rows.FRACTION)
    position = steps / load(run, rows.SUBSTEPS)
    sample, last = load(run, rows.FIRST_SAMPLE) + floor(position), load(run, rows.LAST_SAMPLE)
    for component in prange(len(ground)):
        before = gather(samples, len(ground) * minimum(sample, last) + component)
        after = gather(samples, len(ground) * minimum(sample + 1.0, last) + component)
        between = before + (position - floor(position)) * (after - before)
        store(ground, component, load(run, rows.SCALE) * between)


@kernel
def commit(accelerated: Indices, state: State, converged: Mask) -> None:
    """Only the `accelerated` DOFs keep an acceleration."""
    rate = 2.0 / step_size(state.run)
    for component in prange(len(state.ground)):
        store_if(converged, state.last_ground, component, load(state.ground, component))
    for number in prange(len(accelerated)):
        dof = accelerated[number]
        acceleration = trial_acceleration(state, dof, trial_velocity(state, dof, rate), rate)
        store_if(converged, state.acceleration, dof, acceleration)
    for dof in prange(len(state.trial)):
        velocity, trial = trial_velocity(state, dof, rate), load(state.trial, dof)
        store_if(converged, state.velocity, dof, velocity)
        store_if(converged, state.displacement, dof, trial)


@kernel
def advance(
    recording: Recorders, state: State, history: Floats, collapse_drift: float, converged: Mask
) -> None:
    """Moves the clocks of converged lanes on. At a whole step, records it and judges the run."""
    run = state.run
    fraction = load(run, rows.FRACTION)
    progress = load(run, rows.PROGRESS) + fraction
    whole = converged & (progress >= 1.0)
    done = load(run, rows.STEPS_DONE) + 1.0
    store_if(converged, run, rows.PROGRESS, where(whole, 0.0, progress))
    was_rough = converged & (load(run, rows.ITERATIONS) > SMOOTH_ITERATIONS)
    store_if(was_rough, run, rows.SMOOTH_STEPS, 0.0)
    was_hard = was_rough & (load(run, rows.RUNG) > ladder.NEWTON)
    store_if(converged, run, rows.RUNG, where(was_hard, ladder.LINE_SEARCH, ladder.NEWTON))
    store_if(converged, run, rows.LAST_ITERATIONS, load(run, rows.ITERATIONS))
    store_if(converged, run, rows.ITERATIONS, 0.0)
    store_if(converged, run, rows.CONVERGED, 0.0)
    store_if(whole, run, rows.STEPS_DONE, done)
    store_if(whole & (fraction < 1.0), run, rows.CUT_STEPS, load(run, rows.CUT_STEPS) + 1.0)
    store_if(whole, run, rows.FRACTION, 1.0)

    at = load(run, rows.HISTORY_START) + done * recording.width
    largest_drift = recorders.record(recording, state, history, at, whole)
    rows.end(run, whole & (done >= load(run, rows.STEPS)), _COMPLETED)
    rows.end(run, whole & (largest_drift >= collapse_drift), _COLLAPSED)
