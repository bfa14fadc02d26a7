"""Sweeps and samples, from a campaign to its answers."""

import json
import math
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from campaigns import RECORDS, levels, table, write_campaign
from helpers import needs_opensees, noise, portal
from scipy import stats
from user_scripts import needs_tcl

import quakeida
from quakeida import Campaign, Frame, InputError, QuakeidaWarning
from quakeida.pipeline import engine_cache, preparing, tasks, trial

# It collapses by P-delta, far below the collapse drift. So all of its response scales with its
# strength, and so does its capacity.
UNSTABLE = Frame(name="a", type="oscillator", period=1.0, yield_strength=0.04, p_delta=True)
TO_INSTABILITY = {"collapse_drift": 0.45, "histories": False, "pushover": False}
BRIEF = {"intensity": levels(0.3, 1.0), "records": RECORDS[:2]}
LOGNORMAL = {"distribution": "lognormal", "dispersion": 0.25}
TCL = """model basic -ndm 2 -ndf 3
set k 1000.0; set material Steel01
node 1 0 0; node 2 0 0 -mass 10 0 0; fix 1 1 1 1; fix 2 0 1 1
if {$material eq "Elastic"} {uniaxialMaterial Elastic 1 $k} else {
    uniaxialMaterial Steel01 1 20.0 $k 0.02
}
element zeroLength 1 1 2 -mat 1 -dir 1
rayleigh 0.5 0 0 0
"""


def runs_of(results, frame):
    return table(results.select(frame=frame)).droplevel("frame")[["scale", "status", "peak_drift"]]


@pytest.fixture
def frames_run(monkeypatch):
    found, original = set(), tasks.CampaignPlugin.run
    monkeypatch.setattr(
        tasks.CampaignPlugin,
        "run",
        lambda self, batch: found.add(batch.frame) or original(self, batch),
    )
    return found


def test_a_sweep_gives_exactly_the_numbers_of_files_written_by_hand(run, tmp_path):
    text = """type = "steel-frame"
    storey_heights = [{height}]
    bay_widths = [6]
    steel.yield_stress = "{stress} MPa"
    columns.sections = "BOX400x16"
    beams = {{sections = "I400x200x10x16", hinges = "bilinear"}}
    loads.leaning = "1500 kN"
    """
    for height in (4, 5):
        for stress in (300, 400):
            (tmp_path / f"{height}-{stress}.toml").write_text(
                text.format(height=height, stress=stress)
            )
    by_hand = run([str(tmp_path / "?-*.toml")], RECORDS[:2], store=tmp_path / "by-hand.zarr")
    sweep = {"storey_heights.1": [4, "500 cm"], "steel": {"yield_stress": ["300 MPa", 4e8]}}
    swept = run([tmp_path / "4-300.toml"], RECORDS[:2], sweep=sweep)
    assert len(swept.frames) == len(by_hand.frames) == 4
    for height in (4, 5):
        for stress in (300, 400):
            (name,) = swept.select(storey_heights_1=height, steel_yield_stress=stress * 1e6).frames
            own = f"{height}-{stress}"
            assert runs_of(swept, name).equals(runs_of(by_hand, own))
            assert np.array_equal(swept.pushover(name).base_shear, by_hand.pushover(own).base_shear)
    runs = xr.open_zarr(swept.store)
    assert runs.steel_yield_stress.units == "Pa"
    grid = runs.set_index(frame=["storey_heights_1", "steel_yield_stress"]).unstack("frame")
    period = grid.period.sel(storey_heights_1=5, steel_yield_stress=4e8)
    assert period == quakeida.modes(tmp_path / "5-400.toml").periods[0]


def test_adding_a_value_runs_only_what_is_new(run, frames_run, command):
    first = run([UNSTABLE], **BRIEF, sweep={"damping": [0.02, 0.05], "p_delta": [True]})
    before = runs_of(first, "a+damping=0.05+p_delta=true")
    frames_run.clear()
    after = run([UNSTABLE], **BRIEF, sweep={"p_delta": [True], "damping": ["5 %", 0.1]})
    assert frames_run == {"a+damping=0.1+p_delta=true"}
    assert after.runs.damping.values.tolist() == [0.05, 0.1]
    assert runs_of(after, "a+damping=0.05+p_delta=true").equals(before)
    assert quakeida.open_results(after.store).runs.damping.values.tolist() == [0.02, 0.05, 0.1]
    assert command.json("check", after.store)["whole"]

    changed, sweep = UNSTABLE.replace({"height": 4}), {"damping": [0.05, 0.1], "p_delta": [True]}
    with pytest.raises(InputError, match="--redo a to replace the runs of all the variants"):
        run([changed], **BRIEF, sweep=sweep)
    frames_run.clear()
    assert frames_run.union(run([changed], **BRIEF, sweep=sweep, redo=changed).frames) == frames_run


