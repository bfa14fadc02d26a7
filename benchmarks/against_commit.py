"""Times a step of the native engine, and the demo's first compile, beside another commit's.

python benchmarks/against_commit.py COMMIT [steps] [compile]

The two versions take turns, each in a process of its own. A step's ratio is the median over many
short turns, since a shared machine's speed drifts.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
FRAMES = ("moment-3", "moment-10", "dual-10-wuf")
LEVELS = (0.1, 0.3, 0.6, 1.0)  # Sa at T1, in g
TURNS, COMPILE_TURNS = 22, 2
SECONDS_OF_A_RECORD = 12


def serve_steps(name):
    """In a process that imports either version. For each line, times one record at every level."""
    from quakeida import Record
    from quakeida.pipeline.opening import open_frame
    from quakeida.records.measures import spectral_acceleration
    from quakeida.records.suites import load_suite
    from quakeida.workers.native.cpu import NativeEngine

    try:
        from quakeida.workers.engine import LoadCase, Settings
    except ImportError:  # the first release's names
        from quakeida.workers.batch import Settings
        from quakeida.workers.batch import Shaking as LoadCase

    warnings.simplefilter("ignore")
    engine = NativeEngine(open_frame(f"example:{name}").model)
    time_history = getattr(engine, "time_history", None) or engine.shake
    period, settings = round(float(engine.periods[0]), 3), Settings(0.01, 0.0)
    records = load_suite("p695-far-field")
    for line in sys.stdin:
        whole = records[int(line)]
        record = Record(
            whole.name, whole.dt, whole.acceleration[: int(SECONDS_OF_A_RECORD / whole.dt)]
        )
        unscaled = spectral_acceleration(whole, period)
        load_cases = [LoadCase(record, level / unscaled) for level in LEVELS]
        engine.useful_seconds = 0.0
        steps = sum(len(response.history) - 1 for _, response in time_history(load_cases, settings))
        print(engine.useful_seconds / steps, flush=True)


def start(source, cache, *arguments):
    environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-P", *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, env=environment, text=True, **pipes)


def take_turn(process, record):
    print(record, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def compare_steps(sources, scratch):
    for name in FRAMES:
        first, second = (start(one, scratch / "cache", __file__, "--step", name) for one in sources)
        with first, second:
            if hasattr(os, "sched_setaffinity"):  # two virtual cores may differ in speed
                for process in (first, second):
                    os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
            # The first turn loads or compiles the kernels.
            records = [0, *range(0, 2 * TURNS, 2)]
            turns = np.array([[take_turn(one, n) for one in (first, second)] for n in records])[1:]
        theirs, ours = 1e6 * turns.mean(axis=0)
        low, median, high = np.percentile(turns[:, 1] / turns[:, 0], [25, 50, 75])
        print(
            f"{name}: {ours:.2f} µs a step, beside {theirs:.2f}: {median:.1%} "
            f"(quartiles {low:.1%} and {high:.1%})",
            flush=True,
        )


def demo_seconds(source, cache):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = start(source, cache, "-m", "quakeida", "demo", Path(folder, "demo"))
        process.communicate()
        assert process.returncode == 0
        return time.perf_counter() - began


def compare_compiling(sources, scratch):
    """Compiling takes what the first demo takes beyond the second."""
    firsts, seconds = ([[], []] for _ in range(2))
    for _ in range(COMPILE_TURNS):
        for side, source in enumerate(sources):
            cache = tempfile.mkdtemp(dir=scratch)
            firsts[side].append(demo_seconds(source, cache))
            seconds[side].append(demo_seconds(source, cache))
    rows = {
        "The first demo": map(min, firsts),
        "The demo, once compiled": map(min, seconds),
        "Compiling": (
            min(first) - min(again) for first, again in zip(firsts, seconds, strict=True)
        ),
    }
    for case, (theirs, ours) in rows.items():
        print(f"{case}: {ours:.1f} s, beside {theirs:.1f} s: {ours / theirs:.0%}")


def main(commit, *chosen):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        archive = subprocess.check_output(["git", "archive", commit, "quakeida"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "source", filter="data")
        comparisons = {"steps": compare_steps, "compile": compare_compiling}
        for name in chosen or comparisons:
            comparisons[name]((scratch / "source", ROOT), scratch)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--step"]:
        serve_steps(sys.argv[2])
    else:
        main(*sys.argv[1:])
