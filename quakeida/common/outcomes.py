"""How a run ends, and what a record's runs say about its collapse capacity."""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

RESOLUTION = 0.02
WIDEST_GAP = 0.1  # in a filled curve, as a share of the capacity


class Status(IntEnum):
    NOT_RUN = 0
    COMPLETED = 1
    COLLAPSED = 2  # physical: a storey reached the collapse drift
    NOT_CONVERGED = 3  # numerical: the whole ladder failed
    FAILED = 4  # the engine crashed


class Bracket(NamedTuple):
    """The capacity lies above `stands` (0 if none stood) and at most at `collapses` (or inf)."""

    stands: float
    collapses: float

    @property
    def is_closed(self) -> bool:
        return self.collapses <= self.stands * (1 + RESOLUTION + 1e-12)


def bracket(outcomes: Mapping[float, int]) -> Bracket:
    """The lowest collapsing level, and the highest completed one below it."""
    collapses = min((im for im in outcomes if outcomes[im] == Status.COLLAPSED), default=math.inf)
    standing = (im for im in outcomes if outcomes[im] == Status.COMPLETED and im < collapses)
    return Bracket(max(standing, default=0.0), collapses)
