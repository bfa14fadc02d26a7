"""Periods and time history in OpenSees. These run in a child process."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.common.units import GRAVITY
from quakeida.structures.model import Model
from quakeida.structures.script import Script
from quakeida.workers import ladder
from quakeida.workers.batch import Response, Settings, Shaking
from quakeida.workers.opensees.gauging import Gauging
from quakeida.workers.opensees.rig import GENERAL, Method, Rig, Rung

_MOST_MODES = 6


def periods(ops: Any, model: Model) -> list[float]:
    """The longest, under gravity."""
    Rig(ops, model, GENERAL)
    count = sum(mass > 0 for node in model.nodes for mass in node.mass)
    # ARPACK, the default, cannot find every mode of a small model; LAPACK is slow on a large one.
    values = (
        ops.eigen(_MOST_MODES) if count > 3 * _MOST_MODES else ops.eigen("-fullGenLapack", count)
    )
    return [2 * math.pi / math.sqrt(value) for value in values]


class _Direction:
    """Shakes the ground along one freedom, and keeps what follows along it."""

    def __init__(self, rig: Rig, freedom: int, dt: float, ground: Floats) -> None:
        self.rig, self.freedom, self.dt, self.ground = rig, freedom, dt, ground
        _excite(rig, freedom, dt, ground)
        self.supports = rig.supports(freedom)
        self.at_rest = [rig.ops.nodeDisp(node, freedom) for node in rig.floors]
        self.sways, self.accelerations = [[0.0] * len(rig.floors)], [[0.0] * len(rig.floors)]
        self.reactions = [self._reaction()]

    def _reaction(self) -> float:
        return sum([self.rig.ops.eleForce(tag)[place] for tag, place in self.supports])

    def note(self, limits: list[float]) -> bool:
        """Whether a storey has swayed to its limit."""
        ops, floors, freedom = self.rig.ops, self.rig.floors, self.freedom
        sway = [
            ops.nodeDisp(n, freedom) - rest for n, rest in zip(floors, self.at_rest, strict=True)
        ]
        self.sways.append(sway)
        self.accelerations.append([ops.nodeAccel(node, freedom) for node in floors])
        self.reactions.append(self._reaction())
        return any(abs(sway[n + 1] - sway[n]) >= limit for n, limit in enumerate(limits))

    def history(self, times: Floats) -> Floats:
        rig, samples = self.rig, np.append(self.ground, 0.0)
        relative = np.array(self.accelerations) * rig.length_unit / GRAVITY
        relative[:, 0] = 0.0  # floor 0 is the ground, even under bearings
        absolute = relative + np.interp(times / self.dt, np.arange(samples.size), samples)[:, None]
        absolute[0, 1:] = 0.0
        drift = np.diff(self.sways, axis=1) * rig.length_unit / rig.storey_heights
        shear = (self.reactions[0] - np.array(self.reactions)) * rig.force_unit
        on_the_supports = sum(rig.end_mass(tag) for tag, _ in self.supports)
        shear[1:] += on_the_supports * GRAVITY * absolute[1:, 0]
        return np.column_stack([drift, absolute, shear])


def _excite(rig: Rig, freedom: int, dt: float, ground: Floats) -> None:
    # Two zeros: OpenSees reads zero from a series' last sample on.
    values, tag = np.append(ground * GRAVITY / rig.length_unit, [0, 0]), rig.free_tag + freedom
    rig.ops.timeSeries("Path", tag, "-dt", dt, "-values", *values.tolist())
    rig.ops.pattern("UniformExcitation", tag, freedom, "-accel", tag)


def shake(
    ops: Any,
    source: Model | Script,
    shaking: Shaking,
    settings: Settings,
    method: Method | None = None,
) -> Response:
    rig, (record, scale) = Rig(ops, source, method), (shaking.record, shaking.scale)
    directions = [
        _Direction(rig, freedom, motion.dt, scale * motion.acceleration)
        for freedom, motion in zip(rig.freedoms, (record, shaking.across), strict=False)
        if motion is not None
    ]
    if record.vertical is not None and rig.upwards:
        _excite(rig, rig.upwards, record.dt, scale * record.vertical)
    step, tolerance = settings.step(record), settings.tolerance / rig.length_unit
    _begin_transient(rig, tolerance)

    limits = [settings.collapse_drift * height / rig.length_unit for height in rig.storey_heights]
    status, cut_steps = Status.COMPLETED, 0
    with tempfile.TemporaryDirectory(prefix="quakeida-") as folder:
        has_gauges = isinstance(source, Model) and source.gauges
        gauging = Gauging(ops, source, Path(folder)) if has_gauges else None  # type: ignore[arg-type]
        for _ in range(settings.steps(record)):
            if ops.analyze(1, step) != 0:
                if rig.change_to_dense_solver():
                    _begin_transient(rig, tolerance)
                fraction = _climb(ops, rig.method, step, tolerance)
                if fraction is None:
                    status = Status.NOT_CONVERGED
                    break
                cut_steps += fraction < 1
            if any([direction.note(limits) for direction in directions]):  # noqa: C419 - all note
                status = Status.COLLAPSED
                break
        times: Floats = step * np.arange(len(directions[0].sways), dtype=float)
        demands, members = gauging.read(times) if gauging else ({}, None)
    first, *second = (Response(status, one.history(times), cut_steps) for one in directions)
    return replace(first, demands=demands, members=members, across=second[0] if second else None)


def _begin_transient(rig: Rig, tolerance: float) -> None:
    _use_rung(rig.ops, rig.method.newton, tolerance)
    rig.ops.integrator("Newmark", 0.5, 0.25)
    rig.ops.analysis("Transient")


def _use_rung(ops: Any, rung: Rung, tolerance: float) -> None:
    ops.test("NormDispIncr", rung.tolerance_factor * tolerance, rung.iterations)
    ops.algorithm(*rung.algorithm)


def _climb(ops: Any, method: Method, step: float, tolerance: float) -> float | None:
    """Finishes a step that Newton's method failed. Gives the fraction that it took, or None."""
    progress, fraction, rung, failed = 0.0, 1.0, ladder.LINE_SEARCH, True
    while progress < 1:
        if failed:
            # The Transformation handler remembers a failed iterate, and would shift every
            # constrained node by it without a word. This makes it start afresh.
            ops.domainChange()
        _use_rung(ops, method.rung(rung), tolerance)
        failed = ops.analyze(1, fraction * step) != 0
        if not failed:
            progress, rung = progress + fraction, ladder.NEWTON
        elif rung != ladder.ELASTIC:
            rung = ladder.LINE_SEARCH if rung == ladder.NEWTON else ladder.ELASTIC
        elif fraction > ladder.SMALLEST_FRACTION:
            fraction, rung = fraction / 2, ladder.NEWTON
        else:
            return None
    _use_rung(ops, method.newton, tolerance)
    return fraction
