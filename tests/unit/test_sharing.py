"""Whole campaigns on simulated workers, with stand-in GPUs that are fast, slow and broken."""

import functools

import pytest
from simulated_cluster import CORE, STORING, StandIn, simulate

from quakeida import Campaign, InputError
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare

CAMPAIGNS = {
    "1,000 runs": {"levels": [n / 10 for n in range(1, 24)]},
    "4,000 runs": {"levels": [n / 50 for n in range(1, 92)]},
    "hunt": {},
    "wide hunt": {"width": 20},
    "short": {"levels": [0.5, 1.0]},
}
HUNTS = [pytest.param(name, marks=pytest.mark.slow) for name in ("hunt", "wide hunt")]
FAST = StandIn(latency=5e-5, cores=40)
DEVICES = {
    "fast": FAST,
    "worth a few cores": StandIn(3e-4, 4),
    "hardly worth a core": StandIn(1e-4, 1.4),
    "fast only when full": StandIn(3e-3, 30),
    "slow": StandIn(1e-2, 0.3),
    "slower than it was timed": StandIn(5e-5, 40, after_timing=3),
    "far slower than it was timed": StandIn(5e-5, 40, after_timing=100),
    "cannot compile": StandIn(5e-5, 40, fails="compile"),
    "cannot launch": StandIn(5e-5, 40, fails="launch"),
}


@functools.cache
def study_of(name):
    campaign = Campaign(
        frames=["example:moment-3"],
        records={"suite": "p695-far-field"},
        intensity=CAMPAIGNS[name],
        analysis={"pushover": False},
    )
    return prepare(*resolve(campaign))


@functools.cache
def on_cpus(name, workers):
    return simulate(study_of(name), workers)


def runs_in(tasks):
    return sum(len(task.answer.summaries) for task in tasks)


@pytest.mark.parametrize("workers", [1, 2, 8, 32])
@pytest.mark.parametrize("name", ["1,000 runs", *HUNTS])
@pytest.mark.slow
def test_no_gpu_makes_a_campaign_a_tenth_slower_than_the_cpus_alone(name, workers):
    """Their timing batches take no time here."""
    alone = on_cpus(name, workers)
    for kind, device in DEVICES.items():
        shared = simulate(study_of(name), workers, [device])
        assert shared.runs == alone.runs
        assert shared.seconds <= 1.1 * alone.seconds, kind


def test_a_gpu_is_timed_once_for_all_the_variants_of_a_frame():
    campaign = Campaign(
        frames=["example:moment-3"],
        records={"suite": "p695-far-field"},
        intensity=CAMPAIGNS["1,000 runs"],
        analysis={"pushover": False},
        sweep={"damping.ratio": [0.02, 0.03, 0.05]},
    )
    shared = simulate(prepare(*resolve(campaign)), 2, [FAST])
    assert shared.timings == 1 and len({task.work.frame for task in shared.on_gpus}) == 3


@pytest.mark.parametrize("cores", [4, 12])
def test_a_gpu_takes_its_share_and_ends_with_the_cpus(cores):
    shared = simulate(study_of("4,000 runs"), 4, [StandIn(5e-5, cores)])
    worth = (CORE + STORING) / (CORE / cores + STORING)
    assert runs_in(shared.on_gpus) / len(shared.runs) == pytest.approx(worth / (worth + 3), rel=0.1)
    ideal = on_cpus("4,000 runs", 1).seconds / (worth + 3)
    assert shared.on_gpus[-1].ends == pytest.approx(ideal, rel=0.05)
    assert shared.seconds < ideal + 2  # a CPU's batch takes up to 3 s
    assert shared.device == "gpu" and not shared.warned
    assert "It will take a share" in shared.said[0]


def test_a_gpu_leaves_the_cpus_their_share_of_a_hunt():
    shared = simulate(study_of("wide hunt"), 2, [FAST])
    assert 0.5 < runs_in(shared.on_gpus) / len(shared.runs) < 0.95
    assert shared.seconds < 0.5 * on_cpus("wide hunt", 2).seconds


