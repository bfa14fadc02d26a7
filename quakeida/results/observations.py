"""What a frame's runs say of a limit state, in the form that one method of fitting takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Integers
from quakeida.results.estimators import Cloud, Empirical, Likelihood, Moments, Stripes

BY_CAPACITY = {"likelihood": Likelihood, "moments": Moments, "empirical": Empirical}


@dataclass(frozen=True)
class Observations:
    method: str
    record: Integers  # of each, by its position
    # Each capacity's lower and upper bound, or each run's intensity, demand and collapse.
    columns: tuple[NDArray[Any], ...]
    threshold: float = math.inf

    @cached_property
    def records(self) -> Integers:
        """The positions of those that the estimator counts."""
        return np.unique(self.record)

    @cached_property
    def estimator(self) -> Likelihood:
        if self.method in BY_CAPACITY:
            return BY_CAPACITY[self.method](*self.columns)
        (im, demand, collapsed), record = self.columns, np.searchsorted(self.records, self.record)
        if self.method == "cloud" and math.isfinite(self.threshold) and im.size:
            return Cloud(im, demand, collapsed, record, self.threshold)
        return Stripes(im, collapsed | (demand >= self.threshold), record)

    @property
    def counts(self) -> tuple[int, int, int]:
        """The records, those that never reached the limit state, and those known as a range."""
        if isinstance(runs := self.estimator, Stripes):
            return runs.records, runs.records - np.unique(self.record[runs.reached]).size, 0
        lower, upper = self.columns
        censored = np.isinf(upper)
        return lower.size, int(censored.sum()), int((~censored & (lower < upper)).sum())


def of_capacities(lower: NDArray[Any], upper: NDArray[Any], method: str) -> Observations:
    """One per record, in (lower, upper]: equal if known, and upper = inf if censored."""
    informative = np.flatnonzero((lower > 0) | np.isfinite(upper))
    return Observations(method, informative, (lower[informative], upper[informative]))


def joined(samples: Sequence[Observations], records: int) -> Observations:
    """As if each sample had so many records of its own, after those of the sample before it."""
    record = np.concatenate([one.record + n * records for n, one in enumerate(samples)])
    columns = zip(*(one.columns for one in samples), strict=True)
    return replace(samples[0], record=record, columns=tuple(map(np.concatenate, columns)))
