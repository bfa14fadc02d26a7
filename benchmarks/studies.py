"""Runs the studies of other systems as a user would, and prints what their pages give.

python benchmarks/studies.py DIR [STUDY ...] [--verify RUNS [--seconds S]]

With --verify, both engines repeat that many of each frame's runs under 2 % drift, whole or over
the strongest --seconds of each record.
"""

import argparse
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import quakeida
from quakeida.common import layout
from quakeida.common.outcomes import Status
from quakeida.pipeline import verification
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.engine_cache import new_engine
from quakeida.pipeline.study import prepare

STUDIES = ("plate-walls", "saddle-retrofit", "dampers", "sma-braces", "linked-columns", "isolation")
DEMANDS = ("peak_drift", "residual_drift", "peak_floor_acceleration", *layout.MEMBER_VARIABLES)


def describe(results, frame):
    curve = quakeida.pushover(f"example:{frame}", "triangular", drift=0.04)
    print(
        f"{frame}: T1 {curve.period:.3f} s; to 4 %: Vy/W {curve.yield_shear / curve.weight:.3f}, "
        f"μ {curve.ductility:.2f}, Ω {curve.overstrength:.2f}, "
        f"Cd {curve.deflection_amplification:.2f}"
    )
    runs = results.runs.sel(frame=frame).isel(floor=slice(1, None)).load()
    names = [name for name in DEMANDS if name in runs and runs[name].notnull().any()]
    table = (
        runs[["im", "status", *names]].max(["storey", "floor"]).to_dataframe().query("status > 0")
    )
    table.loc[table.status == Status.COLLAPSED, names] = np.inf
    if table.im.nunique() < 10:
        levels = table.assign(collapses=table.status == Status.COLLAPSED).groupby("im")
        medians = levels[names].median().join(levels.collapses.sum())
        print(medians.to_string(float_format="{:.3g}".format))


def strongest(load_case, seconds):
    """The stretch of its record that holds the most energy."""
    record, samples = load_case.record, round(seconds / load_case.record.dt)
    first = np.convolve(record.acceleration**2, np.ones(samples), "valid").argmax()
    return replace(
        load_case, record=replace(record, acceleration=record.acceleration[first:][:samples])
    )


def compare(results, study, frame, count, seconds):
    runs, prepared = results.runs.sel(frame=frame).load(), study.frames[frame].unpacked()
    status = np.where(runs.peak_drift.max("storey") < 0.02, runs.status, 0)
    cells = verification._sample(status, runs.peak_drift.values, count, 0)
    load_cases = [
        study.load_case(frame, results.records[r], runs.im.values[r, n]) for r, n in cells
    ]
    settings = prepared.settings
    if seconds:
        load_cases = [strongest(load_case, seconds) for load_case in load_cases]
        settings = replace(settings, free_vibration=0.0)
    ours, theirs = (
        dict(new_engine(prepared, engine).time_history(load_cases, settings))
        for engine in ("native", "opensees")
    )
    peaks = np.array([[np.abs(one[n].drift).max() for n in ours] for one in (ours, theirs)])
    is_alike = [ours[n].status == theirs[n].status for n in ours]
    gaps = np.where(is_alike, np.abs(peaks[0] / peaks[1] - 1), np.inf)
    print(
        f"{frame}: {(gaps <= 0.03).sum()} of {gaps.size} within 3 %, at up to {peaks.max():.1%} "
        f"drift; median {np.median(gaps):.1e}, largest {gaps.max():.1e}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("studies", nargs="*", default=STUDIES)
    parser.add_argument("--verify", type=int)
    parser.add_argument("--seconds", type=float)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in arguments.studies:
        campaign, start = arguments.folder / name / "campaign.toml", time.perf_counter()
        for words in (("init", name, campaign.parent), ("run", campaign)):
            subprocess.run([sys.executable, "-m", "quakeida", *words], check=True)
        print(f"{name}: {time.perf_counter() - start:.0f} s", flush=True)
        results = quakeida.open_results(campaign.with_name("results.zarr"))
        study = arguments.verify and prepare(*resolve(campaign))
        for frame in results.frames:
            if study:
                compare(results, study, frame, arguments.verify, arguments.seconds)
            else:
                describe(results, frame)
