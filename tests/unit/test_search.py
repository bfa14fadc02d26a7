import math
from itertools import pairwise

import numpy as np
import pytest

from quakeida.common.outcomes import Status, bracket
from quakeida.pipeline.campaign import Intensity
from quakeida.pipeline.search import next_levels, runs_left


def hunt(answer, random=None, **keys):
    """With `random`, the runs of a round come back one at a time in any order."""
    intensity, outcomes = Intensity(**keys), {}
    while levels := next_levels(intensity, outcomes):
        for level in levels if random is None else [levels[random.integers(len(levels))]]:
            outcomes[level] = answer(level)
        assert len(outcomes) < 500
    return outcomes


def collapses_from(capacity):
    return lambda level: Status.COLLAPSED if level >= capacity else Status.COMPLETED


@pytest.mark.parametrize("width", [1, 2, 5])
@pytest.mark.parametrize("capacity", np.random.default_rng(0).lognormal(-0.5, 1.3, 12))
def test_a_capacity_is_bracketed_and_its_curve_filled(capacity, width):
    outcomes = hunt(collapses_from(capacity), width=width, max=100.0)
    stands, collapses = bracket(outcomes)
    assert stands < capacity <= collapses <= 1.02 * stands
    curve = [0, *sorted(level for level in outcomes if level <= stands)]
    assert max(high - low for low, high in pairwise(curve)) <= 0.101 * stands
    assert (
        hunt(collapses_from(capacity), np.random.default_rng(1), width=width, max=100.0) == outcomes
    )


@pytest.mark.parametrize("top", [0.05, 1.0, 3.14159])
def test_a_record_that_stands_is_censored_at_the_maximum(top):
    assert bracket(hunt(collapses_from(99), max=top)) == (top, math.inf)


def test_a_collapse_found_while_filling_reopens_the_bracket():
    def weaving(level):
        return Status.COLLAPSED if 1.2 <= level <= 1.7 or level >= 3 else Status.COMPLETED

    outcomes = hunt(weaving)
    stands, collapses = bracket(outcomes)
    assert any(level > 1.7 and outcomes[level] == Status.COMPLETED for level in outcomes)
    assert stands < 1.2 <= collapses <= 1.02 * stands


def test_one_run_that_does_not_converge_is_stepped_round():
    clean = collapses_from(1.3)
    for awkward in hunt(clean):
        outcomes = hunt(lambda im, at=awkward: Status.NOT_CONVERGED if im == at else clean(im))
        stands, collapses = bracket(outcomes)
        assert stands < 1.3 <= collapses <= 1.02 * stands


def test_a_band_that_does_not_converge_leaves_an_interval():
    clean = collapses_from(1.3)
    ends = bracket(hunt(lambda im: Status.NOT_CONVERGED if 1.2 < im < 1.5 else clean(im)))
    assert ends.stands <= 1.2
    assert 1.5 <= ends.collapses < 1.9
    assert not ends.is_closed


@pytest.mark.parametrize("status", [Status.COLLAPSED, Status.NOT_CONVERGED, Status.FAILED])
def test_a_hunt_ends_when_nothing_stands(status):
    assert bracket(hunt(lambda _: status)).stands == 0


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("capacity", [0.03, 0.7, 2.9])
def test_without_fill_a_hunt_ends_where_its_bracket_closes(capacity, width):
    short, full = (hunt(collapses_from(capacity), width=width, fill=fill) for fill in (False, True))
    assert list(full)[: len(short)] == list(short)
    assert bracket(short) == bracket(full)
    assert max(full.keys() - short.keys()) < bracket(full).stands
    assert not bracket(dict(list(short.items())[:-width])).is_closed
    assert runs_left(Intensity(width=width, fill=False), full) == 0


def test_the_runs_to_come_leave_out_a_fill_that_is_not_wanted():
    # Six levels hunt from 0.1 to 1.89, and five bisections take a ratio of 1.8 under 1.02.
    assert runs_left(Intensity(fill=False), {}) == len(hunt(collapses_from(1.5), fill=False)) == 11


def test_fixed_levels_are_all_run_once():
    assert list(hunt(collapses_from(0.15), levels=[0.4, 0.1, 0.2, 0.1])) == [0.1, 0.2, 0.4]
