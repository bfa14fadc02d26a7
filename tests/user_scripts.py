"""Frame files for scripts, and what reading them gives."""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import in_order, noise

from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.engine_cache import new_engine
from quakeida.pipeline.groups import with_groups
from quakeida.pipeline.opening import open_frame
from quakeida.pipeline.prepared_frame import prepare_frame
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.commands import script_commands
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.transient import time_history

SCRIPTS = Path(__file__).parent / "scripts"
CASES = SCRIPTS / "cases"
MOTION = noise(1, 3, peak=1.0)
# The control's text, in parts.
_TEXT = (CASES / "control" / "model.py").read_text()
_STARTS = [
    _TEXT.index(text) for text in ('ops.timeSeries("Lin', "ops.rayleigh", 'ops.timeSeries("Trig')
]
PORTAL, GRAVITY, DAMPING, EARTHQUAKE = (
    _TEXT[start:end] for start, end in zip([0, *_STARTS], [*_STARTS, None], strict=True)
)
T1 = 0.4449  # plain OpenSees's
PUSHOVER = """ops.timeSeries("Linear", 2); ops.pattern("Plain", 2, 2); ops.load(3, 1.0, 0.0, 0.0)
ops.integrator("DisplacementControl", 3, 1, 0.005); ops.analyze(20)
"""


def _has_tcl():
    try:
        import tkinter

        return bool(tkinter.Tcl())
    except Exception:
        return bool(shutil.which("tclsh"))


needs_tcl = pytest.mark.skipif(not _has_tcl(), reason="there is no Tcl")


def write(folder, files, more="", **keys):
    """The frame file for these files, of which the first is the script."""
    files = {"model.py": files} if isinstance(files, str) else files
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    keys = {
        "script": next(iter(files), ""),
        "floors": [1, 3],
        "length_unit": "m",
        "force_unit": "kN",
    } | keys
    lines = ['type = "opensees"', *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
    (folder / "frame.toml").write_text("\n".join([*lines, more]))
    return folder / "frame.toml"


def read(path, engine="opensees"):
    """The frame, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = open_frame(path, engine=engine)
    return frame, "\n".join(str(warning.message) for warning in caught)


def drifts(frame, record=MOTION, scale=1.0):
    prepared = prepare_frame(frame, Analysis())
    engine = new_engine(prepared, prepared.engine)
    return in_order(engine, [LoadCase(record, scale)], Settings(record.dt, 0.0))[0].drift


def peak(frame, record=MOTION, scale=1.0):
    return np.abs(drifts(frame, record, scale)).max()


def assert_as_in_opensees(script, child, tolerance=3e-8, of_period=1e-9):
    """Its period, and its drift and base shear through a run that takes it past yield."""
    across = noise(2, 3) if len(script.shaken_dofs) > 1 else None
    native = NativeEngine(with_groups(capture(script), script))
    load_case = LoadCase(noise(1, 3), 2, across)
    assert np.abs(np.divide(native.period_bounds(), script.periods[0]) - 1).min() < of_period
    (ours,) = in_order(native, [load_case], Settings(0.01, 0))
    theirs = child.call(time_history, script_commands(script), load_case, Settings(0.01, 0))
    assert len(ours.history) == len(theirs.history) == load_case.record.npts
    for mine, wanted in [(ours, theirs), (ours.across, theirs.across)][: len(script.shaken_dofs)]:
        for name in ("drift", "base_shear"):
            history = getattr(wanted, name)
            assert np.abs(getattr(mine, name) - history).max() < tolerance * np.abs(history).max()
    for group in script.groups:
        name = f"peak_{group.name}"
        assert ours.demands[name] == pytest.approx(theirs.demands[name], rel=tolerance), name


def plain_peak(ops, text, roof=3, height=3.5):
    """A plain loop on a script that leaves its model under gravity. It runs in a child."""
    exec(text, {})
    ops.timeSeries(
        "Path", 99, "-dt", MOTION.dt, "-values", *MOTION.acceleration, 0.0, "-factor", 9.80665
    )
    ops.pattern("UniformExcitation", 99, 1, "-accel", 99)
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-9, 100)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    sways = [ops.nodeDisp(roof, 1)]
    for _ in range(MOTION.npts - 1):
        assert ops.analyze(1, MOTION.dt) == 0
        sways.append(ops.nodeDisp(roof, 1))
        if abs(sways[-1] - sways[0]) >= 0.1 * height:  # collapse
            break
    return np.abs(np.array(sways) - sways[0]).max() / height


def periods_without_forking(ops, script):
    """As on Windows and macOS. It runs in a child."""
    from quakeida.scripts.modes import find_modes
    from quakeida.scripts.operators import Operators

    Operators._may_fork = False
    return [
        mode.period
        for mode in find_modes(Operators(ops, script.calls, script.analysis[0]), 0, 3, 3)
    ]


def shake_and_count_terms(ops, script, record):
    """Also how many terms the matrix then has, which only a dense system gives. In a child."""
    commands = script_commands(script)
    response = time_history(ops, commands, LoadCase(record, 1.0), Settings(record.dt, 0.0))
    return response.drift, len(ops.printA("-ret") or ())