def test_coordinates_of_several_frames_on_several_soils(run):
    frames = [Frame(name=name, type="oscillator", period=1.0) for name in "ab"]
    soil = [{"name": "rock"}, {"name": "clay", "depth": 30, "vs": 200, "damping": 0.05}]
    results = run(frames, **BRIEF, soil=soil, sweep={"period": [0.3, 0.7]})
    grid = results.runs.set_index(frame=["variant_of", "period"]).unstack("frame")
    assert set(grid.variant_of.values) == {"a-on-rock", "a-on-clay", "b-on-rock", "b-on-clay"}
    assert grid.period.values.tolist() == [0.3, 0.7]
    assert list(results.groupby("frame_period")) == [0.3, 0.7]
    assert results.history("b+period=0.7-on-clay", "noise-0", im=0.3).frame_period == 0.7


def test_a_swept_period_is_not_the_stores_t1(run):
    results = run([UNSTABLE], **BRIEF, sweep={"period": [1.0]}).select(period=1.0)
    assert "period" not in results.runs.coords and results.runs.frame_period == 1
    assert results.runs.period.values == pytest.approx(quakeida.modes(UNSTABLE).periods)


@pytest.mark.slow
def test_invalid_variants_are_reported_by_their_values_and_stop_no_other(command, tmp_path):
    more = '[intensity]\nmax = 3\n[sweep]\nperiod = [1, 9]\ndamping = [5, "2 %", 0.05]'
    campaign = write_campaign(tmp_path, more)
    printed = command("run", campaign, "--workers", 1)
    assert "oscillator with period = 9 s, damping = 0.02: " in printed.err
    assert "with period = 1 s, damping = 5: damping: should be less than 1" in printed.err
    store = tmp_path / "results.zarr"
    invalid = command.json("status", store)["invalid_variants"]
    assert [list(one["values"].values()) for one in invalid] == [
        [1, 5],
        [9, 5],
        [9, 0.02],
        [9, 0.05],
    ]
    assert "gravity" in invalid[-1]["reason"]
    printed = command("fragility", store, "--json")
    assert {fit["varied"]["damping"] for fit in json.loads(printed.out)} == {0.02, 0.05}
    assert "The sweep lacks its invalid variants" in printed.err
    assert command("fragility", store).out.split()[:3] == ["frame", "period", "damping"]
    command("report", store)
    page = (tmp_path / "report.html").read_text()
    assert "period = 9 s, damping = 0.02" in page and "The median against damping" in page
    assert '<figure class="ida"' not in page
    command("report", store, "--frame", "oscillator+damping=0.02+period=1")
    assert '<figure class="ida"' in (tmp_path / "report.html").read_text()
    assert len(command.json("verify", campaign, "--half-step", "--runs", 1)["runs"]) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sweep": {"dampng": [0.02]}}, "(?s)no variant of a is valid.*Did you mean 'damping'"),
        ({"sweep": {"damping": 0.02}}, "sweep.damping: should be a list"),
        ({"sweep": {"damping": []}}, "the list is empty"),
        ({"sweep": {"damping": [0.02, "2 %"]}}, "comes twice"),
        ({"sweep": {"period": [8, 9]}}, "(?s)No variant of a can be analysed.*gravity"),
        ({"sweep": dict.fromkeys("abcde", range(9))}, "59,049 frames, over the limit"),
    ],
)
def test_mistakes_stop_it_before_any_run(run, tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        run([UNSTABLE], **BRIEF, **keys)
    assert not (tmp_path / "r.zarr").exists()


def test_a_key_that_changes_nothing_is_said(run):
    sweep = {"steel.expected_ratio": [1.1, 1.3], "beams.strength_factor": [1, 2]}
    with pytest.warns(QuakeidaWarning, match="changes nothing") as caught:
        run([Frame(**portal())], RECORDS[:1], intensity=levels(0.1), sweep=sweep)
    assert len(caught) == 1 and "steel.expected_ratio" in str(caught[0].message)


@pytest.fixture(scope="module")
def sampled(client, tmp_path_factory):
    variables = {"yield_strength": LOGNORMAL, "mass": LOGNORMAL}  # which changes no drift
    campaign = Campaign(
        frames=[UNSTABLE],
        records=[noise(seed) for seed in range(6)],
        intensity={"fill": False},
        analysis=TO_INSTABILITY,
        sampling={"samples": 24, "seed": 1, "variables": variables},
    )
    store = tmp_path_factory.mktemp("sampled") / "results.zarr"
    return quakeida.run(campaign, client=client, store=store, progress=False)


def test_the_modelling_dispersion_is_the_one_put_in(sampled):
    fit, base = sampled.pooled(), sampled.fragility(frame="a")
    logs = np.log(sampled.runs.yield_strength.values[1:] / 0.04)
    # A capacity is found within 2 %. The 24 strata give the dispersion within about 5 %.
    assert fit.modelling_dispersion == pytest.approx(logs.std(), abs=0.003)
    assert fit.modelling_dispersion == pytest.approx(0.25, rel=0.1)
    assert fit.record_dispersion == pytest.approx(base.dispersion, abs=0.01)
    assert fit.median_shift == pytest.approx(math.expm1(logs.mean()), abs=0.01)
    assert fit.base_median == pytest.approx(base.median)
    assert [one.key for one in fit.ranking] == ["yield_strength", "mass"]
    assert [one.effect for one in fit.ranking] == pytest.approx([logs.std(), 0], abs=0.003)
    assert sampled.runs.sample_number.values.tolist() == list(range(25))


@pytest.mark.slow
def test_risk_and_exports_take_the_pooled_fit(sampled, command, tmp_path):
    fit, im = sampled.pooled(), np.geomspace(0.002, 50, 30)
    pd.DataFrame({"im": im, "rate": 1e-5 * im**-2}).to_csv(tmp_path / "hazard.csv", index=False)
    found = command.json("fragility", sampled.store, "--pool", "--hazard", tmp_path / "hazard.csv")[
        0
    ]
    rate = 1e-5 * fit.median**-2 * math.exp(2 * fit.dispersion**2)  # Cornell's
    assert found["annual_rate"] == pytest.approx(rate, rel=1e-3)
    assert found.items() >= json.loads(json.dumps(fit.to_dict())).items()
    assert (
        "modelling dispersion" in command("fragility", sampled.store, "--pool", "--frame", "a").out
    )
    assert "Without the 24 samples" in command("fragility", sampled.store).out
    for _ in range(2):  # the second over the first
        command("export", sampled.store, "-o", tmp_path)
    pooled, runs = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("pooled", "runs"))
    assert pooled.modelling_dispersion[0] == pytest.approx(fit.modelling_dispersion)
    assert pd.read_csv(tmp_path / "ranking.csv").key[0] == "yield_strength"
    assert set(runs.query("sample_number == 0").yield_strength) == {0.04}
    command("export", sampled.store, "--pool", "--pelicun", 0.01, "-o", tmp_path / "demands.csv")
    assert len(pd.read_csv(tmp_path / "demands.csv")) == 1 + 24 * 6
    page = sampled.report(tmp_path / "report.html").read_text()
    assert "The variables by their effect" in page and "sample=" not in page


