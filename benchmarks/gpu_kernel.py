"""What can be known of the GPU kernel with no GPU, beside the first release's. It takes 9 minutes.

python benchmarks/gpu_kernel.py [EXAMPLE ...]

It compiles each frame for sm_80, runs the kernel's own IR on this processor to count what a pass
does, and estimates from those counts what an A100 would make of it. It prints the tables of gpu.md.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np
from against_commit import installed
from host_gpu.cupy import GPU, parameter_bytes, standing_in

from quakeida import Campaign, Record
from quakeida.kernels import cuda
from quakeida.pipeline import storing
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native import runs
from quakeida.workers.native import state as rows
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import compiling
from quakeida.workers.native.gpu.device import Device
from quakeida.workers.native.gpu.layout import Launch, Layout

FIRST_RELEASE = "a92cab5"
RECORD, SCALE, TIME_STEP, SAMPLES, PASSES = "RSN953_NORTHR_MUL009", 2.0, 0.01, 400, 500
# What is assumed of an A100.
MULTIPROCESSORS, REGISTERS, HERTZ, BYTES_PER_SECOND = 108, 65_536, 1.41e9, 1.3e12
THREADS = MULTIPROCESSORS * REGISTERS // 256  # that it holds of the first release's kernel
CYCLES_PER_INSTRUCTION, BYTES_PER_ACCESS = 4, 16
# A round trip's cycles, at worst and at best.
IN_SHARED_MEMORY, IN_GLOBAL_MEMORY = (200, 30), (500, 200)


def study_of(name):
    records = {"suite": "p695-far-field", "names": [RECORD]}
    return prepare(*resolve(Campaign(frames=[f"example:{name}"], records=records)))


def strongest_part(study, name):
    record = study.load_case(name, RECORD, 1.0).record
    first = np.abs(record.acceleration).argmax() - SAMPLES // 4
    return Record("", record.dt, record.acceleration[first : first + SAMPLES])


def ours(name, study, record):
    host, settings = NativeEngine(study.frames[name].unpacked().model), Settings(TIME_STEP, 0.0)
    layout, load_case = Layout(host), LoadCase(record, SCALE)
    samples, first_samples = runs.join([load_case], len(host.model.horizontal))
    block = layout.at_rest.copy()
    layout.tables(block).run[:] = runs.column(load_case, settings, first_samples)
    with standing_in(MULTIPROCESSORS, optimised=True) as cupy:
        device, blocks = Device(GPU), cupy.asarray(block[None])
        histories = cupy.empty((1, settings.steps(record) + 1, host.system.recorders.width))
        launch = Launch(blocks, histories, runs.control(settings), samples)
        room = device.room_in_shared_memory(layout)
        with mock.patch.object(device, "room_in_shared_memory", return_value=0):
            device.prepare(layout, launch)(PASSES)
        ((ptx, code, on_host),) = cupy.compiled.values()
        with mock.patch.object(cuda, "to_ptx", wraps=cuda.to_ptx) as compiler:
            Device(GPU).prepare(layout, launch)
    run = layout.tables(device.to_host(blocks)[0]).run
    assert run[rows.RUNNING]
    # The core makes the same steps, since later ones may be harder.
    samples = round(run[rows.STEPS_DONE] / settings.substeps(record))
    same = LoadCase(Record("", record.dt, record.acceleration[: samples + 1]), SCALE)
    steps = sum(len(one.history) - 1 for _, one in host.time_history([same] * 160, settings))
    return {
        "registers": code.registers,
        "spilled": code.spilled,
        "parameters": parameter_bytes(ptx)[1],
        "compiled again": compiler.call_count,
        "counts": on_host.counts,
        "steps": run[rows.STEPS_DONE],
        "state": 8 * layout.size,
        "room": room,
        "core": host.useful_seconds / steps,
        "storing": storing.seconds_per_step(study, name, (RECORD, 1.0), host),
    }


def starts(name):
    """The seconds that two new processes take to get the machine code, with one new cache."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, __file__, "--start", name, cache]
        return [float(subprocess.check_output(command)) for _ in range(2)]


def start(name, cache):
    layout = Layout(NativeEngine(study_of(name).frames[name].unpacked().model))
    with mock.patch.object(compiling, "cache_root", lambda: Path(cache)):
        began = time.perf_counter()
        compiling.cubin(layout, GPU.capability)
        print(time.perf_counter() - began)


