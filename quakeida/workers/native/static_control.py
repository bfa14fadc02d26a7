"""The Newton loop's steps under load control and displacement control."""

from quakeida.common.outcomes import Status
from quakeida.kernels.lanes import (
    Mask,
    broadcast,
    kernel,
    load,
    prange,
    reduce_sum,
    store,
    store_if,
)
from quakeida.workers.native import state as rows
from quakeida.workers.native.control import Control
from quakeida.workers.native.state import State

_COMPLETED = float(Status.COMPLETED)


@kernel
def add_reference_load(control: Control, state: State) -> None:
    factor = load(state.run, rows.LOAD_FACTOR)
    for dof in prange(len(control.reference_load)):
        reference = control.reference_load[dof]
        store(state.correction, dof, load(state.correction, dof) + factor * reference)
        store(state.reference_displacement, dof, reference)  # until it is solved for


@kernel
def aim_at_target(control: Control, state: State, iterating: Mask) -> None:
    """Adds as much of the reference load as puts the controlled displacement on its target."""
    reached = per_load = broadcast(0.0)
    for dof in prange(len(control.controlled)):
        weight = control.controlled[dof]
        reached += weight * (load(state.trial, dof) + load(state.correction, dof))
        per_load += weight * load(state.reference_displacement, dof)
    more = (control.target - reduce_sum(reached)) / reduce_sum(per_load)
    store_if(iterating, state.run, rows.LOAD_FACTOR, load(state.run, rows.LOAD_FACTOR) + more)
    for dof in prange(len(state.correction)):
        extra = more * load(state.reference_displacement, dof)
        store(state.correction, dof, load(state.correction, dof) + extra)


@kernel
def commit(state: State, converged: Mask) -> None:
    """A static run is one step."""
    for dof in prange(len(state.trial)):
        store_if(converged, state.displacement, dof, load(state.trial, dof))
    rows.end(state.run, converged, _COMPLETED)
