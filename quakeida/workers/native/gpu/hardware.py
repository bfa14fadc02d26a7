"""Finds this machine's GPUs, and says which of them the installed CUDA cannot use."""

import importlib.util
import uuid
from typing import Any, NamedTuple

from quakeida.common.errors import InputError

INSTALL = 'In quakeida\'s clone, run `pip install ".[gpu]"`, or ".[gpu-cuda12]" for CUDA 12.'
# Before Volta, the threads of a warp could not wait for each other from two branches.
_OLDEST = (7, 0)
_OLDEST_UNDER_CUDA_13 = (7, 5)


class NoGpuError(InputError):
    """There is none, or nothing to reach one with. It says which."""


class Gpu(NamedTuple):
    number: int  # in this process. Under cgroups every job calls its own GPU 0.
    uuid: str
    name: str
    capability: tuple[int, int]
    problem: str = ""  # why it cannot be used

    def __str__(self) -> str:
        return f"{self.name} ({self.uuid[:12]})"


SIMULATED = Gpu(-1, "simulator", "Python", _OLDEST)


def cuda_version() -> tuple[int, int]:
    """Of the installed compiler."""
    from cuda.bindings import nvjitlink

    major, minor = nvjitlink.version()
    return major, minor


def find_gpus() -> list[Gpu]:
    """Those that CUDA_VISIBLE_DEVICES leaves."""
    needed = (("cupy", "CuPy"), ("numba_cuda", "numba-cuda"))
    if missing := [name for module, name in needed if importlib.util.find_spec(module) is None]:
        raise NoGpuError(f"the gpu extra is missing ({' and '.join(missing)}). {INSTALL}")
    try:
        from cuda.bindings import driver

        (status,) = driver.cuInit(0)
    except (ImportError, OSError, RuntimeError):
        raise NoGpuError("there is no NVIDIA driver.") from None
    if status == driver.CUresult.CUDA_ERROR_STUB_LIBRARY:
        raise NoGpuError("there is no NVIDIA driver.")
    if status != driver.CUresult.CUDA_ERROR_NO_DEVICE:
        try:
            _answer(status)
            gpus = [_describe(driver, n) for n in range(_answer(*driver.cuDeviceGetCount()))]
            newest, installed = _answer(*driver.cuDriverGetVersion()) // 1000, cuda_version()[0]
        except Exception as error:  # each of CUDA's libraries has errors of its own
            raise InputError(f"CUDA cannot be started ({error}).") from None
        if gpus:
            return [
                one._replace(problem=problem(one.capability, newest, installed)) for one in gpus
            ]
    raise NoGpuError("there is no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES.")


def _answer(status: Any, value: Any = None) -> Any:
    if status:
        raise RuntimeError(status.name)
    return value


def _describe(driver: Any, number: int) -> Gpu:
    device, attributes = _answer(*driver.cuDeviceGet(number)), driver.CUdevice_attribute
    major, minor = (
        _answer(*driver.cuDeviceGetAttribute(part, device))
        for part in (
            attributes.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR,
            attributes.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR,
        )
    )
    # The second version tells a GPU's MIG instances apart. CUDA 13 gives it the first one's name.
    get_uuid = getattr(driver, "cuDeviceGetUuid_v2", None) or driver.cuDeviceGetUuid
    identity = uuid.UUID(bytes=_answer(*get_uuid(device)).bytes)
    name = _answer(*driver.cuDeviceGetName(256, device)).partition(b"\0")[0].decode()
    return Gpu(number, f"GPU-{identity}", name, (major, minor))


def problem(capability: tuple[int, int], driver_major: int, installed_major: int) -> str:
    """The versions are CUDA's: the newest that the driver runs, and the compiler's."""
    has = "its compute capability is {}.{}".format(*capability)
    older = 'Install ".[gpu-cuda12]" in place of ".[gpu]", in a new environment.'
    if capability < _OLDEST:
        return f"{has}, and quakeida needs 7.0 or more."
    if installed_major >= 13 and capability < _OLDEST_UNDER_CUDA_13:
        return f"{has}, and CUDA {installed_major} needs 7.5 or more. {older}"
    if driver_major < installed_major:
        cure = older if driver_major == 12 else "Update the driver."
        return f"its driver runs CUDA {driver_major}, and {installed_major} is installed. {cure}"
    return ""
