"""The intensity measures of a campaign's records, as recorded: on rock, and not turned."""

from collections.abc import Callable, Sequence

import numpy as np

from quakeida.common import layout
from quakeida.common.arrays import Floats
from quakeida.pipeline.campaign import Intensity
from quakeida.records import measures, pairs
from quakeida.records.entries import Entry, normalisations
from quakeida.records.offsets import warn_of_offsets
from quakeida.records.record import Record
from quakeida.records.spectra import spectrum

_OF_A_PAIR = {"sa_geomean": pairs.geometric_mean, "sa_rotd50": pairs.rotd50}


def measure(
    entries: list[Entry], periods: list[float], damping: float, with_pair_spectra: bool
) -> dict[str, Floats]:
    """By the store's names. `periods` has one for each frame."""
    records = [entry.record for entry in entries]
    ground = list(map(measures.of_the_ground, records))
    found = {name: np.array([one[name] for one in ground]) for name in ground[0]}
    found["normalisation"] = normalisations(entries, found["pgv"])
    found["spectrum"] = np.array([spectrum(record, layout.SPECTRAL_PERIODS) for record in records])
    at = {t: [measures.at_period(record, t, damping) for record in records] for t in set(periods)}
    for name in at[periods[0]][0]:
        found[name] = np.array([[one[name] for one in at[period]] for period in periods])
    if not any(entry.across for entry in entries):
        return found
    distinct, of_frame = np.unique(periods, return_inverse=True)
    for name, function in _OF_A_PAIR.items():
        found[name] = _by_pair(function, entries, distinct.tolist(), damping).T[of_frame]
        if with_pair_spectra:
            found[layout.SPECTRA[name]] = _by_pair(function, entries, layout.SPECTRAL_PERIODS, 0.05)
    return found


def _by_pair(
    function: Callable[[Record, Record, Sequence[float], float], Floats],
    entries: list[Entry],
    periods: Sequence[float],
    damping: float,
) -> Floats:
    """By record and period. Both of a pair have the same, and a lone record has NaN."""
    found, known = np.full((len(entries), len(periods)), np.nan), {}
    for row, entry in zip(found, entries, strict=True):
        if entry.across:
            pair = frozenset((entry.record.name, entry.across.name))
            if pair not in known:
                known[pair] = function(entry.record, entry.across, periods, damping)
            row[:] = known[pair]
    return found


def warn_of_their_offsets(intensity: Intensity, entries: list[Entry], period: float) -> None:
    """In the campaign's measure at its longest period, and in the PGV that normalises a set."""
    name = "sa" if intensity.measure in layout.OF_A_PAIR else intensity.measure

    def chosen(record: Record) -> dict[str, float]:
        found = measures.of_the_ground(record)
        if name in layout.WITH_A_PERIOD:
            found |= measures.at_period(record, period, intensity.damping)
        names = [name] + ["pgv"] * (intensity.scaling == "set")
        return {one: found[one] for one in names if one in found}

    warn_of_offsets((entry.record for entry in entries), chosen)


def levels_as_recorded(
    intensity: Intensity, entries: list[Entry], measured: dict[str, Floats]
) -> Floats:
    """By frame and record. A set's level is the geometric mean of its normalised records'."""
    shape, normalisation = measured["sa"].shape, measured["normalisation"]
    if intensity.measure == "scale":
        factors = np.array([entry.factor for entry in entries])
        return np.broadcast_to(
            1 / (normalisation if intensity.scaling == "set" else factors), shape
        )
    own = np.broadcast_to(measured[intensity.measure], shape)
    if intensity.scaling == "record":
        return own
    return np.exp(np.log(own * normalisation).mean(axis=1, keepdims=True)) / normalisation
