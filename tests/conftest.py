import gc
import sys

import dask
import matplotlib
import pytest
from campaigns import HUNT, OSCILLATOR, RECORDS, table, write_campaign
from distributed import Client
from helpers import Command

import quakeida
from quakeida import Campaign
from quakeida.cluster import connect

pytest_plugins = ["no_skips", "pytester"]

if sys.platform == "win32":
    # They drive SLURM, mount disks or signal process groups, and some cannot even be imported.
    collect_ignore = [
        "end_to_end/test_clusters.py",
        "end_to_end/test_faults.py",
        "end_to_end/test_stopping.py",
        "end_to_end/test_waiting_jobs.py",
    ]

matplotlib.use("Agg")


def pytest_collection_finish():
    """The garbage collector would otherwise visit every imported object, again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def command(capsys):
    return Command(capsys)


@pytest.fixture(scope="session")
def client():
    """A real scheduler and workers, in this process so that it starts at once."""
    with dask.config.set(connect._QUIET):
        client = Client(
            processes=False,
            n_workers=2,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            set_as_default=False,
        )
    with client:
        yield client


@pytest.fixture
def run(client, tmp_path):
    def run(frames=(OSCILLATOR,), records=RECORDS, store=tmp_path / "r.zarr", **keys):
        options = {key: keys.pop(key) for key in ("engine", "retry_failed", "redo") if key in keys}
        campaign = Campaign(frames=frames, records=records, store=store, **keys)
        return quakeida.run(campaign, client=client, progress=False, **options)

    return run


@pytest.fixture(scope="session")
def undisturbed(client, tmp_path_factory):
    """The table that the `hunt` campaign gives when nothing goes wrong."""
    campaign = write_campaign(tmp_path_factory.mktemp("undisturbed"), **HUNT)
    return table(quakeida.run(campaign, client=client, progress=False))


@pytest.fixture
def hunt(tmp_path):
    return write_campaign(tmp_path / "it's a $(study)", **HUNT)
