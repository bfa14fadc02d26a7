"""Job scripts. dask-jobqueue writes each queue's directives; every word after them is quoted."""

import math
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

from quakeida.cluster import directives, keys
from quakeida.cluster.site import Site
from quakeida.common.threads import ONE_THREAD

# Importing it would make Ctrl-C end the process without a word, and fails outside the main thread.
with mock.patch("signal.signal"):
    from dask_jobqueue import lsf, pbs, sge, slurm

JOBS: dict[str, Any] = {
    "slurm": slurm.SLURMJob,
    "pbs": pbs.PBSJob,
    "lsf": lsf.LSFJob,
    "sge": sge.SGEJob,
}
_PREFIXES = {"slurm": "#SBATCH", "pbs": "#PBS", "lsf": "#BSUB", "sge": "#$"}
_SECONDS_TO_FIND_THE_SCHEDULER = 60
_LONGEST_MARGIN = 300  # before the wall time, at which workers retire
_WORKER_ENVIRONMENT = {
    **ONE_THREAD,
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True",
}


def worker_command(site: Site, scheduler: str, folder: Path, name: str | None = None) -> list[str]:
    """One single-threaded worker per core. Those of a job, which have a `name`, retire in time."""
    words = ["env", *(f"{key}={value}" for key, value in _WORKER_ENVIRONMENT.items())]
    words += [sys.executable, "-P", "-m", "distributed.cli.dask_worker", scheduler]
    words += ["--nworkers", str(site.cores), "--nthreads", "1", "--memory-limit", "0"]
    words += ["--death-timeout", str(_SECONDS_TO_FIND_THE_SCHEDULER), "--protocol", "tls"]
    words += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", *keys.options(folder)]
    if site.interface:
        words += ["--interface", site.interface]
    if name:
        margin = min(site.walltime / 4, _LONGEST_MARGIN)
        words += ["--name", name, "--lifetime", f"{site.walltime - margin:.0f}s"]
        words += ["--lifetime-stagger", f"{margin / 4:.0f}s"]
    return words


def worker_script(site: Site, scheduler: str, folder: Path, name: str) -> str:
    header = _header(site, "quakeida-worker")
    log = f"exec >>{shlex.quote(str(folder / name))}.log 2>&1"
    return _script(header, [log, *site.setup], worker_command(site, scheduler, folder, name))


def driver_script(site: Site, arguments: Sequence[str], log: Path) -> str:
    """In an allocation the driver shares the workers' nodes. Otherwise it has a small job."""
    if not site.is_allocation:
        own = {"memory": site.driver_memory, "walltime": site.driver_walltime}
        shared = directives.for_driver(site)
        site = site.model_copy(update=own | {"cores": 1, "gpus": 0, "directives": shared})
    theirs = directives.merge(site.queue, site.directives, site.driver_directives)
    site = site.model_copy(update={"directives": theirs})
    lines = [f"cd {shlex.quote(str(Path.cwd()))} || exit 2", f"exec >>{shlex.quote(str(log))} 2>&1"]
    command = [sys.executable, "-P", "-m", "quakeida", *arguments]
    return _script(_header(site, "quakeida"), [*lines, *site.setup], command)


def _script(header: str, lines: list[str], command: list[str]) -> str:
    # A login shell, because that is where `module` is defined.
    return "\n".join(["#!/bin/bash -l", header, "", *lines, f"exec {shlex.join(command)}", ""])


def _header(site: Site, name: str) -> str:
    if site.omit:
        # Against all that we may write, because campaigns of any size share a site file.
        fullest = {"partition": "any", "account": "any", "nodes": 2, "gpus": 1}
        every = _our_directives(site.model_copy(update=fullest), name)
        directives.check_omitted(site.queue, every, site.omit)
    ours = directives.omit(site.queue, _our_directives(site, name), site.omit)
    merged = directives.merge(site.queue, ours, site.directives)
    return "\n".join(f"{_PREFIXES[site.queue]} {directive}" for directive in merged)


def _our_directives(site: Site, name: str) -> list[str]:
    minutes, nodes = math.ceil(site.walltime / 60), site.nodes or 1
    memory = site.job_memory
    megabytes, cores, gpus = math.ceil(memory / 2**20), site.cores, site.gpus
    options: dict[str, Any] = {"walltime": f"{minutes // 60:02d}:{minutes % 60:02d}:00"}
    options["account" if site.queue in ("slurm", "pbs") else "project"] = site.account
    match site.queue:
        case "slurm":
            options |= {"job_mem": f"{megabytes}M", "job_directives_skip": ["-n 1"]}
            extra = [f"--nodes={nodes}", "--ntasks-per-node=1", "-o /dev/null"]
            extra += [f"--gres=gpu:{gpus}"] * bool(gpus)
        case "pbs":
            chunk = f"select={nodes}:ncpus={cores}:mem={megabytes}mb" + f":ngpus={gpus}" * bool(
                gpus
            )
            options["resource_spec"] = chunk
            extra = ["-V", "-j oe", "-o /dev/null", *["-l place=scatter"] * (nodes > 1)]
        case "lsf":
            options |= {"walltime": options["walltime"][:-3], "ncpus": nodes * cores}
            options |= {"use_stdin": True, "job_directives_skip": ["span[hosts=1]"]}
            options["name"] = name  # without which it writes no -J
            extra = [
                f'-R "span[ptile={cores}]"',
                "-o /dev/null",
                *[f'-gpu "num={gpus}"'] * bool(gpus),
            ]
        case "sge":  # its memory is per slot
            options["resource_spec"] = f"m_mem_free={megabytes // cores}M" + f",gpu={gpus}" * bool(
                gpus
            )
            slots = [f"-pe smp {nodes * cores}"] * (nodes * cores > 1)
            extra = ["-V", "-S /bin/bash", "-o /dev/null", *slots]
    job = JOBS[site.queue](
        cores=cores,
        memory=memory,
        queue=site.partition,
        job_name=name,
        job_extra_directives=extra,
        **options,
    )
    return [line.partition(" ")[2] for line in job.job_header.splitlines()]
