"""A GPU beside one CPU core, on the same model and runs. It needs a GPU.

python benchmarks/gpu.py [FRAME] [RUNS]
"""

import sys
import time

import numpy as np

from quakeida import InputError
from quakeida.frames.frame import load_frame
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import timing
from quakeida.workers.native.gpu.engine import GpuEngine
from quakeida.workers.native.gpu.hardware import find_gpus

CPU_RUNS = 176


def timed(responses):
    start = time.perf_counter()
    peaks = {n: np.abs(response.drift).max() for n, response in responses}
    return np.array([peaks[n] for n in sorted(peaks)]), len(peaks) / (time.perf_counter() - start)


def main(gpu, frame="example:moment-3", count=8192):
    prepared, records = prepare_frame(load_frame(frame), Analysis()), load_suite("p695-far-field")
    scales, settings = np.random.default_rng(0).uniform(0.2, 5, int(count)), prepared.settings
    load_cases = [LoadCase(records[n % len(records)], scale) for n, scale in enumerate(scales)]
    engine = GpuEngine(NativeEngine(prepared.model), gpu)
    pace = timing.measure(engine, load_cases, settings)
    for width, seconds in pace.at_width.items():
        print(f"{width} runs at once: {1e6 * seconds:.0f} µs a step, {pace.cores(width):.3g} cores")
    width = pace.best_width([settings.steps(one.record) for one in load_cases])
    ours, on_gpu = timed(engine.time_history(load_cases, settings, width))
    theirs, on_cpu = timed(engine.host.time_history(load_cases[:CPU_RUNS], settings))
    print(f"{gpu}: {on_gpu:.3g} runs/s, one core {on_cpu:.3g} runs/s: ratio {on_gpu / on_cpu:.3g}")
    print(f"Peak drifts differ by {np.median(np.abs(ours[:CPU_RUNS] / theirs - 1)):.1e} (median)")


if __name__ == "__main__":
    try:
        first = find_gpus()[0]
    except InputError as error:
        print(f"Skipped: {error}")
        sys.exit()
    main(first, *sys.argv[1:])
