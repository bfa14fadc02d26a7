"""Stands in for CuPy on an A100, with the names that quakeida uses and their limits."""

import contextlib
import re
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import numpy as np

from host_gpu.ir import HostKernel, capturing
from quakeida.kernels import cuda
from quakeida.workers.native.gpu import compiling
from quakeida.workers.native.gpu.hardware import Gpu

GPU = Gpu(0, "GPU-00000000-host", "A stand-in", (8, 0))
MOST_PARAMETER_BYTES = 4096  # before CUDA 12.1


class Compiled(NamedTuple):
    ptx: str
    code: cuda.MachineCode
    on_host: HostKernel


def parameter_bytes(ptx):
    """The size of each, and of all with their padding."""
    declared = ptx[ptx.index(".entry") :].partition(")")[0]
    sizes, total = [int(bits) // 8 for bits in re.findall(r"\.param \.[a-z](\d+)", declared)], 0
    for size in sizes:
        total += -total % size + size
    return sizes, total


class Array:
    """It is no NumPy array, and takes none."""

    def __init__(self, values):
        self._values, self.size, self.shape = values, values.size, values.shape

    def __len__(self):
        return len(self._values)

    def __getitem__(self, index):
        return Array(self._values[index])

    def __setitem__(self, index, values):
        self._values[index._values] = values._values

    def get(self, *, out):
        assert (out.shape, out.dtype) == (self.shape, self._values.dtype)
        out[...] = self._values
        return out


class _Kernel:
    def __init__(self, compiled, attributes):
        self._compiled, self._attributes = compiled, attributes
        self.max_dynamic_shared_size_bytes = 48 * 1024

    def __call__(self, grid, block, args, *, shared_mem=0):
        allowed = self.max_dynamic_shared_size_bytes
        assert shared_mem <= allowed <= self._attributes["MaxSharedMemoryPerBlockOptin"]
        assert all(isinstance(one, Array | np.generic) for one in args)
        sizes, total = parameter_bytes(self._compiled.ptx)
        assert [8 if isinstance(one, Array) else one.nbytes for one in args] == sizes
        assert total <= MOST_PARAMETER_BYTES
        given = [one._values if isinstance(one, Array) else one for one in args]
        self._compiled.on_host.launch(
            *grid, *block, given, lambda array: array.dtype == float, shared_mem
        )


class Cupy:
    def __init__(self, multiprocessors):
        self.compiled = {}  # by the machine code
        self.attributes = {
            "MultiProcessorCount": multiprocessors,
            "MaxSharedMemoryPerMultiprocessor": 164 * 1024,
            "MaxSharedMemoryPerBlockOptin": 163 * 1024,
        }
        device = SimpleNamespace(attributes=self.attributes, mem_info=(10**9, 10**9), use=list)
        self.cuda = SimpleNamespace(
            Device=lambda number: device,
            get_current_stream=lambda: SimpleNamespace(ptr=0),
            runtime=SimpleNamespace(streamQuery=lambda stream: 0),
        )

    def get_default_memory_pool(self):
        return SimpleNamespace(free_all_blocks=list)

    def zeros(self, shape):
        return Array(np.zeros(shape))

    def empty(self, shape):
        return Array(np.full(shape, np.nan))

    def asarray(self, values):
        assert values.dtype.names is None
        return Array(np.array(values))

    def RawModule(self, *, path):
        compiled = self.compiled[Path(path).read_bytes()]

        def get_function(name):
            assert f".entry {name}(" in compiled.ptx
            return _Kernel(compiled, self.attributes)

        return SimpleNamespace(get_function=get_function)


@contextlib.contextmanager
def standing_in(multiprocessors=1, optimised=False):
    """While it does, every kernel is compiled anew for sm_80, and for this processor too."""
    cupy, assemble = Cupy(multiprocessors), cuda.assemble

    def also_for_the_host(ptx, capability):
        code = assemble(ptx, capability)
        cupy.compiled[code.cubin] = Compiled(ptx, code, HostKernel(modules.pop(), optimised))
        return code

    with (
        tempfile.TemporaryDirectory() as folder,
        capturing() as modules,
        mock.patch.object(cuda, "assemble", also_for_the_host),
        mock.patch.object(compiling, "cache_root", lambda: Path(folder)),
    ):
        before, sys.modules["cupy"] = sys.modules.get("cupy"), cupy
        try:
            yield cupy
        finally:
            sys.modules.pop("cupy")
            sys.modules.update({"cupy": before} if before else {})
