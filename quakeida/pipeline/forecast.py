"""How likely a record's search is to ask for each level.

The search is replayed for some equally likely capacities. A poor forecast costs only time.
"""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from quakeida.common.outcomes import Status, bracket
from quakeida.pipeline import search
from quakeida.pipeline.campaign import Intensity
from quakeida.pipeline.search import FIRST_LEVEL, GROWTH, Outcomes

# Of capacities in general, which are taken to be lognormal.
_MEDIAN, _DISPERSION = 1.0, 1.0
_BEYOND = GROWTH**4  # how far past an open end of the bracket the capacity may lie
_QUANTILES = (np.arange(16) + 0.5) / 16
_GRID = np.linspace(0, 1, 258)[1:-1]


class Forecast:
    def __init__(self, intensity: Intensity) -> None:
        self._intensity = intensity
        self._rounds: dict[tuple[int, ...], list[float]] = {}  # by the outcomes that lead to each

    def chances(self, known: Outcomes, survivals: Mapping[float, float]) -> dict[float, float]:
        """Of the levels that are not `known`.

        `survivals` has each level under way, and the chance that a run which is bound to collapse
        would have lasted as long as this one has.
        """
        asked: Counter[float] = Counter()
        for capacity in _capacities(known, survivals):
            asked.update(level for level in self._levels(known, capacity) if level not in known)
        return {level: count / len(_QUANTILES) for level, count in asked.items()}

    def _levels(self, known: Outcomes, capacity: float) -> list[float]:
        seen: dict[float, int] = {}
        while True:
            if (path := tuple(seen.values())) not in self._rounds:
                self._rounds[path] = search.next_round(self._intensity, seen)
            if not self._rounds[path]:
                return list(seen)
            for level in self._rounds[path]:
                guess = Status.COLLAPSED if level >= capacity else Status.COMPLETED
                seen[level] = known.get(level, guess)


def _capacities(known: Outcomes, survivals: Mapping[float, float]) -> list[float]:
    stands, collapses = bracket(known)
    low = stands or min(collapses, FIRST_LEVEL) / _BEYOND
    high = collapses if collapses < math.inf else max(stands, _MEDIAN) * _BEYOND
    capacities = low * (high / low) ** _GRID
    weights = np.exp(-0.5 * (np.log(capacities / _MEDIAN) / _DISPERSION) ** 2)
    for level, survival in survivals.items():
        weights[capacities <= level] *= survival
    shares = np.cumsum(weights)
    return capacities[np.searchsorted(shares, _QUANTILES * shares[-1])].tolist()
