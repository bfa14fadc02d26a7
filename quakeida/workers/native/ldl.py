"""Sparse LDLᵀ. Every lane follows the one plan that `ldl_plan` makes for a model.

Neighbouring columns that reach the same rows form a supernode, and are applied to those rows in
one sweep. The rows that they share below it are its tail.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.kernels.lanes import Table, Value, kernel, load, store
from quakeida.workers.native.products import Indices

WIDEST = 4
_BRACE_TAIL = 5  # of a node along a brace: the next node, and the pin at the brace's end
# Its columns and the length of its tail; then its first slot, row of `tails`, and `target`.
SUPERNODE = np.dtype(
    [(name, "i4") for name in ("first", "width", "size", "start", "tail", "update")]
)


class Pattern(NamedTuple):
    """Slot j holds diagonal term j. The terms below the diagonal follow, column by column."""

    supernodes: NDArray[Any]
    tails: Indices  # their rows
    # The slot that each update of a tail lands on, column by column. For a lone column, its two
    # sources follow.
    target: Indices


@kernel
def factor(pattern: Pattern, matrix: Table) -> None:
    """Overwrites the matrix with L·D below the diagonal and 1/D on it."""
    for number in range(len(pattern.supernodes)):
        supernode = pattern.supernodes[number]
        width, size = _shape(supernode)
        # Each case is compiled on its own.
        if width == 1:
            _eliminate_column(pattern, matrix, supernode)
        elif width == 2:
            _eliminate(pattern, matrix, supernode, 2, size)
        elif width == 4:
            _eliminate(pattern, matrix, supernode, 4, size)
        elif size == _BRACE_TAIL:
            _eliminate(pattern, matrix, supernode, 3, _BRACE_TAIL)
        else:
            _eliminate(pattern, matrix, supernode, 3, size)


@kernel
def solve(pattern: Pattern, factors: Table, vector: Table) -> None:
    """Overwrites the right-hand side with the solution."""
    for number in range(len(pattern.supernodes)):
        supernode = pattern.supernodes[number]
        width, size = _shape(supernode)
        if width == 1:
            _forward(pattern, factors, vector, supernode, 1, size)
        elif width == 2:
            _forward(pattern, factors, vector, supernode, 2, size)
        elif width == 4:
            _forward(pattern, factors, vector, supernode, 4, size)
        elif size == _BRACE_TAIL:
            _forward(pattern, factors, vector, supernode, 3, _BRACE_TAIL)
        else:
            _forward(pattern, factors, vector, supernode, 3, size)
    for number in range(len(pattern.supernodes) - 1, -1, -1):
        supernode = pattern.supernodes[np.uint64(number)]
        width, size = _shape(supernode)
        if width == 1:
            _backward(pattern, factors, vector, supernode, 1, size)
        elif width == 2:
            _backward(pattern, factors, vector, supernode, 2, size)
        elif width == 4:
            _backward(pattern, factors, vector, supernode, 4, size)
        elif size == _BRACE_TAIL:
            _backward(pattern, factors, vector, supernode, 3, _BRACE_TAIL)
        else:
            _backward(pattern, factors, vector, supernode, 3, size)


@kernel
def _shape(supernode: Any) -> Any:
    # Of the type that a literal has, or Numba would compile what takes them twice.
    return np.int64(supernode["width"]), np.int64(supernode["size"])


@kernel
def _places(supernode: Any, width: int, size: int) -> Any:
    """The slots of four columns' pivots, and of their row 0, counting from the supernode's top.

    A narrow supernode repeats its last column.
    """
    first, top, height = supernode["first"], supernode["start"] - 1, width + size
    b, c, d = min(1, width - 1), min(2, width - 1), width - 1
    return (first, first + b, first + c, first + d), (
        top,
        top + b * height - b * (b + 3) // 2,
        top + c * height - c * (c + 3) // 2,
        top + d * height - d * (d + 3) // 2,
    )


@kernel
def _four(table: Table, rows: Any, offset: int) -> Any:
    a, b, c, d = rows
    return (
        load(table, a + offset),
        load(table, b + offset),
        load(table, c + offset),
        load(table, d + offset),
    )


@kernel
def _scaled(terms: Any, by: Any) -> Any:
    return terms[0] * by[0], terms[1] * by[1], terms[2] * by[2], terms[3] * by[3]


@kernel
def _less(total: Value, left: Any, right: Any, width: int) -> Value:
    total -= left[0] * right[0]
    if width > 1:
        total -= left[1] * right[1]
    if width > 2:
        total -= left[2] * right[2]
    if width > 3:
        total -= left[3] * right[3]
    return total


@kernel
def _reduce(
    table: Table, rows: Any, offset: int, matrix: Table, tops: Any, d: Any, width: int
) -> Any:
    """Takes from each of four terms what the earlier columns put there, and gives them."""
    u = _four(table, rows, offset)
    if width > 1:
        u = u[0], _less(u[1], _scaled(u, d), _four(matrix, tops, 1), 1), u[2], u[3]
        store(table, rows[1] + offset, u[1])
    if width > 2:
        u = u[0], u[1], _less(u[2], _scaled(u, d), _four(matrix, tops, 2), 2), u[3]
        store(table, rows[2] + offset, u[2])
    if width > 3:
        u = u[0], u[1], u[2], _less(u[3], _scaled(u, d), _four(matrix, tops, 3), 3)
        store(table, rows[3] + offset, u[3])
    return u


@kernel
def _eliminate_column(pattern: Pattern, matrix: Table, supernode: Any) -> None:
    """In one loop, since a lone column's tail is mostly short."""
    inverse = 1.0 / load(matrix, supernode["first"])
    store(matrix, supernode["first"], inverse)
    updates = pattern.target[supernode["update"] :]
    for n in range(supernode["size"] * (supernode["size"] + 1) // 2):
        slot, lower, upper = updates[3 * n], updates[3 * n + 1], updates[3 * n + 2]
        store(
            matrix, slot, load(matrix, slot) - inverse * load(matrix, lower) * load(matrix, upper)
        )


@kernel
def _eliminate(pattern: Pattern, matrix: Table, supernode: Any, width: int, size: int) -> None:
    pivots, tops = _places(supernode, width, size)
    update = np.uint64(supernode["update"])
    d = _four(matrix, pivots, 0)
    d = 1.0 / d[0], d[1], d[2], d[3]
    store(matrix, pivots[0], d[0])
    if width > 1:
        u = _four(matrix, tops, 1)
        d = d[0], 1.0 / _less(d[1], _scaled(u, d), u, 1), d[2], d[3]
        store(matrix, pivots[1], d[1])
    if width > 2:
        u = _reduce(matrix, tops, 2, matrix, tops, d, 2)
        d = d[0], d[1], 1.0 / _less(d[2], _scaled(u, d), u, 2), d[3]
        store(matrix, pivots[2], d[2])
    if width > 3:
        u = _reduce(matrix, tops, 3, matrix, tops, d, 3)
        d = d[0], d[1], d[2], 1.0 / _less(d[3], _scaled(u, d), u, 3)
        store(matrix, pivots[3], d[3])
    for lower in range(size):
        _reduce(matrix, tops, width + lower, matrix, tops, d, width)
    for upper in range(size):
        multipliers = _scaled(_four(matrix, tops, width + upper), d)
        for lower in range(upper, size):
            slot, terms = pattern.target[update], _four(matrix, tops, width + lower)
            store(matrix, slot, _less(load(matrix, slot), multipliers, terms, width))
            update += np.uint64(1)


@kernel
def _forward(
    pattern: Pattern, factors: Table, vector: Table, supernode: Any, width: int, size: int
) -> None:
    (pivots, tops), tail = _places(supernode, width, size), np.uint64(supernode["tail"])
    d = _four(factors, pivots, 0)
    knowns = _scaled(_reduce(vector, pivots, 0, factors, tops, d, width), d)
    for n in range(size):
        row, terms = pattern.tails[tail + np.uint64(n)], _four(factors, tops, width + n)
        store(vector, row, _less(load(vector, row), knowns, terms, width))


@kernel
def _backward(
    pattern: Pattern, factors: Table, vector: Table, supernode: Any, width: int, size: int
) -> None:
    (pivots, tops), tail = _places(supernode, width, size), np.uint64(supernode["tail"])
    d, rest = _four(factors, pivots, 0), _four(vector, pivots, 0)
    for n in range(size - 1, -1, -1):  # the rows that were solved last come last
        known = load(vector, pattern.tails[tail + np.uint64(n)])
        rest = _without(rest, _four(factors, tops, width + n), known)
    if width > 3:
        store(vector, pivots[3], rest[3] * d[3])
        rest = _without(rest, _four(factors, tops, 3), rest[3] * d[3])
    if width > 2:
        store(vector, pivots[2], rest[2] * d[2])
        rest = _without(rest, _four(factors, tops, 2), rest[2] * d[2])
    if width > 1:
        store(vector, pivots[1], rest[1] * d[1])
        rest = _without(rest, _four(factors, tops, 1), rest[1] * d[1])
    store(vector, pivots[0], rest[0] * d[0])


@kernel
def _without(rest: Any, terms: Any, known: Value) -> Any:
    return (
        rest[0] - terms[0] * known,
        rest[1] - terms[1] * known,
        rest[2] - terms[2] * known,
        rest[3] - terms[3] * known,
    )
