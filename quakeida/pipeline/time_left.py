"""The time that a campaign has left, from what its runs have taken on the workers.

The driver's own clock would count start-up, compiling and pushovers, which do not recur.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple


class UnderWay(NamedTuple):
    """A batch that a worker has."""

    frame: str
    work: float
    seconds: float  # so far, times the cores that its worker is worth


class TimeLeft:
    """It goes by the work, since frames and records differ many times over."""

    def __init__(self) -> None:
        self._work: defaultdict[str, float] = defaultdict(float)  # by frame
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def add(self, frame: str, work: float, seconds: float) -> None:
        self._work[frame] += work
        self._seconds[frame] += seconds

    def rates(self, frames: Iterable[str]) -> dict[str, float]:
        """A core's seconds for a unit of work. A frame with no timing yet is like the others."""
        overall = sum(self._seconds.values()) / sum(self._work.values())
        return {f: self._seconds[f] / self._work[f] if f in self._work else overall for f in frames}

    def estimate(
        self, work_left: Mapping[str, float], under_way: Iterable[UnderWay], workers: float
    ) -> float | None:
        """In seconds, or None until a batch has been timed. `work_left` is by frame."""
        if not self._work:
            return None
        rates = self.rates(work_left)
        needed = sum(rates[frame] * work for frame, work in work_left.items())
        spent = sum(min(batch.seconds, rates[batch.frame] * batch.work) for batch in under_way)
        return max(needed - spent, 0.0) / workers
