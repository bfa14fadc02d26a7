"""Compiles the GPU kernel to machine code, which needs no GPU, and gives its use of registers.

python benchmarks/gpu_registers.py
"""

import re
import warnings
from types import SimpleNamespace
from unittest import mock

import numpy as np
from cuda.bindings import nvjitlink
from numba import cuda
from numba.cuda.typing.typeof import typeof

from quakeida.frames.frame import load_frame
from quakeida.kernels.lanes import Kinds
from quakeida.workers.engine import Settings
from quakeida.workers.native import runs
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import threads
from quakeida.workers.native.state import new_state


def on_device(value):
    """With the types that `Device.argument` gives it."""
    if isinstance(value, Kinds):
        return tuple(kind.records for kind in value)
    return type(value)(*map(on_device, value)) if isinstance(value, tuple) else value


def to_ptx(model):
    """The kernel holds the kinds of element and material that the model uses."""
    engine = NativeEngine(model)
    elements = engine.at_rest.assembly.elements
    system = on_device(engine.system._replace(elements=elements))
    state = new_state(engine.sizes, lambda rows: np.zeros((rows, 2)))
    arguments = (system, state, runs.control(Settings(0.01, 0.0)), np.zeros(2), np.zeros(2), 1)
    source = threads.source(threads.kernels_in_use(elements))
    stand_in = SimpleNamespace(compute_capability=(8, 0))
    with mock.patch("numba.cuda.dispatcher.get_current_device", return_value=stand_in):
        return cuda.compile_ptx(source, tuple(map(typeof, arguments)), cc=(8, 0))[0]


def assemble(ptx, architecture):
    """The machine code, and the registers and bytes of spills for each thread."""
    options, text = [f"-arch={architecture}", "-Xptxas=-v", "-verbose"], ptx.encode() + b"\0"
    link = nvjitlink.create(len(options), options)
    nvjitlink.add_data(link, nvjitlink.InputType.PTX, text, len(text), "advance")
    nvjitlink.complete(link)
    code, log = (
        bytearray(nvjitlink.get_linked_cubin_size(link)),
        bytearray(nvjitlink.get_info_log_size(link)),
    )
    nvjitlink.get_linked_cubin(link, code)
    nvjitlink.get_info_log(link, log)
    nvjitlink.destroy(link)
    counts = (
        re.findall(rf"(\d+) {name}", log.decode()) for name in ("registers", "bytes spill stores")
    )
    return bytes(code), *(max(map(int, found)) for found in counts)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in ("moment-10", "dual-10-wuf"):
        ptx = to_ptx(load_frame(f"example:{name}").model)
        for architecture in ("sm_80", "sm_90"):
            _, registers, spilled = assemble(ptx, architecture)
            print(f"{name}, {architecture}: {registers} registers, {spilled} bytes spilled")
