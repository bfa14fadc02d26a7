"""The short residual: only what has changed since the last solution.

A solution balances all that is linear, and the elements' forces as their tangents foretold them. So
the next residual is −Bᵀ times what those forces differ by, with no product with K. A new step adds
the changes in the load, the inertia and the damping force, as Newmark's method gives them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.kernels.lanes import (
    Mask,
    Value,
    floor,
    in_rounds,
    kernel,
    load,
    prange,
    store,
    store_if,
    where,
)
from quakeida.workers import ladder
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import Indices, Rows, as_rows, times
from quakeida.workers.native.residual import RIGID, Equations
from quakeida.workers.native.state import State

# A tangent, the row of the force that it changes, and the deformation that it multiplies.
ENTRY = np.dtype([("tangent", "u4"), ("row", "u4"), ("deformation", "u4")])
_COST_OF_AN_ENTRY = 4  # in entries of K
# The whole residual clears what rounding has left. It is formed after this many iterations of
# a step, and once in this many steps.
_MOST_ITERATIONS, _MOST_STEPS = 4.0, 256.0


class ShortResidual(NamedTuple):
    diagonal: NDArray[Any]  # one for each force
    others: NDArray[Any]
    damping: Rows  # of C, from the shortest row up, so that the loops' ends can be foreseen
    damped: Indices  # the DOF of each of those rows
    stiffest: float  # the factors of a matrix with a larger diagonal term lose too many digits


def nothing() -> ShortResidual:
    """Every residual is then a whole one."""
    entries, dofs = np.empty(0, ENTRY), np.empty(0, np.uint32)
    return ShortResidual(entries, entries, as_rows(np.zeros((0, 0))), dofs, stiffest=0.0)


def plan(assembly: Assembly, equations: Equations) -> ShortResidual:
    diagonal, others = [], []
    for tangent, (first, second) in enumerate(assembly.nodal.couples):
        if first == second:
            diagonal.append((tangent, first, first))
        else:
            others += [(tangent, first, second), (tangent, second, first)]
    entries, stiffness = equations.stiffness, assembly.stiffness
    damping = sparse.csr_array((equations.damping, entries.column, entries.start), stiffness.shape)
    stiffest = RIGID * assembly.whole_mass
    # The factors are of one triangle, and leave modal damping out.
    is_symmetric = all(map(_is_symmetric, (stiffness, damping, assembly.mass)))
    is_exact = is_symmetric and not assembly.model.modal_damping
    is_quicker = _COST_OF_AN_ENTRY * (len(diagonal) + len(others)) < len(entries.value)
    if not (is_exact and is_quicker and stiffness.diagonal().max() < stiffest):
        return nothing()
    lengths = np.diff(as_rows(damping).start)
    damped = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 0) :]
    return ShortResidual(
        diagonal=np.array(diagonal, ENTRY),
        others=np.array(others, ENTRY),
        damping=as_rows(damping[damped]),
        damped=damped.astype(np.uint32),
        stiffest=stiffest,
    )


def _is_symmetric(matrix: sparse.csr_array) -> bool:
    return bool(abs(matrix - matrix.T).sum() <= 1e-14 * abs(matrix).sum())


@kernel
def note_solution(plan: ShortResidual, state: State, solved: Mask) -> None:
    run = state.run
    is_exact = load(run, rows.LARGEST_DIAGONAL) < plan.stiffest
    is_exact = is_exact & (load(run, rows.RUNG) == ladder.NEWTON)  # the others shorten it
    store_if(solved, run, rows.BALANCED, where(is_exact, 1.0, 0.0))


@kernel
def is_enough(state: State) -> Mask:
    """The lanes whose next residual may be a short one."""
    run = state.run
    iterations, rounds = load(run, rows.ITERATIONS), load(run, rows.STEPS_DONE) / _MOST_STEPS
    is_recent = (iterations < _MOST_ITERATIONS) & ((iterations > 0.0) | (rounds != floor(rounds)))
    return is_recent & (load(run, rows.BALANCED) > 0.0) & (load(run, rows.RUNG) == ladder.NEWTON)


@kernel
def subtract_foretold(plan: ShortResidual, state: State, active: Mask, is_short: Mask) -> None:
    """From the elements' forces, where `is_short`. It notes what the next solution starts from."""
    deformation, forces = state.elements.deformation, state.elements.force
    for entry in in_rounds(plan.others):
        row, column = entry["row"], entry["deformation"]
        moved = load(deformation, column) - load(state.last_deformation, column)
        change = load(state.factored_tangent, entry["tangent"]) * moved
        store_if(active, state.last_force, row, load(state.last_force, row) + change)
    for entry in in_rounds(plan.diagonal):
        row = entry["row"]
        force, reached = load(forces, row), load(deformation, row)
        moved = reached - load(state.last_deformation, row)
        tangent = load(state.factored_tangent, entry["tangent"])
        error = force - load(state.last_force, row) - tangent * moved
        store_if(active, state.last_force, row, force)
        store_if(active, state.last_deformation, row, reached)
        store(forces, row, where(is_short, error, force))


@kernel
def add_new_step(
    plan: ShortResidual, equations: Equations, state: State, rate: Value, starts: Mask
) -> None:
    """A step starts with Δ = 0, so q̇ goes from q̇n to −q̇n, and q̈ from q̈n to −q̈n − 2·rate·q̇n."""
    residual, twice = state.correction, where(starts, 2.0, 0.0)
    for number in prange(len(plan.damped)):
        dof = plan.damped[number]
        force = times(plan.damping, number, state.velocity)
        store(residual, dof, load(residual, dof) + twice * force)
    for term in in_rounds(equations.mass):
        inertia = (rate + equations.mass_damping) * load(state.velocity, term["column"])
        inertia = term["value"] * (inertia + load(state.acceleration, term["column"]))
        store(residual, term["row"], load(residual, term["row"]) + twice * inertia)
    for term in in_rounds(equations.ground_loads):
        change = load(state.ground, term["column"]) - load(state.last_ground, term["column"])
        total = load(residual, term["row"]) + term["value"] * change
        store_if(starts, residual, term["row"], total)
