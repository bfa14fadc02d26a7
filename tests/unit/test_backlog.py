"""The order in which runs are handed out, and what a batch holds."""

from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import pytest
from campaigns import OSCILLATOR, RECORDS

import quakeida
from quakeida.common.outcomes import Status
from quakeida.pipeline.backlog import Backlog
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.common.errors.QuakeidaWarning")


def test_a_large_frames_last_rounds_are_not_left_to_the_end():
    names = ["RSN953_NORTHR_MUL279", "RSN960_NORTHR_LOS270", "RSN1111_KOBE_NIS000"]
    campaign = quakeida.Campaign(
        frames=["example:moment-3", "example:moment-10"],
        records={"suite": "p695-far-field", "names": names},
        analysis={"pushover": False},
        intensity={"width": 4},
    )
    outcomes, order = defaultdict(dict), []
    store = SimpleNamespace(last_batch=0, outcomes=lambda *key: outcomes[key])
    backlog = Backlog(prepare(*resolve(campaign)), store)
    while backlog.ready:
        batch = backlog.take(1)
        order.append(batch.frame)
        for record, level in batch.runs:
            # One record's search outlasts the others', and leaves the frame few runs a round.
            stands = level < (9.0 if record == names[0] else 0.15)
            outcomes[batch.frame, record][level] = Status.COMPLETED if stands else Status.COLLAPSED
            backlog.review(batch.frame, record)
    assert order == sorted(order) and order[0] == "moment-10" and order[-1] == "moment-3"
    assert not any(backlog.work_left.values())


def backlog_of(records=2, engine="auto", **intensity):
    campaign = quakeida.Campaign(
        frames=[OSCILLATOR], records=RECORDS[:records], intensity=intensity
    )
    store = SimpleNamespace(last_batch=0, has_pushover=lambda _: True, outcomes=lambda *_: {})
    study = prepare(*resolve(campaign))
    if engine == "opensees":
        study.frames["oscillator"] = replace(study.frames["oscillator"], engine=engine)
    return Backlog(study, store)


def test_only_a_native_hunt_on_a_cpu_speculates():
    assert backlog_of().take(1).searches == {"noise-0": {}, "noise-1": {}}
    assert not backlog_of(levels=[0.1]).take(1).searches
    assert not backlog_of(engine="opensees").take(1).searches


def test_a_record_whose_round_is_shared_stays_with_the_driver():
    backlog = backlog_of(records=3, width=2)
    assert [list(backlog.take(idle).searches) for idle in (2, 1)] == [["noise-0"], ["noise-2"]]


def test_a_batch_that_speculated_is_no_attempt_at_its_run():
    backlog = backlog_of(records=1)
    backlog.retry(backlog.take(1))
    again = backlog.take(1)
    assert (again.runs, again.attempt, again.searches) == ([("noise-0", 0.1)], 1, {})


def test_a_last_few_runs_join_the_batch_before_them(monkeypatch):
    monkeypatch.setattr("quakeida.pipeline.backlog._WORK", {"native": 1})
    backlog = backlog_of(levels=list(range(1, 26)))
    assert [len(backlog.take(1).runs) for _ in range(2)] == [24, 26]


def test_a_worker_that_has_a_pushover_is_left_its_share():
    assert len(backlog_of(width=8).take_share(idle=1, soon_idle=0, workers=2).runs) == 16
    assert len(backlog_of(width=8).take_share(idle=1, soon_idle=1, workers=2).runs) == 8


def test_a_batch_leaves_the_other_workers_most_of_a_hunts_last_runs():
    backlog = backlog_of()
    left = backlog.runs_left
    assert backlog.take_share(idle=1, soon_idle=0, workers=2).most_runs < left / 2
    assert backlog_of().take_share(idle=1, soon_idle=0, workers=1).most_runs >= left