def theirs(names, record):
    script = Path(__file__).with_name("gpu_kernel_first_release.py")
    given = [names, record.dt, record.acceleration.tolist(), SCALE, TIME_STEP, PASSES]
    with tempfile.TemporaryDirectory() as scratch:
        source = installed(FIRST_RELEASE, Path(scratch))
        paths = os.environ | {"PYTHONPATH": str(source)}
        command = [sys.executable, "-W", "ignore", script]
        found = json.loads(
            subprocess.check_output(command, input=json.dumps(given).encode(), env=paths)
        )
    first, began = found[names[0]], time.perf_counter()
    _, first["registers"], first["spilled"] = cuda.assemble(first["ptx"], GPU.capability)
    first["compiling"] += time.perf_counter() - began
    first["parameters"] = parameter_bytes(first["ptx"])[1]
    return found


def cores(found, width, is_hopeful, core, storing):
    """That the GPU is worth with so many runs at once, if one core stores them all."""
    counts = {name: count / found["steps"] for name, count in found["counts"].items()}
    is_in_shared_memory = width <= found.get("room", 0)
    cycles = (IN_SHARED_MEMORY if is_in_shared_memory else IN_GLOBAL_MEMORY)[is_hopeful]
    waiting = counts["round trips"] * cycles + counts["instructions"] * CYCLES_PER_INSTRUCTION
    # At best the caches hold all that a pass has touched, so the state is read and written once.
    moved = BYTES_PER_ACCESS * (counts["state loads"] + counts["stores"])
    if is_hopeful:
        moved = min(moved, 2 * found["state"] * PASSES / found["steps"])
    moving = 0.0 if is_in_shared_memory else moved / BYTES_PER_SECOND
    return (core + storing) / (max(waiting / HERTZ / width, moving) + storing)


def print_table(heading, lines):
    print(f"\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}")
    for line in lines:
        print(f"| {' | '.join(map(str, line))} |")


def span(found, width, *times):
    low, high = (f"{cores(found, width, hope, *times):.1f}" for hope in (False, True))
    return f"{low} to {high}"


def main(names):
    studies = {name: study_of(name) for name in names}
    record = strongest_part(studies[names[0]], names[0])
    old, new = theirs(names, record), {name: ours(name, studies[name], record) for name in names}
    lines = []
    for name, found in new.items():
        seconds = [f"{one:.2g} s" for one in starts(name)]
        assert found["compiled again"] == 0
        lines.append([name, found["registers"], found["spilled"], found["parameters"], *seconds])
    first, seconds = old[names[0]], f"{old[names[0]]['compiling']:.0f} s"
    lines.append(
        [FIRST_RELEASE, *map(first.get, ("registers", "spilled", "parameters")), seconds, seconds]
    )
    print_table(
        ["", "Registers", "Bytes spilled", "Bytes of parameters", "First start", "Second start"],
        lines,
    )

    kinds, lines = ("table loads", "state loads", "stores", "round trips", "instructions"), []
    for name in names:
        for title, found in ((name, new[name]), (f"at {FIRST_RELEASE}", old[name])):
            counts = (f"{Counter(found['counts'])[kind] / PASSES:,.0f}" for kind in kinds)
            lines.append([title, *counts, f"{PASSES / found['steps']:.2f}"])
    print_table(["In a pass", *map(str.capitalize, kinds), "Passes in a step"], lines)

    lines = []
    for name, found in new.items():
        times = found["core"], found["storing"]
        resident = MULTIPROCESSORS * (REGISTERS // (32 * (found["registers"] + 7 & ~7)))
        room = found["room"]
        cells = [f"{span(found, room, *times)} ({room})" if room else "It does not fit"]
        cells += [span(found, 1000, *times), f"{span(found, resident, *times)} ({resident:,})"]
        cells += [span(old[name], width, *times) for width in (1000, THREADS)]
        facts = f"{found['state'] / 1024:,.0f} KiB", *(f"{1e6 * one:.3g} µs" for one in times)
        lines.append([name, *facts, *cells])
    facts = ["Estimate, in cores", "State", "A core's step", "Storing a step"]
    by_threads = (f"{width:,} runs at {FIRST_RELEASE}" for width in (1000, THREADS))
    print_table([*facts, "In shared memory", "1,000 runs", "Full", *by_threads], lines)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--start"]:
        start(*sys.argv[2:])
    else:
        main(sys.argv[1:] or ["moment-3", "moment-10", "dual-10-wuf"])
