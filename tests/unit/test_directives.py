"""The user's directives against ours, in each queue's job scripts."""

from pathlib import Path

import pytest

from quakeida import InputError
from quakeida.cluster import scripts
from quakeida.cluster.site import Site

SIZE = {
    "cores": 4,
    "memory": "8 GiB",
    "gpus": 1,
    "partition": "big",
    "driver_memory": "1 GiB",
    "driver_walltime": "24:00:00",
}


def header(script):
    return [line.partition(" ")[2] for line in script.splitlines()[1:] if line.startswith("#")]


def worker(queue, **keys):
    return header(scripts.worker_script(Site(queue=queue, **SIZE | keys), "", Path(), "job1"))


def driver(queue, **keys):
    return header(scripts.driver_script(Site(queue=queue, **SIZE | keys), [], Path("log")))


def lost(before, after):
    return [line for line in before if line not in after]


@pytest.mark.parametrize(
    ("queue", "directive", "replaced"),
    [
        ("slurm", "--mem-per-cpu=2G", ["--mem=8192M"]),
        ("slurm", "--mem-per-gpu 2G", ["--mem=8192M"]),
        ("slurm", "--mem-bind=local", []),
        ("slurm", "--time=10 -c8", ["--cpus-per-task=4", "-t 01:00:00"]),
        ("slurm", "--partition small", ["-p big"]),
        ("slurm", "--gres=gpu:a100:2", ["--gres=gpu:1"]),
        ("slurm", "--gpus-per-node=2", ["--gres=gpu:1"]),
        ("slurm", "--gres-flags=enforce-binding", []),
        ("slurm", '--comment="not -t 5" # nor -p this', []),
        ("pbs", "-l select=1:ncpus=4:model=x", ["-l select=1:ncpus=4:mem=8192mb:ngpus=1"]),
        ("pbs", "-lnodes=1:ppn=4", ["-l select=1:ncpus=4:mem=8192mb:ngpus=1"]),
        ("pbs", "-l software=x,walltime=10:00", ["-l walltime=01:00:00"]),
        ("lsf", '-R "select[x] span[hosts=1]"', ['-R "span[ptile=4]"']),
        ("lsf", '-R "rusage[mem=100]"', []),
        ("lsf", "-oo out", ["-o /dev/null"]),
        ("lsf", "-We 10", []),
        ("lsf", "-J mine", ["-J quakeida-worker"]),
        ("sge", "-pe mpi 4", ["-pe smp 4"]),
        ("sge", "-soft -q other", []),
    ],
)
def test_a_directive_replaces_ours_for_the_same_option(queue, directive, replaced):
    lines = worker(queue, directives=[directive])
    assert lost(worker(queue), lines) == replaced
    assert lost(lines, worker(queue)) == [directive]


@pytest.mark.parametrize("resource", ["h_vmem", "mem_free", "m_mem_free"])
def test_one_resource_of_a_list_is_replaced(resource):
    lines = worker("sge", directives=[f"-l arch=x,{resource}=1G"])
    assert lost(worker("sge"), lines) == ["-l m_mem_free=2048M,gpu=1"]
    assert lost(lines, worker("sge")) == ["-l gpu=1", f"-l arch=x,{resource}=1G"]


def test_another_generic_resource_keeps_the_gpus():
    lines = worker("slurm", directives=["--gres=tmp:10G"])
    assert [line for line in lines if "gres" in line] == ["--gres=gpu:1,tmp:10G"]


@pytest.mark.parametrize(
    ("queue", "name", "gone", "new"),
    [
        ("slurm", "--mem", "--mem=8192M", []),
        ("slurm", "--time", "-t 01:00:00", []),
        ("slurm", "--gres", "--gres=gpu:1", []),
        ("pbs", "-l select", "-l select=1:ncpus=4:mem=8192mb:ngpus=1", []),
        ("pbs", "mem", "-l select=1:ncpus=4:mem=8192mb:ngpus=1", ["-l select=1:ncpus=4:ngpus=1"]),
        ("lsf", "span", '-R "span[ptile=4]"', []),
        ("sge", "m_mem_free", "-l m_mem_free=2048M,gpu=1", ["-l gpu=1"]),
    ],
)
def test_a_directive_is_left_out(queue, name, gone, new):
    lines = worker(queue, omit=[name])
    assert lost(worker(queue), lines) == [gone]
    assert lost(lines, worker(queue)) == new


@pytest.mark.parametrize("queue", scripts.JOBS)
def test_a_wrong_name_lists_the_right_ones_and_they_cover_all_of_ours(queue):
    with pytest.raises(InputError, match="writes no '--memory'") as error:
        worker(queue, omit=["--memory"])
    names = str(error.value).partition("Choose from ")[2].removesuffix(".").split(", ")
    assert worker(queue, omit=names) == driver(queue, omit=names) == []


@pytest.mark.parametrize(
    ("queue", "directives", "gone", "new"),
    [
        ("slurm", ["--qos=long -c 32", "--mem=99G", "-t 5", "--gpus=2"], [], ["--qos=long"]),
        ("slurm", ["--mem-per-cpu=9G"], ["--mem=1024M"], ["--mem-per-cpu=1024M"]),
        ("pbs", ["-l select=1:ncpus=64,software=x"], [], ["-l software=x"]),
        (
            "pbs",
            ["-l nodes=1:ppn=8,mem=9gb"],
            ["-l select=1:ncpus=1:mem=1024mb"],
            ["-l nodes=1", "-l mem=1024mb"],
        ),
        ("lsf", ['-R "avx span[ptile=8]"', "-n 8"], [], ['-R "avx"']),
        ("sge", ["-pe mpi 8", "-l h_vmem=9G"], ["-l m_mem_free=1024M"], ["-l h_vmem=1024M"]),
    ],
)
def test_the_driver_keeps_its_own_size(queue, directives, gone, new):
    lines = driver(queue, directives=directives)
    assert (lost(driver(queue), lines), lost(lines, driver(queue))) == (gone, new)


def test_time_and_memory_reach_a_driver_that_has_no_keys_of_its_own():
    theirs = ["--time=04:00:00", "--mem=16G"]
    lines = header(scripts.driver_script(Site(directives=theirs), [], Path("log")))
    assert [line for line in lines if line.startswith(("-t", "--time", "--mem"))] == theirs


def test_a_gpu_that_only_a_directive_asks_for_reaches_the_driver():
    assert "--gres=gpu:1" in driver("slurm", gpus=0, directives=["--gres=gpu:1"])


def test_the_driver_of_an_allocation_has_the_workers_size():
    lines = driver("slurm", nodes=2, directives=["--mem-per-cpu=9G"])
    assert lost(driver("slurm", nodes=2), lines) == ["--mem=8192M"]
    assert "--mem-per-cpu=9G" in lines


def test_the_drivers_own_directives_win_and_reach_no_worker():
    keys = {"directives": ["--qos=gpu"], "driver_directives": ["--partition=cpu", "--qos=long"]}
    assert lost(driver("slurm", **keys), driver("slurm")) == keys["driver_directives"]
    assert "-p big" not in driver("slurm", **keys)
    assert lost(worker("slurm", **keys), worker("slurm")) == ["--qos=gpu"]
