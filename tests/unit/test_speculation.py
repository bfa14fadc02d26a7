"""Speculative runs, in lanes that stand in for the engine's."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from campaigns import OSCILLATOR, RECORDS

import quakeida
from quakeida.common.outcomes import Status
from quakeida.pipeline import speculation
from quakeida.pipeline.backlog import Backlog
from quakeida.pipeline.campaign import Intensity, resolve
from quakeida.pipeline.forecast import Forecast
from quakeida.pipeline.search import next_levels
from quakeida.pipeline.study import prepare

STEPS = 1000


class Lanes:
    """A pass is a step. `answer` gives the status and the steps of a record's level."""

    def __init__(self, answer, count):
        self.answer, self.count, self.done, self.passes = answer, count, {}, 0

    running = property(lambda self: list(self.done))
    idle = property(lambda self: self.count - len(self.done))

    def steps_done(self, run):
        return self.done[run]

    def start(self, run, load_case):
        assert self.idle
        assert run not in self.done
        self.done[run] = 0

    def abandon(self, run):
        del self.done[run]

    def advance(self, passes):
        passes = min(passes, *(self.answer(*run)[1] - done for run, done in self.done.items()))
        self.passes += passes
        self.done = {run: done + passes for run, done in self.done.items()}
        ended = [run for run, done in self.done.items() if done == self.answer(*run)[1]]
        for run in ended:
            del self.done[run]
        return [(run, SimpleNamespace(status=self.answer(*run)[0])) for run in ended]


@pytest.fixture(scope="module")
def study():
    campaign = quakeida.Campaign(frames=[OSCILLATOR], records=RECORDS, analysis={"pushover": False})
    return prepare(*resolve(campaign))


@pytest.fixture
def speculate(study, monkeypatch):
    def speculate(answer, records=1, lanes=4, most_runs=None, **intensity):
        """Each record's outcomes, and the passes that they took."""
        campaign = study.campaign.model_copy(update={"intensity": Intensity(**intensity)})
        entries = dict(list(study.entries.items())[:records])
        own, found = replace(study, campaign=campaign, entries=entries), {n: {} for n in entries}
        backlog = Backlog(own, SimpleNamespace(last_batch=0, outcomes=lambda _, n: dict(found[n])))
        stand_in = Lanes(answer, lanes)
        monkeypatch.setattr(speculation, "LaneRuns", lambda *_: stand_in)
        while backlog.ready:
            batch, stand_in.done = backlog.take(1), {}
            batch = replace(batch, most_runs=most_runs or batch.most_runs)
            for (record, level), run in speculation.SpeculativeBatch(None, own, batch).runs():
                assert level not in found[record]
                found[record][level] = run.status
            for record, _ in batch.runs:
                backlog.review(batch.frame, record)
        return found, stand_in.passes

    return speculate


def one_by_one(answer, record, **keys):
    outcomes = {}
    while levels := next_levels(Intensity(**keys), outcomes):
        outcomes |= {level: answer(record, level)[0] for level in levels}
    return outcomes


def plain(record, level):
    return (Status.COLLAPSED, STEPS // 4) if level > 1.3 else (Status.COMPLETED, STEPS)


@pytest.mark.parametrize("seed", range(24))
def test_the_levels_that_count_are_those_of_the_plain_search(speculate, seed):
    def erratic(record, level):
        """It weaves, fails to converge here and there, and often ends several runs at once."""
        own = np.random.default_rng([seed, int(record[-1])]).lognormal(-0.5, 1.5)
        random = np.random.default_rng([seed, round(level * 1e9)])
        status = Status.COLLAPSED if level > own * random.lognormal(0, 0.2) else Status.COMPLETED
        return Status.NOT_CONVERGED if random.random() < 0.1 else status, 300 * random.integers(
            1, 4
        )

    random = np.random.default_rng(seed)
    keys = {"width": int(random.choice([1, 1, 3])), "fill": bool(seed % 3)}
    records, lanes, most_runs = (random.choice(of) for of in ([1, 2, 5], [4, 8], [1, 8, 40]))
    found, _ = speculate(erratic, records, lanes, most_runs, **keys)
    assert found == {record: one_by_one(erratic, record, **keys) for record in found}


def test_a_lone_record_takes_under_two_thirds_of_its_serial_rounds(speculate):
    bracketing = one_by_one(plain, "", fill=False)
    serial = sum(plain("", level)[1] for level in bracketing) + 2 * STEPS  # and two rounds of fill
    assert speculate(plain)[1] < 2 / 3 * serial


def test_speculative_runs_that_never_end_hold_nothing_up(speculate):
    wanted = one_by_one(plain, "")

    def endless(record, level):
        return plain(record, level) if level in wanted else (Status.NOT_CONVERGED, 10**12)

    found, passes = speculate(endless)
    assert found == {"noise-0": wanted}
    assert passes <= sum(plain("", level)[1] for level in wanted)


def test_both_halves_of_a_bisection_are_foreseen():
    known = one_by_one(plain, "")
    known = dict(list(known.items())[:6])  # the hunt, up to its first collapse
    forecast, (middle,) = Forecast(Intensity()), next_levels(Intensity(), known)
    (below,), (above,) = (
        next_levels(Intensity(), known | {middle: status})
        for status in (Status.COLLAPSED, Status.COMPLETED)
    )
    chances = forecast.chances(known, {})
    assert chances[middle] == chances[below] + chances[above] == 1
    assert chances[above] == pytest.approx(0.5, abs=0.1)
    assert below not in forecast.chances(known, {middle: 0.0})
