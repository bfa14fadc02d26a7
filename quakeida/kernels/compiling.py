"""Compiles kernels for SIMD lanes, and keeps them on disk."""

import functools
import inspect
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from quakeida.common.compiling import Compiled, cached_jit
from quakeida.kernels import simd
from quakeida.kernels.lanes import KERNELS, Kernel, Kinds
from quakeida.kernels.tables import WIDTH

# Kernels allocate nothing, so they can do without reference counts.
JIT_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_LOCK = threading.Lock()
_registered: set[Kernel] = set()


def register_kernels() -> None:
    """Tells Numba of every kernel so far. Until then, a material can be imported without it."""
    with _LOCK:
        for function in KERNELS:
            if function not in _registered:
                register_jitable(forceinline=True, **JIT_OPTIONS)(function)
                _registered.add(function)


@functools.cache
def compiled(function: Kernel, sources: tuple[Path, ...], **options: Any) -> Compiled:
    """An edit to any of `sources` has it compiled again."""
    register_kernels()
    return cached_jit(function, sources, variant=f"{WIDTH} lanes", **JIT_OPTIONS, **options)


def link(kinds: Kinds, argument_types: Sequence[Any], sources: tuple[Path, ...]) -> NDArray[Any]:
    """What `lanes.call` takes on SIMD lanes. It is valid for as long as `kinds` is kept.

    `argument_types` are the Numba types that the kernels are called with, after their records.
    """
    links = []
    for function, records in kinds:
        own = tuple(path for path in files_of(function) if path not in sources)
        code = compiled(function, sources + own, no_cpython_wrapper=True)
        address = code.address((numba.typeof(records), *argument_types))
        links.append((address, records.ctypes.data, len(records), records.itemsize))
    return np.array(links, simd.LINK)


def files_of(function: Kernel) -> list[Path]:
    """Its own, and those of the kernels that it was specialised with."""
    files = [Path(inspect.getfile(function))]
    for cell in function.__closure__ or ():
        if inspect.isfunction(cell.cell_contents):
            files += files_of(cell.cell_contents)
    return files
