"""The GPU's source and host code on the simulator, and on a real GPU if there is one."""

import gpus
import numpy as np
import pytest
from helpers import oscillator
from scipy import sparse

from quakeida import InputError
from quakeida.kernels.arguments import NO_ROW, WARP, as_rounds, mapped
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native import ldl_plan, products
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import hardware, ldl, timing, warp_runs
from quakeida.workers.native.gpu.engine import GpuEngine
from quakeida.workers.native.gpu.errors import TooSlowError

SLOW = (*gpus.ELEMENTS, "every material")


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, marks=[pytest.mark.slow] if case in SLOW else [])
        for case in gpus.CASES
        if case != "every fibre"
    ],
)
def test_the_simulator_matches_the_cpu(case):
    gpus.check(case, hardware.SIMULATED)


@pytest.mark.gpu
@pytest.mark.parametrize("case", gpus.CASES)
def test_a_real_gpu_matches_the_cpu(case):
    try:
        gpu = hardware.find_gpus()[0]
    except InputError as error:
        pytest.skip(str(error))
    gpus.check(case, gpu)


@pytest.mark.parametrize("seed", range(5))
def test_rounds_keep_every_term_and_never_share_a_row(seed):
    random = np.random.default_rng(seed)
    terms = products.as_terms(sparse.random_array((70, 30), density=0.05 * seed, rng=random))
    levels = random.integers(0, 3, len(terms))
    level_of = dict(zip(terms["value"], levels, strict=True))
    *rounds, last = as_rounds(terms, levels).records.reshape(-1, WARP)
    rounds = [one[one["row"] != NO_ROW] for one in rounds]
    assert (last["row"] == NO_ROW).all()
    assert all(len(set(one["row"])) == len(one) for one in rounds)
    assert sorted(term for one in rounds for term in one.tolist()) == terms.tolist()
    found = [{level_of[value] for value in one["value"]} for one in rounds]
    assert [level for (level,) in found] == sorted(level for (level,) in found)


@pytest.mark.parametrize("seed", range(4))
def test_the_solver_agrees_with_lapack_whichever_thread_goes_first(seed):
    random = np.random.default_rng(seed)
    coupling = sparse.random_array((80, 80), density=0.01 * 2**seed, rng=random)
    order, _, slots = ldl_plan.plan(coupling)
    matrix = (coupling + coupling.T).toarray()[order][:, order] + 12 * np.eye(80)
    rows, columns = np.nonzero(np.tril(matrix))
    factors, load = np.zeros(len(slots)), random.normal(size=80)
    factors[slots.of(rows, columns)] = matrix[rows, columns]

    def shuffled(rounds):
        records = np.concatenate([random.permutation(r) for r in rounds.records.reshape(-1, WARP)])
        return records[records["row"] != NO_ROW]

    schedule, solution = mapped(shuffled, ldl.plan(slots)), load.copy()
    ldl.factor(schedule, factors)
    ldl.solve(schedule, factors, solution)
    assert solution == pytest.approx(np.linalg.solve(matrix, load), abs=1e-15)


@pytest.fixture
def ticking(monkeypatch):
    """The simulator with a clock, on which a pass takes 1 ms and 1 µs for each warp."""
    gpu = GpuEngine(NativeEngine(oscillator(period=0.3)), hardware.SIMULATED)
    prepare, gpu.now = gpu.device.prepare, 0.0

    def timed(layout, launch):
        def start(passes):
            gpu.now += passes * (1e-3 + 1e-6 * len(launch.blocks))
            untimed(passes)

        untimed = prepare(layout, launch)
        return start

    clock = type("Clock", (), {"perf_counter": staticmethod(lambda: gpu.now)})
    monkeypatch.setattr(gpu.device, "prepare", timed)
    monkeypatch.setattr(warp_runs, "time", clock)
    monkeypatch.setattr("quakeida.workers.native.gpu.engine.time", clock)
    return gpu


def test_the_timing_finds_the_pace_at_each_width(ticking):
    pace = timing.measure(ticking, [LoadCase(gpus.MOTION, 1.0)], Settings(0.005, 1.0))
    assert list(pace.at_width) == [2, 8, 32]
    for width, seconds in pace.at_width.items():
        # A linear step takes two passes, and the last launch may be mostly idle.
        assert 2 <= seconds / (1e-3 + 1e-6 * width) < 6
    assert pace.on_a_core > 0


def test_a_gpu_that_is_too_slow_for_its_batch_gives_up_early(ticking):
    load_cases, settings = [LoadCase(gpus.MOTION, 1.0)] * 4, Settings(0.002, 0.0)
    needed = 2 * 2 * settings.steps(gpus.MOTION) * 1e-3  # two in turn, at two passes a step
    list(ticking.time_history(load_cases[:1], Settings(0.02, 0.0)))
    ticking.now = 0.0
    with pytest.raises(TooSlowError) as late:
        list(ticking.time_history(load_cases, settings, width=2, seconds=0.5 * needed))
    assert late.value.seconds == pytest.approx(needed, rel=0.15)
    assert ticking.now < 0.1 * needed
    assert len(list(ticking.time_history(load_cases, settings, 2, seconds=1.5 * needed))) == 4


@pytest.mark.parametrize(
    ("capability", "driver", "installed", "words"),
    [
        ((8, 0), 13, 13, None),
        ((7, 0), 13, 12, None),
        ((7, 0), 13, 13, 'CUDA 13 needs 7.5 or more. Install ".[gpu-cuda12]"'),
        ((6, 1), 12, 12, "is 6.1, and quakeida needs 7.0"),
        ((9, 0), 12, 13, "driver runs CUDA 12, and 13 is installed. Install"),
        ((8, 0), 11, 12, "Update the driver"),
    ],
)
def test_what_cuda_cannot_use_is_known_at_the_start(capability, driver, installed, words):
    problem = hardware.problem(capability, driver, installed)
    assert words in problem if words else not problem
