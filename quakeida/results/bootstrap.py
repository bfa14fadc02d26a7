"""Confidence intervals, by resampling."""

import math

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.results.estimators import Estimator

Interval = tuple[float, float] | None
_SAMPLES, _FEWEST_SAMPLES = 1000, 200
_MOST_WORK, _VALUES_AT_ONCE = 2e6, 3e5
_MOST_UNFIT = 0.1


def intervals(
    estimator: Estimator, mean: float, dispersion: float, confidence: float, seed: int
) -> tuple[Interval, Interval]:
    """For the median and the dispersion, from resamplings of the records."""
    random, records = np.random.default_rng(seed), estimator.records
    samples = int(np.clip(_MOST_WORK / estimator.size, _FEWEST_SAMPLES, _SAMPLES))
    at_once = int(np.clip(_VALUES_AT_ONCE // max(estimator.size, records), 1, samples))
    fits = [
        estimator.fit(counts(random, records, min(at_once, samples - start)))
        for start in range(0, samples, at_once)
    ]
    means, dispersions = np.concatenate(fits, axis=1)
    return from_pivots(means, dispersions, mean, dispersion, confidence)


def counts(random: np.random.Generator, items: int, resamplings: int) -> Floats:
    """How often each item is drawn, by resampling."""
    drawn = random.integers(items, size=(resamplings, items))
    return np.array([np.bincount(row, None, items) for row in drawn], float)


def from_pivots(
    means: Floats, dispersions: Floats, mean: float, dispersion: float, confidence: float
) -> tuple[Interval, Interval]:
    """For the median and the dispersion; None if too many resamplings support no fit.

    They rest on the pivots (ln θ* − ln θ)/β* and β*/β. Plain percentiles would cover too seldom
    with the few records that studies have.
    """
    deviations = from_percentiles((means - mean) / dispersions, confidence)
    if deviations is None:
        return None, None
    with np.errstate(over="ignore"):
        high, low = np.exp(mean - dispersion * np.array(deviations)).tolist()
    if not math.isfinite(high):
        return None, None
    fitted = np.where(np.isfinite(means), dispersions, np.nan)
    return (low, high), from_ratios(np.append(dispersion, fitted), confidence)


def from_ratios(dispersions: Floats, confidence: float | None) -> Interval:
    """For the first of them, from the pivot β*/β of the others."""
    ends, squared = from_percentiles(dispersions[1:], confidence), float(dispersions[0]) ** 2
    return (squared / ends[1], squared / ends[0]) if ends and ends[0] > 0 else None


def from_percentiles(values: Floats, confidence: float | None) -> Interval:
    known = values[np.isfinite(values)]
    if not confidence or known.size < (1 - _MOST_UNFIT) * values.size:
        return None
    low, high = np.quantile(known, [(1 - confidence) / 2, (1 + confidence) / 2]).tolist()
    return low, high


def widened(dispersions: Interval, added: float) -> Interval:
    """As a root sum of squares."""
    return dispersions and (math.hypot(dispersions[0], added), math.hypot(dispersions[1], added))
