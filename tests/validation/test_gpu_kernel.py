"""The GPU kernel's own NVVM IR, run here through the real `Device` with every access checked."""

import re
import shutil
import sys
from unittest import mock

import gpus
import numpy as np
import pytest
from helpers import in_order, noise

from quakeida.frames.frame import load_frame
from quakeida.kernels.arguments import NO_ROW, Rounds
from quakeida.kernels.lanes import Kind, Kinds
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import compiling
from quakeida.workers.native.gpu.engine import GpuEngine
from quakeida.workers.native.gpu.errors import GpuError
from quakeida.workers.native.state_determination import Elements

pytest.importorskip("numba_cuda")
if sys.platform != "linux" or not shutil.which("cc"):
    pytest.skip("it needs Linux and a C compiler", allow_module_level=True)

from host_gpu.cupy import GPU, standing_in

from quakeida.kernels import cuda
from quakeida.kernels.cuda import assemble

pytestmark = pytest.mark.slow
SHAKING, SETTINGS = [LoadCase(noise(1, 0.5, 0.01), scale) for scale in (2, 25)], Settings(0.01, 0.0)


@pytest.fixture(scope="module")
def cupy():
    with standing_in() as cupy:
        yield cupy


@pytest.fixture(scope="module")
def hinged(cupy):
    """An engine of a frame with more hinges than a warp has threads, and its compiled kernel."""
    engine = GpuEngine(NativeEngine(load_frame("example:moment-3").model), GPU)
    before = set(cupy.compiled)
    in_order(engine, SHAKING[:1], SETTINGS)
    (cubin,) = set(cupy.compiled) - before
    return engine, cupy.compiled[cubin]


@pytest.fixture(scope="module")
def with_one_kernel():
    """Makes engines that all have every model's kinds, most with no record, to compile once."""
    names = [name for name in gpus.MODELS if name != "every fibre"]
    found = [NativeEngine(gpus.MODELS[name]()).at_rest.assembly.elements for name in names]
    of_elements = {kernel: rows[:0] for one in found for kernel, rows in one.kinds}
    of_fibres = {kernel: rows[:0] for one in found for kernel, rows in one.sections.materials}

    def new_engine(host, gpu):
        kinds, sections = host.at_rest.assembly.elements
        groups, order = sections.groups.copy(), list(of_fibres)
        groups["kind"] = [order.index(sections.materials[n].kernel) for n in groups["kind"]]
        materials = Kinds(map(Kind._make, (of_fibres | dict(sections.materials)).items()))
        padded = Elements(
            Kinds(map(Kind._make, (of_elements | dict(kinds)).items())),
            sections._replace(groups=groups, materials=materials),
        )
        with mock.patch.object(host.at_rest.assembly, "elements", padded):
            return GpuEngine(host, gpu)

    return new_engine


@pytest.mark.parametrize("case", gpus.CASES)
def test_it_matches_the_cpu(case, cupy, with_one_kernel):
    gpus.check(case, GPU, GpuEngine if case == "every fibre" else with_one_kernel)
    for ptx, code, _ in cupy.compiled.values():
        assert code.cubin.startswith(b"\x7fELF") and code.spilled == 0
        assert "fma.rn.f64" in ptx and not re.search(r"\b(add|sub|mul|fma|div)\S*\.f32", ptx)


def test_a_hinged_frame_fits_the_device(hinged):
    ptx, code, _ = hinged[1]
    assert code.registers <= 128 and code.spilled == 0 and ".local" not in ptx
    # All but the copy to shared memory, and the test of whether a warp has a run.
    assert len(re.findall(r"ld\.global\.[^n]", ptx)) < 0.02 * ptx.count("ld.global.nc")
    on_hopper = assemble(ptx, (9, 0))
    assert on_hopper.registers <= 128 and on_hopper.spilled == 0


def test_results_depend_on_neither_the_width_nor_the_kind_of_memory(hinged):
    engine, _ = hinged
    room = engine.device.room_in_shared_memory(engine.layout)
    assert room > 1
    alone = dict(engine.time_history(SHAKING, SETTINGS, width=1))
    together = dict(engine.time_history(SHAKING * room, SETTINGS))
    for position, theirs in enumerate(in_order(engine.host, SHAKING, SETTINGS)):
        assert np.array_equal(alone[position].history, together[position].history)
        error = np.abs(alone[position].history - theirs.history).max(axis=0)
        assert (error <= 1e-8 * np.abs(theirs.history).max(axis=0)).all()
    assert np.abs(theirs.drift).max() > 0.02  # so that its hinges have yielded


def test_a_second_start_compiles_nothing_unless_the_cache_is_damaged(hinged):
    class CompilesError(Exception):
        pass

    def start():
        with mock.patch.object(cuda, "to_ptx", side_effect=CompilesError):
            return in_order(GpuEngine(hinged[0].host, GPU), SHAKING[:1], SETTINGS)

    assert start()
    assert compiling.is_kept(hinged[0].layout, GPU.capability)
    assert not compiling.is_kept(hinged[0].layout, (7, 5))
    files = {path: path.read_bytes() for path in (compiling.cache_root() / "gpu").iterdir()}
    for path, content in files.items():
        path.write_bytes(content[:-1])
    try:
        with pytest.raises(GpuError, match="CompilesError"):
            start()
    finally:
        for path, content in files.items():
            path.write_bytes(content)


@pytest.mark.parametrize("fault", ["a race", "another table"])
def test_the_checks_catch_a_wrong_schedule(hinged, fault):
    engine = GpuEngine(hinged[0].host, GPU)
    system = engine.layout.system
    records = system.tangent.pattern.forward.records.copy()
    assert NO_ROW not in records["row"][:2]
    if fault == "a race":
        records["row"][1] = records["row"][0]
    else:
        records["slot"][1] = 2**32 - 2  # which is read as −2
    pattern = system.tangent.pattern._replace(forward=Rounds(records))
    engine.layout.system = system._replace(tangent=system.tangent._replace(pattern=pattern))
    with pytest.raises(GpuError, match=fault):
        in_order(engine, SHAKING[:1], SETTINGS)


def test_a_launch_that_never_ends_is_the_gpus_fault(hinged, cupy, monkeypatch):
    monkeypatch.setattr(cupy.cuda.runtime, "streamQuery", lambda stream: 600)
    monkeypatch.setattr("quakeida.workers.native.gpu.device._LONGEST_LAUNCH_SECONDS", 0.01)
    with pytest.raises(GpuError, match="a launch had not ended"):
        in_order(hinged[0], SHAKING[:1], SETTINGS)
