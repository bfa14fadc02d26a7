"""Maximum-likelihood fits of a lognormal capacity, many samples at once."""

import numpy as np
from scipy import special

from quakeida.common.arrays import Floats
from quakeida.common.errors import FitError

_ITERATIONS = 100
_WIDEST = 100  # a dispersion beyond this says that intensity does not matter


def fit_intervals(lower: Floats, upper: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """ln θ and β for each row of `weights`, from independent capacities in (lower, upper].

    Equal bounds are an exact value; an upper bound of inf is censored. A stripe is two weighted
    intervals, (0, im] and (im, inf), which gives the binomial likelihood. A row that supports no
    fit gives NaN.
    """
    with np.errstate(divide="ignore"):
        bounds = np.log([lower, upper])
    finite = bounds[np.isfinite(bounds)]
    centre, spread = finite.mean(), finite.std() or 1.0
    # If one value fits every interval, the likelihood rises for ever as β goes to zero.
    highest = np.where(weights > 0, lower, 0).max(axis=1)
    bounded = highest > np.where(weights > 0, upper, np.inf).min(axis=1)
    offset, slope = np.full((2, len(weights)), np.nan)
    if bounded.any():
        offset[bounded], slope[bounded] = _maximise((bounds - centre) / spread, weights[bounded])
    slope[~(slope * _WIDEST > spread)] = np.nan
    return centre + spread * offset / slope, spread / slope


def _maximise(bounds: Floats, weights: Floats) -> Floats:
    """Newton's method on z = slope·x − offset. In these parameters the likelihood is concave.

    SciPy's minimisers take one problem a call, and the bootstrap has one for each resampling.
    """
    exact = bounds[0] == bounds[1]
    sums = weights[:, exact] @ (bounds[0, exact, None] ** np.arange(3))
    bounds, weights = bounds[:, ~exact], weights[:, ~exact]
    best = np.tile([0.0, 1.0], (len(weights), 1))
    log_likelihood, step = _likelihood(best, sums, bounds, weights)
    for _ in range(_ITERATIONS):
        going = np.flatnonzero(np.abs(step).max(axis=1) > 1e-10)
        if not going.size:
            break
        trial = best[going] + step[going]
        reached, onwards = _likelihood(trial, sums[going], bounds, weights[going])
        better = reached >= log_likelihood[going] - 1e-12 * np.abs(log_likelihood[going])
        step[going] = np.where(better[:, None], onwards, step[going] / 2)
        best[going[better]], log_likelihood[going[better]] = trial[better], reached[better]
    return np.where(np.abs(step).max(axis=1) < 1e-6, best.T, np.nan)


@np.errstate(all="ignore")  # a step too far gives NaN, and is then halved
def _likelihood(
    parameters: Floats, sums: Floats, bounds: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Its logarithm, and the Newton step. `sums` are Σ1, Σx and Σx² of the exact values."""
    (a, b), (n, x1, x2) = parameters.T, sums.T
    x = np.where(np.isfinite(bounds), bounds, 0.0)[:, None, :]
    z = b[:, None] * x - a[:, None]
    low, high = np.where(np.isfinite(bounds)[:, None, :], z, bounds[:, None, :])
    mass = _log_mass(low, high)
    # Each end's density over the interval's mass, with the sign that it has in the difference.
    p = np.exp(-(np.stack([low, high]) ** 2) / 2 - mass) / np.sqrt(2 * np.pi) * [[[-1]], [[1]]]
    da, db, q = -p.sum(axis=0), (p * x).sum(axis=0), -z * p

    def total(terms: Floats) -> Floats:
        return np.einsum("ij,ij->i", weights, terms)

    log_likelihood = (
        special.xlogy(n, np.where(n > 0, b, 1)) - (b * b * x2 - 2 * a * b * x1 + a * a * n) / 2
    )
    ga, gb = b * x1 - a * n + total(da), n / b - b * x2 + a * x1 + total(db)
    haa = -n + total(q.sum(axis=0) - da * da)
    hab = x1 - total((q * x).sum(axis=0) + da * db)
    hbb = -n / b**2 - x2 + total((q * x * x).sum(axis=0) - db * db)
    step = np.stack([hab * gb - hbb * ga, hab * ga - haa * gb]) / (haa * hbb - hab * hab)
    return log_likelihood + total(mass), step.T


def _log_mass(low: Floats, high: Floats) -> Floats:
    """ln(Φ(high) − Φ(low)), from whichever tail keeps its digits."""
    flip = low > -high
    low, high = np.where(flip, -high, low), np.where(flip, -low, high)
    top = special.log_ndtr(high)
    return top + np.log1p(-np.exp(special.log_ndtr(low) - top))


def why_not(lower: Floats, upper: Floats, weights: Floats, event: str) -> FitError:
    """Why these support no fit. `event` is what a run did, in the past tense."""
    lower, upper = lower[weights > 0], upper[weights > 0]
    ends = np.concatenate([lower, upper])
    if not np.isfinite(upper).any():
        return FitError(f"no run {event}. Run higher levels, or raise intensity.max.")
    if not lower.any():
        return FitError(f"every run {event}. Run lower levels.")
    if weights.sum() < 2:
        return FitError("one record cannot show a dispersion. Run more records.")
    if np.unique(ends[(ends > 0) & np.isfinite(ends)]).size == 1:
        return FitError("the results are all at one intensity. Run more levels or records.")
    if lower.max() <= upper.min():
        return FitError(
            f"nothing stands above {lower.max():.4g} and nothing {event} below "
            f"{upper.min():.4g}, so the dispersion is unknown. Run more levels around those, or "
            "more records."
        )
    return FitError(
        f"the share of runs that {event} does not rise with the intensity. Run more records, over "
        "a wider range of levels."
    )
