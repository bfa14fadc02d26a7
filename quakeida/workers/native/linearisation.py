"""The linearisation error: what the elements' forces differ by from those that a solution assumed.

A solution balances all that is linear. So the next residual is −Bᵀ times this error, and needs no
product with K, C or M. That is the short residual.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.kernels.lanes import Mask, kernel, load, store, where
from quakeida.workers import ladder
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.residual import RIGID
from quakeida.workers.native.state import State

# A tangent, the force that it changes, and the deformation that it multiplies.
_ENTRY = np.dtype([("tangent", "u4"), ("force", "u4"), ("deformation", "u4")])
_COST_OF_AN_ENTRY = 4  # in entries of K
# Later iterations take the whole residual again, which clears what rounding has left of it.
_SHORT_ITERATIONS = 3.0


class Linearisation(NamedTuple):
    diagonal: NDArray[Any]  # one for each force
    others: NDArray[Any]
    # The factors of a matrix with a larger diagonal term lose too many digits. If zero, any do.
    stiffest: float


def nothing() -> Linearisation:
    """Every residual is then formed in full."""
    return Linearisation(np.empty(0, _ENTRY), np.empty(0, _ENTRY), 0.0)


def plan(assembly: Assembly) -> Linearisation:
    diagonal, others = [], []
    for tangent, (first, second) in enumerate(assembly.nodal.couples):
        if first == second:
            diagonal.append((tangent, first, first))
        else:
            others += [(tangent, first, second), (tangent, second, first)]
    # The factors are of one triangle, and leave modal damping out.
    matrices = (assembly.stiffness, assembly.damped_stiffness, assembly.viscosity, assembly.mass)
    is_exact = all(map(_is_symmetric, matrices)) and not assembly.model.modal_damping
    is_quicker = _COST_OF_AN_ENTRY * (len(diagonal) + len(others)) < assembly.constant_pattern.nnz
    if not (is_exact and is_quicker):
        return nothing()
    return Linearisation(
        np.array(diagonal, _ENTRY), np.array(others, _ENTRY), RIGID * assembly.whole_mass
    )


def _is_symmetric(matrix: sparse.csr_array) -> bool:
    return bool(abs(matrix - matrix.T).sum() <= 1e-14 * abs(matrix).sum())


@kernel
def is_enough(plan: Linearisation, state: State) -> Mask:
    """The lanes whose next residual is a short one."""
    iterations = load(state.run, rows.ITERATIONS)
    follows_a_solution = (iterations > 0.0) & (load(state.run, rows.RUNG) == ladder.NEWTON)
    is_exact = load(state.run, rows.LARGEST_DIAGONAL) < plan.stiffest
    return follows_a_solution & is_exact & (iterations <= _SHORT_ITERATIONS)


@kernel
def update(plan: Linearisation, state: State, is_short: Mask) -> None:
    """Where `is_short`, leaves the errors in place of the elements' forces."""
    deformation, forces = state.elements.deformation, state.elements.force
    for number in range(len(plan.others)):
        entry = plan.others[number]
        row, column = entry["force"], entry["deformation"]
        moved = load(deformation, column) - load(state.last_deformation, column)
        change = load(state.factored_tangent, entry["tangent"]) * moved
        store(state.last_force, row, load(state.last_force, row) + change)
    for number in range(len(plan.diagonal)):
        entry = plan.diagonal[number]
        row = entry["force"]
        force, reached = load(forces, row), load(deformation, row)
        moved = reached - load(state.last_deformation, row)
        tangent = load(state.factored_tangent, entry["tangent"])
        error = force - load(state.last_force, row) - tangent * moved
        store(state.last_force, row, force)
        store(state.last_deformation, row, reached)
        store(forces, row, where(is_short, error, force))
