"""The published models that run natively: their drifts and their speed, beside plain OpenSees.

python benchmarks/published_native.py agreement|speed CLONES [NAME ...]

CLONES is as for published_models.py. Each model gets the strongest seconds of twelve records,
with their other components if it has two axes, scaled to drifts from 0.4 to 2.8 %.
`agreement` takes most of an hour, and `speed` half that.
"""

import argparse
import contextlib
import statistics
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import peer
import plain_scripts
from opensees_solvers import ALGORITHMS, SYSTEMS, fastest_among
from published_models import MODELS, clone_of, write_frame

from quakeida import InputError, Record
from quakeida.common.outcomes import Status
from quakeida.common.units import GRAVITY
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.opening import open_frame
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.records.spectra import spectrum
from quakeida.records.suites import load_suite
from quakeida.scripts.commands import script_commands
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine

DRIFTS = np.geomspace(0.004, 0.028, 12)
LARGEST_DRIFT, TOLERANCE = 0.03, 0.02
WINDOW = 6.0  # seconds
PEER_RUNS = slice(1, 10, 4)  # those that it is timed on
PEER_SECONDS = 6.0  # that it is given for each
CHOOSING_SECONDS = 0.3  # about what the peer spends on each try of a solver


def strongest_part(records, seconds, step):
    """Of the first, with the same seconds of any second. They start from rest."""
    times = np.arange(0, min((one.npts - 1) * one.dt for one in records), step)
    samples = [np.interp(times / one.dt, range(one.npts), one.acceleration) for one in records]
    energy, count = np.cumsum(samples[0] ** 2), round(seconds / step)
    first = (energy[count:] - energy[:-count]).argmax()
    return [np.append(0.0, one[first : first + count]) for one in samples]


def load_case(motion, scale=1.0):
    return LoadCase(motion[0], scale, *motion[1:])


def sample(engine, axes, period, seconds, settings):
    """Motions that are already scaled, each of a record for each axis, at the analysis's step.

    Each scale is a guess, corrected by a few native runs.
    """
    suite, step = list(load_suite("p695-far-field")), settings.time_step
    # The suite lists the two components of a pair side by side.
    pairs = [(suite[n], suite[n ^ 1])[:axes] for n in range(0, 3 * len(DRIFTS), 3)]
    motions = [
        [Record(f"{number}-{n}", step, part) for n, part in enumerate(parts)]
        for number, parts in enumerate(strongest_part(pair, seconds, step) for pair in pairs)
    ]
    accelerations = np.array([spectrum(motion[0], np.array([period]))[0] for motion in motions])
    sways = accelerations * GRAVITY * (period / (2 * np.pi)) ** 2
    scales = DRIFTS * sum(engine.model.storey_heights) / (2 * sways)
    low, high = np.zeros(len(DRIFTS)), np.full(len(DRIFTS), np.inf)
    for _ in range(5):
        runs = dict(engine.time_history(list(map(load_case, motions, scales)), settings))
        drifts = np.array([max(peaks(runs[number])) for number in range(len(motions))])
        low, high = np.where(drifts <= DRIFTS, scales, low), np.where(drifts > DRIFTS, scales, high)
        guess = scales * np.clip(0.97 * DRIFTS / drifts, 0.3, 3)
        scales = np.where((low < guess) & (guess < high), guess, (low + np.minimum(high, 9e9)) / 2)
    scales = [float(f"{scale:.2g}") for scale in np.where(low > 0, low, scales)]
    return [
        [Record(one.name, step, scale * one.acceleration) for one in motion]
        for motion, scale in zip(motions, scales, strict=True)
    ]


def peaks(run):
    """The drift along each axis."""
    stood = run.status == Status.COMPLETED
    return [np.abs(one.drift).max() if stood else np.inf for one in (run, run.across) if one]


def agreement(engine, script, motions, settings, shake_plainly):
    """A run's difference is the larger of its two axes'."""
    ours = dict(engine.time_history(list(map(load_case, motions)), settings))
    gaps, drifts, heights = [], [], np.divide(script.storey_heights, script.length_unit)
    for number, by_axis in enumerate(shake_plainly(motions, script.length_unit)):
        theirs = [np.abs(np.diff(sways - sways[0]) / heights).max() for sways in by_axis]
        if len(by_axis[0]) == motions[number][0].npts and max(theirs) < LARGEST_DRIFT:
            gaps.append(np.abs(np.divide(peaks(ours[number]), theirs) - 1).max())
            drifts.append(max(theirs))
    if not gaps:
        return ["plain OpenSees finishes none", "", "", ""]
    return [
        f"{sum(gap <= TOLERANCE for gap in gaps)} of {len(gaps)}",
        f"{statistics.median(gaps):.0e}",
        f"{max(gaps):.0e}",
        f"{max(drifts):.1%}",
    ]


