"""How much memory this process's job may use. psutil sees only the whole machine's."""

import math
import os
from pathlib import Path

from quakeida.cluster.cpus import usable_cpus

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def job_memory() -> float:
    """In bytes. It is infinite if nothing limits it."""
    return min([math.inf, *_limits_of_cgroups(), *_granted_by_slurm()])


def _limits_of_cgroups() -> list[int]:
    """A queue sets the limit on a job's group, some levels above the process's own."""
    limits = []
    for line in _text(_OWN_GROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2
            root, name = _GROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            root, name = _GROUPS / "memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        texts = (_text(root / folder / name).strip() for folder in (own, *own.parents))
        limits += [int(text) for text in texts if text.isdigit()]
    return limits


def _granted_by_slurm() -> list[int]:
    """A site may hold a job to this without cgroups. Zero means the whole node."""
    limits = []
    for name, count in (("SLURM_MEM_PER_NODE", 1), ("SLURM_MEM_PER_CPU", usable_cpus())):
        if (megabytes := os.environ.get(name, "")).isdigit() and int(megabytes):
            limits.append(int(megabytes) * count * 2**20)
    return limits


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
