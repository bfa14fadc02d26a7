import math

import pytest

from quakeida.cluster import memory


@pytest.fixture
def machine(tmp_path, monkeypatch):
    def write(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"):
        monkeypatch.delenv(name, raising=False)
    return write


def test_with_no_limit(machine):
    assert memory.job_memory() == math.inf


def test_the_limit_of_a_group_above_its_own(machine):
    limits = {"slurm/job_7/memory.max": "4096\n", "slurm/job_7/step_0/memory.max": "max\n"}
    machine("0::/slurm/job_7/step_0\n", limits | {"slurm/job_8/memory.max": "1\n"})
    assert memory.job_memory() == 4096


def test_under_the_first_version_of_cgroups(machine):
    limits = {"memory/job_7/memory.limit_in_bytes": "8192\n"}
    machine("5:cpu,cpuacct:/other\n4:memory:/job_7/step_0\n", limits)
    assert memory.job_memory() == 8192


@pytest.mark.parametrize(
    ("name", "value", "mebibytes"),
    [("NODE", "2000", 2000), ("CPU", "500", 1500), ("NODE", "0", math.inf)],
)
def test_what_slurm_says(machine, monkeypatch, name, value, mebibytes):
    monkeypatch.setenv(f"SLURM_MEM_PER_{name}", value)
    monkeypatch.setattr(memory, "usable_cpus", lambda: 3)
    assert memory.job_memory() == mebibytes * 2**20
