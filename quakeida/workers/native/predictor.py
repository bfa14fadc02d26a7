"""The predictor: a load that is added to a step's first residual, and often saves an iteration.

The first solution misses what is not linear, and the later residuals add up to that. While the
motion is smooth, what the last three steps missed foretells what the next will.
"""

import numpy as np

from quakeida.kernels.lanes import (
    Mask,
    Value,
    broadcast,
    kernel,
    load,
    prange,
    store,
    store_if,
    where,
)
from quakeida.model.damping import Rayleigh
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import Indices
from quakeida.workers.native.state import State


def plan(assembly: Assembly, rayleigh: Rayleigh) -> Indices:
    """The DOFs that it loads. A spring whose curve is of straight lines has nothing to foretell."""
    # Damping on the current stiffness jumps at each corner of a material, so a step may have two
    # solutions. Newton's method finds OpenSees's only if it starts where OpenSees does.
    damped = {block.tangent for block in assembly.nodal.blocks if block.damping.current}
    if rayleigh.stiffness and damped.intersection(assembly.nodal.refactoring):
        return np.empty(0, np.uint32)
    reached = abs(assembly.deformations[assembly.nodal.curved_rows]).sum(axis=0) > 0
    if assembly.model.modal_damping:
        reached |= assembly.mass.diagonal() > 0
    return np.flatnonzero(reached).astype(np.uint32)


@kernel
def add(dofs: Indices, state: State, rate: Value, iterating: Mask, is_short: Mask) -> Mask:
    """To the residual. Gives the lanes that have one in this iteration."""
    run, residual = state.run, state.correction
    iterations = load(run, rows.ITERATIONS)
    is_first = iterating & (iterations == 0.0)
    smooth = where(load(run, rows.FACTORED_RATE) == rate, load(run, rows.SMOOTH_STEPS), 0.0)
    store_if(is_first, run, rows.SMOOTH_STEPS, smooth + 1.0)
    is_predicted, is_quadratic = is_first & (smooth >= 2.0), smooth >= 3.0
    # The first solution has balanced the predictor too, which a short residual does not know.
    lacks_it = is_short & (iterations == 1.0)
    for number in prange(len(dofs)):
        dof, last = dofs[number], load(state.predictor, number)
        older, oldest = load(state.older_predictor, number), load(state.oldest_predictor, number)
        extrapolated = where(is_quadratic, oldest + 3.0 * (last - older), 2.0 * last - older)
        predictor = where(is_predicted, extrapolated, 0.0)
        force = load(residual, dof) + where(lacks_it, -last, predictor)
        store(residual, dof, force)
        store(state.oldest_predictor, number, where(is_first, older, oldest))
        store(state.older_predictor, number, where(is_first, last, older))
        missed = last + where(iterating, force, 0.0)
        store(state.predictor, number, where(is_first, predictor, missed))
    return is_predicted & (broadcast(len(dofs)) > 0.0)
