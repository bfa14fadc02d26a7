"""Plans a sparse LDLᵀ: the order, where each term is kept, and the supernodes."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.workers.native.ldl import SUPERNODE, WIDEST, Pattern
from quakeida.workers.native.ordering import minimum_fill

Integers = NDArray[Any]


class Slots:
    """Where the terms of the lower triangle are kept, as `Pattern` says."""

    def __init__(self, columns: list[Integers]) -> None:
        self._count = count = len(columns)
        self.starts = np.cumsum([count, *map(len, columns)])  # of each column
        keys = (column * count + rows for column, rows in enumerate(columns))
        self._keys = np.concatenate([np.empty(0, np.int64), *keys])

    def __len__(self) -> int:
        return int(self.starts[-1])

    def below_diagonal(self) -> tuple[Integers, Integers]:
        """The row and the column of each of those terms, in the order of their slots."""
        return self._keys % self._count, self._keys // self._count

    def of(self, rows: Integers, columns: Integers) -> Integers:
        keys = columns.astype(np.int64) * self._count + rows
        return np.where(rows == columns, rows, self._count + np.searchsorted(self._keys, keys))


def plan(coupling: sparse.sparray) -> tuple[list[int], Pattern, Slots]:
    """The order of elimination, and the pattern and the slots in that order."""
    graph = sparse.csr_array(coupling + coupling.T)
    order = minimum_fill(graph)
    columns = filled_columns(graph, order)
    slots = Slots(columns)
    # Each column of a run reaches the next, and then the same rows as that one does.
    firsts = [j for j in range(len(order)) if not (j and _leads_to(columns, j))]
    supernodes, tails, targets, tail, update = [], [], [], 0, 0
    for first, end in pairwise([*firsts, len(order)]):
        count = math.ceil((end - first) / WIDEST)
        bounds = np.linspace(first, end, count + 1).round().astype(int).tolist()
        # The later supernodes of a run update what the first does, but for its first columns.
        rows = columns[bounds[1] - 1]
        upper, lower = np.triu_indices(len(rows))
        target = slots.of(rows[lower], rows[upper])
        if end - first == 1:
            sources = (slots.starts[first] + lower, slots.starts[first] + upper)
            target = np.column_stack([target, *sources]).ravel()
        for low, high in pairwise(bounds):
            size = len(columns[high - 1])
            skipped = tail + len(rows) - size, update + len(lower) - size * (size + 1) // 2
            supernodes.append((low, high - low, size, slots.starts[low], *skipped))
        tails.append(rows.astype(np.uint32))
        targets.append(target.astype(np.uint32))
        tail, update = tail + len(rows), update + len(target)
    joined = (np.concatenate([np.empty(0, np.uint32), *parts]) for parts in (tails, targets))
    return order, Pattern(np.array(supernodes, SUPERNODE), *joined), slots


def filled_columns(graph: sparse.csr_array, order: list[int]) -> list[Integers]:
    """The rows that each column of the factor has below its diagonal."""
    below = sparse.csc_array(sparse.tril(graph[order][:, order], -1))
    columns = [
        np.sort(below.indices[start:end]).astype(np.int64) for start, end in pairwise(below.indptr)
    ]
    for column in range(len(columns)):
        if len(rows := columns[column]) > 1:  # the first that it reaches takes on the others
            columns[rows[0]] = np.union1d(columns[rows[0]], rows[1:])
    return columns


def _leads_to(columns: list[Integers], column: int) -> bool:
    before = columns[column - 1]
    return len(before) == len(columns[column]) + 1 and before[0] == column
