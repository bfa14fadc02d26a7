"""Ranks sampled variables by their effect on the median, from a linear regression on them all."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.results import bootstrap
from quakeida.results.bootstrap import Interval

# Variables that are correlated above about 0.98 cannot be told apart, and share one effect.
_LEAST_SINGULAR_VALUE = 0.1
_SPARE_SAMPLES = 3  # over the variables


class Effect(NamedTuple):
    key: str
    effect: float  # on ln θ, of one standard deviation more with the other variables held
    interval: Interval


def rank(
    variables: Mapping[str, Floats], log_medians: Floats, counts: Floats, confidence: float | None
) -> tuple[tuple[Effect, ...], float | None]:
    """The effects and their R², or nothing with too few samples.

    `log_medians` and `counts` are by resampling and sample, with the data as they are first.
    """
    values, known = np.transpose(list(variables.values())), np.isfinite(log_medians[0])
    if known.sum() < len(variables) + _SPARE_SAMPLES:
        return (), None
    scores = (values - values.mean(axis=0)) / np.where(np.ptp(values, 0), values.std(axis=0), 1)
    slopes = np.array([_slopes(scores, *row) for row in zip(log_medians, counts, strict=True)])
    effects = [
        Effect(key, float(column[0]), bootstrap.from_percentiles(column[1:], confidence))
        for key, column in zip(variables, slopes.T, strict=True)
    ]
    variance = log_medians[0, known].var()
    explained = float((scores[known] @ slopes[0]).var() / variance) if variance else None
    return tuple(sorted(effects, key=lambda one: -abs(one.effect))), explained


def _slopes(scores: Floats, log_medians: Floats, counts: Floats) -> Floats:
    taken = np.repeat(np.arange(len(counts)), counts.astype(int) * np.isfinite(log_medians))
    if np.unique(taken).size <= scores.shape[1]:
        return np.full(scores.shape[1], np.nan)
    x, y = scores[taken], log_medians[taken]
    return np.linalg.lstsq(x - x.mean(axis=0), y - y.mean(), rcond=_LEAST_SINGULAR_VALUE)[0]