def test_two_gpus_share_by_their_rates_and_need_no_cpus():
    shared = simulate(study_of("4,000 runs"), 3, [StandIn(5e-5, 2), StandIn(5e-5, 8)], "gpu")
    ends = {task.worker: task.ends for task in shared.on_gpus}
    assert len(ends) == 2 and min(ends.values()) > 0.95 * shared.seconds
    worth = sum((CORE + STORING) / (CORE / cores + STORING) for cores in (2, 8))
    assert shared.seconds < 1.1 * on_cpus("4,000 runs", 1).seconds / worth
    assert not shared.on_cpus


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("1,000 runs", "slow", "Its worker will do as well on its CPU."),
        ("hunt", "fast only when full", "too few runs were ready at once"),
        ("short", "fast", "Using CPUs: they will finish before a GPU could repay its timing."),
    ],
)
def test_auto_says_why_it_left_a_gpu_unused(name, kind, words):
    shared = simulate(study_of(name), 2, [DEVICES[kind]])
    assert (shared.device, shared.on_gpus, shared.timings) == ("cpu", [], name != "short")
    assert words in shared.said[-1]
    assert shared.seconds <= 1.01 * on_cpus(name, 2).seconds


@pytest.mark.parametrize("name", ["short", "1,000 runs"])
def test_a_machine_with_no_gpu_hears_nothing_of_gpus(name):
    assert on_cpus(name, 2).said == on_cpus(name, 2).warned == []


def test_nothing_waits_for_a_timing_that_outlasts_the_campaign():
    shared = simulate(study_of("1,000 runs"), 8, [StandIn(5e-5, 40, timing_seconds=300)])
    assert shared.seconds <= 1.01 * on_cpus("1,000 runs", 7).seconds
    assert "ended before it had been timed" in shared.said[-1]


def test_a_kernel_is_compiled_only_if_the_campaign_is_long_enough_to_repay_it():
    new = StandIn(5e-5, 40, compiling_seconds=20)
    short = simulate(study_of("1,000 runs"), 2, [new])
    assert short.seconds <= 1.01 * on_cpus("1,000 runs", 2).seconds and short.timings == 1
    assert "too short to repay compiling" in short.said[-1]
    assert simulate(study_of("1,000 runs"), 2, [new], "gpu").on_gpus
    long = simulate(study_of("4,000 runs"), 2, [new])
    assert long.seconds < on_cpus("4,000 runs", 2).seconds


@pytest.mark.parametrize("device", ["auto", "gpu"])
@pytest.mark.parametrize("fails", ["compile", "launch", "kernel hangs", "worker dies"])
def test_a_broken_gpu_is_reported_once_and_its_runs_go_on_in_whole_batches(fails, device):
    alone = on_cpus("4,000 runs", 1)
    shared = simulate(study_of("4,000 runs"), 1, [StandIn(5e-5, 40, fails=fails)], device)
    (warning,) = shared.warned
    assert "Stand-in (GPU-0) is dropped" in warning
    assert (shared.runs, shared.device) == (alone.runs, "cpu")
    assert len(shared.on_cpus) <= len(alone.on_cpus) + 1
    assert shared.seconds <= 1.1 * alone.seconds


def test_a_worker_that_hangs_on_its_gpu_is_started_again_without_it():
    shared = simulate(study_of("1,000 runs"), 2, [StandIn(5e-5, 40, fails="worker hangs")])
    (warning,) = shared.warned
    assert "had not answered" in warning and shared.runs == on_cpus("1,000 runs", 2).runs


def test_a_broken_gpu_takes_no_other_with_it():
    shared = simulate(study_of("1,000 runs"), 2, [DEVICES["cannot launch"], FAST], "gpu")
    assert len(shared.warned) == 1 and not shared.on_cpus


def test_a_gpu_that_cuda_cannot_use_is_never_tried():
    old = StandIn(5e-5, 40, problem="it is too old.")
    shared = simulate(study_of("1,000 runs"), 4, [old])
    assert (shared.warned, shared.timings) == (
        ["Stand-in (GPU-0) cannot be used: it is too old."],
        0,
    )
    with pytest.raises(InputError, match=r"on the workers, .* it is too old"):
        simulate(study_of("1,000 runs"), 4, [old], "gpu")


def test_four_jobs_on_one_node_that_each_call_their_gpu_0_all_use_it():
    shared = simulate(study_of("4,000 runs"), 4, [FAST] * 4, "gpu", own_jobs=True)
    assert len({task.worker for task in shared.on_gpus}) == 4
    assert shared.seconds < 0.35 * simulate(study_of("4,000 runs"), 1, [FAST], "gpu").seconds


def test_a_batch_fits_in_its_jobs_memory():
    study = study_of("1,000 runs")

    def most_bytes(job_bytes):
        batches = [task.work for task in simulate(study, 1, [FAST], job_bytes=job_bytes).on_gpus]
        steps = max(
            sum(study.steps(one.frame, record) for record, _ in one.runs) for one in batches
        )
        return 16 * steps * study.frames["moment-3"].channels

    assert most_bytes(1e9) < 0.35e9 < most_bytes(1e11)
