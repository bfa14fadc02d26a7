"""Groups of a script's elements, as demands."""

import json
import re
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from campaigns import files, levels
from helpers import G, in_order, needs_opensees, noise
from pydantic import ValidationError
from user_scripts import SCRIPTS, read, write

from quakeida import FitError, InputError, QuakeidaWarning
from quakeida.common.arguments import UnsupportedError
from quakeida.frames.script import ScriptFile
from quakeida.pipeline import groups
from quakeida.report.figures import Contents, figures
from quakeida.results.overview import overview
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.child import Child
from quakeida.scripts.events import ScriptError
from quakeida.scripts.groups import find_groups
from quakeida.scripts.replay import replay
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

pytestmark = [needs_opensees, pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")]

INCH, KIP = 0.0254, 4448.2216152605
MOTION = noise(1, 2, peak=1.2)
BRIEF = {"time_step": 0.01, "free_vibration": 0, "pushover": False}
ASSORTED = (SCRIPTS / "assorted.py").read_text()
IN_ASSORTED = {"floors": [1, 12, 22], "length_unit": "in", "force_unit": "kip"}
# Element, direction, storey, whether it turns, and where OpenSees's response has it.
SPRINGS = [
    *((1, 6, 1, True, [0, 3]), (1, 2, 1, False, [1]), (2, 6, 2, True, [0])),
    *((3, 1, 1, True, [0]), (3, 4, 1, True, [3]), (3, 5, 1, True, [4])),
    *((4, 1, 2, False, [1]), (4, 2, 2, False, [0]), (5, 1, 1, False, [0]), (6, 1, 2, False, [0])),
]
BEAMS = [
    (tag, n, 1 + (tag > 13), n > 1, [n - 1]) for tag in range(11, 17) for n in (1, 2, 3)
]  # fmt: skip
# Two storeys of springs, with no heights. The second has a node in its middle.
STICK = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 1, "-ndf", 1)
for tag in range(4):
    ops.node(tag, 0.0)
ops.fix(0, 1); ops.mass(1, 10.0); ops.mass(3, 10.0)
ops.uniaxialMaterial("Elastic", 1, 2000.0)
for tag in range(1, 4):
    ops.element("zeroLength", tag, tag - 1, tag, "-mat", 1, "-dir", 1)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""
IN_STICK = {"floors": [0, 1, 3], "storey_heights": [4.0, 3.0]}
# A column on a bearing, along z.
SPACE = """import openseespy.opensees as ops
ops.model("basic", "-ndm", 3, "-ndf", 6)
for tag, z in enumerate((0.0, 0.1, 3.0), 1):
    ops.node(tag, 0.0, 0.0, z)
ops.fix(1, 1, 1, 1, 1, 1, 1); ops.mass(3, 10.0, 10.0, 0.0, 0.0, 0.0, 0.0)
ops.uniaxialMaterial("Elastic", 1, 1e6)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
ops.element("elastomericBearingPlasticity", 1, 1, 2, 5e3, 20.0, 0.1, 0.0, 2.0,
            "-P", 1, "-T", 1, "-My", 1, "-Mz", 1)
ops.element("elasticBeamColumn", 2, 2, 3, 0.1, 3e7, 1e7, 1e-3, 1e-3, 2e-3, 1)
ops.element("twoNodeLink", 3, 1, 3, "-mat", 1, "-dir", 4)
ops.section("Elastic", 1, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0)
ops.node(4, 0.0, 0.0, 0.0); ops.fix(4, *[1] * 6); ops.element("zeroLengthSection", 4, 1, 4, 1)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""


def group(name, elements, response="deformation", direction=None):
    lines = [f"[groups.{name}]", f"elements = {json.dumps(elements)}", f'response = "{response}"']
    return "\n".join([*lines, f"direction = {direction}" if direction else "", ""])


def plain_responses(ops, text, unit, wanted):
    """Each wanted element response at each step of a plain loop. It runs in a child."""
    ops.wipe()
    exec(text, {})
    ops.timeSeries("Path", 9, "-dt", 0.01, "-values", *MOTION.acceleration, 0, "-factor", G / unit)
    ops.pattern("UniformExcitation", 9, 1, "-accel", 9)
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-9, 100)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    found = {pair: [] for pair in wanted}
    for _ in range(MOTION.npts - 1):
        assert ops.analyze(1, 0.01) == 0
        for pair, rows in found.items():
            rows.append(ops.eleResponse(*pair))
    return {pair: np.array(rows) for pair, rows in found.items()}


def shaken(engine):
    return in_order(engine, [LoadCase(MOTION, 1.0)], Settings(0.01, 0.0))[0]


@pytest.fixture(scope="module")
def assorted(tmp_path_factory):
    """The script with a group for each response, and each group's peaks by plain OpenSees."""
    tables, asked = "", {}
    for tag, direction, storey, turns, columns in SPRINGS + BEAMS:
        names = ("deformation", "moment") if tag == 3 else ("basicDeformation", "basicForce")
        for is_force, response in enumerate(("deformation", "force")):
            tables += group(name := f"{response}_{tag}_{direction}", tag, response, direction)
            unit = (INCH, 1.0, KIP, KIP * INCH)[2 * is_force + turns]
            asked[name] = (tag, names[is_force]), columns if is_force else columns[:1], storey, unit
    with Child() as child:
        plain = child.call(plain_responses, ASSORTED, INCH, {one[0] for one in asked.values()})
    wanted = {f"peak_{name}": [np.nan, np.nan] for name in asked}
    for name, (pair, columns, storey, unit) in asked.items():
        wanted[f"peak_{name}"][storey - 1] = unit * np.abs(plain[pair][:, columns].sum(1)).max()
    assert wanted["peak_deformation_2_6"][1] > 3 * 900 / 3e5  # well past yield
    assert wanted["peak_deformation_6_1"][1] > 2 * 50 / 29000 * 278 * INCH
    path = write(tmp_path_factory.mktemp("assorted"), ASSORTED, tables, **IN_ASSORTED)
    return read(path)[0].script, wanted


