"""Counts for `gpu_kernel.py`, which runs this on the source of commit a92cab5.

There a thread was one analysis, and one kernel held every kind.
"""

import json
import sys
import time
from types import SimpleNamespace
from unittest import mock

import numpy as np
from host_gpu.ir import HostKernel, capturing
from numba import cuda
from numba.cuda.typing.typeof import typeof
from quakeida.structures.frames import load_frame
from quakeida.workers.batch import Settings, Shaking

from quakeida.records.record import Record
from quakeida.workers.native import runs
from quakeida.workers.native import state as rows
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import threads


def flattened(value):
    """As numba-cuda passes them. An array's first two parameters are null."""
    if isinstance(value, tuple):
        return [one for item in value for one in flattened(item)]
    if isinstance(value, np.ndarray):
        sizes, layout = (value.size, value.itemsize), (*value.shape, *value.strides)
        return [np.empty(0), np.empty(0), *map(np.int64, sizes), value, *map(np.int64, layout)]
    return [np.asarray(value)[()]]


def arguments_of(name, shaking, settings, passes):
    host = NativeEngine(load_frame(f"example:{name}").model)
    state = runs.new_state(host.system, host.at_rest, lambda count: np.zeros((count, 2)))
    host.start(state, [0], runs.column(shaking, settings, 0)[:, None])
    history = np.zeros((settings.steps(shaking.record) + 1) * host.system.channels)
    buffers = runs.join([shaking])[0], history
    return host.system, state, buffers, settings.tolerance, settings.collapse_drift, passes


def main(names, dt, acceleration, scale, time_step, passes):
    shaking, found, kernel = Shaking(Record("", dt, np.array(acceleration)), scale), {}, None
    for name in names:
        arguments = arguments_of(name, shaking, Settings(time_step, 0.0), passes)
        if kernel is None:
            device, began = SimpleNamespace(compute_capability=(8, 0)), time.perf_counter()
            with (
                mock.patch("numba.cuda.dispatcher.get_current_device", return_value=device),
                capturing() as modules,
            ):
                ptx, _ = cuda.compile_ptx(
                    threads.source(), tuple(map(typeof, arguments)), cc=(8, 0)
                )
            facts = {"ptx": ptx, "compiling": time.perf_counter() - began}
            kernel = HostKernel(modules.pop(), optimised=True)
        state, history = arguments[1], arguments[2][1]
        written = {id(one) for one in [*flattened(state), history]}
        kernel.counts.clear()
        kernel.launch(1, 1, flattened(arguments), lambda array, own=written: id(array) in own)
        assert state.run[rows.RUNNING, 0]
        found[name] = facts | {
            "state": sum(one.nbytes // 2 for one in flattened(state) if one.ndim),
            "counts": dict(kernel.counts),
            "steps": state.run[rows.STEPS_DONE, 0],
        }
    print(json.dumps(found))


if __name__ == "__main__":
    main(*json.load(sys.stdin))
