"""A station's two horizontals together: on one time axis, turned, and measured."""

import math
from collections.abc import Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.records.record import Record, altered
from quakeida.records.spectra import response, spectrum

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def joined(first: Record, second: Record) -> tuple[Record, Record]:
    """With the shorter time step and the longer duration. Both start at t = 0."""
    if (first.dt, first.npts) == (second.dt, second.npts):
        return first, second
    dt = min(first.dt, second.dt)
    duration = max((one.npts - 1) * one.dt for one in (first, second))
    steps = np.arange(math.ceil(duration / dt - 1e-6) + 1)

    def resampled(record: Record) -> Record:
        def on_steps(values: Floats) -> Floats:
            # As in a run, a motion is linear between samples, and falls to zero after its last.
            samples = np.arange(values.size + 1)
            return np.interp(steps * (dt / record.dt), samples, np.append(values, 0.0))

        vertical = None if record.vertical is None else on_steps(record.vertical)
        return altered(record, dt=dt, acceleration=on_steps(record.acceleration), vertical=vertical)

    return resampled(first), resampled(second)


def turned(first: Record, second: Record, degrees: float) -> tuple[Record, Record]:
    """The motion along two axes, where `first` acts at this angle from the one towards the other.

    The two must have been joined.
    """
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    along = cosine * first.acceleration - sine * second.acceleration
    across = sine * first.acceleration + cosine * second.acceleration
    return altered(first, acceleration=along), altered(second, acceleration=across)


def geometric_mean(
    first: Record, second: Record, periods: Sequence[float], damping: float = 0.05
) -> Floats:
    """Of the two spectra as recorded, in g."""
    return np.sqrt(spectrum(first, periods, damping) * spectrum(second, periods, damping))


def rotd50(
    first: Record, second: Record, periods: Sequence[float], damping: float = 0.05
) -> Floats:
    """The median of Sa over all horizontal directions, a degree apart (Boore 2010), in g."""
    first, second = joined(first, second)
    ground = np.array([first.acceleration, second.acceleration])
    orbits = (response(ground, first.dt, period, damping) for period in periods)
    return np.array([_median_peak(orbit) for orbit in orbits])


def _median_peak(orbit: Floats) -> float:
    """A few far points bound it from below. Points within that bound cannot count, and most are."""
    radii = orbit[0] ** 2 + orbit[1] ** 2
    farthest = orbit[:, radii.argmax()]
    widest = orbit[:, np.abs(farthest[0] * orbit[1] - farthest[1] * orbit[0]).argmax()]
    bounds = np.maximum(np.abs(_DIRECTIONS @ farthest), np.abs(_DIRECTIONS @ widest))
    outer = orbit[:, radii >= 0.99 * np.sort(bounds)[len(bounds) // 2 - 1] ** 2]
    return float(np.median(np.abs(_DIRECTIONS @ outer).max(axis=1)))