def assert_peaks(found, wanted, tolerance):
    assert found.keys() == wanted.keys()
    for name, peaks in wanted.items():
        assert found[name] == pytest.approx(peaks, rel=tolerance, nan_ok=True), name


def test_a_native_pushover_follows_the_element_responses_of_opensees(assorted):
    script, _ = assorted
    engines = NativeEngine(groups.with_groups(capture(script), script)), OpenSeesEngine(script)
    ours, theirs = (one.push([1.0, 2.0], np.linspace(0.01, 0.2, 20).tolist()) for one in engines)
    assert len(ours.members) == 21
    assert ours.storey_drift == pytest.approx(theirs.storey_drift, rel=1e-7)
    largest = theirs.members.max(axis=0)
    assert ours.members / largest == pytest.approx(theirs.members / largest, abs=1e-7)


def test_both_engines_give_the_element_responses_of_plain_opensees(assorted):
    script, wanted = assorted
    theirs = shaken(OpenSeesEngine(script))
    assert_peaks(theirs.demands, wanted, 1e-6)
    ours = shaken(NativeEngine(groups.with_groups(capture(script), script)))
    assert_peaks(ours.demands, wanted, 1e-6)

    assert groups.disagreement(script, ours, theirs) == ""
    name = "peak_force_5_1"
    low, high = (
        replace(ours, demands=ours.demands | {name: [factor * wanted[name][0], np.nan]})
        for factor in (0.8, 1.25)
    )
    for wrong in (low, high):
        assert "force_5_1 in a trial run is 20.0% off" in groups.disagreement(script, wrong, theirs)
    stopped = replace(theirs, history=theirs.history[:-1])
    assert groups.disagreement(script, low, stopped)
    assert not groups.disagreement(script, high, stopped)


def test_a_direction_that_the_native_model_lacks_is_named(assorted):
    script, model = assorted[0], capture(assorted[0])
    without = replace(model, elements=model.elements[2:], element_tags=model.element_tags[2:])
    with pytest.raises(UnsupportedError, match=r"direction 2 of element 1 .*deformation_1_2"):
        groups.with_groups(without, script)


