"""The storeys in which a frame's collapses form, from the peak drifts in the store."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from quakeida.common.errors import FitError
from quakeida.common.outcomes import Status
from quakeida.results.frame_runs import FrameRuns

_TAKES_PART = 0.5  # of the largest storey drift


@dataclass(frozen=True)
class Mechanisms:
    """Of each record's first collapse. Storeys count from 1.

    A storey takes part in a collapse if its peak drift is at least half the largest.
    """

    frame: str
    storeys: int
    by_record: dict[str, tuple[int, ...]] = field(repr=False)  # the storeys that take part
    worst: dict[str, int] = field(repr=False)  # the one that reaches the collapse drift

    @property
    def shares(self) -> dict[tuple[int, ...], float]:
        """Of each set of storeys, with the commonest first."""
        counts = Counter(sorted(self.by_record.values())).most_common()
        return {storeys: count / len(self.by_record) for storeys, count in counts}

    @property
    def by_storey(self) -> list[float]:
        """The share of the collapses in which each storey reaches the collapse drift."""
        return self._shares(list(self.worst.values()))

    @property
    def taking_part(self) -> list[float]:
        return self._shares([storey for own in self.by_record.values() for storey in own])

    def _shares(self, storeys: list[int]) -> list[float]:
        return (np.bincount(storeys, minlength=self.storeys + 1)[1:] / len(self.worst)).tolist()

    def to_dict(self) -> dict[str, Any]:
        shares = [{"storeys": list(own), "share": share} for own, share in self.shares.items()]
        return {
            "frame": self.frame,
            "collapses": len(self.by_record),
            "shares": shares,
            "by_storey": self.by_storey,
            "taking_part": self.taking_part,
        }


def first_collapses(runs: FrameRuns) -> dict[int, int]:
    """For each record that collapsed, its lowest collapsing run. Both are positions."""
    levels = np.where(runs.status == Status.COLLAPSED, runs.im, np.inf)
    collapsed = np.flatnonzero(np.isfinite(levels).any(axis=1)).tolist()
    return {record: int(levels[record].argmin()) for record in collapsed}


def mechanisms(runs: FrameRuns) -> Mechanisms:
    if not (collapses := first_collapses(runs)):
        raise FitError(f"{runs.frame}: no run has collapsed, so it has shown no mechanism.")
    drifts, names = runs.by_level("drift").values, runs.runs.record.values.tolist()
    by_record, worst = {}, {}
    for record, run in collapses.items():
        peaks = drifts[record, run]
        storeys = np.flatnonzero(peaks >= _TAKES_PART * peaks.max()) + 1
        by_record[names[record]] = tuple(storeys.tolist())
        worst[names[record]] = int(peaks.argmax()) + 1
    return Mechanisms(runs.frame, drifts.shape[-1], by_record, worst)


def in_words(storeys: Sequence[int]) -> str:
    """As "storeys 1–3 and 7"."""
    spans = []
    for _, pairs in groupby(enumerate(storeys), lambda pair: pair[1] - pair[0]):
        first, *rest = (storey for _, storey in pairs)
        spans.append(f"{first}–{rest[-1]}" if rest else str(first))
    listed = f"{', '.join(spans[:-1])} and {spans[-1]}" if spans[1:] else spans[0]
    return f"storey{'s' * (len(storeys) > 1)} {listed}"
