"""Both engines on the dual frames, under the records of the connection study.

python benchmarks/dual_agreement.py statics|drift|collapse|scan FRAME DIR [--workers N]

OpenSees takes minutes over each run. So there is no free vibration, the step is at most T1/70,
and the drifts are of the four shortest records.

For the same reason, `collapse` is not an independent search. It runs OpenSees at levels chosen
from the native engine's capacity, and reports how each run ended. That can confirm or refute a
change from standing to collapse near that capacity, but would miss a collapse at a lower level.
`scan` runs the native engine alone at close levels, to show how sharp that change is.
"""

import argparse
import tomllib
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from agreement import report, run_both

import quakeida
from quakeida import examples
from quakeida.common.outcomes import Status
from quakeida.frames.frame import load_frame
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.pushover import push_over
from quakeida.pipeline.study import prepare
from quakeida.workers.native.cpu import NativeEngine, native_engine
from quakeida.workers.opensees.engine import OpenSeesEngine

LEVEL_RATIO = 1.04  # between neighbouring levels that OpenSees is run at
MOST_LEVELS = 6  # on either side of the native engine's capacity
SCAN = np.linspace(0.85, 1.15, 31)  # as shares of the native engine's capacity
RECORDS = tomllib.loads(examples.study_path("connections").read_text("utf-8"))["records"]
SHORTEST = ["RSN953_NORTHR_MUL279", "RSN960_NORTHR_LOS270"]
SHORTEST += ["RSN1111_KOBE_NIS000", "RSN174_IMPVALL_H-E11230"]
# The time step, and levels from elastic to about 2 % drift.
FRAMES = {"dual-3-rbs": (0.005, [0.2, 0.5, 0.8, 1.1]), "dual-10-wuf": (0.01, [0.3, 0.6, 0.9])}


def keys_of(frame):
    analysis = {"histories": False, "pushover": False, "free_vibration": 0}
    analysis["time_step"] = FRAMES[frame][0]
    return {"frames": [f"example:{frame}"], "records": RECORDS, "analysis": analysis}


def compare_statics(name, *_):
    frame = load_frame(f"example:{name}")
    native = native_engine(frame)
    theirs = OpenSeesEngine(native.model).modes().periods
    for period in native.periods[:3]:
        other = theirs[np.abs(theirs - period).argmin()]
        print(f"Period: native {period:.5f}, OpenSees {other:.5f} ({period / other - 1:+.1e})")
    first, second = (push_over(frame, engine=e)["base_shear"] for e in ("native", "opensees"))
    print(
        f"Pushover peak: native {max(first):.0f}, OpenSees {max(second):.0f} "
        f"({max(first) / max(second) - 1:+.1e}), over {len(first)} and {len(second)} steps"
    )


def compare_drift(frame, folder, workers):
    keys = keys_of(frame) | {"records": RECORDS | {"names": SHORTEST}}
    pair = run_both(folder, workers, **keys, intensity={"levels": FRAMES[frame][1]})
    report(*pair, below=0.02, within=0.03)


def outcomes_in_opensees(study, frame, record, native_capacity):
    """How OpenSees's run ends at each level tried, going outwards from the native capacity."""
    prepared = study.frames[frame].unpacked()
    outcomes = {}

    def run_until(wanted, direction):
        for count in range(MOST_LEVELS):
            level = native_capacity * LEVEL_RATIO ** (direction * (count + 0.5))
            load_case = study.load_case(frame, record, level)
            engine = OpenSeesEngine(prepared.model)
            ((_, response),) = engine.time_history([load_case], prepared.settings)
            outcomes[level] = response.status
            print(f"{record} in OpenSees at {level:.3f} g: {response.status.name}", flush=True)
            if response.status == wanted:
                return

    run_until(Status.COMPLETED, direction=-1)
    if Status.COLLAPSED not in outcomes.values():
        run_until(Status.COLLAPSED, direction=+1)
    return outcomes


def bracket_in_words(outcomes):
    """The lowest level seen to collapse, and the highest below it that was seen to stand."""
    collapsed = [level for level, status in outcomes.items() if status == Status.COLLAPSED]
    lowest = min(collapsed, default=np.inf)
    stood = [
        level for level, status in outcomes.items() if status == Status.COMPLETED and level < lowest
    ]
    stands = f"stands at {max(stood):.3f} g" if stood else "was not seen to stand"
    collapses = f"collapses at {lowest:.3f} g" if collapsed else "was not seen to collapse"
    return f"{stands}, {collapses}"


def native_hunt(frame, folder, workers):
    campaign = quakeida.Campaign(**keys_of(frame))
    native = quakeida.run(campaign, store=folder / "hunt.zarr", workers=workers)
    return prepare(*resolve(campaign)), native.ida_curves().curves


def compare_collapse(frame, folder, workers):
    study, curves = native_hunt(frame, folder, workers)

    def compare(record):
        stands, collapses = curves[record].stands, curves[record].collapses
        outcomes = outcomes_in_opensees(study, frame, record, (stands * collapses) ** 0.5)
        print(
            f"{record}: native stands at {stands:.3f} g, collapses at {collapses:.3f} g; "
            f"OpenSees {bracket_in_words(outcomes)}",
            flush=True,
        )

    print("OpenSees is run only at levels chosen from the native engine's capacity.", flush=True)
    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(compare, curves))


def scan_collapse(frame, folder, workers):
    study, curves = native_hunt(frame, folder, workers)
    prepared = study.frames[frame].unpacked()
    engine = NativeEngine(prepared.model)
    for record, curve in curves.items():
        levels = SCAN * (curve.stands * curve.collapses) ** 0.5
        load_cases = [study.load_case(frame, record, level) for level in levels]
        found = {status: [] for status in Status}
        for number, response in engine.time_history(load_cases, prepared.settings):
            found[response.status].append(levels[number])
        collapsed, stood = found[Status.COLLAPSED], found[Status.COMPLETED]
        print(
            f"{record}: the hunt stands at {curve.stands:.3f} g and collapses at "
            f"{curve.collapses:.3f} g. Of {len(levels)} levels, {len(collapsed)} collapse, from "
            f"{min(collapsed, default=np.nan):.3f} g, and {len(stood)} stand, up to "
            f"{max(stood, default=np.nan):.3f} g. "
            f"{len(found[Status.NOT_CONVERGED])} do not converge.",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    checks = {
        "statics": compare_statics,
        "drift": compare_drift,
        "collapse": compare_collapse,
        "scan": scan_collapse,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("frame", choices=FRAMES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    checks[given.check](given.frame, given.folder, given.workers)
