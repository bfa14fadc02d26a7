"""Sparse LDLᵀ by a warp, level by level of the elimination tree.

The columns of one level do not depend on each other, so their updates are made in rounds.
"""

from typing import NamedTuple

import numpy as np

from quakeida.kernels.arguments import Rounds, as_rounds
from quakeida.kernels.lanes import Table, in_rounds, kernel, load, prange, store
from quakeida.workers.native import ldl
from quakeida.workers.native.ldl_plan import Integers, Slots

# Of slots. One whose `row` is its `pivot` inverts that.
_UPDATE = np.dtype([(name, "u4") for name in ("row", "lower", "upper", "pivot")])
# The term of L in a `slot`, and the rows of the vector that it joins.
_TERM = np.dtype([(name, "u4") for name in ("row", "known", "slot")])


class Schedule(NamedTuple):
    updates: Rounds
    forward: Rounds
    backward: Rounds


def plan(slots: Slots) -> Schedule:
    rows, columns = slots.below_diagonal()
    count, starts = slots.starts[0], slots.starts - slots.starts[0]
    heights, depths = _levels(rows, starts)
    pivots, terms = np.arange(count), np.arange(len(rows))
    # Each term of a column, with itself and with each that lies above it.
    above = terms - starts[columns] + 1
    lower = np.repeat(terms, above)
    upper = lower - (np.arange(len(lower)) - np.repeat(np.cumsum(above) - above, above))
    targets = slots.of(rows[lower], rows[upper])
    updates = np.concatenate(
        [
            _records(_UPDATE, pivots, pivots, pivots, pivots),
            _records(_UPDATE, targets, count + lower, count + upper, columns[lower]),
        ]
    )
    return Schedule(
        as_rounds(updates, np.append(2 * heights, 2 * heights[columns[lower]] + 1)),
        as_rounds(_records(_TERM, rows, columns, count + terms), heights[columns]),
        as_rounds(_records(_TERM, columns, rows, count + terms), depths[rows]),
    )


def _levels(rows: Integers, starts: Integers) -> tuple[Integers, Integers]:
    """Each column's height above the leaves of the tree, and its depth below the root."""
    count = len(starts) - 1
    heights, depths = np.zeros(count, int), np.zeros(count, int)
    parents = {j: rows[starts[j]] for j in range(count) if starts[j] < starts[j + 1]}
    for column, parent in parents.items():
        heights[parent] = max(heights[parent], heights[column] + 1)
    for column, parent in reversed(parents.items()):
        depths[column] = depths[parent] + 1
    return heights, depths


def _records(dtype: np.dtype[np.void], *fields: Integers) -> Integers:
    return np.column_stack(fields).astype(np.uint32).view(dtype).ravel()


@kernel
def factor(schedule: Schedule, matrix: Table) -> None:
    """Overwrites the matrix with L below the diagonal and 1/D on it."""
    for update in in_rounds(schedule.updates):
        slot, pivot = update["row"], load(matrix, update["pivot"])
        change = pivot * load(matrix, update["lower"]) * load(matrix, update["upper"])
        value = load(matrix, slot) - change
        if slot == update["pivot"]:
            value = 1.0 / pivot
        store(matrix, slot, value)
    for term in in_rounds(schedule.forward):
        store(matrix, term["slot"], load(matrix, term["slot"]) * load(matrix, term["known"]))


@kernel
def solve(schedule: Schedule, factors: Table, vector: Table) -> None:
    """Overwrites the right-hand side with the solution."""
    _substitute(schedule.forward, factors, vector)
    for dof in prange(len(vector)):
        store(vector, dof, load(vector, dof) * load(factors, dof))
    _substitute(schedule.backward, factors, vector)


@kernel
def _substitute(terms: Rounds, factors: Table, vector: Table) -> None:
    for term in in_rounds(terms):
        change = load(factors, term["slot"]) * load(vector, term["known"])
        store(vector, term["row"], load(vector, term["row"]) - change)


REPLACEMENTS = {ldl.factor: factor, ldl.solve: solve}
