"""What a step costs in moment frames that differ only in height, at the same drifts."""

import numpy as np

from quakeida.frames.frame import build_frame
from quakeida.records.suites import load_suite
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine

DRIFTS, GENTLE, SETTINGS = (0.005, 0.01, 0.02, 0.03), 0.01, Settings(0.01, 0.0)


def seconds_a_step(storeys):
    keys = {
        "type": "steel-frame",
        "storey_heights": [3.5] * storeys,
        "bay_widths": [8.0] * 3,
        "steel": {"yield_stress": 380e6},
        "columns": {"sections": "W36x487"},
        "beams": {"sections": "W33x130", "connection": "rbs"},
        "panel_zones": {},
        "loads": {"beams": 2e4, "leaning": 1.5e6},
    }
    model, records = build_frame(keys, "", "").model, load_suite("p695-far-field")[:4]
    elastic = NativeEngine(model).time_history(
        [LoadCase(record, GENTLE) for record in records], SETTINGS
    )
    load_cases = [
        LoadCase(records[n], GENTLE * drift / np.abs(response.drift).max())
        for n, response in elastic
        for drift in DRIFTS
    ]
    engine = NativeEngine(model)
    steps = sum(len(response.history) for _, response in engine.time_history(load_cases, SETTINGS))
    return engine.useful_seconds / steps
