"""Directives, time-outs and waiting jobs on a real one-node SLURM."""

import os
import shutil
from pathlib import Path

import pytest
from campaigns import table
from clusters import add_cluster, jobs, output, running_slurm
from processes import finish, start, wait_for

import quakeida

pytestmark = pytest.mark.slow
# It passes the job on, and then loses SLURM's answer, once.
SBATCH = """#!/bin/sh
mkdir "$0.failed" 2>/dev/null || exec {real} "$@"
{real} "$@" >/dev/null
echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
exit 1
"""


@pytest.fixture(scope="module")
def slurm():
    with running_slurm():
        yield


@pytest.fixture(autouse=True)
def new_jobs(slurm):
    """Gives a field of each job that this test has submitted, even of one that has ended."""
    everything = ("squeue", "--noheader", "--states=all", "--sort=i")
    before = len(output(*everything, "--format=%i"))
    yield lambda field: output(*everything, f"--format={field}")[before:]
    output("scancel", "--me")
    wait_for(lambda: not output("squeue", "--noheader"))


@pytest.fixture
def one_time_out(tmp_path, monkeypatch):
    wrapper = tmp_path / "sbatch"
    wrapper.write_text(SBATCH.format(real=shutil.which("sbatch")))
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")


def test_memory_per_cpu_and_a_node_limit_that_is_lifted(hunt, undisturbed, command, new_jobs):
    output("scontrol", "create", "PartitionName=closed", "Nodes=ALL", "MaxNodes=0")
    own = {"driver_directives": ["--partition=debug"], "driver_memory": "1 GiB"}
    directives = ["--mem-per-cpu=700M"]
    add_cluster(hunt, partition="closed", jobs=1, interface="lo", directives=directives, **own)
    log = Path(command.json("submit", hunt)["log"])
    wait_for(lambda: log.exists() and "PartitionNodeLimit" in log.read_text())
    output("scontrol", "update", "PartitionName=closed", "MaxNodes=1")
    wait_for(lambda: not jobs("quakeida"))
    assert table(quakeida.open_results(hunt.with_name("results.zarr"))).equals(undisturbed)
    assert log.read_text().count("PartitionNodeLimit") == 1
    for job, memory in zip(new_jobs("%i"), ("1G", "700M"), strict=True):
        assert f"MinMemoryCPU={memory}" in output("scontrol", "show", "job", job)


def test_a_time_out_caps_nothing_and_held_jobs_say_so(hunt, undisturbed, one_time_out, new_jobs):
    add_cluster(hunt, jobs=2, interface="lo", directives=["--hold"], omit=["--mem"])
    driver, said = start("run", hunt), ""
    try:
        while "JobHeldUser" not in said:
            said += driver.stderr.readline()
            assert driver.poll() is None, said
        output("scontrol", "release", ",".join(jobs("quakeida-worker")))
        assert "JobHeldUser" not in finish(driver)[1]
    finally:
        driver.kill()
    assert "Socket timed out" in said
    assert new_jobs("%j") == ["quakeida-worker"] * 2
    assert table(quakeida.open_results(hunt.with_name("results.zarr"))).equals(undisturbed)


def test_a_time_out_makes_no_second_driver(hunt, command, one_time_out, new_jobs, monkeypatch):
    monkeypatch.setattr("quakeida.cluster.queues.SECONDS_BETWEEN_ATTEMPTS", 0)
    monkeypatch.setenv("SQUEUE_PARTITION", "elsewhere")  # which must not hide the job
    add_cluster(hunt, directives=["--hold", "--job-name=mine"])
    printed = command("submit", hunt)
    monkeypatch.delenv("SQUEUE_PARTITION")
    (job,) = new_jobs("%i")
    assert f"Submitted job {job}." in printed.out
    assert "Socket timed out" in printed.err and "JobHeldUser" in printed.err


def test_submit_refuses_a_driver_over_the_time_limit(hunt, command, new_jobs, monkeypatch):
    monkeypatch.setattr("quakeida.cluster.queues.SECONDS_FOR_A_REASON", 60)
    add_cluster(hunt, driver_walltime="9-00:00:00")
    assert "PartitionTimeLimit" in command.refused("submit", hunt)
    assert new_jobs("%T") == ["CANCELLED"]
