"""Tables with a column for each SIMD lane."""

import os
from collections.abc import Callable

import numpy as np

from quakeida.common.compiling import processor
from quakeida.common.errors import InputError
from quakeida.kernels.lanes import Table

_HUGE_PAGE = 2**21  # bytes
HAS_MASK_REGISTERS = "+avx512f" in processor()[1]


def _width() -> int:
    # One register. Eight lanes on AVX2 spill registers, and are up to a third slower.
    given = os.environ.get("QUAKEIDA_LANES") or ("8" if HAS_MASK_REGISTERS else "4")
    if given not in ("4", "8"):
        raise InputError(f"QUAKEIDA_LANES must be 4 or 8, not '{given}'.")
    return int(given)


WIDTH = _width()


def new_table(rows: int) -> Table:
    """Zeros, aligned so that no row straddles a cache line."""
    block = np.zeros((rows + 1) * WIDTH)
    first = -block.ctypes.data % (8 * WIDTH) // 8
    return block[first : first + rows * WIDTH].reshape(rows, WIDTH)


def table_maker(rows: int) -> Callable[[int], Table]:
    """Cuts tables of zeros from one block of `rows`, on huge pages, which are quicker to reach.

    NumPy asks Linux for those under any array of twice their size.
    """
    block = np.empty(rows * WIDTH + 2 * _HUGE_PAGE // 8)
    free = block[-block.ctypes.data % _HUGE_PAGE // 8 :][: rows * WIDTH].reshape(rows, WIDTH)
    free[:] = 0.0

    def table(count: int) -> Table:
        nonlocal free
        taken, free = free[:count], free[count:]
        return taken

    return table
