"""Times a GPU at several widths beside a CPU core, on the same short runs."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quakeida.kernels.tables import WIDTH
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.engine import MOST_WARPS, GpuEngine, strongest_part
from quakeida.workers.native.gpu.errors import blaming_the_gpu
from quakeida.workers.native.gpu.pace import Pace

_WARPS = (1, 4, MOST_WARPS)  # in each multiprocessor
_SECONDS, _FEWEST_SAMPLES, _MOST_SAMPLES = 0.1, 8, 400  # at the narrowest width


def measure(engine: GpuEngine, load_cases: Sequence[LoadCase], settings: Settings) -> Pace:
    """On the strongest moments of the first few of these."""
    short, few = replace(settings, free_vibration=0.0), load_cases[: 2 * WIDTH]
    with blaming_the_gpu():
        engine.check(few[0], settings)
        widths = _widths(engine, engine.most_warps(load_cases, settings))
        trial = [strongest_part(one, _FEWEST_SAMPLES) for one in few]
        per_sample = _on_the_gpu(engine, trial, short, widths[0]) * short.substeps(few[0].record)
        samples = int(np.clip(_SECONDS / per_sample, _FEWEST_SAMPLES, _MOST_SAMPLES))
        trial = [strongest_part(one, samples) for one in few]
        at_width = {width: _on_the_gpu(engine, trial, short, width) for width in widths}
    return Pace(at_width, _on_a_core(engine.host, trial, short))


def _widths(engine: GpuEngine, most: int) -> list[int]:
    widths = [count * engine.device.multiprocessors for count in _WARPS]
    # The widest at which the state is in shared memory.
    if room := engine.device.room_in_shared_memory(engine.layout):
        widths.append(min(room, max(widths)))
    return sorted({min(width, most) for width in widths})


def _on_the_gpu(engine: GpuEngine, trial: list[LoadCase], settings: Settings, width: int) -> float:
    warps = engine.warps(list(itertools.islice(itertools.cycle(trial), width)), settings, width)
    warps.start(list(range(width)))
    while warps.idle < width:
        warps.launch()
        warps.collect(host_was_idle=True)
    return warps.seconds / max(warps.steps, 1.0)


def _on_a_core(host: NativeEngine, trial: list[LoadCase], settings: Settings) -> float:
    """Of enough runs for the loop's time to show on a coarse clock."""
    before, steps = host.useful_seconds, 0
    while host.useful_seconds - before < _SECONDS:
        for _, response in host.time_history(trial, settings):
            steps += max(len(response.history) - 1, 1)
    return (host.useful_seconds - before) / steps
