"""Projects as people lay them out, from `init --from` to a campaign that resumes."""

import json
import shutil
import tomllib

import numpy as np
import pytest
from campaigns import files, levels
from helpers import needs_opensees, noise
from user_scripts import (
    CASES,
    DAMPING,
    EARTHQUAKE,
    GRAVITY,
    PORTAL,
    PUSHOVER,
    SCRIPTS,
    T1,
    needs_tcl,
    read,
    write,
)

import quakeida
from quakeida import InputError
from quakeida.common.location import Location
from quakeida.store.table_files import TableFiles

pytestmark = needs_opensees

IMPORT = "import openseespy.opensees as ops\n"
WHOLE = PORTAL + GRAVITY + DAMPING + EARTHQUAKE
BRIEF = {"time_step": 0.01, "free_vibration": 0, "pushover": False}


def function(body, signature="build(*_)"):
    return f"{IMPORT}def {signature}:\n" + "".join(f"    {line}\n" for line in body.splitlines())


def notebook(*cells):
    code = [{"cell_type": "code", "source": cell.splitlines(keepends=True)} for cell in cells]
    return json.dumps({"cells": [{"cell_type": "markdown", "source": ["# A frame"]}, *code]})


def with_pool(imports, call):
    return function(WHOLE) + f"{imports}\nif __name__ == '__main__':\n    {call}\n    1 / 0"


def reading(line):
    return PORTAL + GRAVITY + f"import numpy as np\n{line}\n" + DAMPING + EARTHQUAKE


LAYOUTS = {
    "files in order": (
        {"a.py": PORTAL, "more/b.py": GRAVITY + DAMPING},
        {"script": ["a.py", "more/b.py"]},
    ),
    "a notebook": (
        {
            "a.ipynb": notebook(
                "%matplotlib inline\n!pip install openseespy\n" + PORTAL,
                "%%time\n" + GRAVITY + "display(5\n% 2)",
                "%run -i damp.py",
            ),
            "damp.py": DAMPING,
        },
        {},
    ),
    "a package with no __init__": (
        {
            "code/parts/model.py": "from ..whole import build\nbuild()",
            "code/whole.py": function(WHOLE),
        },
        {},
    ),
    "a library far above": (
        {
            "a/b/c/model.py": "import sys\nsys.path.append('../../../lib')\nimport parts.frame",
            "lib/parts/__init__.py": "",
            "lib/parts/frame.py": WHOLE,
        },
        {},
    ),
    "Windows paths": (
        {"model.py": "exec(open('input\\\\FRAME.txt').read())", "Input/frame.txt": WHOLE},
        {},
    ),
    "multiprocessing": (
        with_pool("from multiprocessing import Pool", "Pool(2).map(build, [1, 2])"),
        {},
    ),
    "a spawned process": (
        with_pool(
            "import multiprocessing",
            "multiprocessing.get_context('spawn').Process(target=build).start()",
        ),
        {},
    ),
    "concurrent.futures": (
        with_pool(
            "from concurrent.futures import ProcessPoolExecutor",
            "ProcessPoolExecutor().submit(build)",
        ),
        {},
    ),
    "joblib": (
        with_pool(
            "from joblib import Parallel, delayed", "Parallel(2)(delayed(build)() for _ in 'ab')"
        ),
        {},
    ),
    "a bare except": (function(WHOLE) + "while True:\n    try: build()\n    except: pass", {}),
    "a missing record": (reading("np.loadtxt('../motions/a.txt')"), {}),
    "a missing record of two columns": (reading("np.loadtxt('a.dat')[:, 1]"), {}),
    "a missing PEER record": (reading("open('a.AT2').readlines()[3].split('DT=')[1]"), {}),
    "plots that do not load": (
        "import openseespy.postprocessing.ops_vis as v\nimport sketcher\n"
        + PORTAL
        + "figure, axes = v.plot_model(); axes.set_title(''); sketcher.drawModel()\n"
        + GRAVITY
        + DAMPING,
        {},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_control(tmp_path, name):
    if name == "joblib":
        pytest.importorskip("joblib")
    path = write(tmp_path, LAYOUTS[name][0], **LAYOUTS[name][1])
    before, script = files(tmp_path), read(path)[0].script
    assert script.periods == pytest.approx([T1], abs=1e-4)
    assert script.damping == pytest.approx(1.4 * T1 / (4 * np.pi), rel=1e-3)
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (reading("ops.mass(3, 40 + np.loadtxt('more.txt').flat[0], 0, 0)"), "line 32: .*more.txt"),
        (PORTAL + "import helpers_of_mine as h\nh.add_gravity()", "line 18: ModuleNotFoundError"),
        (PORTAL + "import sets_damping", "line 18: ModuleNotFoundError"),
        (PORTAL + "import gone_vis\ngone_vis.add_sections()", "ModuleNotFoundError"),
    ],
)
def test_what_the_model_may_need_is_never_left_out(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, text))


