import shutil
from dataclasses import replace
from pathlib import Path

import dask
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import noise
from stores import set_status

import quakeida
from quakeida import Campaign, FitError, InputError
from quakeida.records.measures import spectral_acceleration
from quakeida.results.overview import overview

NAMES = ["<script>alert(1)</script>", "=1+1", "$a$", "d", "e", "f"]
RECORDS = [replace(noise(seed), name=name) for seed, name in enumerate(NAMES)]


@pytest.fixture(scope="module")
def results(client, tmp_path_factory):
    campaign = Campaign(frames=["example:moment-3", "example:oscillator"], records=RECORDS)
    store = tmp_path_factory.mktemp("answers") / "r.zarr"
    return quakeida.run(campaign, client=client, store=store, progress=False)


@pytest.fixture
def moment(results):
    return results.select(frame="moment-3")


def test_opening_and_choosing_read_no_runs(results):
    def forbidden(*_, **__):
        raise AssertionError("something was computed")

    with dask.config.set(scheduler=forbidden):
        chosen = quakeida.open_results(results.store).select(frame="oscillator", record=["d", "e"])
        assert chosen.with_measure("pgv").records == ["d", "e"]


def test_another_measure_needs_no_new_runs(moment):
    capacities = moment.capacities().upper.values
    at_t1 = [spectral_acceleration(record, float(moment.runs.period[0])) for record in RECORDS]
    for other, recorded in (
        (moment.with_measure("pga"), [0.4] * 6),
        (moment.with_measure("sa", 0.5), [spectral_acceleration(r, 0.5) for r in RECORDS]),
    ):
        fit = other.fragility()
        assert fit.median == pytest.approx(np.exp(np.log(capacities / at_t1 * recorded).mean()))
        assert fit.n_interval == 0


@pytest.mark.parametrize(
    "limit", ["drift=0.004", "residual_drift=0.5%", "floor_acceleration=1", "base_shear=1e6"]
)
def test_a_limit_state_on_any_demand(moment, limit):
    demand, _, value = limit.partition("=")
    threshold = 0.005 if "%" in value else float(value)
    rows = moment.to_dataframe().rename(columns=lambda name: name.removeprefix("peak_"))
    reached = (rows[demand] >= threshold) | (rows.status == "collapsed")
    first = rows[reached].groupby("record").im.min()[NAMES].values
    found = moment.capacities(limit).upper.values
    assert (found <= first).all()
    assert moment.fragility(limit).median == pytest.approx(np.exp(np.log(found).mean()))
    assert (
        reached[rows.im >= rows.record.map(dict(zip(NAMES, found, strict=True)))]
        .groupby(rows.record)
        .first()
        .all()
    )


def test_the_default_method_follows_the_campaign(moment, run, tmp_path):
    assert moment.fragility().method == "likelihood"
    with pytest.raises(InputError, match="bias"):
        moment.fragility(method="stripes")
    with pytest.raises(FitError, match="beyond the collapse drift"):
        moment.fragility("drift=0.2")
    stripes = run(
        records=RECORDS, intensity={"levels": [0.04, 0.06, 0.08, 0.1, 0.15], "measure": "pga"}
    )
    assert stripes.fragility("drift=0.01").method == "stripes"
    unscaled = [noise(seed, peak=0.02 + 0.01 * seed) for seed in range(12)]
    cloud = run(
        records=unscaled, intensity={"levels": [1], "measure": "scale"}, store=tmp_path / "c"
    )
    # An elastic oscillator's drift is Sa·g/ω²h, whatever the record.
    fit, period = cloud.fragility("drift=0.01"), float(cloud.runs.period[0])
    assert fit.method == "cloud"
    assert fit.median == pytest.approx(0.01 * 3 * (2 * np.pi / period) ** 2 / 9.80665, rel=0.05)


