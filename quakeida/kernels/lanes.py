"""The vocabulary that materials, elements and the solver are written in.

A kernel is written for one analysis, with `where` in place of `if`. Compiled by `simd`, each value
is a vector of analyses and each comparison a mask, and tables are laid out [row, lane]. Compiled by
`warp`, or called from Python, the same source runs one analysis on plain floats.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar

from numpy.typing import NDArray

from quakeida.common.arrays import Floats

# How many rows an unrolled loop takes at once, so that their chains of arithmetic overlap.
UNROLL = 4
# Adding this rounds a number to a whole one, and leaves it in the low bits as a biased exponent.
SHIFT = 1.5 * 2.0**52 + 1023

Value: TypeAlias = Any  # a float, or one per lane
Mask: TypeAlias = Any  # a bool, or one per lane; combine with & and |, negate with `invert`
Table: TypeAlias = Floats
Constants: TypeAlias = Any  # a NumPy record, the same in every lane: constants["stiffness"]
Kernel: TypeAlias = Callable[..., Any]
_Function = TypeVar("_Function", bound=Kernel)

KERNELS: list[Kernel] = []


def kernel(function: _Function) -> _Function:
    """Marks a function that is compiled into whichever kernel calls it."""
    KERNELS.append(function)
    return function


def specialised(function: Kernel, inner: Kernel) -> Kernel:
    """Marks a kernel that was made around another, and names it after that one.

    Numba's cache on disk knows a function by its module and its name.
    """
    label = f"{inner.__module__.rpartition('.')[2]}_{inner.__qualname__}".replace(".", "_")
    function.__name__ = function.__qualname__ = f"{function.__name__}_{label}"
    setattr(sys.modules[function.__module__], function.__name__, function)
    return kernel(function)


class Kind(NamedTuple):
    """A kernel that is compiled on its own, and the records that it is run on."""

    kernel: Kernel
    records: NDArray[Any]


class Kinds(list[Kind]):
    """Those that one model uses. Each compiler puts a form of its own in this list's place."""


# These bodies say what each word means for one analysis, whose table is a column.


def call(kinds: Kinds, number: int, arguments: tuple[Any, ...]) -> None:
    kinds[number].kernel(kinds[number].records, *arguments)


def load(table: Table, row: int) -> Value:
    return table[row]


def store(table: Table, row: int, value: Value) -> None:
    table[row] = value


def unroll_count() -> int:
    return 1


def load_unrolled(table: Table, row: int, stride: int) -> Value:
    """`unroll_count()` rows as one value, which mixes only with its like and with plain numbers."""
    return table[row]


def store_unrolled(table: Table, row: int, stride: int, value: Value) -> None:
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


def lane_count(condition: Mask) -> int:
    """For choosing what to do first. It must never change a result."""
    return 1 if condition else 0


def broadcast(value: float) -> Value:
    """A plain number in every lane, to start a sum."""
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


def minimum(first: Value, second: Value) -> Value:
    return first if first < second else second


def maximum(first: Value, second: Value) -> Value:
    return first if first > second else second


def store_if(condition: Mask, table: Table, row: int, value: Value) -> None:
    store(table, row, where(condition, value, load(table, row)))


# On a GPU the threads of a warp share out these loops. They all run whatever lies between them, and
# may store only to `State.run` there. Materials and elements, which have a thread each, need none.


def prange(count: int) -> range:
    """A loop in which no turn reads or writes a row that another writes."""
    return range(count)


@kernel
def in_rounds(terms: Any) -> NDArray[Any]:
    """A loop over records that each add to their "row". Those of one row take turns."""
    return terms


@kernel
def reduce_sum(value: Value) -> Value:
    """Completes a sum that a `prange` loop has made from zero."""
    return value


@kernel
def reduce_max(value: Value) -> Value:
    return value


@kernel
def reduce_any(condition: Mask) -> Mask:
    return condition
