"""A real one-node SLURM on loopback, and campaigns that use a queue."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from processes import wait_for

SLURM_CONF = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName={host} NodeAddr=127.0.0.1 CPUs=3 RealMemory=16000 State=UNKNOWN
PartitionName=debug Nodes=ALL Default=YES MaxTime=2-00:00:00 State=UP
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def output(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


def add_cluster(campaign, **keys):
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    campaign.write_text(f"{campaign.read_text()}\n[cluster]\n{''.join(lines)}")


@contextlib.contextmanager
def running_slurm():
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "sbatch"))):
        pytest.skip("this needs root, and SLURM installed")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        host, ports = socket.gethostname().split(".")[0], (free_port(), free_port())
        (folder / "spool").mkdir()
        (folder / "slurm.conf").write_text(SLURM_CONF.format(host=host, folder=folder, ports=ports))
        (folder / "key").write_bytes(os.urandom(1024))
        (folder / "key").chmod(0o600)
        stack.enter_context(pytest.MonkeyPatch.context()).setenv(
            "SLURM_CONF", str(folder / "slurm.conf")
        )
        files = {
            "key-file": "key",
            "socket": "munge.sock",
            "pid-file": "munge.pid",
            "seed-file": "seed",
        }
        munged = [
            "munged",
            "-F",
            "-f",
            *(f"--{key}={folder / name}" for key, name in files.items()),
        ]
        for command in (munged, ["slurmctld", "-D"], ["slurmd", "-D"]):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            daemon = stack.enter_context(subprocess.Popen(command, **quiet))
            stack.callback(daemon.terminate)
            wait_for((folder / "munge.sock").exists, 20)
        wait_for(lambda: output("sinfo", "-h", "-o", "%T") == ["idle"], 60)
        stack.callback(wait_for, lambda: not output("squeue", "-h"), 40)
        stack.callback(output, "scancel", "--partition=debug")
        yield


def jobs(name):
    return output("squeue", "-h", "-o", "%i", f"--name={name}")
