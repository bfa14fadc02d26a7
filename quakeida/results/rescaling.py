"""A run's intensity in another measure, from what the store keeps of each record."""

import numpy as np
import xarray as xr

from quakeida.common.errors import InputError, suggest
from quakeida.common.layout import AVERAGED_PERIODS, OF_A_PAIR, SPECTRA
from quakeida.results.measure import NAMES, Measure


def intensities(runs: xr.Dataset, measure: Measure, listed: xr.DataArray) -> xr.DataArray:
    """A `period` of None is each frame's own, for which the store has exact values.

    A frame's set is the records that it has been run with, or is `listed` to be.
    """
    if measure.name not in NAMES:
        raise InputError(f"There is no measure '{measure.name}'. {suggest(measure.name, NAMES)}")
    power = measure.power
    if measure.name in OF_A_PAIR:
        _require_pairs(runs, measure)
    recorded = _as_recorded(runs, measure)
    if measure.of_the_set:
        weights = runs.normalisation**power
        in_set = listed | (runs.status > 0).any("run")
        logs = np.log(recorded * weights).where(in_set, 0.0)  # type: ignore[attr-defined]
        recorded = np.exp(logs.sum("record", skipna=False) / in_set.sum("record")) / weights
    im = (runs.scale**power * recorded).transpose(*runs.im.dims)
    return im.assign_attrs(runs.im.attrs, units=measure.units)


def _require_pairs(runs: xr.Dataset, measure: Measure) -> None:
    if (lone := runs.record.values[runs.pair.values == ""]).size:
        raise InputError(f"{measure.name} needs both horizontals, and {lone[0]} has no pair.")
    if measure.period and SPECTRA[measure.name] not in runs:
        raise InputError(
            f"The store has {measure.name} at no other period, since its campaign neither shakes "
            "two axes nor scales by a pair. Leave the period out."
        )
    name = SPECTRA[measure.name] if measure.period else measure.name
    if name not in runs or (runs[name].isnull() & (runs.status > 0).any("run")).any():
        raise InputError(
            f"The store lacks {measure.name} for some of these runs. Run its campaign again, with "
            "their frames and records listed, which adds it and makes no new runs."
        )


def _as_recorded(runs: xr.Dataset, measure: Measure) -> xr.DataArray:
    if measure.period is None:
        return xr.ones_like(runs.pga) if measure.name == "scale" else runs[measure.name]
    grid = runs.spectral_period.values
    if measure.name not in SPECTRA:
        raise InputError(f"The store has {measure.name} at no other period. Leave the period out.")
    periods = measure.period * np.array(AVERAGED_PERIODS if measure.name == "avgsa" else [1])
    if not grid[0] <= periods[0] <= periods[-1] <= grid[-1]:
        raise InputError(
            f"{measure.label} lies outside the stored spectra, which run from {grid[0]:g} to "
            f"{grid[-1]:g} s."
        )
    spectra = np.log(runs[SPECTRA[measure.name]].values)
    logs = [np.interp(np.log(periods), np.log(grid), row) for row in spectra]
    return runs.pga.copy(data=np.exp(np.mean(logs, axis=1)))