def test_a_part_of_the_samples_is_said_to_be_one(sampled):
    with pytest.warns(QuakeidaWarning, match="only 9 of its 24 samples"):
        fit = sampled.select(sample_number=range(1, 10)).pooled()
    assert (fit.samples, fit.median_shift) == (9, None)
    with pytest.raises(InputError, match="no samples to pool"):
        sampled.select(frame="a").pooled()


def test_samples_that_fall_under_gravity_are_never_left_out_in_silence(run, command):
    # It stands only while k > m·g/h, which is up to 3.475 s.
    variables = {"period": {"distribution": "uniform", "low": 1.475, "high": 3.975}}
    keys = {"records": RECORDS[:3], "intensity": {"fill": False}, "analysis": TO_INSTABILITY}
    with pytest.warns(QuakeidaWarning, match=r"(?s)2 variants are invalid.*of a with period = 3\."):
        results = run([UNSTABLE], **keys, sampling={"samples": 10, "variables": variables})
    assert set(results.runs.im_period.values) == {quakeida.modes(UNSTABLE).periods[0]}
    assert len(set(results.runs.period.values)) == 9
    with pytest.warns(QuakeidaWarning) as caught:
        fit = results.pooled()
    assert (fit.samples, len(fit.left_out)) == (8, 2)
    assert "at least 20.0% at any intensity" in str(caught[0].message)
    median = math.expm1(fit.dispersion * stats.norm.ppf(0.3 / 0.8))
    assert f"{median:+.1%}" in str(caught[1].message)
    assert "2 of 10 samples are left out" in command("fragility", results.store, "--pool").err

    fewer = {"samples": 3, "variables": {"yield_strength": LOGNORMAL}}
    with pytest.raises(InputError, match=r"Every sample is drawn again.*--redo a"):
        run([UNSTABLE], **keys, sampling=fewer)
    run([UNSTABLE], **keys, sampling=fewer, redo="a")
    with pytest.warns(QuakeidaWarning, match="no longer lists"):
        fit = quakeida.open_results(results.store).pooled()
    assert (fit.samples, fit.left_out) == (3, ())


