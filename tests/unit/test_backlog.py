"""The order in which runs are handed out, and the time that the rest should take."""

import time
from collections import defaultdict
from types import SimpleNamespace

import pytest

import quakeida
from quakeida.common.outcomes import Status
from quakeida.pipeline.backlog import Backlog
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.progress import Meter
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
    assert backlog.work_left == 0


def test_the_time_left_goes_by_the_work(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    meter = Meter(visible=False)
    monkeypatch.setattr(time, "monotonic", lambda: 60.0)
    assert meter.update(done=10, left=90, work_done=3.0, work_left=1.0)["seconds_left"] == 20
