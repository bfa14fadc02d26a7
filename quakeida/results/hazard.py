"""A hazard curve, checked to look like what it was taken to be."""

from dataclasses import dataclass

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.results.measure import Measure

_LARGEST_BUMP = 1.25
_RAREST_AT_MOST = 1 / 450  # any curve of use reaches the rate of a design earthquake
# Probabilities level off just under 1. Rates have no reason to.
_NEARLY_CERTAIN = 0.98


@dataclass(frozen=True)
class Hazard:
    source: str
    im: Floats  # in the measure's unit, if it has one
    rate: Floats  # of exceedance, a year
    measure: Measure
    written_in: tuple[str, float] | None = None  # a heading's unit, and its size in the measure's


def falling_curve(im: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """The points above zero, in order, with small rises levelled."""
    order = np.argsort(im)
    kept = order[(im[order] > 0) & (rate[order] > 0) & np.isfinite(rate[order])]
    if (im < 0).any() or (rate < 0).any() or kept.size < 2:
        raise InputError("a hazard curve needs two or more different points, above zero.")
    if not (gaps := np.diff(im[kept])).all():
        raise InputError(
            f"the intensity {im[kept][gaps.argmin()]:g} comes twice, and a hazard curve needs "
            "different points. Keep one site, one measure and one statistic."
        )
    falling = np.minimum.accumulate(rate[kept])
    if (bumps := rate[kept] / falling).max() > _LARGEST_BUMP or falling[-1] == falling[0]:
        raise InputError(
            f"the rate does not fall at {im[kept][bumps.argmax()]:g}. An annual rate of exceedance "
            "falls as the intensity rises. A return period must be headed as one."
        )
    return im[kept], falling


def looks_like_probabilities(values: Floats) -> bool:
    return bool(values.max() <= 1 and (values >= _NEARLY_CERTAIN).sum() > 1)


def require_rates(values: Floats, cure: str) -> None:
    if looks_like_probabilities(values):
        raise InputError(f"the rates level off at 1, as probabilities do. {cure}")


def looks_swapped(im: Floats, rate: Floats, is_headed: bool = False) -> bool:
    """Either order gives a falling curve, but rates reach far lower than intensities do."""
    im, rate = im[im > 0], rate[rate > 0]
    if not (im.size and rate.size and im.min() < rate.min() <= 1):
        return False
    is_plain = im.min() < rate.min() / 30 and (im.max() < rate.max() or not is_headed)
    return bool(is_plain or (not is_headed and (im[0] > im[-1] or rate.min() > _RAREST_AT_MOST)))


def require_order(im: Floats, rate: Floats, cure: str) -> None:
    if looks_swapped(im, rate):
        raise InputError(f"the rates seem to come first, and the intensities second. {cure}")