def test_arguments_can_be_paths(tmp_path):
    body = "assert a.read_text() == b.read_text() == c.read_text()\n(out / 'x').write_text('')\n"
    text = "from pathlib import Path\n" + function(
        body + WHOLE, "build(a: Path, b: Path, c, out: Path)"
    )
    more = '[arguments]\na = "code/a.txt"\nb = "a.txt"\nc.path = "a.txt"\nout = "results"'
    path = write(tmp_path, {"code/model.py": text, "code/a.txt": "1"}, more, function="build")
    before = files(tmp_path)
    assert read(path)[0].script.periods == pytest.approx([T1], abs=1e-4)
    assert files(tmp_path) == before


def test_relative_writes_reach_no_file_of_the_users(tmp_path):
    harm = f"""import os, pathlib, shutil, subprocess, sys, numpy
assert open("../../../far/a.txt").read() == "months of work"
open("../../../far/a.txt", "a").write(", and more")
assert open("../../../far/a.txt").read() == "months of work, and more"
numpy.savetxt("../large.txt", [1.0])
os.rename("../../../far/b.txt", "b.txt")
assert sorted(os.listdir("../../../far")) == ["a.txt", "c.txt"]
subprocess.run([sys.executable, "-c", "open('../../../far/c.txt', 'w')"], check=True)
(pathlib.Path(__file__).resolve().parents[3] / "far" / "c.txt").unlink()
shutil.rmtree("../../../far"); os.mkdir("../../../far")
assert not os.path.exists("../../../far/a.txt")
os.chdir({str(tmp_path)!r}); open("frame.toml", "w")
"""
    others = dict.fromkeys(("far/a.txt", "far/b.txt", "far/c.txt"), "months of work")
    path = write(
        tmp_path, {"a/b/c/model.py": harm + WHOLE, "a/b/large.txt": "0" * 21_000_000} | others
    )
    before = files(tmp_path)
    read(path)
    assert files(tmp_path) == before


def test_modes_gives_what_is_checked_first(command, monkeypatch):
    monkeypatch.setattr("quakeida.pipeline.trial._in_a_run", lambda *_: 1 / 0)
    facts = command.json("modes", CASES / "control" / "frame.toml")
    assert facts.pop("engine") == "native"
    wanted = {"weight": 80e3 * 9.80665, "gravity_load": 780e3, "damping": 1.4 * T1 / (4 * np.pi)}
    assert {key: facts[key] for key in wanted} == pytest.approx(wanted, rel=2e-4)
    assert facts["floor_masses"] + facts["storey_heights"] == pytest.approx([80e3, 3.5])
    assert command.json("modes", "example:moment-3")["damping"] == pytest.approx(0.02)


def test_every_reason_for_a_fall_back_is_given(command, tmp_path):
    more = """ops.uniaxialMaterial("ImpactMaterial", 2, 1e5, 1e4, -0.01, -0.1)
ops.uniaxialMaterial("ElasticBilin", 3, 2e8, 1e6, 0.002)
ops.element("zeroLength", 8, 1, 2, "-mat", 2, 3, "-dir", 1, 2)
ops.equalDOF_Mixed(3, 4, 1, 2, 2)
"""
    printed = command("modes", write(tmp_path, PORTAL + more + DAMPING)).out
    for reason in (
        "ImpactMaterial (model.py, line 18)",
        "ElasticBilin (model.py, line 19)",
        "equalDOF_Mixed",
    ):
        assert reason in printed


