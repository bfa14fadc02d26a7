"""Users' scripts: a captured moment frame beside a plain loop, and the memory of OpenSees runs.

python benchmarks/own_scripts.py speed|memory
"""

import contextlib
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path

import campaign_cost
import numpy as np
import plain_loop
import psutil

import quakeida
from quakeida.pipeline import verification
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare
from quakeida.scripts.child import Child

SCRIPTS = Path(__file__).parents[1] / "tests" / "scripts"
SAMPLE, RUNS = 6, 2000
SYSTEM = "SparseSYM"  # OpenSeesPy's fastest on this frame


def speed(store):
    """As in speed.py: a whole campaign on one side, and a sample of its runs on the other."""
    keys = {"frames": [SCRIPTS / "hinged.toml"], "records": {"suite": "p695-far-field"}}
    study = prepare(*resolve(quakeida.Campaign(**keys)))
    cost, settings = campaign_cost.measured(keys, store), study.frames["hinged"].settings
    runs = quakeida.open_results(store).runs.isel(frame=0).load()
    a_step = cost.seconds / float(runs.samples.where(runs.status > 0).sum())
    print(f"native: {int((runs.status > 0).sum())} runs, {1e6 * a_step:.1f} µs a step")
    standing = np.where(runs.status == 1, 1, 0)
    seconds, steps, gaps = 0.0, 0, []
    for record, number in verification._sample(standing, runs.peak_drift.values, SAMPLE, 0):
        ours = runs.isel(record=record, run=number)
        load_case = study.load_case("hinged", ours.record.item(), ours.im.item())
        motion, count = load_case.record, settings.steps(load_case.record)
        run = ([load_case.scale * motion.acceleration], motion.dt, settings.step(motion), count)
        with Child() as child:
            drifts, outcome, took = child.call(plain_loop.shake, keys["frames"][0], *run, SYSTEM)
        if outcome == "completed":
            seconds, steps = seconds + took, steps + count
            gaps.append(abs(ours.peak_drift.max().item() / drifts.max() - 1))
    print(
        f"plain loop, {SYSTEM}: {1e6 * seconds / steps:.0f} µs a step, "
        f"{seconds / steps / a_step:.0f}×; {len(gaps)} runs agree within {max(gaps):.1e}"
    )


def memory(store):
    pulse = quakeida.Record("pulse", 0.01, 0.3 * np.sin(np.linspace(0, 2 * np.pi, 5)))
    campaign = quakeida.Campaign(
        frames=[SCRIPTS / "braced.toml"],
        records=[pulse],
        intensity={"measure": "scale", "levels": np.linspace(0.1, 3, RUNS).tolist()},
        analysis={"free_vibration": 0, "pushover": False},
    )
    sizes, done = [], threading.Event()

    def watch():
        while not done.wait(0.2):
            with contextlib.suppress(psutil.Error):
                family = psutil.Process().children(recursive=True)
                sizes.append(sum(process.memory_info().rss for process in family) / 1e6)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    results = quakeida.run(campaign, store=store, workers=1, engine="opensees", progress=False)
    done.set()
    print(f"{int((results.runs.status == 1).sum())} runs in {time.perf_counter() - start:.0f} s")
    peaks = (f"{tenth.max():.0f}" for tenth in np.array_split(np.array(sizes), 10))
    print("The worker and its child, at most, in each tenth of that [MB]:", *peaks)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        {"speed": speed, "memory": memory}[sys.argv[1]](Path(folder, "results.zarr"))
