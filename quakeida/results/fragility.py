"""A fragility curve, with how far to trust it."""

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, suggest, warn
from quakeida.results import bootstrap, risk
from quakeida.results.bootstrap import Interval
from quakeida.results.estimators import Estimator, Stripes
from quakeida.results.hazard_arrays import hazard_from
from quakeida.results.hazard_files import read_hazard
from quakeida.results.measure import Measure
from quakeida.results.observations import BY_CAPACITY, Observations, of_capacities

METHODS = (*BY_CAPACITY, "stripes", "cloud")
_LARGEST_MODELLING_DISPERSION = 3


@dataclass(frozen=True)
class Options:
    method: str | None = None
    modelling_dispersion: float = 0.0
    confidence: float | None = 0.9
    seed: int = 0

    def __post_init__(self) -> None:
        if self.method not in (None, *METHODS):
            raise InputError(
                f"There is no method '{self.method}'. {suggest(self.method or '', METHODS)}"
            )
        if not 0 <= self.modelling_dispersion < math.inf:
            raise InputError(f"A modelling dispersion cannot be {self.modelling_dispersion:g}.")
        if (added := self.modelling_dispersion) > _LARGEST_MODELLING_DISPERSION:
            raise InputError(
                f"A modelling dispersion cannot be {added:g}: it is the standard deviation of a "
                f"logarithm. For {added:g}%, write {added / 100:g}."
            )
        if added > 1 or 0 < added < 0.01:
            warn(f"A modelling dispersion of {added:g} is unusual. Most are from 0.1 to 0.5.")
        if self.confidence is not None and not 0 < self.confidence < 1:
            raise InputError(f"A confidence is a ratio such as 0.9, not {self.confidence:g}.")
        if self.seed < 0:
            raise InputError(f"A seed cannot be negative, as {self.seed} is.")


class About(NamedTuple):
    frame: str
    limit_state: str = "collapse"
    measure: Measure = Measure("")


@dataclass(frozen=True)
class Fragility:
    """P(limit state | im) = Φ(ln(im / `median`) / `dispersion`), from `n` records.

    `n_censored` of them never reached the limit state, and `n_interval` are known only to reach
    it within a range. The dispersion is the root sum of squares of that between records and the
    modelling one. `misfit` is the largest gap between the fitted and the observed probability.
    """

    frame: str
    limit_state: str
    median: float
    dispersion: float
    n: int
    n_censored: int
    n_interval: int
    method: str
    record_dispersion: float
    modelling_dispersion: float
    confidence: float | None
    median_interval: Interval
    dispersion_interval: Interval
    misfit: float
    _measure: Measure = field(repr=False, compare=False)
    _observed: tuple[Floats, Floats] = field(repr=False, compare=False)
    finished: bool = True  # whether its campaign is

    @property
    def _is_extrapolated(self) -> bool:
        levels, shares = self._observed
        return bool(self.median > levels.max() or shares.max() < 0.25)

    def probability(self, im: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.method != "empirical":
                return special.ndtr(np.log(np.asarray(im) / self.median) / self.dispersion)
            # Each step of the empirical curve is spread by the modelling dispersion, if any.
            levels, shares = self._observed
            beyond = np.log(np.asarray(im)[..., None] / levels) + 1e-12
            return special.ndtr(beyond / self.modelling_dispersion) @ np.diff(shares, prepend=0)

    def risk(self, hazard: str | Path | ArrayLike, rates: ArrayLike | None = None) -> risk.Risk:
        """The annual rate of the limit state, from the site's hazard curve.

        That is a file, a table, or intensities and their annual `rates` of exceedance.
        """
        if rates is None and isinstance(hazard, str | PathLike):
            return risk.assess(self, read_hazard(Path(hazard).expanduser()))
        return risk.assess(self, hazard_from(hazard if rates is None else (hazard, rates)))

    def to_dict(self) -> dict[str, Any]:
        public = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return public | {"measure": self._measure.label}


def from_capacities(lower: Floats, upper: Floats, about: About, options: Options) -> Fragility:
    """One capacity per record, in (lower, upper]: equal if known, and upper = inf if censored."""
    method = options.method or "likelihood"
    if method not in BY_CAPACITY:
        raise InputError(f"Capacities are fitted by {', '.join(BY_CAPACITY)}, and not by {method}.")
    return from_observations(of_capacities(lower, upper, method), about, options)


def from_observations(observed: Observations, about: About, options: Options) -> Fragility:
    return _fitted(observed.estimator, observed.method, about, options, *observed.counts)


def from_runs(
    runs: Stripes, about: About, options: Options, method: str, n: int, n_censored: int
) -> Fragility:
    return _fitted(runs, method, about, options, n, n_censored, 0)


def _fitted(
    estimator: Estimator,
    method: str,
    about: About,
    options: Options,
    n: int,
    n_censored: int,
    n_interval: int,
) -> Fragility:
    mean, spread = (float(one[0]) for one in estimator.fit(np.ones((1, estimator.records))))
    if not math.isfinite(mean + spread):
        raise estimator.why_not("collapsed" if about.limit_state == "collapse" else "reached it")
    medians = spreads = None
    if options.confidence:
        medians, spreads = bootstrap.intervals(
            estimator, mean, spread, options.confidence, options.seed
        )
    added = options.modelling_dispersion
    levels, shares = estimator.observed()
    fitted = special.ndtr((np.log(levels) - mean) / spread)
    # A staircase is measured from both ends of each riser.
    below = shares if isinstance(estimator, Stripes) else np.append(0, shares[:-1])
    return Fragility(
        about.frame,
        about.limit_state,
        math.exp(mean),
        math.hypot(spread, added),
        n,
        n_censored,
        n_interval,
        method,
        record_dispersion=spread,
        modelling_dispersion=added,
        confidence=options.confidence,
        median_interval=medians,
        dispersion_interval=bootstrap.widened(spreads, added),
        misfit=float(np.abs([fitted - shares, fitted - below]).max()),
        _measure=about.measure,
        _observed=(levels, shares),
    )
