"""Doubles the braces' elements and layers, and shows how far the peak drift moves without fracture.

python benchmarks/brace_mesh.py [EXAMPLE]
"""

import sys
import tomllib
import warnings
from itertools import compress

import numpy as np

from quakeida import examples
from quakeida.frames.frame import build_frame
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.records.measures import spectral_acceleration
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase
from quakeida.workers.native.cpu import NativeEngine

RECORDS = tomllib.loads(examples.study_path("connections").read_text("utf-8"))["records"]["names"]
LEVELS = (0.5, 0.7, 0.9, 1.1, 1.3)


def prepared_with(example, **braces):
    keys = tomllib.loads(examples.frame_path(example).read_text("utf-8"))
    keys["braces"] |= braces
    return prepare_frame(build_frame(keys, example, example), Analysis(free_vibration=0))


def peak_drifts(prepared, cases):
    responses = dict(NativeEngine(prepared.model).time_history(cases, prepared.settings))
    return np.array([np.abs(responses[n].drift).max() for n in range(len(cases))])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    example = sys.argv[1] if sys.argv[1:] else "dual-3-rbs"
    default = prepared_with(example)
    cases = [
        LoadCase(record, level / spectral_acceleration(record, default.periods[0]))
        for record in load_suite("p695-far-field")
        if record.name in RECORDS
        for level in LEVELS
    ]
    coarse = peak_drifts(default, cases)
    # Until a fibre breaks, fatigue changes nothing.
    whole = coarse == peak_drifts(prepared_with(example, fatigue=False), cases)
    cases, coarse = list(compress(cases, whole)), coarse[whole]
    print(f"{len(cases)} runs without fracture, at {coarse.min():.2%} to {coarse.max():.2%} drift")
    fine = prepared_with(example, elements=28, fibres=32, fatigue=False)
    moved = np.abs(peak_drifts(fine, cases) / coarse - 1)
    for drift, change in sorted(zip(coarse, moved, strict=True)):
        print(f"drift {drift:.2%} moves by {change:.2%}")
    print(f"Median {np.median(moved):.2%}, largest {moved.max():.2%}")
