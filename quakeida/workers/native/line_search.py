"""A bisection line search, in which each bisection takes one pass of the Newton loop."""

from quakeida.kernels.lanes import (
    Mask,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    prange,
    reduce_sum,
    store,
    store_if,
    where,
)
from quakeida.workers import ladder
from quakeida.workers.native import state as rows
from quakeida.workers.native.increment_limits import IncrementLimits, largest_rotation
from quakeida.workers.native.state import State


@kernel
def _work_along(state: State) -> Value:
    work = broadcast(0.0)
    for dof in prange(len(state.trial)):
        work += load(state.last_correction, dof) * load(state.residual, dof)
    return reduce_sum(work)


@kernel
def start(limits: IncrementLimits, state: State, starts: Mask) -> None:
    rotation = maximum(largest_rotation(limits, state.correction), ladder.LONGEST_SEARCH)
    share = where(starts, ladder.LONGEST_SEARCH / rotation, 1.0)
    for dof in prange(len(state.trial)):
        store(state.correction, dof, share * load(state.correction, dof))
        store_if(starts, state.last_correction, dof, load(state.correction, dof))
    store_if(starts, state.run, rows.FIRST_WORK, _work_along(state))
    store_if(starts, state.run, rows.REACH, 1.0)
    store_if(starts, state.run, rows.TOO_SHORT, 0.0)
    store_if(starts, state.run, rows.TOO_LONG, 1.0)
    store_if(starts, state.run, rows.BISECTIONS, 0.0)


@kernel
def bisect(state: State, searching: Mask) -> Mask:
    """Bisects a correction that overshot. Gives the lanes that spend this pass on doing so."""
    run = state.run
    for dof in prange(len(state.trial)):  # for `start`, once it has been solved for
        store(state.residual, dof, load(state.correction, dof))
    share = _work_along(state) / load(run, rows.FIRST_WORK)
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
    for dof in prange(len(state.trial)):
        change = (middle - reach) * load(state.last_correction, dof)
        store_if(bisects, state.trial, dof, load(state.trial, dof) + change)
    return bisects
