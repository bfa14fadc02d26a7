"""A real one-node SLURM, network namespaces and an S3 server, all made here on this machine."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from campaigns import table, write_campaign
from clusters import add_cluster, free_port, jobs, output, running_slurm
from distributed import Client, Security
from processes import batches, finish, start, wait_for

import quakeida
from quakeida.cluster import connect, keys
from quakeida.cluster.batch_jobs import BatchJobs
from quakeida.cluster.site import Site

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="this needs root")


@pytest.fixture(scope="module")
def slurm():
    with running_slurm():
        yield


@pytest.mark.slow
def test_a_submitted_campaign_outlives_its_cancelled_workers(slurm, hunt, undisturbed, command):
    add_cluster(hunt, partition="debug", jobs=1, cores=2, interface="lo", walltime="00:20:00")
    store, log = hunt.with_name("results.zarr"), Path(command.json("submit", hunt)["log"])
    cancelled = set()
    for count in (3, 8):
        wait_for(lambda count=count: len(batches(store)) >= count or not jobs("quakeida"))
        running = jobs("quakeida-worker")
        assert running and cancelled.isdisjoint(running), log.read_text()
        cancelled.update(running)
        output("scancel", *running)
    wait_for(lambda: not jobs("quakeida") + jobs("quakeida-worker"))
    assert "Store:" in log.read_text()
    assert table(quakeida.open_results(store)).equals(undisturbed)


@pytest.mark.slow
def test_the_job_that_prepares_a_sweep_stays_for_its_runs(slurm, tmp_path, monkeypatch):
    submitted, submit = [], BatchJobs._submit
    monkeypatch.setattr(BatchJobs, "_submit", lambda self: submitted.append(1) or submit(self))
    more = "[intensity]\nlevels = [0.1]\n[sweep]\ndamping = [0.02, 0.05, 0.1]\n"
    add_cluster(campaign := write_campaign(tmp_path, more), jobs=1, cores=1, interface="lo")
    drifts = quakeida.run(campaign, progress=False).runs.peak_drift.values
    assert len(submitted) == 1 and (np.diff(drifts.mean(axis=1).ravel()) < 0).all()
    wait_for(lambda: not jobs("quakeida-worker"), 30)


@pytest.mark.slow
def test_one_allocation(slurm, hunt, undisturbed, command):
    add_cluster(hunt, nodes=1, cores=2, interface="lo")
    log = Path(command.json("submit", hunt)["log"])
    wait_for(lambda: not jobs("quakeida"))
    assert "Store:" in log.read_text()
    assert table(quakeida.open_results(hunt.with_name("results.zarr"))).equals(undisturbed)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"partition": "nowhere"}, "invalid partition"),
        ({"walltime": "9-00:00:00"}, "never start job .*: PartitionTimeLimit"),
        ({"setup": ["echo no such module", "exit 1"]}, "no such module"),
    ],
)
@pytest.mark.slow
def test_a_job_that_cannot_work_says_why(slurm, hunt, command, monkeypatch, changes, message):
    monkeypatch.setattr("quakeida.cluster.batch_jobs.SECONDS_BETWEEN_QUESTIONS", 1)
    add_cluster(hunt, interface="lo", **changes)
    assert re.search(message, command.refused("run", hunt))
    wait_for(lambda: not jobs("quakeida-worker"), 30)


@pytest.mark.parametrize(
    ("queue", "lines"),
    [
        (
            "slurm",
            ["#SBATCH -p big", "#SBATCH -A p1", "-t 01:30:00", "--cpus-per-task=4", "--gres=gpu:1"],
        ),
        (
            "pbs",
            [
                "#PBS -q big",
                "#PBS -A p1",
                "walltime=01:30:00",
                "select=1:ncpus=4:mem=8192mb:ngpus=1",
            ],
        ),
        (
            "lsf",
            ["#BSUB -q big", '#BSUB -P "p1"', "#BSUB -W 01:30\n", "#BSUB -n 4", '-gpu "num=1"'],
        ),
        (
            "sge",
            ["#$ -q big", "#$ -P p1", "h_rt=01:30:00", "#$ -pe smp 4", "m_mem_free=2048M,gpu=1"],
        ),
    ],
)
def test_each_queues_scripts(hunt, command, queue, lines):
    hunt.with_name("site.toml").write_text(
        'partition = "big"\naccount = "other"\nsetup = ["module load x"]'
    )
    own = {"cores": 4, "memory": "8 GiB", "walltime": "90 min", "gpus": 1, "account": "p1"}
    add_cluster(hunt, site="site.toml", queue=queue, **own)
    scripts = command.json("submit", hunt, "--dry-run")
    for line in (*lines, "\nmodule load x\n", "--lifetime 5100s", "--tls-key"):
        assert line in scripts["worker_script"]
    assert shlex.split(scripts["driver_script"].splitlines()[-1])[-1] == str(hunt)
    assert not hunt.with_name("results.zarr").exists()


def test_text_cannot_add_a_line_to_a_script(hunt, command):
    add_cluster(hunt, account="p1\nrm -rf x")
    assert "cannot stand in a job script" in command.refused("submit", hunt, "--dry-run")


def listening():
    family = [psutil.Process(), *psutil.Process().children()]
    sockets = (
        one
        for process in family
        if process.status() != "zombie"
        for one in process.net_connections()
    )
    return {one.laddr for one in sockets if one.status == "LISTEN"}


def test_a_client_without_the_key_is_turned_away(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    before = listening()
    for cluster in (connect.on_site(Site(interface="lo")), connect.local_cluster(1, 1)):
        with cluster as pool:
            address = pool.client.scheduler.address
            for stranger in (
                (address.replace("tls", "tcp"), None),
                (address, Security.temporary()),
            ):
                with pytest.raises(OSError):
                    Client(stranger[0], security=stranger[1], timeout=1, set_as_default=False)
            assert pool.client.run_on_scheduler(sum, [1, 2]) == 3
            assert all(path.stat().st_mode & 0o077 == 0 for path in keys.home().rglob("*"))
            assert {ip for ip, _ in listening() - before} == {"127.0.0.1"}
    assert not list(keys.home().iterdir())


def test_a_local_run_keeps_to_the_cpus_that_it_was_given(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "64")
    with connect.local_cluster(None, 100) as pool:
        assert list(pool.client.run(os.getenv, "OPENBLAS_NUM_THREADS").values()) == ["1"]


@needs_root
@pytest.mark.skipif(not shutil.which("ip"), reason="iproute2 is not installed")
@pytest.mark.slow
def test_workers_in_networks_of_their_own_with_nothing_compiled(hunt, undisturbed, tmp_path):
    head, *nodes = names = [f"quakeida-{os.getpid()}-{number}" for number in range(3)]
    steps = [f"netns add {name}" for name in names] + [f"-n {head} link add q0 type bridge"]
    for number, node in enumerate(nodes):
        steps.append(f"-n {head} link add v{number} type veth peer name q0 netns {node}")
        steps.append(f"-n {head} link set v{number} master q0 up")
    for number, name in enumerate(names, 1):
        steps.append(f"-n {name} address add 10.77.0.{number}/24 dev q0")
        steps += [f"-n {name} link set {link} up" for link in ("q0", "lo")]
    # Both nodes find an empty cache, and fill it at the same time.
    cache = f"env NUMBA_CACHE_DIR={tmp_path / 'cache'}"
    each = " ".join(f'ip netns exec {node} {cache} "$@" &' for node in nodes)
    add_cluster(hunt, interface="q0", launcher=["sh", "-c", f"{each} wait", "launcher"])
    try:
        for step in steps:
            subprocess.run(["ip", *step.split()], check=True)
        finish(start("run", hunt, before=["ip", "netns", "exec", head]))
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])
    results = quakeida.open_results(hunt.with_name("results.zarr"))
    assert table(results).equals(undisturbed)
    assert len(list(tmp_path.glob("cache/*/*/newton.iterate*.nbc"))) == 1


@pytest.mark.slow
def test_a_store_at_a_url(hunt, undisturbed, monkeypatch):
    moto, s3fs = pytest.importorskip("moto.server"), pytest.importorskip("s3fs")
    server = moto.ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    for name in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY"):
        monkeypatch.setenv(f"AWS_{name}", "test")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server.start()
    try:
        (system := s3fs.S3FileSystem(use_listings_cache=False)).mkdir("bucket")
        arguments = ("run", hunt, "--store", "s3://bucket/r.zarr", "--json")
        driver = start(*arguments)
        wait_for(
            lambda: time.sleep(0.5) or system.exists("bucket/r.zarr/histories/000004/zarr.json")
        )
        os.killpg(driver.pid, signal.SIGKILL)
        driver.communicate()
        assert json.loads(finish(start(*arguments))[0])["runs_reused"] > 0
        results = quakeida.open_results("s3://bucket/r.zarr")
        assert table(results).equals(undisturbed)
        assert results.history(record="m0", im=0.1).drift.any()
    finally:
        server.stop()
