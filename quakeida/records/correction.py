"""Baseline correction and filtering, for records that come raw."""

import math

import numpy as np

from quakeida.common.errors import InputError
from quakeida.records.measures import integral
from quakeida.records.record import Record, altered

_POLES = 4
_TAPERED_SHARE = 0.02


def corrected(record: Record, baseline: bool, band: tuple[float, float] | None) -> Record:
    """A filtered record has its baseline corrected too, since its pads are cut off again."""
    if band is not None:
        record = _filtered(_baseline_corrected(record), *band)
    return _baseline_corrected(record) if baseline or band else record


def _baseline_corrected(record: Record) -> Record:
    """Less the straight line whose integral fits the velocity best."""
    time = np.linspace(0, 1, record.npts)
    velocity = integral(record.acceleration, time[1])
    offset, slope = np.linalg.lstsq(np.column_stack([time, time**2 / 2]), velocity)[0]
    return altered(record, acceleration=record.acceleration - offset - slope * time)


def _filtered(record: Record, low: float, high: float) -> Record:
    """A Butterworth band-pass in hertz, run forwards and backwards over zero pads."""
    from scipy import signal  # slow to import

    nyquist = 0.5 / record.dt
    if not 0.001 <= low < min(high, nyquist):
        raise InputError(
            f"{record.name}: a filter from {low:g} to {high:g} Hz cannot be used. The low corner "
            f"comes first, and lies between 0.001 Hz and the record's {nyquist:g} Hz."
        )
    corners, kind = ([low, high], "bandpass") if high < nyquist else (low, "highpass")
    sections = signal.butter(_POLES, corners, kind, fs=1 / record.dt, output="sos")
    pad = math.ceil(0.75 * _POLES / low / record.dt)
    tapered = record.acceleration * signal.windows.tukey(record.npts, 2 * _TAPERED_SHARE)
    values = signal.sosfiltfilt(sections, np.pad(tapered, pad), padtype=None)
    return altered(record, acceleration=values[pad:-pad])