def test_the_summary_shows_what_runs_that_did_not_converge_could_do(results, command, tmp_path):
    store = shutil.copytree(results.store, tmp_path / "r.zarr")
    set_status(store, (0, 3, 0), 3)  # the record's lowest level
    lower = quakeida.open_results(store).fragility(frame="moment-3", unconverged_collapse=True)
    assert lower.median < 0.8 * results.fragility(frame="moment-3").median
    assert f"would be {lower.median:.4g}" in command("fragility", store).err
    assert "moment-3, d at 0.1 did not converge" in command("status", store).out


def test_rates_and_groups_on_the_command_line(results, command, tmp_path):
    hazard = tmp_path / "hazard.txt"
    hazard.write_text("\n".join(f"{im} {1e-4 / im**2}" for im in np.geomspace(1e-3, 100, 9)))
    options = ("--hazard", hazard, "--limit-state", "drift=0.01", "--period", 1, "--by", "frame")
    fits = command.json("fragility", results.store, *options)
    assert [fit["limit_state"] for fit in fits[3::4]] == ["drift=0.01"] * 2
    for fit in fits:
        rate = 1e-4 / fit["median"] ** 2 * np.exp(2 * fit["dispersion"] ** 2)
        assert (fit["annual_rate"], fit["measure"]) == (
            pytest.approx(rate, 1e-5),
            "Sa(1 s, 5 %) [g]",
        )


def test_names_stay_text_in_exports(results, command, tmp_path):
    command("export", results.store, "-o", tmp_path / "tables")
    runs = pd.read_csv(tmp_path / "tables" / "runs.csv")
    assert len(runs) == (results.runs.status > 0).sum()
    assert "'=1+1" in set(runs.record)
    storeys = pd.read_csv(tmp_path / "tables" / "storeys.csv")
    assert (
        storeys.groupby(["frame", "record", "run"], sort=False).peak_drift.max().tolist()
        == runs.peak_drift.tolist()
    )
    command("export", results.store, "-o", tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx")["records"]["A"]
    assert [(cell.value, cell.data_type) for cell in cells[1:]] == [(name, "s") for name in NAMES]


def test_pelicun_loads_the_demands(moment, command, tmp_path):
    assessment = pytest.importorskip("pelicun.assessment")
    path = tmp_path / "demands.csv"
    command("export", moment.store, "--frame", "moment-3", "--pelicun", 0.18, "-o", path)
    demand = assessment.Assessment({"PrintLog": False}).demand
    demand.load_sample(str(path))
    runs = moment.runs.where(moment.runs.im == 0.18).max("run").squeeze()
    assert demand.sample["PID", "2", "1"].values == pytest.approx(
        runs.peak_drift.sel(storey=2).values
    )
    in_si = 9.80665 * runs.peak_floor_acceleration.sel(floor=3).values
    assert demand.sample["PFA", "3", "1"].values == pytest.approx(in_si)


@pytest.mark.slow
def test_figures_for_print(results, tmp_path):
    paths = results.select(frame="oscillator").save_figures(tmp_path)
    assert {path.suffix for path in paths} == {".svg", ".pdf", ".png"}
    assert b"Type3" not in (tmp_path / "collapse.pdf").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "pictures"), [("tour", 5), ("variants", 4)])
def test_the_notebooks(tmp_path, name, pictures):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(Path(__file__).parents[2] / "notebooks" / f"{name}.ipynb", 4)
    nbclient.execute(notebook, cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert sum("<svg" in page for page in pages) >= pictures


def test_a_fit_with_no_interval_says_why(run):
    elastic = run(intensity={"measure": "scale", "levels": [0.01]})
    drifts = np.sort(elastic.runs.peak_drift.values.ravel())
    # One record of five reaches it at the first level, and a third of the resamples lack that one.
    limit = drifts[3:].mean()
    results = run(
        intensity={"measure": "scale", "levels": [0.01, 0.01 * limit / drifts[1:3].mean()]}
    )
    (frame,) = overview(results, [f"drift={limit:.6g}"])
    assert frame.fits[0].median_interval is None
    assert any("has no confidence interval" in caution for caution in frame.cautions)
    (unasked,) = overview(results, [f"drift={limit:.6g}"], confidence=None)
    assert not any("interval" in caution for caution in unasked.cautions)
