"""Users' own OpenSeesPy scripts, from the file to the store."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import plain_loop
import pytest
from campaigns import files, levels, table
from distributed import Client
from helpers import at2_text, in_order, needs_opensees, noise

import quakeida
from quakeida import Campaign, InputError, QuakeidaWarning
from quakeida.frames.frame import load_frame
from quakeida.pipeline.opening import open_frame
from quakeida.scripts.child import Child
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

# The braced frame carries only a part of the weight that it braces.
pytestmark = [needs_opensees, pytest.mark.filterwarnings("ignore:.*toml. its gravity load")]

SCRIPTS = Path(__file__).parents[1] / "scripts"
BRIEF = {"time_step": 0.01, "free_vibration": 0, "pushover": False}
MOTION, ACROSS = noise(1, 3), noise(2, 3)
STICK = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, 3.0)
ops.fix(1, 1, 1, 1)
ops.mass(2, 1e4, 0.0, 0.0)
ops.geomTransf("Linear", 1)
ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e11, 1e-4, 1)
ops.timeSeries("Constant", 1); ops.pattern("Plain", 1, 1); ops.load(2, 0, -1e5, 0)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""
STICK_PERIOD = 2 * np.pi * (1e4 * 3**3 / (3 * 2e11 * 1e-4)) ** 0.5


def frame_file(folder, script, more="floors = [1, 2]"):
    (folder / "model.py").write_text(script)
    keys = 'type = "opensees"\nscript = "model.py"\nlength_unit = "m"\nforce_unit = "N"\n'
    (folder / "model.toml").write_text(keys + more)
    return folder / "model.toml"


def by_hand(name, motions, scale):
    motions = [scale * motion.acceleration for motion in motions]
    with Child() as child:
        drifts, outcome, _ = child.call(
            plain_loop.shake, SCRIPTS / f"{name}.toml", motions, 0.01, 0.01, MOTION.npts - 1
        )
    assert outcome == "completed"
    return drifts


@pytest.mark.parametrize(
    ("name", "scale", "drift"), [("hinged", 2.5, 0.02), ("braced", 1.5, 0.005)]
)
@pytest.mark.slow
def test_a_plane_script_gives_the_peaks_of_a_plain_loop(run, tmp_path, name, scale, drift):
    before, (wanted,) = files(SCRIPTS), by_hand(name, [MOTION], scale)
    assert wanted.max() > drift  # well past yield
    for engine, tolerance in (("native", 2e-6), ("opensees", 5e-6)):
        results = run(
            [SCRIPTS / f"{name}.toml"],
            [MOTION],
            tmp_path / f"{engine}.zarr",
            intensity=levels(scale, measure="scale"),
            analysis=BRIEF,
            engine=engine,
        )
        assert results.runs.peak_drift.values[0, 0, 0] == pytest.approx(wanted, rel=tolerance)
    assert files(SCRIPTS) == before


@pytest.mark.parametrize("engine", ["native", "opensees"])
@pytest.mark.slow
def test_a_3d_script_takes_both_horizontals(run, tmp_path, engine):
    for name, motion in (("a", MOTION), ("b", ACROSS)):
        (tmp_path / f"{name}.AT2").write_text(at2_text(motion))
    (tmp_path / "table.csv").write_text("file,pair\na.AT2,b\nb.AT2,a\n")
    keys = {"intensity": levels(2, measure="scale"), "analysis": BRIEF}
    frames, records = [SCRIPTS / "concrete.toml"], {"table": tmp_path / "table.csv"}
    runs = run(frames, records, engine=engine, **keys).runs.isel(frame=0, record=0, run=0)
    wanted = by_hand("concrete", [MOTION, ACROSS], 2)
    assert wanted.min() > 0.003
    assert [*runs.peak_drift.values, *runs.peak_drift_y.values] == pytest.approx(
        wanted.ravel(), 1e-7
    )


def test_arguments_make_a_family(tmp_path):
    shutil.copytree(SCRIPTS, tmp_path / "base")
    (tmp_path / "heavy.toml").write_text(
        'extends = "base/braced.toml"\n[arguments]\nfloor_mass = 360.0'
    )
    light, heavy = (
        open_frame(path, engine="opensees").script
        for path in (SCRIPTS / "braced.toml", tmp_path / "heavy.toml")
    )
    assert heavy.periods[0] == pytest.approx(2 * light.periods[0], rel=0.005)
    assert heavy.storey_heights == pytest.approx([3.4, 3.4])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 / 0", r"model.py, line 11: ZeroDivisionError"),
        ("if", r"model.py, line 11: SyntaxError"),
        ("ops.node(2, 1.0, 1.0)", r"(?s)model.py, line 11.*already exists"),
        ("import os; ops.node(3, 1.0, 1.0); os._exit(1)", r"line 11: OpenSees ended the process"),
        ("ops.mass(2, 0.0, 0.0, 0.0)", "no mass"),
    ],
)
def test_a_faulty_script_is_named_with_its_line(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        open_frame(frame_file(tmp_path, STICK + line))


def test_a_script_that_builds_nothing_is_told_of_function(tmp_path):
    with pytest.raises(InputError, match=r"built no model.*set function"):
        open_frame(frame_file(tmp_path, "def build(): pass"))


def test_a_script_reads_what_it_recorded_and_harms_no_file(tmp_path):
    kept = tmp_path / "kept.out"
    kept.write_text("months of work")
    more = f"""ops.recorder("Node", "-file", {str(kept)!r}, "-node", 2, "-dof", 1, "disp")