def test_each_variant_of_a_sweep_has_its_own_samples(run):
    sampling = {"samples": 3, "variables": {"yield_strength": LOGNORMAL}}
    keys = {"intensity": {"fill": False}, "analysis": TO_INSTABILITY, "sampling": sampling}
    results = run([UNSTABLE], RECORDS[:3], **keys, sweep={"yield_strength": [0.02, 0.04]})
    weak, strong = (results.pooled(frame=f"a+yield_strength={one}") for one in (0.02, 0.04))
    assert strong.median / weak.median == pytest.approx(2, rel=0.02)
    medians = results.sweep().to_dataframe().set_index("yield_strength")["median"]
    assert medians.to_dict() == pytest.approx({0.02: weak.base_median, 0.04: strong.base_median})
    assert results.sweep().plot().get_xlabel() == "yield_strength [g]"


def test_workers_prepare_the_variants_and_keep_only_a_few(run, monkeypatch):
    threads, kept, shipped = [], [], []
    prepare, original = preparing.prepare_frame, tasks.CampaignPlugin.run

    def watched(self, batch):
        kept.append(len(self._cache._by_source))
        shipped.append(sum(len(frame.content) for frame in self.study.frames.values()))
        return original(self, batch)

    monkeypatch.setattr(engine_cache, "MOST_FRAMES", 2)
    monkeypatch.setattr(tasks.CampaignPlugin, "run", watched)
    monkeypatch.setattr(
        preparing,
        "prepare_frame",
        lambda *given: threads.append(threading.get_ident()) or prepare(*given),
    )
    run([UNSTABLE], **BRIEF, sweep={"damping": np.linspace(0.01, 0.1, 10)})
    assert len(threads) == 10 and threads.count(threading.get_ident()) == 1
    assert max(kept) == 2 and not any(shipped)


@pytest.fixture
def tcl_frame(tmp_path):
    (tmp_path / "model.tcl").write_text(TCL)
    keys = {"floors": [1, 2], "storey_heights": [3], "length_unit": "m", "force_unit": "kN"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QuakeidaWarning)  # it has no gravity load
        yield Frame(name="own", type="opensees", script=tmp_path / "model.tcl", **keys)


@pytest.mark.slow
@needs_opensees
@needs_tcl
def test_a_sweep_of_tcl_variables_has_a_few_trials_of_each_kind(
    run, tcl_frame, tmp_path, monkeypatch
):
    tried, original = [], trial._in_a_run
    monkeypatch.setattr(trial, "_in_a_run", lambda *given: tried.append(1) or original(*given))
    stiffnesses = [400, 800, 1200, 1600]
    sweep = {"variables.k": stiffnesses, "variables.material": ["Steel01", "Elastic"]}
    results = run([tcl_frame], **BRIEF, sweep=sweep)
    assert len(tried) == 6 and results._attributes["settings"]["engine"] == "native"
    periods = results.select(variables_material="Elastic").runs.period.values
    assert periods == pytest.approx(2 * np.pi * np.sqrt(10 / np.array(stiffnesses)))
    (tmp_path / "model.tcl").write_text(TCL.replace("1000.0", "800"))
    by_hand = run([tcl_frame], **BRIEF, store=tmp_path / "by-hand.zarr")
    name = "own+variables.k=800+variables.material=Steel01"
    assert runs_of(results, name).equals(runs_of(by_hand, "own"))


@pytest.mark.slow
@needs_opensees
def test_one_failed_trial_sends_all_the_samples_to_opensees(run, tcl_frame, tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(
        "import openseespy.opensees as ops\n"
        "def build(k):\n"
        "    ops.model('basic', '-ndm', 2, '-ndf', 3); ops.node(1, 0, 0); ops.fix(1, 1, 1, 1)\n"
        "    ops.node(2, 0, 0); ops.mass(2, 10, 0, 0); ops.fix(2, 0, 1, 1)\n"
        "    ops.uniaxialMaterial('Steel01', 1, 20, k, 0.02); ops.rayleigh(0.5, 0, 0, 0)\n"
        "    ops.element('zeroLength', 1, 1, 2, '-mat', 1, '-dir', 1)\n"
    )
    changes = {"script": tmp_path / "model.py", "function": "build", "arguments.k": 1000}
    verdicts = iter(["", "it is off", ""])
    monkeypatch.setattr(trial, "_in_a_run", lambda *_: next(verdicts))
    keys = BRIEF | {"sampling": {"samples": 3, "variables": {"arguments.k": LOGNORMAL}}}
    for _ in range(2):  # going on makes no more trials
        with pytest.warns(
            QuakeidaWarning, match="runs on OpenSees.* it is off. Likewise for 3 more"
        ):
            results = run([tcl_frame.replace(changes)], **keys)
    assert {frame["engine"] for frame in results._attributes["frames"]} == {"opensees"}
    expected = 2 * np.pi * np.sqrt(10 / results.runs.arguments_k.values)
    assert results.runs.period.values == pytest.approx(expected)