@pytest.mark.slow
def test_a_3d_model(tmp_path):
    tables = group("bearing", 1, direction=[2, 3]) + group("column", 2, "force", [2, 3, 4, 5])
    with Child() as child:
        wanted = [(1, "basicDeformation"), (2, "basicForce")]
        bearing, column = child.call(plain_responses, SPACE, 1.0, wanted).values()
    script = read(write(tmp_path, SPACE, tables, up="z"))[0].script
    assert [one.unit for one in script.groups] == ["m", "N m"]
    found = in_order(OpenSeesEngine(script), [LoadCase(MOTION, 1.0)], Settings(0.01, 0.0, 1e-8, 1))
    peaks = {"peak_bearing": [abs(bearing[:, 1:3]).max()], "peak_column": [1e3 * abs(column).max()]}
    assert_peaks(found[0].demands, peaks, 1e-7)
    messages = {
        group("a", 4): r"element 4 \(zeroLengthSection\) cannot be in a group",
        group("a", 2, direction=1): r"does not give the deformation of element 2 \(elastic",
    }
    assert_refused(script, messages)


def refusals(ops, script, tables):
    """What each group is refused with. It runs in a child."""
    replay(ops, script.calls)
    found = []
    for table in tables:
        keys = IN_ASSORTED | {"floors": script.floors} | tomllib.loads(table)
        with pytest.raises(ScriptError) as refused:
            find_groups(ops, script.calls, ScriptFile(type="opensees", script="a", **keys), 1)
        found.append(str(refused.value))
    return found


def assert_refused(script, messages):
    with Child() as child:
        found = child.call(refusals, script, list(messages))
    for text, pattern in zip(found, messages.values(), strict=True):
        assert re.search(pattern, text), text


def test_a_mistake_in_a_group_is_named(assorted):
    messages = {
        group("a", [5, 7]): "groups.a: elements: the model has no element 7. The nearest tags",
        group("a", "20-30"): "no element from 20 to 30",
        group("a", 4): r"4 \(twoNodeLink\) has several directions.* 1 \(translation\), 2 \(",
        group("a", 3, direction=2): r"no direction 2. It has 1 \(the hinge .*, 5 \(the panel\)",
        group("a", 2, direction=[3, 1]): "none of its elements has a direction 1",
        group("a", [2, 5]): r"mixed: rad in element 2 \(zeroLength\) and m in element 5",
    }
    assert_refused(assorted[0], messages)


@pytest.mark.parametrize(
    ("name", "elements", "message"),
    [
        *((name, 1, "quakeida's own") for name in ("hinge_rotation", "residual_drift", "drift_y")),
        *((name, 1, "cannot name a group") for name in ("Beams", "peak_a", "a/b", "1st")),
        *(("a", [tags], "neither a tag") for tags in (True, 1.5, "1 to 5", [1, 5])),
        ("a", "9-1", "runs backwards"),
    ],
)
def test_a_faulty_name_or_tag_is_refused(name, elements, message):
    keys = {"type": "opensees", "script": "a.py", **IN_ASSORTED}
    with pytest.raises(ValidationError, match=message):
        ScriptFile(**keys, groups={name: {"elements": elements, "response": "force"}})


def test_a_group_reaches_the_limit_states_the_exports_and_the_report(run, tmp_path, command):
    tables = group("springs", "1-99") + group("base", 1, "force")
    frames = [write(tmp_path, STICK, tables, **IN_STICK), "example:oscillator"]
    records = [noise(seed, 1) for seed in range(3)]
    results = run(frames, records, intensity=levels(0.02, 0.2), analysis=BRIEF, engine="opensees")
    runs = xr.open_zarr(results.store).sel(frame="frame").load()
    assert (runs.peak_springs.units, runs.peak_base.units) == ("m", "N")
    # The upper storey's drift is shared by two equal springs.
    wanted = runs.peak_drift * [4.0, 3.0 / 2]
    assert runs.peak_springs.values == pytest.approx(wanted.values, rel=1e-9)
    assert runs.peak_base[..., 0].values == pytest.approx(runs.peak_base_shear.values, rel=1e-9)
    assert runs.peak_base[..., 1].isnull().all()

    per_g = (wanted.max("storey") / runs.im).values[:, 0]
    assert results.capacities("springs=2mm", "frame").upper.values == pytest.approx(0.002 / per_g)
    assert results.profile(0.1, "frame", "Springs").values.values.max(1) == pytest.approx(
        per_g / 10
    )
    assert results.ida_curves("frame", "base").plot().get_xlabel() == "Peak force of base [kN]"
    with pytest.warns(QuakeidaWarning, match='If you mean mm, write "2 mm"'):
        results.capacities("springs=2", "frame")
    with pytest.raises(FitError, match="the runs of oscillator have no group springs"):
        results.fragility("springs=2mm", "oscillator")
    with pytest.raises(InputError, match=r"Did you mean 'springs'\? A new group needs .* --redo"):
        results.ida_curves("frame", "sprigs")
    with pytest.raises(InputError, match="A run has no history of springs"):
        results.history("frame", "noise-0", run=0).plot(demand="springs")

    command("export", results.store)
    table = pd.read_csv(tmp_path / "tables/runs.csv").query("frame == 'frame'")
    assert table.peak_springs.values == pytest.approx(np.outer(per_g, [0.02, 0.2]).ravel())
    assert "peak_base" in pd.read_csv(tmp_path / "tables/storeys.csv")
    drawn = figures(results, Contents(overview(results, ()), [], [], []), ["roof_drift"])
    names = {"ida-roof-drift", "ida-springs", "ida-base", "springs", "base"}
    assert names <= {figure.name for figure in drawn if figure.frame == "frame"}
    assert "no demand 'roof'" in command.refused("report", results.store, "--demand", "roof")


