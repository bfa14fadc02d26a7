"""A GPU beside one CPU core, on the same model and runs. It needs a GPU.

python benchmarks/gpu.py [FRAME] [RUNS]
"""

import sys
import time

import numpy as np

from quakeida import InputError
from quakeida.frames.frame import load_frame
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.study import prepare_frame
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase
from quakeida.workers.native.gpu.device import Device, count_gpus
from quakeida.workers.native.gpu.engine import GpuEngine

CPU_RUNS = 176


def timed(engine, load_cases, settings):
    start = time.perf_counter()
    peaks = {
        n: np.abs(response.drift).max() for n, response in engine.time_history(load_cases, settings)
    }
    return np.array([peaks[n] for n in sorted(peaks)]), len(load_cases) / (
        time.perf_counter() - start
    )


if __name__ == "__main__":
    try:
        count_gpus()
    except InputError as error:
        print(f"Skipped: {error}")
        sys.exit()
    frame = sys.argv[1] if sys.argv[1:] else "example:moment-3"
    prepared, records = prepare_frame(load_frame(frame), Analysis()), load_suite("p695-far-field")
    scales = np.random.default_rng(0).uniform(0.2, 5, int(sys.argv[2]) if sys.argv[2:] else 8192)
    load_cases = [LoadCase(records[n % len(records)], scale) for n, scale in enumerate(scales)]
    gpu = GpuEngine(prepared.model, Device(0))
    timed(gpu, load_cases[:1], prepared.settings)  # compiles both
    ours, on_gpu = timed(gpu, load_cases, prepared.settings)
    theirs, on_cpu = timed(gpu.host, load_cases[:CPU_RUNS], prepared.settings)
    print(f"GPU {on_gpu:.0f} runs/s, one core {on_cpu:.0f} runs/s: ratio {on_gpu / on_cpu:.1f}")
    print(f"Peak drifts differ by {np.median(np.abs(ours[:CPU_RUNS] / theirs - 1)):.1e} (median)")
