"""Small inputs and short cuts that several tests share."""

import importlib.util
import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from quakeida import QuakeidaWarning, Record
from quakeida.cli.main import main
from quakeida.frames.frame import build_frame
from quakeida.records.files import read_components
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine

G = 9.80665
SHARED = Path(__file__).parents[2] / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")
needs_opensees = pytest.mark.skipif(
    importlib.util.find_spec("openseespy") is None, reason="OpenSeesPy is not installed"
)


def noise(seed, seconds=6.0, dt=0.01, peak=0.4):
    """A seeded, smoothed burst that starts and ends at zero."""
    count = round(seconds / dt) + 1
    values = np.convolve(np.random.default_rng(seed).normal(size=count), np.hanning(15), "same")
    values *= np.hanning(count)
    return Record(f"noise-{seed}", dt, peak * values / np.abs(values).max())


def read_records(paths, dt=None, unit=None):
    return [component.record for component in read_components(paths, dt, unit)]


def model_of(vertical=False, **definition):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QuakeidaWarning)
        return build_frame(definition, "test", "test.toml", vertical).model


def oscillator(**keys):
    return model_of(type="oscillator", **keys)


def portal(**changes):
    """The keys of a one-bay frame file, with tables merged key by key."""
    keys = {
        "type": "steel-frame",
        "storey_heights": [4.0],
        "bay_widths": [6.0],
        "p_delta": False,
        "steel": {"yield_stress": 300e6},
        "columns": {"sections": "I500x300x20x30", "hinges": "bilinear"},
        "beams": {"sections": "I400x200x10x16", "hinges": "bilinear"},
        "loads": {"mass": 5e4},
    }
    for key, value in changes.items():
        keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value
    return keys


def shake(model, record, scale=1.0, time_step=0.01, free_vibration=0.0, **settings):
    settings = Settings(time_step, free_vibration, **settings)
    return next(NativeEngine(model).time_history([LoadCase(record, scale)], settings))[1]


def in_order(engine, load_cases, settings):
    responses = dict(engine.time_history(load_cases, settings))
    return [responses[position] for position in range(len(load_cases))]


def push(model, roofs, pattern=None):
    """The base shear at each roof displacement."""
    pattern = pattern or [0.0] * (len(model.floors) - 2) + [1.0]
    shears = NativeEngine(model).pushover(pattern, roofs)
    assert len(shears) == len(roofs)
    return np.array(shears)


def at2_text(record, header="NPTS= {npts}, DT= {dt} SEC"):
    rows = np.array_split(record.acceleration, range(5, record.npts, 5))
    lines = ["A RECORD", "Made up, 0", "ACCELERATION TIME SERIES IN UNITS OF G"]
    lines.append(header.format(npts=record.npts, dt=record.dt))
    return "\n".join(lines + ["".join(f"{value:16.7E}" for value in row) for row in rows]) + "\n"


class Command:
    """Runs the command line in this process."""

    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, *arguments, code=0):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        printed = self.capsys.readouterr()
        assert ended.value.code == code, printed.err
        return printed

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").out)

    def refused(self, *arguments):
        printed = self(*arguments, code=2)
        assert not printed.out
        return printed.err
