"""Whether local workers are threads or processes."""

import pytest

import quakeida
from quakeida.cluster import connect


class ChosenError(Exception):
    pass


@pytest.mark.parametrize(
    ("workers", "analysis", "wanted"),
    [
        (1, {}, "in_this_process 1"),
        (2, {}, "local_cluster 2"),
        (1, {"time_limit": 60}, "local_cluster 1"),
    ],
)
def test_one_worker_is_a_thread_unless_it_has_a_time_limit(
    tmp_path, monkeypatch, workers, analysis, wanted
):
    for name in ("in_this_process", "local_cluster"):

        def chosen(count, *_, name=name):
            raise ChosenError(f"{name} {count}")

        monkeypatch.setattr(connect, name, chosen)
    records = [quakeida.Record("pulse", 0.01, [0.0, 0.1, -0.2, 0.1, 0.0] * 40)]
    campaign = quakeida.Campaign(frames=["example:oscillator"], records=records, analysis=analysis)
    with pytest.raises(ChosenError, match=wanted):
        quakeida.run(campaign, workers=workers, store=tmp_path / "r.zarr", progress=False)
