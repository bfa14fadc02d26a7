"""One component of ground motion."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, warn
from quakeida.records import plausibility
from quakeida.records.formats.lines import MOST_SAMPLES

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Record:
    """Ground `acceleration` in g, sampled every `dt` seconds from t = 0.

    A `vertical` acceleration, positive upwards, acts with it. It has the same step and scale
    factor, and is cut or padded with zeros to the same length.

    What cannot be a motion is refused. What is only unlikely, such as a peak over 5 g, gets a
    warning.
    """

    name: str
    dt: float
    acceleration: Floats = field(repr=False)
    vertical: Floats | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        index = getattr(self.acceleration, "index", None)
        self._settle()
        for doubt in _doubts(self, index):
            warn(doubt)

    def _settle(self) -> None:
        dt, values = _time_step(self.name, self.dt), _samples(self.name, self.acceleration)
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        if self.vertical is not None:
            given = _samples(f"{self.name} (vertical)", self.vertical)
            upwards = np.pad(given, (0, max(values.size - given.size, 0)))[: values.size]
            upwards.flags.writeable = False
            object.__setattr__(self, "vertical", upwards)
        object.__setattr__(self, "dt", dt)

    @property
    def npts(self) -> int:
        return self.acceleration.size

    @property
    def pga(self) -> float:
        return float(np.abs(self.acceleration).max())

    def checksum(self) -> str:
        upwards = np.empty(0) if self.vertical is None else self.vertical
        content = np.concatenate([[self.dt], self.acceleration, upwards]).astype("<f8")
        return hashlib.sha256(content.tobytes()).hexdigest()


def quiet_record(
    name: str, dt: float, acceleration: Floats, vertical: Floats | None = None
) -> Record:
    """With no warnings: for one that a file's checks cover, or that quakeida derives itself."""
    record = object.__new__(Record)
    vars(record).update(name=name, dt=dt, acceleration=acceleration, vertical=vertical)
    record._settle()
    return record


def altered(record: Record, **changes: Any) -> Record:
    """As `dataclasses.replace`, which would give its warnings again."""
    return quiet_record(**vars(record) | changes)


def _time_step(name: str, given: Any) -> float:
    try:
        is_sound = math.isfinite(given) and given > 0
    except TypeError:
        is_sound = False
    if not is_sound or isinstance(given, bool):
        raise InputError(
            f"{name}: the time step must be one number above zero, not {repr(given)[:40]}."
        )
    return float(given)


def _samples(name: str, given: Any) -> Floats:
    try:
        series = np.asanyarray(given)
        if series.dtype.kind in "bmM":
            raise ValueError(f"they are of type {series.dtype}")
        # An inverse Fourier transform leaves an imaginary part of rounding errors.
        if series.dtype.kind == "c":
            if np.abs(series.imag).max() > _ROUNDING * np.abs(series.real).max():
                raise ValueError("they are complex")
            series = series.real
        values = np.array(np.ma.filled(series.astype(np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name}: the accelerations must be a list or an array of real numbers ({error})."
        ) from None
    if values.ndim > 1:
        raise InputError(
            f"{name}: a record is one series, and this has the shape {values.shape}. Give only the "
            "column of accelerations."
        )
    if values.size < 2:
        raise InputError(f"{name}: a record is one series of at least two samples.")
    if not np.isfinite(values).all():
        sample = int(np.argmin(np.isfinite(values))) + 1
        raise InputError(f"{name}: sample {sample} is not a finite number.")
    if not values.any():
        raise InputError(f"{name}: every value is zero, so there is no motion to scale.")
    return values


def _doubts(record: Record, index: Any) -> Iterator[str]:
    """A file would be refused for most of these. A program may mean them."""
    name, dt = record.name, record.dt
    if not plausibility.TIME_STEPS[0] <= dt <= plausibility.TIME_STEPS[1]:
        yield f"{name}: a time step of {dt:g} s is not that of a record. dt is in seconds."
    if (step := _step_of(index)) and abs(step / dt - 1) > 0.01:
        yield f"{name}: dt = {dt:g} s is used, but the series' index goes in steps of {step:g}."
    if record.npts > MOST_SAMPLES:
        yield (
            f"{name}: {record.npts:,} samples are more than the {MOST_SAMPLES:,} that a file may "
            "have. Cut the record to the earthquake."
        )
    for label, values in ((name, record.acceleration), (f"{name} (vertical)", record.vertical)):
        if values is None:
            continue
        if (peak := np.abs(values).max()) > plausibility.LARGEST_PEAK:
            yield (
                f"{label}: its peak is {peak:.3g} g, which is likely a mistake in the unit. A "
                "Record is in g: divide cm/s2 by 980.665, and m/s2 by 9.80665."
            )
        is_load = plausibility.is_constant(values) or plausibility.is_pulse(values)
        if plausibility.listed_quantity(values, dt) == "times":
            yield f"{label}: its values go up in steps of dt, as times do. Give the accelerations."
        elif plausibility.keeps_its_sign(values) and not is_load:
            yield (
                f"{label}: it never changes sign, which a ground motion does. Check that these are "
                "the accelerations, and take off any offset."
            )


def _step_of(index: Any) -> float | None:
    """A pandas Series may have its times as its index. Whole numbers only count the rows."""
    kind = getattr(getattr(index, "dtype", None), "kind", None)
    if kind not in ("f", "m", "M"):
        return None
    step = (index[-1] - index[0]) / (len(index) - 1)
    return float(step) if kind == "f" else step.total_seconds()