ops.recorder("Node", "-file", "kept.out", "-time", "-node", 2, "-dof", 1, "disp")
ops.record()
ops.wipe()
assert open("kept.out").read().split() == ["0", "0"]
"""
    assert open_frame(frame_file(tmp_path, STICK + more), engine="opensees").script.periods
    assert kept.read_text() == "months of work"


def test_a_captured_model_that_differs_is_not_trusted(tmp_path, monkeypatch):
    path = frame_file(tmp_path, STICK)
    assert open_frame(path, engine="native").script.periods == pytest.approx([STICK_PERIOD])
    monkeypatch.setattr("quakeida.scripts.capture.damping._damp", lambda *_: None)
    with pytest.raises(InputError, match="in a trial run"):
        open_frame(path, engine="native")


def test_a_beams_own_mass_gets_a_warning(tmp_path):
    """OpenSees counts its earthquake load twice, and the native engine follows it."""
    with pytest.warns(QuakeidaWarning) as caught:
        open_frame(frame_file(tmp_path, STICK.replace("1e-4, 1)", "1e-4, 1, '-mass', 1e3)")))
    assert ["twice as hard" in str(one.message) for one in caught] == [True]


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("element('MVLEM', 9, 2.4, 1, 2, {}, 1, 1, '-matShear', 9)", "no mass"),
        ("element('MVLEM', 9, 0.0, 1, 2, {}, 1, 1, 1, '-matShear', 9)", "more values"),
        ("uniaxialMaterial('ModIMKPeakOriented', 8, {1}, 10.0)", "with an nFactor"),
    ],
)
def test_what_opensees_takes_amiss_gets_a_warning(tmp_path, more, warning):
    wall = "2, 0.4, '-thick', 1, 1, '-width', 1, 1, '-matConcrete', 9, 9, '-matSteel', 9, 9, '-rho'"
    hinge = "1e4, 0.02, 0.02, 9, -9, *[1] * 8, 0.02, 0.02, 0.1, 0.1, 0.2, 0.2, 0.4, 0.4, 1, 1"
    more = f"ops.uniaxialMaterial('Elastic', 9, 1.0)\nops.{more.format(wall, hinge)}\n"
    with pytest.warns(QuakeidaWarning, match=warning):
        open_frame(frame_file(tmp_path, STICK + more), engine="opensees")


@pytest.mark.slow
def test_threads_and_workers_without_the_files_give_the_serial_results(run, tmp_path):
    keys = {"records": [noise(seed, 1) for seed in range(3)], "analysis": BRIEF}
    keys |= {"frames": [frame_file(tmp_path, STICK)], "intensity": levels(0.1, 0.2, 0.3)}
    serial = run(**keys, engine="opensees")
    options = {"processes": False, "dashboard_address": "127.0.0.1:0", "set_as_default": False}
    with Client(n_workers=1, threads_per_worker=3, **options) as client:
        campaign = Campaign(**keys, store=tmp_path / "threads.zarr")
        threaded = quakeida.run(campaign, client=client, engine="opensees", progress=False)
    assert table(threaded).equals(table(serial))

    script = open_frame(keys["frames"][0], engine="opensees").script
    runs = ([LoadCase(MOTION, 1)], Settings(0.01, 0))
    (wanted,) = in_order(OpenSeesEngine(script), *runs)
    (tmp_path / "model.py").unlink()
    (response,) = in_order(OpenSeesEngine(script), *runs)
    assert response.status.name == "COMPLETED"
    assert np.array_equal(response.history, wanted.history)


def test_verify(command, client, tmp_path):
    for seed in range(2):
        (tmp_path / f"m{seed}.AT2").write_text(at2_text(noise(seed, 3)))
    campaign = tmp_path / "campaign.toml"
    campaign.write_text(
        'frames = ["example:oscillator"]\nrecords.files = ["*.AT2"]\n'
        "intensity.levels = [0.1, 0.5, 20]"
    )
    results = quakeida.run(campaign, client=client, progress=False)
    found = command.json("verify", campaign, "--runs", 3)
    assert found["same_outcome"] == 3
    assert found["differences"]["peak_drift"]["largest"] < 1e-9
    halved = command.json("verify", campaign, "--runs", 3, "--half-step")
    assert 1e-4 < halved["differences"]["peak_drift"]["largest"] < 0.01
    results.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Against OpenSeesPy" in page
    assert "Against half the step" in page


@pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
@pytest.mark.parametrize("name", ["oscillator", "moment-3", "isolated-on-soil-5", "dual-3-rbs"])
def test_a_frame_is_written_as_a_script_that_stands_alone(command, tmp_path, name):
    command("script", f"example:{name}", "-o", tmp_path / "model.py")
    text = (tmp_path / "model.py").read_text()
    assert "import quakeida" not in text
    # The Linux wheel of 3.7.1 cannot find its own BLAS.
    start = "from quakeida.scripts.library import load; load(); import runpy; "
    start += "runpy.run_path('model.py', run_name='__main__')"
    printed = subprocess.check_output(
        [sys.executable, "-c", start], cwd=tmp_path, text=True, env=os.environ
    )
    native = NativeEngine(load_frame(f"example:{name}").model)
    assert float(printed.split()[2]) == pytest.approx(native.periods[0], rel=5e-9)
    if name == "moment-3":
        floors = f"function = 'build'\nfloors = {[node + 1 for node in native.model.floors]}"
        script = open_frame(frame_file(tmp_path, text, floors), engine="opensees").script
        runs = ([LoadCase(MOTION, 3)], Settings(0.01, 0))
        (ours,), (theirs,) = in_order(native, *runs), in_order(OpenSeesEngine(script), *runs)
        assert theirs.drift == pytest.approx(ours.drift, abs=1e-6)
