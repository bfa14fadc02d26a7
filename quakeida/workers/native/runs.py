"""Runs as the kernel takes them, on either device."""

from collections.abc import Callable, Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.units import GRAVITY
from quakeida.records.record import Record
from quakeida.structures.gauges import READINGS
from quakeida.workers.batch import Settings, Shaking
from quakeida.workers.native import state as rows
from quakeida.workers.native.lanes import Table
from quakeida.workers.native.parts import Local
from quakeida.workers.native.state import State
from quakeida.workers.native.statics import Statics
from quakeida.workers.native.system import System


def new_state(system: System, at_rest: Statics, table: Callable[[int], Table]) -> State:
    unknowns, tangents = len(system.mass), len(system.elastic_tangent)
    state = State(
        run=table(rows.RUN_ROWS),
        displacement=table(unknowns),
        velocity=table(unknowns),
        acceleration=table(unknowns),
        committed_tangent=table(tangents),
        readings=table(READINGS * len(system.gauges)),
        lag=table(unknowns),
        older_lag=table(unknowns),
        oldest_lag=table(unknowns),
        trial=table(unknowns),
        trial_velocity=table(unknowns),
        out_of_balance=table(unknowns),
        correction=table(unknowns),
        last_correction=table(unknowns),
        local=Local(*(table(len(like)) for like in at_rest.local)),
        deformation_rate=table(len(at_rest.local.deformation)),
        viscous_tangent=table(tangents),
        factored_tangent=table(tangents),
        factors=table(system.slots),
    )
    for row in (rows.SUBSTEPS, rows.TIME_STEP, rows.FRACTION):
        state.run[row] = 1.0  # idle lanes divide too
    return state


def table_rows(system: System, at_rest: Statics) -> int:
    """How many numbers one analysis holds."""
    state = new_state(system, at_rest, np.zeros)
    return sum(len(table) for table in (*state, *state.local) if not isinstance(table, Local))


def column(shaking: Shaking, settings: Settings, first_sample: int) -> Floats:
    """A run's rows of `State.run`, at its start."""
    record, run = shaking.record, np.zeros(rows.RUN_ROWS)
    run[rows.RUNNING] = run[rows.FRACTION] = 1.0
    run[rows.FIRST_SAMPLE], run[rows.LAST_SAMPLE] = first_sample, first_sample + record.npts
    run[rows.SCALE] = shaking.scale * GRAVITY
    run[rows.SUBSTEPS], run[rows.TIME_STEP] = settings.substeps(record), settings.step(record)
    run[rows.STEPS] = settings.steps(record)
    return run


def join(shakings: Sequence[Shaking]) -> tuple[Floats, dict[Record, int]]:
    """The batch's records end to end, each followed by a zero, and where each one starts."""
    records = list(dict.fromkeys(shaking.record for shaking in shakings))
    starts = np.cumsum([0, *(record.npts + 1 for record in records)])
    samples = np.zeros((starts[-1], 2))
    for record, start in zip(records, starts, strict=False):
        samples[start : start + record.npts, 0] = record.acceleration
        if record.vertical is not None:
            samples[start : start + record.npts, 1] = record.vertical
    return samples.ravel(), dict(zip(records, starts.tolist(), strict=False))
