"""Campaigns along two axes, and on soil."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from campaigns import OSCILLATOR, RECORDS, levels
from helpers import at2_text, noise
from scipy import linalg

import quakeida
from quakeida import Campaign, Record
from quakeida.common.errors import FitError, InputError, QuakeidaWarning
from quakeida.pipeline import identity
from quakeida.pipeline.opening import open_frame
from quakeida.results import p695

SCRIPT = Path(__file__).parents[1] / "scripts" / "twisting.py"
BRIEF = {"free_vibration": 0, "time_step": 0.01, "pushover": False}
SOIL = {"depth": "20 m", "vs": "156 m/s", "damping": 0.05}
pytestmark = pytest.mark.filterwarnings("ignore:.*no gravity load")


def frame_file(folder, name="building", axes="xy", more="", **arguments):
    shutil.copy(SCRIPT, folder)
    lines = [f"{key} = {json.dumps(value)}" for key, value in arguments.items()]
    (path := folder / f"{name}.toml").write_text(
        'type = "opensees"\nscript = "twisting.py"\nfunction = "build"\nfloors = [10, 110, 210]\n'
        f'length_unit = "m"\nforce_unit = "N"\naxes = {json.dumps(list(axes))}\n{more}\n'
        + "\n".join(["[arguments]", *lines])
    )
    return path


def pair_table(folder):
    """The second is the longer, and has the shorter step."""
    for name, motion in (("a", noise(1, 1.5, 0.02)), ("b", noise(2, 2, 0.01))):
        (folder / f"{name}.AT2").write_text(at2_text(motion))
    (folder / "table.csv").write_text("file,pair,Turn\na.AT2,b,30\nb.AT2,a,30\n")
    return {"table": folder / "table.csv"}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-axes")
    return Campaign(
        frames=[frame_file(folder)],
        records=pair_table(folder),
        store=folder / "r.zarr",
        intensity=levels(0.5, 1.5, measure="sa_rotd50") | {"period": 0.4},
        analysis=BRIEF | {"pushover": True},
    )


@pytest.fixture(scope="module")
def results(campaign, client):
    return quakeida.run(campaign, client=client, progress=False)


def test_each_component_leads_once_and_neither_is_cut_short(results):
    a, b = (results.history(record=name, im=0.5) for name in "ab")
    assert a.time.size == b.time.size == noise(2, 2, 0.01).npts
    ground = [one.values[:, 0] for one in (a.floor_acceleration_y, b.floor_acceleration)]
    assert ground[0] == pytest.approx(ground[1], abs=1e-6)
    assert ground[0] == pytest.approx(float(a.scale) * noise(2, 2, 0.01).acceleration, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "up", "turn"),
    [("native", "z", {"angle": "30°"}), ("opensees", "y", {"angle_column": "Turn"})],
)
def test_turning_a_building_and_its_records_changes_nothing(
    run, results, tmp_path, engine, up, turn
):
    turned = run(
        [frame_file(tmp_path, axes="xy" if up == "z" else "xz", angle=30.0, up=up)],
        pair_table(tmp_path) | turn,
        intensity=levels(1.5, measure="sa_rotd50") | {"period": 0.4},
        analysis=BRIEF,
        engine=engine,
    )
    cosine, sine = math.cos(math.radians(30)), math.sin(math.radians(30))
    for record in "ab":
        before, after = (one.history(record=record, im=1.5) for one in (results, turned))
        assert abs(before.drift).max() > 2e4 / 2e6 / 3  # it yields
        for name in ("drift", "floor_acceleration", "base_shear"):
            x, y = before[name].values, before[f"{name}_y"].values
            expected = np.array([cosine * x - sine * y, sine * x + cosine * y])
            found = np.array([after[name], after[f"{name}_y"]])
            assert found == pytest.approx(expected, abs=1e-6 * float(abs(expected).max()))
        # With y up it is a mirror image, since a turn from x to z is left-handed about y.
        twist = before.twist.values * (1 if up == "z" else -1)
        assert after.twist.values == pytest.approx(twist, abs=1e-6 * float(abs(twist).max()))


def test_corner_drifts_follow_from_rigid_floors(results):
    history, runs = results.history(record="a", im=1.5), results.runs.sel(record="a").squeeze()
    peaks = runs.isel(run=int(np.nanargmax(runs.im.values)))
    turn = np.diff(history.twist.values, axis=1) / 3.0
    assert np.abs(turn).max() > 1e-4
    along = [abs(history.drift.values - turn * (y - 2.0)).max(axis=0) for y in (0.0, 5.0)]
    # The upper storey ends at x = 6 m.
    ends = np.array([[0.0, 0.0], [12.0, 6.0]])
    across = [abs(history.drift_y.values + turn * (x - 4.0)).max(axis=0) for x in ends]
    assert peaks.peak_corner_drift.values == pytest.approx(np.max(along, axis=0), rel=1e-6)
    assert peaks.peak_corner_drift_y.values == pytest.approx(np.max(across, axis=0), rel=1e-6)
    assert peaks.peak_twist.values == pytest.approx(abs(history.twist).max("time"), rel=1e-6)


def test_a_demand_is_the_larger_of_the_two_axes_unless_it_names_one(results):
    stored = results.runs.sel(record="a").squeeze().sortby("im")
    for name, variable in (("drift", "peak_drift"), ("corner_drift", "peak_corner_drift")):
        x, y = (stored[variable + end].max("storey").values for end in ("", "_y"))
        for demand, expected in ((name, np.maximum(x, y)), (f"{name}_x", x), (f"{name}_y", y)):
            assert results.ida_curves(demand=demand).curves["a"].demand == pytest.approx(expected)
    limit = float(stored.peak_drift_y[0].max()) / 2
    assert results.capacities(f"drift_y={limit}").lower.sel(record="a") == pytest.approx(0.25)
    history = results.history(record="a", im=0.5)
    loop = results.loop(record="a", im=0.5, axis="y")
    assert loop.base_shear == pytest.approx(history.base_shear_y.values)
    assert len(history.plot(demand="drift").lines) == 4
    assert history.plot(demand="drift_y").lines[0].get_ydata() == pytest.approx(
        history.drift_y.values[:, 0]
    )


def test_pelicun_gets_each_axis_as_its_own_direction(results, tmp_path):
    table = pd.read_csv(results.to_pelicun(tmp_path / "d.csv", 0.5), index_col=0, skiprows=[1])
    runs = results.runs.squeeze().where(results.runs.im.squeeze() == 0.5).max("run")
    assert table["1-PID-2-1"].values == pytest.approx(runs.peak_drift.sel(storey=2))
    assert table["1-PID-2-2"].values == pytest.approx(runs.peak_drift_y.sel(storey=2))
    assert table["1-PFA-0-2"].values == pytest.approx(runs.peak_floor_acceleration_y.sel(floor=0))


def test_each_axis_is_pushed_in_its_own_mode(results):
    """Against the building's matrices, on each floor's x, y and twist."""
    storeys = []
    for lines in ((0.0, 6.0, 12.0), (0.0, 6.0)):
        shears = [
            (stiffness, np.array(row))
            for x in lines
            for y in (0.0, 5.0)
            for stiffness, row in ((2e6, [1, 0, 2.0 - y]), (4e6, [0, 1, x - 4.0]))
        ]
        storeys.append(sum(stiffness * np.outer(row, row) for stiffness, row in shears))
    lower, upper = storeys
    stiffness = np.block([[lower + upper, -upper], [-upper, upper]])
    squares, shapes = linalg.eigh(stiffness, 2e4 * np.diag([1, 1, 12] * 2))
    both = results.pushover()
    for axis, curve in enumerate((both, both.across)):
        mode = np.abs(shapes[axis::3].sum(axis=0)).argmax()
        forces = np.zeros(6)
        forces[axis::3] = shapes[axis::3, mode]
        roof = np.linalg.solve(stiffness, forces)[3 + axis]
        assert curve.period == pytest.approx(2 * math.pi / math.sqrt(squares[mode]), rel=1e-6)
        assert curve.base_shear[1] / (6.0 * curve.roof_drift[1]) == pytest.approx(
            forces.sum() / roof, rel=1e-4
        )
        lower, upper = np.linalg.solve(stiffness, forces)[axis::3]
        drifts = np.array([lower, upper - lower]) / 3.0
        assert curve.storey_drift[1] / curve.roof_drift[1] == pytest.approx(
            6.0 * drifts / roof, rel=1e-4
        )
    assert both.to_dict()["across"]["peak_shear"] == both.across.peak_shear


@pytest.mark.slow
def test_a_building_on_bearings_twists_under_one_component(client, tmp_path):
    campaign = Campaign(
        frames=[frame_file(tmp_path, axes="x", on_bearings=True)],
        records=[noise(1, 2)],
        store=tmp_path / "r.zarr",
        intensity=levels(0.5),
        analysis=BRIEF,
    )
    results = quakeida.run(campaign, client=client, progress=False)
    assert (results.profile(0.5, demand="twist").values > 1e-5).all()
    assert (results.profile(0.5, demand="corner_drift_y").values > 1e-5).all()
    with pytest.raises(FitError, match="shaken along one axis, so it has no drift_y"):
        results.ida_curves(demand="drift_y")
    differences = quakeida.verify(campaign, runs=1)["differences"]
    assert differences["peak_twist"]["largest"] < 1e-6
    assert differences["peak_corner_drift_y"]["largest"] < 1e-6


@pytest.mark.slow
def test_verify_and_the_report_take_in_both_axes(campaign, results, tmp_path):
    found = quakeida.verify(campaign, runs=1)
    names = {"peak_drift_y", "peak_base_shear_y", "peak_twist", "peak_corner_drift_y"}
    assert found["differences"].keys() >= names
    assert max(one["largest"] for one in found["differences"].values()) < 1e-6
    page = results.report(tmp_path / "report.html").read_text()
    for words in ("Δ drift y", "<th>second axis</th>", "Peak floor twist", "Peak corner drift"):
        assert words in page


def test_p695_raises_the_margin_of_a_3d_analysis_by_a_fifth():
    plane, both = (p695.evaluate("", 1.8, 1.0, 4.0, "Dmax", "BBB", False, n) for n in (False, True))
    assert (both.cmr, both.acmr) == pytest.approx((2.0, 1.2 * plane.ssf * 2.0))


@pytest.mark.slow
def test_p695_averages_the_two_axes(run, tmp_path):
    analysis = BRIEF | {"pushover": True, "collapse_drift": 0.01}
    results = run([frame_file(tmp_path)], pair_table(tmp_path), analysis=analysis)
    with pytest.warns(QuakeidaWarning, match=r"mean T1|calibrated|lower bound"):
        margin = results.p695()
    curves = results.pushover().by_axis.values()
    assert margin.period == pytest.approx(np.mean([one.period for one in curves]))
    # δu over C0·(Vmax/W)·g·(max(T, T1)/2π)²
    ductilities = [
        one.ultimate_drift
        * 6.0
        / (one.participation * one.peak_shear / 4e4)
        / (max(margin.period, one.period) / 2 / math.pi) ** 2
        for one in curves
    ]
    assert margin.ductility == pytest.approx(np.mean(ductilities))
    assert margin.acmr == pytest.approx(1.2 * margin.ssf * margin.cmr)


@pytest.mark.slow
def test_corners_are_the_columns_ends_or_else_are_named(tmp_path):
    def script(**keys):
        return open_frame(frame_file(tmp_path, **keys), engine="opensees").script

    plan = script(on_bearings=True, axes="x").plan
    assert [{one.foot for one in storey} for storey in plan.corners] == [
        {1, 3, 4, 6},
        {101, 102, 104, 105},
    ]
    leaning = script(lean=0.5)
    assert leaning.plan is None
    assert "storey 2 at (-0.5, 0) m has no member's end on the floor below" in leaning.why_no_plan
    named = script(lean=0.5, more="corners = [[1, 101, 201], [6, 106], [105, 205]]").plan
    assert named.places == [[[0, 0], [12, 5]], [[-0.5, 0], [5.5, 5]]]
    with pytest.raises(InputError, match=r"corners: the nodes \[1, 201\] are not one to a floor"):
        script(more="corners = [[1, 201]]")
    with pytest.warns(QuakeidaWarning, match="the two nodes of storey 2 are 1 m apart in plan"):
        script(roof_centre=[3.0, 2.0])


@pytest.mark.slow
def test_a_3d_store_from_before_twist_goes_on_as_it_began(run, tmp_path, monkeypatch):
    def as_released(study):
        attributes = describe(study)
        for frame in attributes["frames"]:
            for key in ("joins_pairs", "corners", "corner_nodes", "soil"):
                del frame[key]
        return attributes

    describe, frames, records = identity.describe, [frame_file(tmp_path)], pair_table(tmp_path)
    keys = {"analysis": BRIEF, "engine": "opensees"}
    with monkeypatch.context() as patch:
        begun = {"building": {"two_axes": True}}
        patch.setattr(identity, "stored_frames", lambda _: begun)
        patch.setattr(identity, "describe", as_released)
        run(frames, records, intensity=levels(0.2), **keys)
    results = run(frames, records, intensity=levels(0.2, 0.4), **keys)
    own_length = 2 * noise(1, 1.5, 0.02).npts - 1
    assert results.runs.samples.sel(record="a").squeeze().values.tolist() == [own_length] * 2
    with pytest.raises(FitError, match=r"its runs have no twist.*--redo building"):
        results.ida_curves(demand="twist")
    results = run(frames, records, intensity=levels(0.2), redo="building", **keys)
    assert results.ida_curves(demand="twist").curves["a"].demand > 0


def test_an_angle_is_part_of_the_store_and_needs_two_axes(run, campaign, results, tmp_path):
    keys = campaign._file.model_dump(exclude_defaults=True)
    keys["records"]["angle"] = 15
    with pytest.raises(InputError, match="'a' was run at an angle of 0°, not 15°"):
        run(**keys)
    with pytest.raises(InputError, match="shaken along one axis, so its records cannot be turned"):
        run(records=pair_table(tmp_path) | {"angle": 15})
    with pytest.raises(InputError, match=r"a needs an angle .* in the column 'bearing'"):
        run(records=pair_table(tmp_path) | {"angle_column": "bearing"})


def test_results_are_rescaled_by_a_pair(run, results, tmp_path):
    plane = run(records=pair_table(tmp_path), intensity=levels(0.3) | {"period": 0.4})
    sa = plane.runs.sa.values[0]
    rescaled = plane.with_measure("sa_geomean").runs.im.values.ravel()
    assert rescaled == pytest.approx(0.3 * math.sqrt(sa.prod()) / sa)
    assert plane.runs.sa_rotd50.values == pytest.approx(results.runs.sa_rotd50.values)
    from_spectra = results.with_measure("sa_rotd50", 0.4)
    assert from_spectra.runs.im.values == pytest.approx(results.runs.im.values)
    assert from_spectra.ida_curves().im_label == "RotD50 Sa(0.4 s, 5 %) [g]"
    with pytest.raises(InputError, match="has sa_rotd50 at no other period"):
        plane.with_measure("sa_rotd50", 1.0)
    with pytest.raises(InputError, match=r"sa_rotd50 needs both horizontals.*has no pair"):
        run(store=tmp_path / "lone.zarr", intensity={"measure": "sa_rotd50"})


def test_the_records_command_gives_a_pairs_measures(command):
    found = command.json("records", "p695-near-field-pulse", "--periods", "1")
    by_name = {one["name"]: one for one in found}
    for one in found:
        other = by_name[one["pair"]]
        assert one["sa_geomean"] == pytest.approx([math.sqrt(one["sa"][0] * other["sa"][0])])
        assert one["sa_rotd50"] == pytest.approx(other["sa_rotd50"])


def test_a_hazard_curve_is_matched_to_the_pairs_measure(results, tmp_path):
    fit = results.fragility("drift=0.001", method="moments", confidence=None)
    rows = "".join(f"{im},{1e-4 * im**-2}\n" for im in np.geomspace(0.01, 30, 12))
    (curve := tmp_path / "curve.csv").write_text(f"SA_RotD50(0.4),annual rate\n{rows}")
    assert fit.risk(curve).annual_rate == pytest.approx(
        1e-4 * fit.median**-2 * math.exp(2 * fit.dispersion**2), rel=1e-3
    )
    curve.write_text(f"SA_RotD100(0.4),annual rate\n{rows}")
    with pytest.warns(QuakeidaWarning, match="the curve is for the rotd100 of Sa"):
        fit.risk(curve)


def test_soils_compare_under_the_same_motion_on_rock(run, tmp_path):
    time = np.arange(0, 30, 0.005)
    envelope = np.sin(np.pi / 2 * np.clip(np.minimum(time, 30 - time) / 5, 0, 1)) ** 2
    resonant = [Record("sine", 0.005, envelope * np.sin(2 * np.pi * 156 / 80 * time))]
    keys = {"records": resonant, "intensity": levels(0.001, measure="pga")}
    soils = [{"name": "rock"}, {"name": "II"} | SOIL]
    results = run(soil=soils, **keys)
    assert results.frames == ["oscillator-on-rock", "oscillator-on-II"]
    runs = results.runs.squeeze().load()
    assert runs.scale.values[0] == runs.scale.values[1]
    ground = runs.peak_floor_acceleration.sel(floor=0).values
    assert ground == pytest.approx([0.001, 0.001 * 2 / (math.pi * 0.05)], rel=5e-3)
    assert results.pushover("oscillator-on-II").frame == "oscillator-on-II"
    assert results.ida_curves("oscillator-on-II").im_label == "PGA on rock [g]"
    with pytest.raises(InputError, match="stands on a layer of soil"):
        results.p695("oscillator-on-II")
    alone = run(soil=SOIL, store=tmp_path / "one.zarr", **keys)
    assert alone.frames == ["oscillator"]
    assert alone.runs.peak_drift.values.item() == runs.peak_drift.values[1]

    soils[1]["vs"] = "110 m/s"
    with pytest.raises(InputError, match="on-II' was run on 20 m of soil with Vs = 156 m/s"):
        run(soil=soils, **keys)
    with pytest.raises(InputError, match="5 % damping, not on rock"):
        run(store=tmp_path / "one.zarr", **keys)
    again = run(soil=soils, redo=OSCILLATOR, **keys).runs.squeeze()
    assert again.peak_drift.values[0] == runs.peak_drift.values[0]
    assert again.peak_drift.values[1] < runs.peak_drift.values[1]


@pytest.mark.parametrize(
    ("soil", "message"),
    [
        ({}, "a layer needs depth, vs and damping"),
        ({"depth": 20, "vs": 150}, "Add damping"),
        (SOIL | {"damping": 0}, "damping: should be"),
        (SOIL | {"damping": 5}, 'write "5 %"'),
        (SOIL | {"name": "II"}, r"Remove it, or write \[\[soil\]\]"),
        ([SOIL], "needs a name of its own"),
        ([{"name": "a"}, {"name": "a"} | SOIL], "needs a name of its own"),
        ([{"name": "a", "vs": 100}], "Add depth and damping"),
        ([{"name": "a/b"}], "cannot name a soil"),
    ],
)
def test_a_bad_soil_is_refused(soil, message):
    with pytest.raises(InputError, match=message):
        Campaign(frames=[OSCILLATOR], records=RECORDS, soil=soil)
