"""Response spectra, exact for a record that is linear between samples."""

import functools
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg

from quakeida.common.arrays import Floats, Integers
from quakeida.common.units import GRAVITY
from quakeida.records.record import Record
from quakeida.records.signals import filtered

_POINTS_PER_PERIOD = 10
_MOST_SUBSTEPS = 200  # shorter periods follow the ground


def spectrum(
    record: Record,
    periods: Sequence[float] | Floats,
    damping: float = 0.05,
    free_vibration: bool = True,
) -> Floats:
    """Pseudo-acceleration ω²·max|u| in g, during the record and after it.

    As in PEER's spectra, the peak is sought at ten points per period or more.
    """
    at = np.asarray(periods, dtype=float)
    flexible = at * _MOST_SUBSTEPS >= _POINTS_PER_PERIOD * record.dt
    values = np.full(at.size, record.pga)
    if flexible.any():
        steps = _steps(record.dt, tuple(at[flexible]), damping)
        peaks, u, v = _compiled()(record.acceleration, *steps)
        values[flexible] = np.maximum(peaks, _free_peak(u, v, damping)) if free_vibration else peaks
    return values


def response(ground: Floats, dt: float, period: float, damping: float) -> Floats:
    """ω²u under each row of `ground`, at the instants where `spectrum` seeks its peak.

    It goes on for half a cycle of free vibration, which holds the last peak that can count.
    """
    if period * _MOST_SUBSTEPS < _POINTS_PER_PERIOD * dt:
        return -ground
    (substeps,), (step,) = _steps(dt, (period,), damping)
    (uu, uv, ug, uc), (vu, vv, vg, vc) = step
    if substeps > 1:
        samples = np.arange(ground.shape[1])
        instants = np.arange(samples[-1] * substeps + 1) / substeps
        ground = np.array([np.interp(instants, samples, row) for row in ground])
    free = math.ceil(period / math.sqrt(1 - damping**2) / 2 / dt * substeps) + 1
    at_rest = np.zeros((len(ground), free))
    now, change = np.hstack([ground[:, :-1], at_rest]), np.hstack([np.diff(ground), at_rest])
    # With ωu̇ eliminated, the step is a recurrence of second order.
    on_u, on_v = ug * now + uc * change, vg * now + vc * change
    on_u[:, 1:] += uv * on_v[:, :-1] - vv * on_u[:, :-1]
    feedback = (-uu - vv, uu * vv - uv * vu)
    return np.array([filtered(row, (1.0, 0.0, 0.0), feedback) for row in on_u])


def _free_peak(u: Floats, v: Floats, damping: float) -> Floats:
    """|ω²u| where a free vibration from (ω²u, ωu̇) first comes to rest. Later peaks decay."""
    damped = np.sqrt(1 - damping**2)
    phase = np.arctan2(damped * v, u + damping * v) % np.pi
    oscillation = u * np.cos(phase) + (v + damping * u) / damped * np.sin(phase)
    return np.exp(-damping / damped * phase) * np.abs(oscillation)


def displacements(accelerations: Floats, periods: Sequence[float]) -> Floats:
    """Sd = Sa·g/ω², in metres."""
    return accelerations * GRAVITY * (np.asarray(periods) / (2 * np.pi)) ** 2


@functools.lru_cache(maxsize=64)
def _steps(dt: float, periods: tuple[float, ...], damping: float) -> tuple[Integers, Floats]:
    """Each period's sub-steps to a sample, and the matrix that takes one."""
    substeps = np.maximum(np.ceil(_POINTS_PER_PERIOD * dt / np.array(periods) - 1e-9), 1)
    phase = 2 * np.pi * dt / substeps / periods
    # The state is (ω²u, ωu̇, the ground, its change over the step); one step is an exponential.
    rates = np.zeros((len(periods), 4, 4))
    rates[:, 0, 1], rates[:, 2, 3] = phase, 1.0
    rates[:, 1, :3] = -np.outer(phase, [1, 2 * damping, 1])
    return substeps.astype(np.int64), np.ascontiguousarray(linalg.expm(rates)[:, :2])


def _peaks(ground: Floats, substeps: Integers, steps: Floats) -> Floats:
    """Its rows are each period's peak, and the ω²u and ωu̇ that it ends with.

    SciPy has no response spectrum. Its `lsim` steps in Python, and `lfilter` would need the record
    resampled and the whole response kept for each of some 200 periods.
    """
    found = np.zeros((3, substeps.size))
    for period in range(substeps.size):
        (uu, uv, ug, uc), (vu, vv, vg, vc) = steps[period, 0], steps[period, 1]
        u = v = peak = 0.0
        share = 1.0 / substeps[period]
        for sample in range(ground.size - 1):
            now = ground[sample]
            change = (ground[sample + 1] - now) * share
            for _ in range(substeps[period]):
                u, v = (
                    (ug * now + uc * change) + (uu * u + uv * v),
                    (vg * now + vc * change) + (vu * u + vv * v),
                )
                now, peak = now + change, max(peak, abs(u))
        found[0, period], found[1, period], found[2, period] = peak, u, v
    return found


@functools.cache
def _compiled() -> Any:
    from quakeida.common.compiling import cached_jit  # Numba is slow to import

    return cached_jit(_peaks, (Path(__file__),))