@pytest.mark.slow
def test_a_store_is_redone_for_another_group(run, tmp_path, command):
    def again(tables, scales=(0.1,), **keys):
        frames = [write(tmp_path, STICK, tables, **IN_STICK), *keys.pop("others", ())]
        keys |= {"intensity": levels(*scales), "analysis": BRIEF, "engine": "opensees"}
        return run(frames, [noise(1, 0.3)], **keys).runs

    def refused(tables, message):
        before = files(tmp_path / "r.zarr")
        with pytest.raises(InputError, match=f"{message}.*Nothing was changed.*--redo frame"):
            again(tables)
        assert files(tmp_path / "r.zarr") == before

    checksum = again("").attrs["frames"][0]["checksum"]
    refused(group("a", [1, 2]), "'frame' was run without the group a")
    runs = again(group("a", [1, 2]), redo="frame")
    assert runs.attrs["frames"][0]["checksum"] == checksum
    assert again(group("a", "1-2", direction=1), (0.1, 0.2)).peak_a.notnull().all()
    refused(group("a", 1), "the group a of 'frame' has changed")
    refused("", "with the group a, which it no longer has")

    other = shutil.copy(tmp_path / "frame.toml", tmp_path / "other.toml")
    other.write_text(other.read_text() + group("a", 1, "force"))
    with pytest.raises(InputError, match="the group a is in m in 'frame', and in N in 'other'"):
        again(group("a", [1, 2]), others=[other])
    assert again(group("a", 1, "force"), redo="frame").peak_a.units == "N"
    assert "peak_a" not in again("", redo="frame")
    assert "peak_a" not in xr.open_zarr(tmp_path / "r.zarr", consolidated=False)
    command("check", tmp_path / "r.zarr")


def test_a_group_cannot_take_the_name_of_a_record_column():
    frames = [{"name": "a", "groups": {"speed": {"unit": "m"}}}]
    with pytest.raises(InputError, match="peak_speed, which is a column of the record table"):
        groups.check_names(frames, ["speed", "peak_speed"], "campaign.toml")


@pytest.mark.slow
def test_a_campaign_on_the_simulated_gpu_stores_the_same_peaks(tmp_path, command):
    tables = group("brace", 6, "force") + group("ends", "11-16", direction=[2, 3])
    write(tmp_path, ASSORTED, tables + group("link", 4, "force", 1), **IN_ASSORTED)
    np.savetxt(tmp_path / "a.txt", noise(1, 0.3).acceleration)
    (tmp_path / "c.toml").write_text(
        'frames = ["frame.toml"]\nrecords = {files = ["a.txt"], dt = 0.01, unit = "g"}\n'
        "intensity.levels = [0.5]\n"
        "analysis = {time_step = 0.01, free_vibration = 0, pushover = false}"
    )
    found = []
    for options in (("--engine", "opensees"), ("--device", "gpu-simulator")):
        store = tmp_path / f"{options[1]}.zarr"
        command("run", tmp_path / "c.toml", "--store", store, *options)
        found.append(xr.open_zarr(store)[["peak_brace", "peak_ends", "peak_link"]])
    xr.testing.assert_allclose(*found, rtol=1e-6)
