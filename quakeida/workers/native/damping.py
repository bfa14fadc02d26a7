"""The part of C that follows the nonlinear terms' tangents."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Floats
from quakeida.elements.terms import UNDAMPED
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, load, prange, store, where
from quakeida.workers import ladder
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import (
    Product,
    multiply,
)
from quakeida.workers.native.state import State

# A `Block`, and the factors on its tangents.
_BLOCK = np.dtype(
    [("row", "i4"), ("size", "i8"), ("tangent", "u4"), ("committed", "f8"), ("current", "f8")],
    align=True,
)


class TangentDamping(NamedTuple):
    blocks: NDArray[Any]
    constant: Floats  # the viscosity of each tangent that does not change


def plan_rayleigh(
    assembly: Assembly, factor: float, initial_tangents: Floats, loaded_tangents: Floats
) -> TangentDamping:
    """`factor` is Rayleigh's on the stiffness, and `loaded_tangents` are those under gravity."""
    blocks, constant = [], np.zeros(len(initial_tangents))
    for block in assembly.nodal.blocks:
        of = block.damping
        if factor and of != UNDAMPED:
            blocks.append(
                (block.row, block.size, block.tangent, factor * of.committed, factor * of.current)
            )
            own = block.tangents
            constant[own] = factor * of.initial * initial_tangents[own]
            constant[own] += factor * of.under_gravity * loaded_tangents[own]
    return TangentDamping(np.array(blocks, _BLOCK), constant)


def plan_restraint(assembly: Assembly, elastic_tangents: Floats) -> TangentDamping:
    """With the static equations, C is then the whole elastic stiffness."""
    blocks = [(block.row, block.size, block.tangent, 0.0, 0.0) for block in assembly.nodal.blocks]
    return TangentDamping(np.array(blocks, _BLOCK), elastic_tangents)


@kernel
def add_forces(
    damping: TangentDamping, deformations: Product, state: State, rate: Value, commit: Mask
) -> None:
    """To the elements' own. What it adds to their tangents is kept apart.

    Lanes in `commit` have just converged, so their tangents become the committed ones.
    """
    if not len(damping.blocks):
        return
    multiply(deformations, state.trial_velocity, state.deformation_rate)
    is_held = load(state.run, rows.ITERATIONS) >= ladder.DAMPING_ITERATIONS
    for number in prange(len(damping.blocks)):
        block = damping.blocks[number]
        # The commonest sizes are compiled on their own, with their loops unrolled.
        if block["size"] == 1:
            _add_block(block, 1, damping.constant, state, rate, commit, is_held)
        elif block["size"] == 4:
            _add_block(block, 4, damping.constant, state, rate, commit, is_held)
        else:
            _add_block(block, block["size"], damping.constant, state, rate, commit, is_held)


@kernel
def _add_block(
    block: Constants,
    size: int,
    constant: Floats,
    state: State,
    rate: Value,
    commit: Mask,
    is_held: Mask,
) -> None:
    force, rates = state.elements.force, state.deformation_rate
    index: Any = np.uint64(block["tangent"])
    row = block["row"]
    of_committed, of_current = block["committed"], block["current"]
    for i in range(size):
        total, own_rate = load(force, row + i), load(rates, row + i)
        for j in range(i + 1):
            current = load(state.elements.tangent, index)
            committed = where(commit, current, load(state.committed_tangent, index))
            store(state.committed_tangent, index, committed)
            viscosity = of_committed * committed + constant[index] + of_current * current
            if of_current != 0.0:
                viscosity = where(is_held, load(state.viscous_tangent, index) / rate, viscosity)
            store(state.viscous_tangent, index, rate * viscosity)
            total += viscosity * load(rates, row + j)
            if j < i:
                store(force, row + j, load(force, row + j) + viscosity * own_rate)
            index += np.uint64(1)
        store(force, row + i, total)