def fastest_solver(engine, script, motion, settings):
    """Tried on the start of a run. The script's own constraint handler may not be needed."""

    def start(count):
        return load_case([Record("", one.dt, one.acceleration[:count]) for one in motion])

    best, settings = script_commands(script).solver, replace(settings, time_limit=PEER_SECONDS)
    a_step = peer_step(script, [start(11)], settings, best)
    run = (start(int(np.clip(CHOOSING_SECONDS / a_step, 11, motion[0].npts))), settings)
    ((_, wanted),) = engine.time_history([run[0]], settings)
    drift = peaks(wanted)[0]
    fastest = partial(fastest_among, "OpenSeesPy", script, run, drift, lambda _: 0, turns=1)
    best = fastest([best._replace(system=(one,), numberer=(order,)) for one, order in SYSTEMS])
    best = fastest([best._replace(algorithm=algorithm) for algorithm in ALGORITHMS])
    return fastest(list(dict.fromkeys([best, best._replace(constraints=("Plain",))])))


def peer_step(script, load_cases, settings, solver):
    """Its seconds for each step. It is not charged for a run in which it gets stuck."""
    runs, settings = [], replace(settings, time_limit=PEER_SECONDS)
    for one in load_cases:
        with contextlib.suppress(peer.PeerError):
            runs.append(peer.time_history("OpenSeesPy", script, one, settings, solver))
    runs = [run for run in runs if run.status != Status.NOT_CONVERGED]
    return sum(run.seconds for run in runs) / sum(run.steps for run in runs) if runs else np.inf


def speed(engine, script, motions, settings):
    load_cases = list(map(load_case, motions))
    solver = fastest_solver(engine, script, motions[len(motions) // 2], settings)
    began = time.process_time()
    steps = sum(len(run.history) - 1 for _, run in engine.time_history(load_cases, settings))
    ours = (time.process_time() - began) / steps
    # What keeps its factors may be the fastest at first, and then fail often once the model yields.
    solvers = dict.fromkeys([solver, solver._replace(algorithm="Newton")])
    theirs = {one: peer_step(script, load_cases[PEER_RUNS], settings, one) for one in solvers}
    solver = min(theirs, key=theirs.get)
    words = f"{solver.system[0]}, {solver.algorithm}"
    return [
        f"{1e6 * ours:.3g}",
        f"{1e6 * theirs[solver]:.0f}",
        words,
        f"{theirs[solver] / ours:.0f}",
    ]


def measure(task, name, clone, folder):
    path, keys = write_frame(name, clone, folder)
    # The trial decides whether it runs natively, and need not be repeated for the speed.
    frame = open_frame(path, engine="native", with_trial=task == "agreement")
    prepared = prepare_frame(frame, Analysis())
    engine, settings = NativeEngine(prepared.model), Settings(prepared.settings.time_step, 0.0)
    axes, period = len(frame.script.shaken_dofs), frame.script.periods[0]
    motions = sample(engine, axes, period, MODELS[name].get("window", WINDOW), settings)
    if task == "speed":
        return speed(engine, frame.script, motions, settings)
    shake_plainly = partial(plain_scripts.time_histories, MODELS[name] | keys, clone)
    return agreement(engine, frame.script, motions, settings, shake_plainly)


HEADINGS = {
    "agreement": ["Within 2 %", "Median difference", "Largest", "Largest drift"],
    "speed": ["Native [µs]", "OpenSeesPy [µs]", "Its fastest solver", "Speed-up"],
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=HEADINGS)
    parser.add_argument("clones", type=lambda name: Path(name).resolve())
    parser.add_argument("names", nargs="*", default=list(MODELS))
    arguments, rows = parser.parse_args(), []
    warnings.simplefilter("ignore")
    print(f"| Model | {' | '.join(HEADINGS[arguments.task])} |\n{'|---' * 5}|")
    for name in arguments.names:
        path = sys.path.copy()
        if (clone := clone_of(MODELS[name], arguments.clones)) is None:
            print(f"{name}: there is no clone", file=sys.stderr)
            continue
        sys.path += [str(clone)] * MODELS[name].get("path", False)
        with tempfile.TemporaryDirectory() as folder:
            try:
                rows.append(measure(arguments.task, name, clone, Path(folder)))
                print(f"| {name} | {' | '.join(rows[-1])} |", flush=True)
            except InputError as error:
                print(str(error).replace(f"{folder}/", ""), file=sys.stderr, flush=True)
        sys.path[:] = path
    print(f"\n{len(rows)} of {len(arguments.names)} run natively.")
    if arguments.task == "speed" and rows:
        mean = statistics.geometric_mean(float(row[-1]) for row in rows)
        print(f"The geometric mean of the speed-ups is {mean:.0f}.")


if __name__ == "__main__":
    main()
