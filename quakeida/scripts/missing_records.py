"""Runs a script that stops for want of a record, which only its own earthquake needs.

The script may set its damping after it reads that file. So it gets a made-up record, in each of
the usual forms in turn. The file counts as a record only if the script then comes to its
earthquake, and builds the very same model from a second one that differs in every number.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from quakeida.scripts.events import Log
from quakeida.scripts.request import Request
from quakeida.scripts.running import run_script
from quakeida.scripts.workspace import StandIn

_NEVER_RECORDS = (
    ".py",
    ".tcl",
    ".ipynb",
    ".json",
    ".toml",
    ".xlsx",
    ".pkl",
    ".pickle",
    ".npy",
    ".mat",
    ".dxf",
)
_MOTIONS = ((0.01, 4000, 0.1), (0.02, 6000, -0.23))  # a step, a count and a peak

Form = Callable[[float, list[float]], str]


def _peer(step: float, values: list[float], is_old: bool = False) -> str:
    sizes = f"NPTS= {len(values)}, DT= {step:.4f} SEC"
    header = ["PEER", "A made-up record", "ACCELERATION TIME SERIES IN UNITS OF G"]
    header.append(f"{len(values)} {step:.4f} NPTS, DT" if is_old else sizes)
    rows = (values[at : at + 5] for at in range(0, len(values), 5))
    return "\n".join([*header, *("".join(f"{value:15.7E}" for value in row) for row in rows), ""])


def _columns(separator: str) -> Form:
    def form(step: float, values: list[float]) -> str:
        times = (
            f"{number * step:.4f}{separator}" * bool(separator) for number in range(len(values))
        )
        return "".join(f"{time}{value:.6e}\n" for time, value in zip(times, values, strict=True))

    return form


def _forms(suffix: str) -> list[Form]:
    if suffix.lower() == ".at2":
        return [_peer, lambda step, values: _peer(step, values, is_old=True)]
    return [_columns(""), _columns("," if suffix.lower() == ".csv" else " "), _peer]


def with_stand_in(request: Request, failed: Log) -> Log | None:
    """None if the missing file is not shown to be a record."""
    missing = Path(failed.missing_file)
    if not failed.missing_file or missing.suffix.lower() in _NEVER_RECORDS:
        return None
    for form in _forms(missing.suffix):
        logs: list[Log] = []
        for step, count, peak in _MOTIONS:
            values = [peak * math.cos(number / 7) for number in range(count)]
            stand_in = StandIn(str(missing.parent), missing.suffix, form(step, values))
            log = run_script(replace(request, stand_ins=(stand_in,)))
            if not (log.builds and log.builds[-1].earthquake):
                break
            logs.append(log)
        else:
            if _model_of(logs[0]) != _model_of(logs[1]):
                return None
            logs[0].notes.append(
                f"there is no {logs[0].stood_in[0]}. Only its own earthquake needs that file."
            )
            return logs[0]
    return None


def _model_of(log: Log) -> list[str]:
    """Everything but the ground motion."""
    build = log.builds[-1]
    moving = [
        event
        for event in build.events
        if getattr(getattr(event, "pattern", event), "shape", "") == "varying"
    ]
    calls = (
        call
        for event, call in zip(build.events, build.calls, strict=True)
        if not any(event is one for one in moving)
    )
    series = (getattr(event, "series", None) for event in build.events)
    steady = [repr(one.call) for one in series if one and one.shape != "varying"]
    return steady + [repr(call) for call in calls if call.name != "timeSeries"]
