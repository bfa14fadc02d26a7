"""Holds arrays on one GPU, and launches the kernel there. Every call to CuPy's own API is here."""

import importlib
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.kernels.arguments import WARP, parameters
from quakeida.workers.native.gpu import compiling
from quakeida.workers.native.gpu.hardware import Gpu
from quakeida.workers.native.gpu.layout import Launch, Layout

_NOT_READY = 600  # cudaErrorNotReady
_RESERVED_BYTES = 1024  # of shared memory, that CUDA keeps for each block
_LONGEST_LAUNCH_SECONDS, _POLL_SECONDS = 10, 1e-4


class Device:
    def __init__(self, gpu: Gpu) -> None:
        self.arrays: Any = importlib.import_module("cupy")
        self._capability, self._device = gpu.capability, self.arrays.cuda.Device(gpu.number)
        self._kernels: dict[bytes, Any] = {}
        self._attributes = self._device.attributes
        self.multiprocessors: int = self._attributes["MultiProcessorCount"]

    def select(self) -> None:
        """For the calling thread."""
        self._device.use()

    def free_bytes(self) -> int:
        self.arrays.get_default_memory_pool().free_all_blocks()
        return self._device.mem_info[0]

    def wait(self) -> None:
        """For the last launch. CUDA's own wait would never end if the GPU had hung."""
        began, cuda = time.monotonic(), self.arrays.cuda
        # `Stream.done` would take a fault for work. The next copy raises it.
        while cuda.runtime.streamQuery(cuda.get_current_stream().ptr) == _NOT_READY:
            if time.monotonic() > began + _LONGEST_LAUNCH_SECONDS:
                raise TimeoutError(f"a launch had not ended after {_LONGEST_LAUNCH_SECONDS} s")
            time.sleep(_POLL_SECONDS)

    def to_host(self, array: Any) -> Any:
        # Where the host and the GPU share their memory, CuPy would otherwise give a view.
        return array.get(out=np.empty(array.shape))

    def room_in_shared_memory(self, layout: Layout) -> int:
        """For how many analyses at once."""
        if 8 * layout.size > self._attributes["MaxSharedMemoryPerBlockOptin"]:
            return 0
        in_each = self._attributes["MaxSharedMemoryPerMultiprocessor"]
        return self.multiprocessors * (in_each // (8 * layout.size + _RESERVED_BYTES))

    def prepare(self, layout: Layout, launch: Launch) -> Callable[[int], None]:
        """Gives a function that starts so many passes of every running analysis, and returns."""
        warps = len(launch.blocks)
        is_in_shared_memory = warps <= self.room_in_shared_memory(layout)
        shared_bytes = 8 * layout.size * is_in_shared_memory
        arguments = layout.arguments(launch, is_in_shared_memory, passes=0)
        kernel = self._load(compiling.cubin(layout, self._capability))
        *constant, passes_type = parameters(arguments, self.arrays.asarray)
        if shared_bytes > kernel.max_dynamic_shared_size_bytes:
            kernel.max_dynamic_shared_size_bytes = shared_bytes

        def start(passes: int) -> None:
            given = (*constant, type(passes_type)(passes))
            kernel((warps,), (WARP,), given, shared_mem=shared_bytes)

        return start

    def _load(self, cubin: bytes) -> Any:
        if cubin not in self._kernels:
            with tempfile.TemporaryDirectory(prefix="quakeida-") as folder:
                (path := Path(folder, "kernel.cubin")).write_bytes(cubin)
                module = self.arrays.RawModule(path=str(path))
                self._kernels[cubin] = module.get_function(compiling.ENTRY)
        return self._kernels[cubin]
