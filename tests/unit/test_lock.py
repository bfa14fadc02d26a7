"""A lease that cannot be read is not one that was given up."""

import json
import time
from types import SimpleNamespace

import pytest

from quakeida import InputError
from quakeida.common.location import Location
from quakeida.store import lock


def lease(renewed):
    return json.dumps({"id": "x", "host": "node7", "pid": 1, "renewed": renewed})


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Takes the lock while the lease goes through these texts, one for each look at it."""
    path = tmp_path / "progress" / "lease.json"
    path.parent.mkdir()

    def enter(first, *later):
        texts = iter(later)

        def sleep(_):
            path.write_text(next(texts, path.read_text()))

        monkeypatch.setattr(lock, "time", SimpleNamespace(sleep=sleep, time=time.time))
        path.write_text(first)
        with lock.Lock(Location.of(tmp_path)) as taken:
            taken.hold()
            return json.loads(path.read_text())["host"]

    return enter


@pytest.mark.parametrize("texts", [(lease(0), "", lease(1)), (lease(0)[:20], lease(1))])
def test_a_lease_caught_half_written_still_keeps_a_driver_out(enter, texts):
    with pytest.raises(InputError, match="process 1 on node7"):
        enter(*texts)


@pytest.mark.parametrize("texts", [("",), (lease(0), ""), (lease(0), "", lease(0))])
def test_a_damaged_lease_that_nobody_renews_lapses(enter, texts):
    assert enter(*texts) != "node7"
