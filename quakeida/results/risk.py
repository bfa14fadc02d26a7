"""The annual rate of a limit state, from its fragility and a hazard curve."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, warn
from quakeida.common.layout import OF_A_PAIR
from quakeida.results.hazard import Hazard
from quakeida.results.measure import Measure

_POINTS = 4000
_PERIOD_TOLERANCE, _LARGEST_DOUBT = 0.05, 0.02
_LIFETIME_RATE = 1 / 50
_RETURN_PERIOD, _LARGEST_INTENSITY = 475, 5.0  # in years, and in g or m/s


class FragilityCurve(Protocol):
    """What the risk integral needs of a fragility."""

    @property
    def frame(self) -> str: ...

    @property
    def limit_state(self) -> str: ...

    @property
    def median(self) -> float: ...

    @property
    def _measure(self) -> Measure: ...

    def probability(self, im: ArrayLike) -> Floats: ...


@dataclass(frozen=True)
class Risk:
    """The 50-year probability takes earthquakes to arrive as a Poisson process."""

    frame: str
    limit_state: str
    annual_rate: float
    probability_in_50_years: float
    _density: tuple[Floats, Floats, str] = field(repr=False, compare=False)
    _hazard: Hazard = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


def assess(fragility: FragilityCurve, hazard: Hazard) -> Risk:
    """λ = ∫ P(im) |dλ(im)|, with the hazard a power law between its points.

    What lies above the last point counts with the probability there.
    """
    _compare_measures(fragility._measure, hazard)
    _check_size(hazard, hazard.measure.unit or fragility._measure.units)
    hazard = _in_the_unit_of(fragility, hazard)
    logs = np.log(hazard.im)
    edges = np.union1d(np.linspace(logs[0], logs[-1], _POINTS), logs)
    rates = np.exp(np.interp(edges, logs, np.log(hazard.rate)))
    middles = np.exp((edges[1:] + edges[:-1]) / 2)
    shares = fragility.probability(middles) * -np.diff(rates)
    first, last = fragility.probability(hazard.im[[0, -1]])
    rate = float(shares.sum() + last * rates[-1])
    # Below the curve, guess that it goes on at its first slope.
    slope = max(math.log(rates[0] / rates[-1]) / (edges[-1] - edges[0]) / 4, _first_slope(hazard))
    below = np.linspace(-3, 0, 300)
    missed = fragility.probability(hazard.im[0] * np.exp(below)) @ np.exp(-slope * below)
    doubts = {
        "starts too high": missed * slope * rates[0] / 100,
        "ends too low": (1 - last) * rates[-1],
    }
    for fault, doubt in doubts.items():
        if doubt > _LARGEST_DOUBT * rate:
            warn(
                f"{hazard.source}: the curve {fault} for the {fragility.limit_state} of "
                f"{fragility.frame}, so the rate is too small. Over its range, {hazard.im[0]:.3g} "
                f"to {hazard.im[-1]:.3g}, the probability goes from {first:.1%} to {last:.1%}."
            )
    with np.errstate(invalid="ignore", divide="ignore"):
        density = (middles, np.cumsum(shares) / rate, fragility._measure.label)
    in_50_years = -math.expm1(-50 * rate)
    return Risk(fragility.frame, fragility.limit_state, rate, in_50_years, density, hazard)


def _first_slope(hazard: Hazard) -> float:
    return math.log(hazard.rate[0] / hazard.rate[1]) / math.log(hazard.im[1] / hazard.im[0])


def _in_the_unit_of(fragility: FragilityCurve, hazard: Hazard) -> Hazard:
    """A table with no unit shares the curve's, unless the building would fail in a lifetime."""
    if hazard.written_in is None or hazard.written_in[1] == 1 or fragility._measure.units:
        return hazard
    unit, size = hazard.written_in
    as_written = replace(hazard, im=hazard.im / size)
    is_shared = np.interp(fragility.median, as_written.im, hazard.rate) < _LIFETIME_RATE
    taken, other = (unit, hazard.measure.units) if is_shared else (hazard.measure.units, unit)
    warn(
        f"{hazard.source}: the curve is in {unit}, and the fragility table gives no unit. It is "
        f"taken to be in {taken}. Head it 'im ({taken})' or 'im ({other})' to settle that."
    )
    return as_written if is_shared else hazard


def _check_size(hazard: Hazard, units: str) -> None:
    """Too large an intensity at a common return period means another unit, or probabilities."""
    reached = hazard.im[hazard.rate >= 1 / _RETURN_PERIOD]
    if units and reached.size and reached[-1] > _LARGEST_INTENSITY:
        warn(
            f"{hazard.source}: {reached[-1]:.3g} {units} would be exceeded at least every "
            f"{_RETURN_PERIOD} years, which no site sees. Check the unit of the intensities and "
            "whether the rates are annual, and head the columns so."
        )


def _compare_measures(ours: Measure, hazard: Hazard) -> None:
    theirs = hazard.measure
    if ours.name == "scale":
        raise InputError("A scale factor has no hazard curve. Choose another measure, such as sa.")
    periods = theirs.period and ours.period and abs(theirs.period / ours.period - 1)
    is_other = ours.of_any_component != theirs.name or (periods or 0) > _PERIOD_TOLERANCE
    is_other = bool(ours.name and theirs.name) and (is_other or ours.damping != theirs.damping)
    if is_other or (ours.units and theirs.units and ours.units != theirs.units):
        ours_label, label = (
            one.label if one.name else f"an intensity in {one.units}" for one in (ours, theirs)
        )
        warn(
            f"{hazard.source}: the curve is for {label}, and the fragility for {ours_label}. "
            "The rate means little until they agree: see --measure and --period."
        )
    elif ours.name in OF_A_PAIR and theirs.component not in ("", ours.name.removeprefix("sa_")):
        warn(
            f"{hazard.source}: the curve is for the {theirs.component} of Sa, and the fragility "
            f"for {ours.label}. See --measure."
        )
    if ours.on_rock:
        warn(
            f"{hazard.source}: the campaign's intensities are those on rock, under its soil. The "
            "rate holds only if this curve is for rock too, and not for the site's surface."
        )
