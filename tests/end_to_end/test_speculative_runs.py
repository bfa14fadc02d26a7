"""A hunt whose idle lanes speculate stores what one that keeps to its rounds does."""

import pytest
import zarr
from campaigns import RECORDS, table

from quakeida.pipeline.backlog import Backlog
from quakeida.workers.native.lane_runs import LaneRuns

KEYS = {"records": RECORDS[:1], "analysis": {"pushover": False}}


@pytest.fixture
def in_rounds(run, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Backlog, "_with_searches", lambda _, batch: batch)
        return run(store=tmp_path / "rounds.zarr", **KEYS)


def test_speculative_runs_leave_no_trace(run, in_rounds, command):
    results = run(**KEYS)
    assert table(results).equals(table(in_rounds))
    for level in table(results).index.unique("im")[::6]:
        ours, theirs = (one.history(im=level).drop_vars("run") for one in (results, in_rounds))
        assert ours.equals(theirs)
    (batch,) = results.store.glob("histories/0*")
    stored = zarr.open_array(batch / "time", mode="r").shape[0]
    assert stored == results.runs.samples.sum()
    state = command.json("status", results.store)
    assert (state["records_done"], state["records_left"]) == (1, 0)


@pytest.mark.slow
def test_a_speculative_run_that_crashes_fails_no_other(run, in_rounds, monkeypatch):
    wanted, start, crashes = set(table(in_rounds).index.unique("im")), LaneRuns.start, []

    def start_or_crash(lanes, key, load_case):
        if isinstance(key, tuple) and key[1] not in wanted:
            crashes.append(key)
            raise ArithmeticError("a fault in one run")
        start(lanes, key, load_case)

    monkeypatch.setattr(LaneRuns, "start", start_or_crash)
    assert table(run(**KEYS)).equals(table(in_rounds))
    assert len(crashes) == 1
