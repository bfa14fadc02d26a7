"""Prints the tables of docs/performance.md. It needs `pip install xara`, and about an hour.

python benchmarks/speed.py [FRAME ...] [--sample N]

The native engine runs a whole campaign on one worker, and is charged for its imports, Dask and the
store. A peer would take hours over the same runs. So it repeats a sample of them, one from each
band of drift, and is charged that time for each step of the campaign. `--sample 9999` repeats all.
"""

import argparse
import importlib.util
import re
import sys
import tempfile
import warnings
from pathlib import Path

import campaign_cost
import numpy as np
import peer
from opensees_solvers import best_method
from step_cost import seconds_a_step

import quakeida
from quakeida.common.outcomes import Status
from quakeida.frames.frame import load_frame
from quakeida.kernels.tables import WIDTH
from quakeida.pipeline import verification
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare
from quakeida.workers.native.cpu import NativeEngine

FAR_FIELD = {"suite": "p695-far-field"}
# Fixed levels, because a peer takes minutes over each run near the dual frame's collapse.
DUAL = {
    "records": FAR_FIELD | {"names": ["RSN68", "RSN125", "RSN953", "RSN960", "RSN1111", "RSN1116"]},
    "intensity": {"levels": [0.1, 0.3, 0.6, 1.0, 1.4, 2.0, 2.8, 4.0]},
    "analysis": {"time_step": 0.01},
}
# How many runs the peers repeat, and the campaign.
CASES = {
    "moment-3": (16, {"records": FAR_FIELD}),
    "moment-10-centre-line": (6, {"records": FAR_FIELD}),
    "moment-10": (6, {"records": FAR_FIELD}),
    "dual-10-wuf": (3, DUAL),
}


def frame_file(name, folder):
    """An example, or one without its panel zones."""
    example = name.removesuffix("-centre-line")
    if example == name:
        return f"example:{name}"
    text = (Path(quakeida.__file__).parent / "examples" / "frames" / f"{example}.toml").read_text()
    (folder / f"{name}.toml").write_text(re.sub(r"(?ms)^\[panel_zones\].*?(?=^\[\w)", "", text))
    return str(folder / f"{name}.toml")


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def attempt(*run):
    """A run that ends the peer's process is not charged to it."""
    try:
        found = peer.time_history(*run)
    except peer.PeerError:
        found = peer.Run(Status.FAILED, np.nan, 0, 0.0)
    print(run[0], run[-1].system[0], found, file=sys.stderr, flush=True)
    return found


def beside_the_peer(frame, keys, store, cost, sample):
    study = prepare(*resolve(quakeida.Campaign(**keys)))
    prepared, runs = (
        study.frames[frame].unpacked(),
        quakeida.open_results(store).runs.isel(frame=0).load(),
    )
    cells = verification._sample(runs.status.values, runs.peak_drift.values, sample, 0)
    ours = [runs.isel(record=record, run=number) for record, number in cells]
    load_cases = [study.load_case(frame, run.record.item(), run.im.item()) for run in ours]
    a_step, words = {}, []
    for name in [n for n in peer.LOADERS if n != "xara" or importlib.util.find_spec("xara")]:
        method = best_method(name, prepared.model)
        theirs = [attempt(name, prepared.model, s, prepared.settings, method) for s in load_cases]
        if not any(run.status == Status.COMPLETED for run in theirs):
            words.append(f"{name} completes none")
            continue
        a_step[name] = sum(run.seconds for run in theirs) / sum(run.steps for run in theirs)
        alike = [(a, b) for a, b in zip(ours, theirs, strict=True) if a.status.item() == b.status]
        stood = [(a, b) for a, b in alike if b.status == Status.COMPLETED]
        gap = max(abs(a.peak_drift.max().item() / b.drift - 1) for a, b in stood)
        words.append(
            f"{name} ({method.system[0]}, {method.algorithm}): {1e6 * a_step[name]:.0f} µs; "
            f"{sum(run.steps > 0 for run in theirs)} runs made; "
            f"{len(alike)} of {len(ours)} end alike, drifts within {100 * gap:.2g} %"
        )
    native = cost.seconds / float(runs.samples.where(runs.status > 0).sum())
    collapsing = int((runs.status == Status.COLLAPSED).sum())
    return (
        f"**{min(a_step.values()) / native:.0f}×**: {1e6 * native:.1f} µs a step, over "
        f"{int((runs.status > 0).sum())} runs, {collapsing} collapsing",
        ". ".join(words),
    )


def main(folder):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("frames", nargs="*", default=list(CASES))
    parser.add_argument("--sample", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    NativeEngine(load_frame("example:oscillator").model)
    row("Case", "Measured", "A step of each peer, and its agreement")
    row(*["---"] * 3)
    for frame in arguments.frames:
        sample, keys = CASES[frame]
        keys, store = keys | {"frames": [frame_file(frame, folder)]}, folder / f"{frame}.zarr"
        cost = campaign_cost.measured(keys, store)
        print(frame, cost, file=sys.stderr)
        cells = beside_the_peer(frame, keys, store, cost, arguments.sample or sample)
        row(f"{frame}, on {WIDTH} lanes", *cells)
        if frame == "moment-10":
            outside = 1 - cost.in_solver / cost.seconds
            row("Time outside the solver, moment-10", f"{outside:.1%}", "")
    if arguments.frames == list(CASES):
        print_the_rest(folder)


def print_the_rest(folder):
    keys = {"frames": ["example:moment-3"], "records": FAR_FIELD}
    cost = campaign_cost.measured(keys, folder / "two.zarr", workers=2)
    row("Lanes in use, moment-3 on two workers", f"{cost.useful / cost.in_solver:.1%}", "")
    row("A step, from 4 to 40 storeys", f"{seconds_a_step(40) / seconds_a_step(4):.1f}×", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