@pytest.mark.parametrize(
    ("script", "floors", "units"),
    [
        ("cases/run_from_root/code/model.py", [[1, 3], [2, 4]], ("m", "kN")),
        ("cases/package_relative_import/building/model.py", [[1, 3], [2, 4]], ("m", "kN")),
        ("cases/stiff_joints/model.py", [[1, 3], [11, 13]], ("mm", "N")),
        ("concrete.py", [[n, 10, 20] for n in (1, 2, 3, 4)], ("m", "kN")),
        pytest.param("tcl/hinges.tcl", [[1, 3], [2, 4]], ("in", "kip"), marks=needs_tcl),
    ],
)
@pytest.mark.slow
def test_init_from_a_script(command, tmp_path, script, floors, units):
    campaign, frame = command.json("init", "--from", SCRIPTS / script, tmp_path)["files"]
    text = (tmp_path / frame).read_text()
    keys = tomllib.loads(text)
    assert keys["floors"] in floors
    assert (keys["length_unit"], keys["force_unit"]) == units
    assert text.count("# CONFIRM") >= 3
    assert [
        tmp_path / name for name in tomllib.loads((tmp_path / campaign).read_text())["frames"]
    ] == [tmp_path / frame]
    assert read(frame)[0].script.damping > 0.01


def test_init_replaces_no_file(command, tmp_path):
    (tmp_path / "model.toml").write_text("mine")
    assert "exists" in command.refused("init", "--from", CASES / "control" / "model.py", tmp_path)
    assert files(tmp_path) == {tmp_path / "model.toml": b"mine"}


def test_a_run_begins_with_the_facts_and_resumes_with_no_trial(client, tmp_path, capsys):
    keys = {
        "frames": [CASES / "control" / "frame.toml"],
        "records": [noise(1, 1)],
        "analysis": BRIEF,
    }
    printed = []
    for wanted in (levels(0.1), levels(0.1, 0.2)):
        campaign = quakeida.Campaign(**keys, intensity=wanted, store=tmp_path / "r.zarr")
        quakeida.run(campaign, client=client)
        printed.append(capsys.readouterr().err)
    assert ["trial" in text for text in printed] == [True, False]
    assert all("784.5 kN" in text and "4.96 %" in text and "native" in text for text in printed)


# The first release's checksums.
@pytest.mark.parametrize(
    ("rest", "checksum", "is_same_model"),
    [
        (GRAVITY + DAMPING + EARTHQUAKE, "2c47045416df", True),
        (GRAVITY + DAMPING + PUSHOVER, "ef1ddeb7f8dc", True),
        (GRAVITY.partition("ops.constraints")[0] + DAMPING, "1f15fc8c0bdc", True),
        (GRAVITY + PUSHOVER + DAMPING, "d51d4e7edc20", False),
    ],
)
def test_an_earlier_store_knows_a_script_only_if_it_was_read_rightly(
    tmp_path, rest, checksum, is_same_model
):
    script = read(write(tmp_path, PORTAL + rest))[0].script
    assert any(one.startswith(checksum) for one in script.checksums()) == is_same_model


def test_runs_scaled_at_another_period_are_not_added_to(run, tmp_path):
    shutil.copytree(CASES / "control", tmp_path / "model")
    keys = {"records": [noise(1, 1)], "intensity": levels(0.1), "analysis": BRIEF}
    run([tmp_path / "model" / "frame.toml"], **keys)
    root = json.loads((tmp_path / "r.zarr" / "zarr.json").read_text())
    root["attributes"]["frames"][0]["measure_period"] = 6.283
    TableFiles(Location.of(tmp_path / "r.zarr")).save({"zarr.json": json.dumps(root).encode()})
    with pytest.raises(InputError, match=r"scaled at a period of 6.283 s"):
        run([tmp_path / "model" / "frame.toml"], **keys)
