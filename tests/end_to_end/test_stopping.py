"""However a campaign stops, it says why in a line, and neither Dask nor a worker adds to it."""

import contextlib
import io
import logging
import os
import signal
import subprocess
import sys

import psutil
import pytest
from campaigns import OSCILLATOR, RECORDS, levels, table
from distributed.comm import CommClosedError
from distributed.deploy import Cluster
from processes import batches, finish, start, wait_for

import quakeida
from quakeida import Campaign, QuakeidaError
from quakeida.cluster.connect import in_this_process

STOPPED = "Stopped. Finished runs are kept: the same command goes on from here."
SCHEDULER = """
import time
from distributed import LocalCluster
options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
cluster = LocalCluster(n_workers=1, threads_per_worker=1, **options)
print(cluster.scheduler_address, flush=True)
time.sleep(300)
"""


def test_dask_is_silent_until_its_cluster_has_closed(monkeypatch):
    """A connection may break in the last moments, after `silence_logs` has ended."""
    logger, log = logging.getLogger("distributed"), io.StringIO()
    monkeypatch.setattr(logger, "handlers", [logging.StreamHandler(log)])
    close, closed = Cluster._close, []

    async def close_noisily(cluster):
        logging.getLogger("distributed.batched").info("Batched Comm Closed")
        closed.append(cluster)
        await close(cluster)

    monkeypatch.setattr(Cluster, "_close", close_noisily)
    with in_this_process(1):
        pass
    logger.warning("from the user's own cluster")
    assert closed
    assert "Batched Comm Closed" not in log.getvalue()
    assert "from the user's own cluster" in log.getvalue()


def starting_workers(driver):
    """Those that have begun to import their libraries."""
    found = []
    for child in psutil.Process(driver.pid).children():
        with contextlib.suppress(psutil.Error):
            if "spawn_main" in " ".join(child.cmdline()) and child.cpu_times().user > 0.05:
                found.append(child)
    return found


def test_ctrl_c_while_the_workers_start(hunt):
    driver = start("run", hunt, "--workers", 2)
    workers = wait_for(lambda: starting_workers(driver))
    os.killpg(driver.pid, signal.SIGINT)  # as a terminal does
    assert finish(driver, 130)[1].splitlines()[-1] == STOPPED
    wait_for(lambda: not any(worker.is_running() for worker in workers))


@pytest.mark.slow
def test_a_given_scheduler_dies(hunt):
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], stdout=subprocess.PIPE) as scheduler:
        try:
            driver = start("run", hunt, "--scheduler", scheduler.stdout.readline().decode().strip())
            wait_for(lambda: batches(hunt.with_name("results.zarr")))
        finally:
            scheduler.kill()
    error = finish(driver, 2)[1]
    assert "The scheduler has gone" in error.splitlines()[-1]
    assert "distributed." not in error


@pytest.mark.parametrize("call", ["run", "register_plugin", "processing", "submit"])
def test_the_scheduler_is_lost_at_each_call(call, tmp_path, monkeypatch):
    campaign = Campaign(frames=[OSCILLATOR], records=RECORDS[:2], store=tmp_path / "r.zarr")
    with in_this_process(1) as pool:
        method = getattr(pool.client, call)

        def too_late(*arguments, **keywords):
            pool.client.close()
            return method(*arguments, **keywords)

        monkeypatch.setattr(pool.client, call, too_late)
        with pytest.raises(QuakeidaError, match="The scheduler has gone"):
            quakeida.run(campaign, client=pool.client, progress=False)


def test_a_connection_that_breaks_under_a_result_is_not_the_stores_fault(
    run, client, tmp_path, monkeypatch
):
    expected = table(run(intensity=levels(0.1), store=tmp_path / "undisturbed.zarr"))
    gather, breaks = client._gather, [CommClosedError("Stream is closed")]

    async def gather_once_broken(*arguments, **keywords):
        if breaks:
            raise breaks.pop()
        return await gather(*arguments, **keywords)

    monkeypatch.setattr(client, "_gather", gather_once_broken)
    assert table(run(intensity=levels(0.1))).equals(expected)
    assert not breaks
