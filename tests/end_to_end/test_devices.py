"""`--device`, on real workers. `unit/test_sharing.py` tries how the work is shared."""

import importlib.util
import subprocess
import sys

import pytest
from campaigns import levels, table, write_campaign

import quakeida
from quakeida import InputError
from quakeida.common.errors import QuakeidaWarning
from quakeida.pipeline import engine_cache, gpu_plan, tasks
from quakeida.workers.native.gpu import hardware
from quakeida.workers.native.gpu.errors import GpuError, TooSlowError
from quakeida.workers.native.gpu.pace import Pace

GPU = hardware.Gpu(0, "GPU-12345678-9", "Stand-in", (8, 0))
MANY = {
    "intensity": levels(*(n / 100 for n in range(1, 101))),
    "analysis": {"pushover": False},
}


def why_no_gpu():
    try:
        hardware.find_gpus()
    except InputError as error:
        return str(error)
    pytest.skip("this machine has a GPU")


@pytest.mark.slow
def test_a_campaign_on_the_simulator(command, tmp_path, client):
    more = "[intensity]\nlevels = [0.1, 3.0]\n[analysis]\nfree_vibration = 0\npushover = false"
    campaign = write_campaign(tmp_path, more, records=2, seconds=2.0)
    assert command.json("run", campaign, "--device", "gpu-simulator")["device"] == "gpu-simulator"
    on_cpu = quakeida.run(campaign, client=client, store=tmp_path / "cpu.zarr", device="cpu")
    simulated = quakeida.open_results(tmp_path / "results.zarr")
    assert table(simulated).values == pytest.approx(table(on_cpu).values, rel=1e-9, nan_ok=True)


def test_with_no_gpu(command, tmp_path, client):
    reason, campaign = why_no_gpu(), write_campaign(tmp_path)
    assert reason in command.refused("run", campaign, "--device", "gpu")
    assert not (tmp_path / "results.zarr").exists()
    on_workers = ("--device", "gpu", "--scheduler", client.scheduler.address)
    assert f"on the workers, {reason}" in command.refused("run", campaign, *on_workers)


def test_a_machine_with_no_gpu_hears_nothing_of_gpus(tmp_path, capsys):
    why_no_gpu()
    quakeida.run(write_campaign(tmp_path))
    said = capsys.readouterr().err
    assert "runs to make" in said and "gpu" not in said.lower()


def test_a_gpu_that_cuda_cannot_use(command, tmp_path, monkeypatch, capsys):
    problem = hardware.problem((7, 0), 13, 13)
    monkeypatch.setattr(hardware, "find_gpus", lambda: [GPU._replace(problem=problem)])
    campaign, words = write_campaign(tmp_path), f"Stand-in (GPU-12345678) cannot be used: {problem}"
    assert '".[gpu-cuda12]"' in words
    assert words in command.refused("run", campaign, "--device", "gpu")
    quakeida.run(campaign)
    assert f"Using CPUs: {words}" in capsys.readouterr().err


def test_a_worker_that_cannot_look_for_gpus_says_why(tmp_path, client, monkeypatch):
    monkeypatch.setattr(hardware, "find_gpus", lambda: 1 / 0)
    with pytest.raises(InputError, match=r"no usable GPU: the search .*ZeroDivisionError"):
        quakeida.run(write_campaign(tmp_path), client=client, device="gpu")


def test_gpus_are_read_from_the_driver(monkeypatch):
    """With CUDA's own bindings, and only the calls that reach the driver replaced."""
    driver = pytest.importorskip("cuda.bindings.driver")
    success, find_spec = driver.CUresult.CUDA_SUCCESS, importlib.util.find_spec
    major = driver.CUdevice_attribute.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name == "cupy" or find_spec(name))
    for name, answer in {
        "cuInit": lambda flags: (success,),
        "cuDriverGetVersion": lambda: (success, 13020),
        "cuDeviceGetCount": lambda: (success, 2),
        "cuDeviceGet": lambda number: (success, number),
        "cuDeviceGetAttribute": lambda part, n: (success, 7 + n if part == major else 0),
        "cuDeviceGetName": lambda size, n: (success, f"Model {n}\0 ".encode().ljust(size)),
        "cuDeviceGetUuid": lambda n: (success, driver.CUuuid()),
    }.items():
        monkeypatch.setattr(driver, name, answer)
    older, newer = hardware.find_gpus()
    assert newer == (1, "GPU-00000000-0000-0000-0000-000000000000", "Model 1", (8, 0), "")
    assert "compute capability is 7.0, and CUDA 13 needs 7.5" in older.problem
    monkeypatch.setattr(driver, "cuInit", lambda _: (driver.CUresult.CUDA_ERROR_NO_DEVICE,))
    with pytest.raises(hardware.NoGpuError):
        hardware.find_gpus()
    monkeypatch.setattr(driver, "cuInit", lambda _: (driver.CUresult.CUDA_ERROR_UNKNOWN,))
    with pytest.raises(InputError, match=r"cannot be started \(CUDA_ERROR_UNKNOWN"):
        hardware.find_gpus()


@pytest.mark.parametrize("ending", [None, TooSlowError(1e6), GpuError("it has fallen off the bus")])
@pytest.mark.slow
def test_every_run_is_made_once_however_a_gpus_batch_ends(run, tmp_path, monkeypatch, ending):
    """The CPU's engine stands in for the GPU's."""
    given = []

    class StandIn:
        def __init__(self, host, gpu):
            self.host = host

        def time_history(self, load_cases, settings, width, seconds):
            given.append(len(load_cases))
            yield from self.host.time_history(load_cases[: 5 if ending else None], settings)
            if ending:
                raise ending

    on_cpus = run(store=tmp_path / "cpu.zarr", **MANY)
    monkeypatch.setattr(hardware, "find_gpus", lambda: [GPU])
    monkeypatch.setattr(engine_cache, "GpuEngine", StandIn)
    monkeypatch.setattr(tasks, "is_kept", lambda *_: True)
    monkeypatch.setattr(tasks, "measure", lambda *_: Pace({64: 1e-9}, on_a_core=1e-3))
    monkeypatch.setattr(gpu_plan, "_LEAST_WORK_TO_TIME", 1)
    # So that the CPUs leave the runs until the GPU has been timed and has had a batch.
    monkeypatch.setattr("quakeida.pipeline.backlog._WORK", {"native": 1})
    monkeypatch.setattr(gpu_plan.TimeLeft, "rates", lambda _, frames: dict.fromkeys(frames, 1e-4))
    if isinstance(ending, GpuError):
        with pytest.warns(QuakeidaWarning, match="dropped.*fallen off the bus") as warned:
            shared = run(**MANY)
        assert len(warned) == 1
    else:
        shared = run(**MANY)
    assert given[0] > 24 and (len(given) == 1 or not ending)
    assert table(shared).equals(table(on_cpus))
    # Runs are numbered as they arrive.
    ours, theirs = (one.history(record="noise-0", im=0.5) for one in (shared, on_cpus))
    assert ours.drop_vars("run").equals(theirs.drop_vars("run"))


def test_a_cpu_campaign_imports_no_cuda():
    code = "import sys, quakeida.api; print({'cupy', 'numba.cuda'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
