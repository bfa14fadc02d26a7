"""Runs as the Newton loop takes them, on either device."""

from collections.abc import Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.units import GRAVITY
from quakeida.records.record import Record
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native import state as rows
from quakeida.workers.native.control import NEWMARK, Control

Motion = tuple[Record, Record | None]  # a record, and any second horizontal


def control(settings: Settings) -> Control:
    return Control(
        NEWMARK, float(settings.tolerance), collapse_drift=float(settings.collapse_drift)
    )


def column(load_case: LoadCase, settings: Settings, first_samples: dict[Motion, int]) -> Floats:
    """A run's rows of `State.run`, at its start."""
    record, run = load_case.record, np.zeros(rows.RUN_ROWS)
    first = first_samples[record, load_case.across]
    run[rows.RUNNING] = run[rows.FRACTION] = 1.0
    run[rows.FIRST_SAMPLE], run[rows.LAST_SAMPLE] = first, first + record.npts
    run[rows.SCALE], run[rows.FACTORED_RATE] = load_case.scale * GRAVITY, rows.UNFACTORED
    run[rows.SUBSTEPS], run[rows.TIME_STEP] = settings.substeps(record), settings.step(record)
    run[rows.STEPS] = settings.steps(record)
    return run


def join(load_cases: Sequence[LoadCase], horizontals: int) -> tuple[Floats, dict[Motion, int]]:
    """The batch's motions end to end, each followed by a zero, and where each one starts.

    A sample is the model's horizontal components, and then the vertical.
    """
    motions = list(dict.fromkeys((case.record, case.across) for case in load_cases))
    starts = np.cumsum([0, *(record.npts + 1 for record, _ in motions)])
    samples = np.zeros((starts[-1], horizontals + 1))
    for (record, across), start in zip(motions, starts, strict=False):
        own = samples[start : start + record.npts]
        own[:, 0] = record.acceleration
        if across is not None:
            if horizontals < 2 or across.dt != record.dt:
                raise InputError(
                    f"{across.name} needs a second horizontal, and the time step of {record.name}."
                )
            own[: across.npts, 1] = across.acceleration[: record.npts]
        if record.vertical is not None:
            own[:, -1] = record.vertical
    return samples.ravel(), dict(zip(motions, starts.tolist(), strict=False))
