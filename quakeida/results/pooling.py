"""One fragility curve from the samples of a frame, with its two dispersions apart.

The curve is fitted to every sample under every record. By the law of total variance, its β² is the
mean of the samples' own β², which is the records' part, and the variance of their ln θ.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import FitError
from quakeida.results import bootstrap, fragility, ranking
from quakeida.results.bootstrap import Interval
from quakeida.results.fragility import About, Fragility, Options
from quakeida.results.observations import Observations, joined
from quakeida.results.ranking import Effect

_RESAMPLINGS, _VALUES_AT_ONCE = 1000, 3e5


@dataclass(frozen=True, kw_only=True)
class PooledFragility(Fragility):
    """That of all the `samples` of a frame under its `n` records.

    `modelling_dispersion` is that of the samples' own medians, and `record_dispersion` that about
    them. `median_shift` is the median over the base frame's, less 1. `n_censored` and `n_interval`
    count pairs of a sample and a record. Every interval resamples both records and samples.
    """

    samples: int
    left_out: tuple[str, ...]  # the other samples, each by its values and with the reason
    base_median: float | None
    median_shift: float | None
    median_shift_interval: Interval
    record_dispersion_interval: Interval
    modelling_dispersion_interval: Interval
    ranking: tuple[Effect, ...]  # the largest first
    explained: float | None  # the share of the medians' variance that those effects account for
    _own_fits: Floats = field(repr=False, compare=False)  # ln θ and β, by sample; NaN for no fit
    _base_fit: tuple[float, float] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        effects = [effect._asdict() for effect in self.ranking]
        return super().to_dict() | {"left_out": list(self.left_out), "ranking": effects}


class _Fits(NamedTuple):
    """By resampling, and then by sample."""

    mean: Floats
    dispersion: Floats
    of_records: Floats
    of_modelling: Floats
    own_means: Floats
    own_dispersions: Floats


def pool(
    samples: Sequence[Observations],
    base: Observations | None,
    records: int,
    variables: Mapping[str, Floats],
    about: About,
    options: Options,
) -> PooledFragility:
    """`variables` has each one's values by sample, on the scale that its effect is linear in."""
    together = joined(samples, records)
    whole = fragility.from_observations(together, about, replace(options, confidence=None))
    record_counts, sample_counts = np.ones((1, records)), np.ones((1, len(samples)))
    if options.confidence:
        random = np.random.default_rng(options.seed)
        record_counts, sample_counts = (
            np.vstack([ones, bootstrap.counts(random, ones.size, _RESAMPLINGS)])
            for ones in (record_counts, sample_counts)
        )
    # The first row is the data as they are.
    fits = _fit(together, samples, record_counts, sample_counts)
    if np.isfinite(fits.own_means[0]).sum() < 2:
        raise FitError(
            "the dispersions cannot be told apart, since under two samples have a fit of their "
            "own. Run more levels or records."
        )
    added, confidence = options.modelling_dispersion, options.confidence
    medians, spreads = None, None
    if confidence:
        medians, spreads = bootstrap.from_pivots(
            fits.mean[1:], fits.dispersion[1:], fits.mean[0], fits.dispersion[0], confidence
        )
    of_base = _fit_of(base, record_counts)
    shifts, base_fit = np.expm1(fits.mean - of_base[0]), of_base[:, 0]
    has_base = np.isfinite(base_fit[0])
    effects, explained = ranking.rank(variables, fits.own_means, sample_counts, confidence)
    shared: dict[str, Any] = {one.name: getattr(whole, one.name) for one in fields(whole)}
    shared |= {
        "n": np.unique(together.record % records).size,
        "record_dispersion": float(fits.of_records[0]),
        "modelling_dispersion": math.hypot(fits.of_modelling[0], added),
        "confidence": confidence,
        "median_interval": medians,
        "dispersion_interval": bootstrap.widened(spreads, added),
    }
    return PooledFragility(
        **shared,
        samples=len(samples),
        left_out=(),
        base_median=math.exp(base_fit[0]) if has_base else None,
        median_shift=float(shifts[0]) if has_base else None,
        median_shift_interval=bootstrap.from_percentiles(shifts[1:], confidence),
        record_dispersion_interval=bootstrap.from_ratios(fits.of_records, confidence),
        modelling_dispersion_interval=bootstrap.widened(
            bootstrap.from_ratios(fits.of_modelling, confidence), added
        ),
        ranking=effects,
        explained=explained,
        _own_fits=np.array([fits.own_means[0], fits.own_dispersions[0]]),
        _base_fit=tuple(base_fit.tolist()),
    )


def _fit(
    together: Observations,
    samples: Sequence[Observations],
    record_counts: Floats,
    sample_counts: Floats,
) -> _Fits:
    """The counts say how often each is taken. All samples take the same records."""
    sample, record = np.divmod(together.records, record_counts.shape[1])
    at_once, parts = max(int(_VALUES_AT_ONCE // sample.size), 1), []
    for start in range(0, len(record_counts), at_once):
        rows = slice(start, start + at_once)
        counts = sample_counts[rows, sample] * record_counts[rows, record]
        parts.append(together.estimator.fit(counts))
    mean, dispersion = np.concatenate(parts, axis=1)
    own_means, own_dispersions = np.stack([_fit_of(one, record_counts) for one in samples], axis=2)
    weights = sample_counts * np.isfinite(own_means)

    def average(values: Floats) -> Floats:
        return np.nansum(weights * values, axis=1) / weights.sum(axis=1)

    with np.errstate(invalid="ignore"):
        between = average((own_means - average(own_means)[:, None]) ** 2)
        within = average(own_dispersions**2)
        # Where every capacity is known, the two add up to β² already.
        of_records, of_modelling = dispersion * np.sqrt([within, between] / (within + between))
    return _Fits(mean, dispersion, of_records, of_modelling, own_means, own_dispersions)


def _fit_of(frame: Observations | None, record_counts: Floats) -> Floats:
    """ln θ and β, by resampling. Both are NaN where there is no fit."""
    if frame is None:
        return np.full((2, len(record_counts)), np.nan)
    found = np.array(frame.estimator.fit(record_counts[:, frame.records]))
    return np.where(np.isfinite(found).all(axis=0), found, np.nan)
