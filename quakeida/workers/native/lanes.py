"""The vocabulary that laws and the solver are written in.

A law is written for one analysis, with `where` in place of `if`. Compiled by `simd`, each value
is a vector of analyses and each comparison a mask. As a GPU thread, or called from Python, the
same source runs one analysis on plain floats. Tables are laid out [row, lane].
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numba.extending import register_jitable

from quakeida.common.arrays import Floats
from quakeida.common.compiling import processor

# One register. Eight lanes on AVX2 spill registers and repack masks, and are up to a third slower.
WIDTH = 8 if "+avx512f" in processor()[1] else 4

# How many rows a bunch takes at once. Their chains of arithmetic overlap, and share constants.
BUNCH = 4
# Adding this rounds a number to a whole one, and leaves it in the low bits as a biased exponent.
SHIFT = 1.5 * 2.0**52 + 1023

Value: TypeAlias = Any  # a float, or one per lane
Mask: TypeAlias = Any  # a bool, or one per lane; combine with & and |, negate with `invert`
Table: TypeAlias = Floats
_Function = TypeVar("_Function", bound=Callable[..., Any])

_HUGE_PAGE = 2**21  # bytes

# Kernels allocate nothing, so they can do without reference counts.
JIT_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Marks a function that is compiled into whichever kernel calls it."""
    return register_jitable(forceinline=True, **JIT_OPTIONS)(function)


def new_table(rows: int) -> Table:
    """Zeros, aligned so that no row straddles a cache line."""
    memory = np.zeros((rows + 1) * WIDTH)
    first = -memory.ctypes.data % (8 * WIDTH) // 8
    return memory[first : first + rows * WIDTH].reshape(rows, WIDTH)


def table_maker(rows: int) -> Callable[[int], Table]:
    """Cuts tables of zeros from one block of `rows`, on huge pages, which are quicker to reach.

    NumPy asks Linux for those under any array of twice their size.
    """
    memory = np.empty(rows * WIDTH + 2 * _HUGE_PAGE // 8)
    free = memory[-memory.ctypes.data % _HUGE_PAGE // 8 :][: rows * WIDTH].reshape(rows, WIDTH)
    free[:] = 0.0

    def table(count: int) -> Table:
        nonlocal free
        taken, free = free[:count], free[count:]
        return taken

    return table


# These bodies say what each word means for one analysis, whose table is a column.


def load(table: Table, row: int) -> Value:
    return table[row]


def store(table: Table, row: int, value: Value) -> None:
    table[row] = value


def bunch_size() -> int:
    return 1


def load_bunch(table: Table, row: int, stride: int) -> Value:
    """`bunch_size()` rows as one value, which mixes only with its like and with plain numbers."""
    return table[row]


def store_bunch(table: Table, row: int, stride: int, value: Value) -> None:
    table[row] = value


def prefetch(table: Table, row: int) -> None:
    """A hint that this row will be wanted soon. It may lie past the table's end."""


def gather(array: Floats, position: Value) -> Value:
    return array[int(position)]


def scatter(array: Floats, position: Value, value: Value, condition: Mask) -> None:
    if condition:
        array[int(position)] = value


def where(condition: Mask, chosen: Value, other: Value) -> Value:
    return chosen if condition else other


def invert(condition: Mask) -> Mask:
    return not condition


def any_lane(condition: Mask) -> bool:
    """For skipping work that no lane needs. It must never change a result."""
    return condition


def spread(value: float) -> Value:
    """A plain number as a value, to start a sum."""
    return value


def floor(value: Value) -> Value:
    return 1.0 * math.floor(value)


def binary_exponent(value: Value) -> Value:
    """floor(log2(value)), for a positive value."""
    return math.frexp(value)[1] - 1.0


def leading_power(value: Value) -> Value:
    """2^binary_exponent(value)."""
    return math.ldexp(0.5, math.frexp(value)[1])


def two_to_the(shifted: Value) -> Value:
    """2^n, given n + SHIFT, for a whole number from −1022 to 1023."""
    return math.ldexp(1.0, int(shifted - SHIFT))


def lowest_bit(bits: int) -> int:
    """Its place, from 0."""
    return math.frexp(1.0 * (bits & -bits))[1] - 1


def sqrt(value: Value) -> Value:
    return math.sqrt(value)


@kernel
def minimum(first: Value, second: Value) -> Value:
    return where(first < second, first, second)


@kernel
def maximum(first: Value, second: Value) -> Value:
    return where(first > second, first, second)


def store_if(condition: Mask, table: Table, row: int, value: Value) -> None:
    store(table, row, where(condition, value, load(table, row)))
