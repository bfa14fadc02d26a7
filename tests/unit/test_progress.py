"""What a campaign says as it goes, and the time that the rest should take."""

from quakeida.pipeline.progress import Counts, Meter
from quakeida.pipeline.time_left import TimeLeft, UnderWay


def test_there_is_no_time_left_until_a_batch_is_timed():
    assert TimeLeft().estimate({"low": 5.0}, [UnderWay("low", 1.0, 60.0)], workers=1) is None


def test_the_time_left_goes_by_each_frames_own_runs():
    left = TimeLeft()
    left.add("low", work=3.0, seconds=6.0)
    left.add("tall", work=1.0, seconds=10.0)
    assert left.estimate({"low": 5.0, "tall": 2.0}, [], workers=2) == (5 * 2 + 2 * 10) / 2
    assert left.estimate({"new": 2.0}, [], workers=1) == 2 * 16 / 4


def test_a_batch_under_way_counts_for_no_more_than_its_work():
    left = TimeLeft()
    left.add("low", work=1.0, seconds=2.0)
    assert left.estimate({"low": 10.0}, [UnderWay("low", 3.0, 4.0)], workers=1) == 20 - 4
    assert left.estimate({"low": 10.0}, [UnderWay("low", 3.0, 99.0)], workers=1) == 20 - 6


def test_a_log_has_its_last_line_once(capsys, monkeypatch):
    monkeypatch.setattr("quakeida.pipeline.progress._SECONDS_BETWEEN_LINES", -1)
    with Meter(visible=True) as meter:
        meter.update(Counts(0, 36, 0, 2, 0), None)
        meter.update(Counts(20, 16, 1, 1, 1), 61.0)
        for _ in range(2):
            meter.update(Counts(35, 0, 2, 0, 7), 0.0)
    assert capsys.readouterr().err.splitlines() == [
        "0 of about 36 runs, 0 of 2 records, 0 collapses",
        "20 of about 36 runs, 1 of 2 records, 1 collapse, 0:01:01 left",
        "35 runs, 2 records, 7 collapses",
    ]
