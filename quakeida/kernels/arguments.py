"""A GPU kernel's arguments as the host holds them: nested tuples of these, arrays and numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.kernels.lanes import Kinds

WARP = 32  # threads
NO_ROW = 2**32 - 1  # in a record that only pads its round


class Sharing(Enum):
    """How the threads of a warp use a table."""

    DIVIDED = "divided"  # each row is written by one of them, in a loop that they share out
    UNIFORM = "uniform"  # they all write the same values
    PRIVATE = "private"  # each has a column of its own


@dataclass(frozen=True)
class Place:
    """Where a table lies in an analysis's block of memory. Tables of two names never overlap."""

    name: str | None
    sharing: Sharing
    memory: Any  # on the device, with a row for each analysis
    first: int
    rows: int

    @property
    def size(self) -> int:
        return self.rows * (WARP if self.sharing == Sharing.PRIVATE else 1)


@dataclass(frozen=True)
class Rounds:
    """For `lanes.in_rounds`. No two in a round have one row, and the last round is padding."""

    records: NDArray[Any]


@dataclass(frozen=True)
class Output:
    memory: Any  # floats on the device


def as_rounds(records: NDArray[Any], levels: NDArray[Any] | None = None) -> Rounds:
    """A lower level comes in earlier rounds. Records of one row and level keep their order."""
    levels = np.zeros(len(records), int) if levels is None else levels
    by_row = np.lexsort((records["row"], levels))
    turns = _places_among_equals(levels[by_row], records["row"][by_row])
    by_turn = np.lexsort((turns, levels[by_row]))
    order = by_row[by_turn]
    threads = _places_among_equals(levels[order], turns[by_turn]) % WARP
    rounds = np.cumsum(threads == 0) - 1
    padded = np.zeros((np.count_nonzero(threads == 0) + 1, WARP), records.dtype)
    padded["row"] = NO_ROW
    padded[rounds, threads] = records[order]
    return Rounds(padded.ravel())


def _places_among_equals(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """For sorted pairs: how many like it come before each."""
    is_new = np.ones(len(first), bool)
    is_new[1:] = (first[1:] != first[:-1]) | (second[1:] != second[:-1])
    numbers = np.arange(len(first))
    return numbers - np.maximum.accumulate(numbers * is_new)


def mapped(function: Callable[[Any], Any], value: Any) -> Any:
    """The same tuples, with `function` applied to all that is not one."""
    if not isinstance(value, tuple):
        return function(value)
    items = [mapped(function, item) for item in value]
    return type(value)(*items) if hasattr(value, "_fields") else tuple(items)


def aligned(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Numba reads any other record a byte at a time."""
    if dtype.names is None:
        return dtype
    return np.dtype([(name, aligned(dtype[name])) for name in dtype.names], align=True)


def type_name(value: Any) -> str:
    """All that compiled code depends on."""
    match value:
        case Place():
            return f"{value.sharing.value} table {value.name}"
        case Rounds():
            return f"rounds of {aligned(value.records.dtype)}"
        case Output():
            return "output"
        case Kinds():
            return str([(kind.kernel.__qualname__, type_name(kind.records)) for kind in value])
        case np.ndarray():
            return f"array of {aligned(value.dtype)}"
    return str(np.asarray(value).dtype)


def parameters(value: Any, upload: Callable[[NDArray[np.uint8]], Any]) -> list[Any]:
    """In the order of the kernel's own, as `warp` declares them. CuPy has no records."""
    match value:
        case tuple():
            return [one for item in value for one in parameters(item, upload)]
        case Kinds():
            return parameters(tuple(kind.records for kind in value), upload)
        case Place():
            return [value.memory, np.int32(value.first), np.int32(value.rows)]
        case Rounds():
            return parameters(value.records, upload)
        case Output():
            return [value.memory]
        case np.ndarray():
            packed = np.ascontiguousarray(value, aligned(value.dtype))
            return [upload(packed.view(np.uint8)), np.int32(len(value))]
    return [np.asarray(value)[()]]
