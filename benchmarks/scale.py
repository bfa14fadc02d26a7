"""How a campaign grows with its runs and its workers, and how soon a large store answers.

python benchmarks/scale.py runs|workers|inodes
python benchmarks/scale.py checks CHECKOUT   # beside a version whose store has no checks
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray

import quakeida
from quakeida import open_results

RECORDS = 500


def bursts(count):
    """Seeded, and 10 s long at 0.01 s."""
    random, envelope = np.random.default_rng(0), np.hanning(1001)
    noise = (np.convolve(random.normal(size=1001), np.hanning(15), "same") for _ in range(count))
    return [quakeida.Record(str(n), 0.01, 0.1 * envelope * burst) for n, burst in enumerate(noise)]


def oscillators(folder, levels):
    """With histories. It is called in a process of its own."""
    records = bursts(RECORDS)
    intensity = {"levels": np.geomspace(0.05, 2, levels).tolist()}
    campaign = quakeida.Campaign(
        frames=["example:oscillator"], records=records, intensity=intensity
    )
    start = time.perf_counter()
    quakeida.run(campaign, store=folder, workers=2, progress=False)
    seconds, cpu = time.perf_counter() - start, time.process_time()
    files = sum(path.is_file() for path in Path(folder).rglob("*"))
    batches = len(list(Path(folder, "histories").iterdir())) - 1
    print(
        f"{RECORDS * levels:,} runs: {seconds:.1f} s, {files:,} files, {batches} batches; the "
        f"driver used {cpu:.1f} s of CPU and {peak_megabytes():.0f} MB"
    )


def answers(folder):
    start = time.perf_counter()
    results = open_results(folder)
    opened = time.perf_counter()
    fit = results.fragility()
    fitted = time.perf_counter()
    xarray.open_zarr(folder)[["im", "status", "peak_drift"]].load()
    print(
        f"Opened in {opened - start:.2f} s, and fitted with intervals in {fitted - opened:.2f} s "
        f"({(fitted - start) / (time.perf_counter() - fitted):.1f}× xarray's loading alone), in "
        f"{peak_megabytes():.0f} MB: median {fit.median:.3f} {np.round(fit.median_interval, 3)}"
    )


def check(folder):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "quakeida", "check", folder], check=True)
    size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
    print(f"Checked {size / 1e9:.1f} GB in {time.perf_counter() - start:.1f} s")


def call(text, checkout=None):
    """In a process of its own, with this quakeida or that of another checkout."""
    environment = os.environ | ({"PYTHONPATH": checkout} if checkout else {})
    command = [sys.executable, "-c", f"import scale; scale.{text}"]
    start = time.perf_counter()
    subprocess.run(command, cwd=Path(__file__).parent, env=environment, check=True)
    return time.perf_counter() - start


def checks(folder, peer):
    """The large campaign in both versions, which take turns at going first."""
    seconds = {peer: [], None: []}
    for turn, checkout in enumerate([peer, None, *[peer, None, None, peer] * 2]):
        levels = 2 if turn < 2 else 200  # the first two only compile
        taken = call(f"oscillators('{folder}/store', {levels})", checkout)
        seconds[checkout] += [taken] * (turn >= 2)
        if turn == 9:
            call(f"answers('{folder}/store')")  # the peer's, which is checked as it is opened
        shutil.rmtree(f"{folder}/store")
    ours, theirs = (statistics.mean(seconds[checkout]) for checkout in (None, peer))
    print(f"{ours:.1f} s with the checks and {theirs:.1f} s without: {ours / theirs - 1:+.1%}")


def inodes(folder):
    """moment-3 on OpenSees, which makes batches of one or two runs."""
    campaign = quakeida.Campaign(
        frames=["example:moment-3"],
        records=bursts(20),
        intensity={"levels": np.linspace(0.1, 1, 10).tolist()},
        analysis={"engine": "opensees", "time_step": 0.004},
    )
    results = quakeida.run(campaign, store=folder, workers=2)
    runs, histories = results.runs.status.size, len(list(Path(folder, "histories").rglob("*")))
    print(f"{runs} runs: {len(list(Path(folder).rglob('*')))} inodes, {histories} for histories")


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def workers(folder):
    """moment-10 under the far-field set at 24 levels, from start to finish."""
    campaign = quakeida.Campaign(
        frames=["example:moment-10"],
        records={"suite": "p695-far-field"},
        intensity={"levels": np.linspace(0.04, 0.96, 24).tolist()},
    )
    # Imports and compiling would otherwise fall on whichever came first.
    first = {
        "frames": ["example:moment-3"],
        "records": {"suite": "p695-far-field", "names": ["LOS000"]},
    }
    quakeida.run(
        quakeida.Campaign(**first, intensity={"levels": [0.1]}), store=f"{folder}/0", progress=False
    )
    seconds = {}
    for count in (2, 1):
        start, cpu = time.perf_counter(), time.process_time()
        results = quakeida.run(campaign, store=f"{folder}/{count}", workers=count, progress=False)
        seconds[count], cpu = time.perf_counter() - start, time.process_time() - cpu
        tasks = len(list((results.store / "histories").iterdir())) - 1  # less any that were merged
        print(f"{count} workers: {seconds[count]:.1f} s, {tasks} tasks, driver's CPU {cpu:.1f} s")
    print(f"Ratio {seconds[1] / seconds[2]:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1] == "workers":
            workers(folder)
        elif sys.argv[1] == "inodes":
            inodes(folder)
        elif sys.argv[1] == "checks":
            checks(folder, str(Path(sys.argv[2]).absolute()))
        else:
            call(f"oscillators('{folder}/small', 20)")
            call(f"oscillators('{folder}/large', 200)")
            call(f"answers('{folder}/large')")
            check(f"{folder}/large")
