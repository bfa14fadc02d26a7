"""Intensity measures of a record. Accelerations are in g, and the rest is SI."""

import math

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.layout import AVERAGED_PERIODS
from quakeida.common.units import GRAVITY
from quakeida.records.record import Record
from quakeida.records.signals import local_maxima, low_pass
from quakeida.records.spectra import spectrum

_AVERAGED = np.array(AVERAGED_PERIODS)
_WINDOW, _CUT_OFF = 0.7, 0.85  # FIV3's α and β
_LONGEST_PAD = 4_000_000  # samples


def integral(values: Floats, dt: float) -> Floats:
    """From zero, by trapezoids."""
    # Another order would round otherwise, and change the checksum of a baseline-corrected record.
    return np.append(0.0, np.cumsum((values[1:] + values[:-1]) / 2)) * dt


def spectral_acceleration(record: Record, period: float, damping: float = 0.05) -> float:
    return float(spectrum(record, [period], damping)[0])


def average_spectral_acceleration(record: Record, period: float, damping: float = 0.05) -> float:
    """The geometric mean of Sa from 0.2·T to 3·T, in steps of 0.1·T (Eads et al. 2015)."""
    return float(np.exp(np.log(spectrum(record, period * _AVERAGED, damping)).mean()))


def peak_velocity(record: Record) -> float:
    return GRAVITY * float(np.abs(integral(record.acceleration, record.dt)).max())


def filtered_incremental_velocity(record: Record, period: float) -> float:
    """FIV3 of Dávalos and Miranda (2019).

    V(t) = ∫ a dτ from t to t + α·T, with a through a second-order Butterworth low-pass at β/T.
    FIV3 is the sum of V's three highest peaks or of its three deepest troughs, if larger.
    """
    if not (pad := 2 * period / record.dt) <= _LONGEST_PAD:
        raise InputError(
            f"{record.name}: a period of {period:g} s is too long to measure at a time step of "
            f"{record.dt:g} s. Check both."
        )
    ground = np.append(record.acceleration, np.zeros(math.ceil(pad)))
    if (cut_off := 2 * record.dt * _CUT_OFF / period) < 1:
        ground = low_pass(ground, cut_off)
    velocity, samples = integral(GRAVITY * ground, record.dt), np.arange(ground.size)
    incremental = np.interp(samples + _WINDOW * period / record.dt, samples, velocity) - velocity
    sums = []
    for side in (np.pad(incremental, 1), -np.pad(incremental, 1)):
        sums.append(np.sort(local_maxima(side))[-3:].sum())
    return float(max(sums))


def of_the_ground(record: Record) -> dict[str, float]:
    """The measures that need no period. The significant duration is from 5 to 95 % of Arias."""
    husid = integral(record.acceleration**2, record.dt)  # the Husid curve, ∫ a² dt
    start, end = np.interp([0.05 * husid[-1], 0.95 * husid[-1]], husid, np.arange(record.npts))
    return {
        "pga": record.pga,
        "pgv": peak_velocity(record),
        "arias": float(math.pi * GRAVITY / 2 * husid[-1]),
        "cav": float(GRAVITY * integral(np.abs(record.acceleration), record.dt)[-1]),
        "significant_duration": float((end - start) * record.dt),
    }


def at_period(record: Record, period: float, damping: float = 0.05) -> dict[str, float]:
    return {
        "sa": spectral_acceleration(record, period, damping),
        "avgsa": average_spectral_acceleration(record, period, damping),
        "fiv3": filtered_incremental_velocity(record, period),
    }
