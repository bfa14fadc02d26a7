"""Compiles kernels for a GPU's warps. It needs no GPU."""

import contextlib
import re
import threading
import warnings
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

from cuda.bindings import nvjitlink
from numba import cuda
from numba.cuda import dispatcher as numba_dispatcher

from quakeida.kernels import lanes
from quakeida.kernels.arguments import WARP
from quakeida.kernels.lanes import Kernel
from quakeida.kernels.rebinding import Rebinding
from quakeida.kernels.warp import WORDS
from quakeida.kernels.warp_types import type_of

# With these, a multiprocessor's 65,536 registers hold 16, 12 and 8 warps.
_REGISTER_LIMITS = (128, 168, 255)
_LOCK = threading.Lock()


class MachineCode(NamedTuple):
    cubin: bytes
    registers: int  # of a thread
    spilled: int  # bytes


def on_device(replacements: Mapping[Any, Any], call: Any = None) -> Rebinding:
    """Makes device functions of kernels. `call` is what `lanes.call` stands for in them."""
    return Rebinding({**WORDS, **replacements, lanes.call: call}, _device_function)


def dispatcher(functions: list[Any], first: int = 0) -> Any:
    """`lanes.call` as a tree of branches. Its `kinds` are then a tuple of the kinds' records.

    A chain would nest so deep that Numba ran out of stack.
    """
    if not functions:
        return _device_function(_call_nothing)
    if len(functions) == 1:
        (chosen,) = functions

        def call_one(kinds: Any, number: int, arguments: Any) -> None:
            chosen(kinds[first], *arguments)

        return _device_function(call_one)
    half = len(functions) // 2
    lower, upper = dispatcher(functions[:half], first), dispatcher(functions[half:], first + half)

    def call(kinds: Any, number: int, arguments: Any) -> None:
        if number < first + half:
            lower(kinds, number, arguments)
        else:
            upper(kinds, number, arguments)

    return _device_function(call)


def _call_nothing(kinds: Any, number: int, arguments: Any) -> None:
    pass


def _device_function(function: Kernel) -> Any:
    return cuda.jit(function, device=True, forceinline=True)


def to_ptx(function: Kernel, arguments: tuple[Any, ...], capability: tuple[int, int]) -> str:
    """Its entry has the function's own name."""
    with _compiling_for(capability), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of Numba's own workings, which a user cannot mend
        signature = tuple(map(type_of, arguments))
        ptx, _ = cuda.compile_ptx(function, signature, cc=capability, launch_bounds=WARP)
    (mangled,) = re.findall(r"\.entry ([\w$]+)", ptx)
    return ptx.replace(mangled, function.__name__)


@contextlib.contextmanager
def _compiling_for(capability: tuple[int, int]) -> Iterator[None]:
    """For each device function Numba would ask a GPU, and take hold of the first that it found."""
    with _LOCK:
        original = numba_dispatcher.get_current_device
        numba_dispatcher.get_current_device = lambda: SimpleNamespace(compute_capability=capability)
        try:
            yield
        finally:
            numba_dispatcher.get_current_device = original


def assemble(ptx: str, capability: tuple[int, int]) -> MachineCode:
    """With the fewest registers that it can have and not spill."""
    for limit in _REGISTER_LIMITS:
        if not (code := _assemble(ptx, capability, limit)).spilled:
            break
    return code


def _assemble(ptx: str, capability: tuple[int, int], most_registers: int) -> MachineCode:
    # An option would give way to the launch bounds.
    text = re.sub(r"\.maxntid .*", f".maxnreg {most_registers}", ptx).encode() + b"\0"
    options = ["-arch=sm_{}{}".format(*capability), "-Xptxas=-v", "-verbose"]
    link = nvjitlink.create(len(options), options)
    try:
        nvjitlink.add_data(link, nvjitlink.InputType.PTX, text, len(text), "kernel")
        nvjitlink.complete(link)
        cubin = bytearray(nvjitlink.get_linked_cubin_size(link))
        log = bytearray(nvjitlink.get_info_log_size(link))
        nvjitlink.get_linked_cubin(link, cubin)
        nvjitlink.get_info_log(link, log)
    finally:
        nvjitlink.destroy(link)
    registers, spilled = (
        max(map(int, re.findall(rf"(\d+) {name}", log.decode())), default=0)
        for name in ("registers", "bytes spill stores")
    )
    return MachineCode(bytes(cubin), registers, spilled)
