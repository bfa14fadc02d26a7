"""Holds a captured model to OpenSees, by its periods and one short nonlinear run."""

from collections.abc import Callable

import numpy as np

from quakeida.common.errors import InputError
from quakeida.common.outcomes import Status
from quakeida.records.record import Record
from quakeida.structures.model import Model
from quakeida.structures.script import Script
from quakeida.workers.batch import Settings, Shaking
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

_PERIODS, _HISTORY = 0.005, 0.02  # how closely they must agree
_CYCLES, _STEPS_IN_A_CYCLE, _DRIFT = 5, 60, 0.03


def disagreements(
    model: Model, script: Script, with_run: bool, say: Callable[[str], None]
) -> tuple[str, ...]:
    """Nothing, if they agree."""
    try:
        native = NativeEngine(model)
    except InputError as error:
        return (f"it finds that {str(error).split(':')[0]}",)
    found = _in_periods(native, script) or (with_run and _in_a_run(native, script, say))
    return (found,) if found else ()


def _in_periods(native: NativeEngine, script: Script) -> str:
    for period in script.periods:
        nearest = min(native.at_rest.periods, key=lambda ours: abs(ours - period))
        if abs(nearest / period - 1) > _PERIODS:
            return f"it finds a period of {nearest:.4g} s, where OpenSees has {period:.4g} s"
    return ""


def _in_a_run(native: NativeEngine, script: Script, say: Callable[[str], None]) -> str:
    say("trial on the native engine, which takes half a minute to compile the first time")
    # It swells, so that its start shows the damping and its end the yielding.
    phase = np.linspace(0, _CYCLES, _CYCLES * _STEPS_IN_A_CYCLE + 1)
    waves = np.sin(2 * np.pi * phase) + 0.5 * np.sin(2 * np.pi * 2.7 * phase)
    record = Record("trial", script.periods[0] / _STEPS_IN_A_CYCLE, (phase / _CYCLES) ** 3 * waves)
    settings = Settings(record.dt, 0.0, collapse_drift=_DRIFT, time_limit=1200.0)
    shakings = [Shaking(record, scale) for scale in np.geomspace(0.005, 30, 24).tolist()]
    runs = dict(native.shake(shakings, settings))
    stood = [n for n, run in runs.items() if run.status == Status.COMPLETED]
    if not stood:
        return "it cannot finish a short trial run"
    say("the same trial in OpenSees")
    ours, ((_, theirs),) = (
        runs[max(stood)],
        OpenSeesEngine(script).shake([shakings[max(stood)]], settings),
    )
    steps = len(theirs.history)
    if steps < 0.7 * len(ours.history):
        return "OpenSees cannot finish the short trial run that would check it"
    for end in (steps // 2, steps):
        for name in ("drift", "base_shear"):
            mine, wanted = getattr(ours, name)[:end], getattr(theirs, name)[:end]
            if not (gap := np.abs(mine - wanted).max() / np.abs(wanted).max()) <= _HISTORY:
                return f"its {name.replace('_', ' ')} in a trial run is {gap:.1%} off OpenSees's"
    return ""
