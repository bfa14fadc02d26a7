import importlib.util
import os
import re
import subprocess
import sys

import gpus
import pytest
from campaigns import RECORDS, levels, table, write_campaign
from helpers import oscillator

import quakeida
from quakeida import Campaign, InputError
from quakeida.pipeline import devices
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.study import prepare
from quakeida.workers.native.gpu import device

needs_numba_cuda = pytest.mark.skipif(
    importlib.util.find_spec("numba_cuda") is None, reason="numba-cuda is not installed"
)


def why_no_gpu():
    try:
        device.count_gpus()
    except InputError as error:
        return str(error)
    return ""


@needs_numba_cuda
@pytest.mark.slow
def test_every_kind_compiles_to_machine_code_in_double_precision():
    from gpu_registers import assemble, to_ptx

    linear, whole = to_ptx(oscillator(period=1)), to_ptx(gpus.every_kind())
    # A model compiles none of the kinds that it does not have.
    assert "steel02" in whole and "steel02" not in linear
    assert "fma.rn.f64" in whole and not re.search(r"\b(add|sub|mul|fma|div)\S*\.f32", whole)
    for architecture in ("sm_80", "sm_90"):
        code, _, spilled = assemble(whole, architecture)
        assert code.startswith(b"\x7fELF")
        assert spilled < 1024


@needs_numba_cuda
@pytest.mark.slow
def test_every_kind_in_space_compiles_too():
    from gpu_registers import assemble, to_ptx

    whole = to_ptx(gpus.every_kind_in_space())
    assert not re.search(r"\b(add|sub|mul|fma|div)\S*\.f32", whole)
    assert assemble(whole, "sm_80")[0].startswith(b"\x7fELF")


@needs_numba_cuda
def test_the_simulator_matches_the_cpu():
    environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "1"}
    done = subprocess.run(
        [sys.executable, gpus.__file__], env=environment, capture_output=True, text=True
    )
    assert done.stdout.count("agrees") == len(gpus.CASES), done.stderr


@needs_numba_cuda
def test_a_campaign_on_the_simulator(command, tmp_path, client):
    more = "[intensity]\nlevels = [0.1, 3.0]\n[analysis]\nfree_vibration = 0\npushover = false"
    campaign = write_campaign(tmp_path, more, records=2, seconds=2.0)
    assert command.json("run", campaign, "--device", "gpu-simulator")["device"] == "gpu-simulator"
    on_cpu = quakeida.run(campaign, client=client, store=tmp_path / "cpu.zarr", device="cpu")
    simulated = quakeida.open_results(tmp_path / "results.zarr")
    assert table(simulated).values == pytest.approx(table(on_cpu).values, rel=1e-9, nan_ok=True)


@pytest.mark.gpu
@pytest.mark.parametrize("case", gpus.CASES)
def test_a_real_gpu_matches_the_cpu(case):
    if reason := why_no_gpu():
        pytest.skip(reason)
    gpus.check(case, device.Device(0))


def test_with_no_gpu(command, tmp_path, client):
    if not (reason := why_no_gpu()):
        pytest.skip("this machine has a GPU")
    campaign = write_campaign(tmp_path)
    assert reason in command.refused("run", campaign, "--device", "gpu")
    assert not (tmp_path / "results.zarr").exists()
    on_workers = ("--device", "gpu", "--scheduler", client.scheduler.address)
    assert f"on the workers, {reason}" in command.refused("run", campaign, *on_workers)


def test_auto_says_what_it_chose_and_why(monkeypatch):
    def choice(width):
        campaign = Campaign(
            frames=["example:oscillator"], records=RECORDS, intensity={"width": width}
        )
        return devices.choose("auto", prepare(*resolve(campaign)), is_local=True)

    monkeypatch.setattr(device, "count_gpus", lambda: 2)
    assert choice(1) == ("cpu", "Using CPUs: 5 runs at once are too few for a GPU.", 0)
    assert (choice(200).device, choice(200).gpus) == ("auto", 2)


def test_one_worker_takes_the_gpu_and_the_other_shares_the_campaign(run, monkeypatch):
    """With the CPU engine in the GPU's place: this is a test of the driver."""
    from quakeida.pipeline import tasks

    batches, original = [], tasks.CampaignPlugin.run
    monkeypatch.setattr(device, "count_gpus", lambda: 1)
    monkeypatch.setattr("quakeida.pipeline.backlog._GPU_RUNS", 600)
    monkeypatch.setattr("quakeida.pipeline.backlog._WORK", {"native": 1})
    monkeypatch.setattr(tasks, "Device", int)
    monkeypatch.setattr(tasks, "GpuEngine", lambda model, _: tasks.NativeEngine(model))
    monkeypatch.setattr(
        tasks.CampaignPlugin, "run", lambda self, b: batches.append(b) or original(self, b)
    )
    results = run(
        intensity=levels(*(n / 100 for n in range(1, 201))),
        analysis={"histories": False, "pushover": False},
    )
    assert (results.runs.status > 0).sum() == 1000
    assert {batch.gpu for batch in batches} == {0, None}
    assert max(len(batch.runs) for batch in batches if batch.gpu == 0) == 600


def test_a_cpu_campaign_imports_no_cuda():
    code = "import sys, quakeida.api; print({'cupy', 'numba.cuda'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
