"""Which levels a record is run at.

A search is replayed from its start against the outcomes so far. Its levels therefore depend on
the campaign and those outcomes alone: not on the workers, the order of arrival or a restart.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

from quakeida.common.outcomes import RESOLUTION, WIDEST_GAP, Status, bracket
from quakeida.pipeline.campaign import Intensity

FIRST_LEVEL = 0.1
GROWTH = 1.8  # five bisections bring this ratio within the resolution
LOWEST_LEVEL = 1e-6
PATIENCE = 6  # rounds in a bracket that give no answer before it is left open
_TYPICAL_RUNS_TO_BRACKET, _TYPICAL_RUNS_TO_FILL = 11, 7

Outcomes = Mapping[float, int]


def next_levels(intensity: Intensity, outcomes: Outcomes) -> list[float]:
    """The levels that can be run now. None, once the record is finished."""
    if intensity.levels:
        return [level for level in sorted(set(intensity.levels)) if level not in outcomes]
    seen: dict[float, int] = {}
    while levels := next_round(intensity, seen):
        if missing := [level for level in levels if level not in outcomes]:
            return missing
        seen |= {level: outcomes[level] for level in levels}
    return []


def runs_left(intensity: Intensity, outcomes: Outcomes) -> int:
    """Exact for fixed levels, and an estimate for a hunt."""
    now = len(next_levels(intensity, outcomes))
    if intensity.levels or not now:
        return now
    if bracket(outcomes).is_closed:
        return now
    return max(typical_runs(intensity) - len(outcomes), now + 5 * intensity.fill)


def typical_runs(intensity: Intensity) -> int:
    """In one record's search."""
    to_fill = _TYPICAL_RUNS_TO_FILL if intensity.fill else 0
    return _TYPICAL_RUNS_TO_BRACKET + to_fill + 3 * (intensity.width - 1)


def next_round(intensity: Intensity, seen: Outcomes) -> list[float]:
    """Of a hunt that has asked for the levels in `seen`, and for no others."""
    levels = _hunt(intensity, seen) or _narrow(intensity, seen)
    return levels or (_fill(seen) if intensity.fill else [])


def _hunt(intensity: Intensity, seen: Outcomes) -> list[float]:
    """Upwards until a run collapses; downwards if the first one did."""
    stands, collapses = bracket(seen)
    steps = range(1, intensity.width + 1)
    if collapses == math.inf:
        highest = max(seen, default=FIRST_LEVEL / GROWTH)
        levels = _new((highest * GROWTH**step for step in steps), {})
        return sorted({min(level, intensity.max) for level in levels} - seen.keys())
    if stands == 0:
        levels = _new((min(seen) / GROWTH**step for step in steps), seen)
        return [level for level in levels if level >= LOWEST_LEVEL]
    return []


def _narrow(intensity: Intensity, seen: Outcomes) -> list[float]:
    """Divides the widest gap in the bracket. A run with no answer is neither of its ends."""
    ends = bracket(seen)
    if ends.stands == 0 or ends.is_closed:
        return []
    inside = sorted(level for level in seen if ends.stands <= level <= ends.collapses)
    unanswered = sum(seen[level] > Status.COLLAPSED for level in inside)
    if len(inside) < 2 or unanswered >= PATIENCE * intensity.width:
        return []
    low, high = max(pairwise(inside), key=lambda gap: gap[1] / gap[0])
    needed = math.ceil(math.log(high / low) / math.log(1 + 0.95 * RESOLUTION))
    parts = min(intensity.width + 1, max(needed, 2))
    return _new((low * (high / low) ** (part / parts) for part in range(1, parts)), seen)


def _fill(seen: Outcomes) -> list[float]:
    stands = bracket(seen).stands
    curve = [0.0, *sorted(level for level in seen if level <= stands)]
    levels = []
    for low, high in pairwise(curve):
        parts = math.ceil((high - low) / (WIDEST_GAP * stands))
        levels += [low + (high - low) * part / parts for part in range(1, parts)]
    return _new(levels, seen)


def _new(levels: Iterable[float], seen: Outcomes) -> list[float]:
    # Four digits, so that people can type a level and machines agree on it.
    return sorted({float(f"{level:.4g}") for level in levels} - seen.keys())
