"""Finds GPUs, and holds arrays on one. CUDA is imported only when it is asked for."""

import importlib.util
from typing import Any

import numpy as np

from quakeida.common.errors import InputError
from quakeida.kernels.lanes import Kinds
from quakeida.workers.native.state_determination import Elements

SIMULATOR = -1  # in place of a GPU's number
_INSTALL = 'In quakeida\'s clone, run `pip install ".[gpu]"`, or ".[gpu-cuda12]" for CUDA 12.'
_SIMULATED_MEMORY = 100_000_000


def _require(*modules: tuple[str, str]) -> None:
    if missing := [name for module, name in modules if importlib.util.find_spec(module) is None]:
        raise InputError(f"the gpu extra is missing ({' and '.join(missing)}). {_INSTALL}")


def require_simulator() -> None:
    _require(("numba_cuda", "numba-cuda"))


def count_gpus() -> int:
    """Those that CUDA_VISIBLE_DEVICES leaves. With none, the error says what is missing."""
    _require(("cupy", "CuPy"), ("numba_cuda", "numba-cuda"))
    try:
        import cupy
    except ImportError as error:
        raise InputError(f"CuPy cannot be loaded: {str(error).strip()} {_INSTALL}") from None
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except (RuntimeError, OSError) as error:
        if "NoDevice" not in str(error):
            raise InputError(f"there is no NVIDIA driver, or it is too old ({error}).") from None
        count = 0
    if not count:
        raise InputError("there is no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES.")
    return count


class Device:
    """One GPU through CuPy, or the CUDA simulator with NumPy in CuPy's place."""

    def __init__(self, number: int) -> None:
        from quakeida.workers.native.gpu import threads

        self.number, self._threads = number, threads
        if (number == SIMULATOR) != threads.IS_SIMULATED:
            need = "set" if number == SIMULATOR else "unset"
            raise InputError(f"NUMBA_ENABLE_CUDASIM must be {need} for the workers of this device.")
        self.arrays: Any = np if number == SIMULATOR else importlib.import_module("cupy")

    def select(self) -> None:
        """For the calling thread."""
        if self.number != SIMULATOR:
            self.arrays.cuda.Device(self.number).use()
            self._threads.cuda.select_device(self.number)

    def free_bytes(self) -> int:
        if self.number == SIMULATOR:
            return _SIMULATED_MEMORY
        self.arrays.get_default_memory_pool().free_all_blocks()
        return self.arrays.cuda.runtime.memGetInfo()[0]

    def zeros(self, *shape: int) -> Any:
        return self.arrays.zeros(shape)

    def to_host(self, array: Any) -> Any:
        return array.copy() if self.number == SIMULATOR else self.arrays.asnumpy(array)

    def argument(self, value: Any) -> Any:
        """Arrays, or tuples of them, as the kernel takes them. The host's are copied over."""
        if isinstance(value, tuple):
            items = map(self.argument, value)
            return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
        if isinstance(value, Kinds) and self.number != SIMULATOR:
            return tuple(self.argument(kind.records) for kind in value)
        if self.number == SIMULATOR or not hasattr(value, "dtype") or np.isscalar(value):
            return value
        if not isinstance(value, np.ndarray):
            return self._threads.view(value, value)
        raw = np.frombuffer(value.tobytes() or bytes(8), np.uint8)
        return self._threads.view(self.arrays.asarray(raw), value)

    def launch(self, elements: Elements, lanes: int, *arguments: Any) -> None:
        # CuPy and Numba both use the default stream, so the next copy waits for this.
        block = 1 if self.number == SIMULATOR else 32
        kernel = self._threads.compiled(self._threads.kernels_in_use(elements))
        kernel[-(-lanes // block), block](*arguments)


def is_out_of_memory(error: Exception) -> bool:
    """CuPy's error is a MemoryError, and a launch's names the driver's code."""
    return isinstance(error, MemoryError) or "OUT_OF_MEMORY" in str(error)
