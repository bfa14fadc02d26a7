"""The tables of capacities, fractiles, pushovers and units, against the table of runs."""

import math
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from buildings import building
from campaigns import OSCILLATOR, RECORDS, files, levels, write_campaign
from helpers import G
from stores import RELEASED, copy_of

import quakeida
from quakeida import Campaign, Frame, InputError, QuakeidaWarning

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
FIRST = ["runs", "storeys", "records", "fragility"]
ADDED = ["capacities", "fractiles", "pushovers", "pushover_factors", "units"]
PLASTIC = Frame(name="=1+1", type="oscillator", period=1.0, yield_strength=0.2, mass=1000.0)


def exported(results, folder):
    """The tables, and each column's unit. Every column must have its row among the units."""
    tables = {path.stem: pd.read_csv(path) for path in results.export(folder)}
    listed = pd.read_csv(folder / "units.csv", keep_default_na=False, dtype=str)
    columns = [(name, column) for name, table in tables.items() for column in table]
    assert list(zip(listed.table, listed.column, strict=True)) == columns
    assert listed.query("meaning == ''").empty
    for table in tables.values():
        assert not np.isinf(table.select_dtypes("number").values).any()
    return tables, dict(zip(columns, listed.unit, strict=True))


@pytest.fixture(scope="module")
def hunted(client, tmp_path_factory):
    records = [replace(RECORDS[0], name="=A1"), *RECORDS[1:]]
    campaign = Campaign(frames=[OSCILLATOR, PLASTIC], records=records)
    store = tmp_path_factory.mktemp("exports") / "r.zarr"
    return quakeida.run(campaign, client=client, store=store, progress=False)


@pytest.fixture(scope="module")
def tables(hunted):
    return exported(hunted, hunted.store.parent / "tables")[0]


def curve_of(runs):
    """From the origin to a drift of 10 % at the lowest level that collapsed."""
    collapse = runs.query("status == 'collapsed'").im.min()
    stood = runs[(runs.status == "completed") & (runs.im < collapse)].sort_values("im")
    return np.r_[0, stood.im, collapse], np.r_[0, stood.peak_drift, 0.1]


def test_capacities_of_a_hunt(tables):
    assert list(tables) == FIRST + ADDED
    capacities = tables["capacities"].set_index(["frame", "record", "limit_state"])
    assert len(capacities) == 2 * 5 * 3 and not capacities.censored.any()
    assert capacities.capacity.equals(capacities.lower) and capacities.lower.equals(
        capacities.upper
    )
    for names, runs in tables["runs"].groupby(["frame", "record"]):
        im, drift = curve_of(runs)
        over = np.argmax(drift >= 0.02)
        share = (0.02 - drift[over - 1]) / (drift[over] - drift[over - 1])
        occupancy = im[over - 1] + share * (im[over] - im[over - 1])
        assert capacities.capacity[*names, "collapse"] == im[-1]
        assert capacities.capacity[*names, "immediate-occupancy"] == pytest.approx(occupancy)


def test_fractiles_of_a_hunt(tables):
    runs, fractiles = (
        tables[name].query("frame == 'oscillator'") for name in ("runs", "fractiles")
    )
    curves = [curve_of(own) for _, own in runs.groupby("record")]
    collapses = sorted(im[-1] for im, _ in curves)
    # Of five records, the 16 % fractile needs two that stand, the median three, and 84 % all.
    for percent, collapse in ((16, collapses[3]), (50, collapses[2]), (84, collapses[0])):
        rows = fractiles[fractiles.percent == percent]
        assert rows.collapsed.tolist() == [False] * (len(rows) - 1) + [True]
        assert rows.im.iloc[-1] == collapse and math.isnan(rows.peak_drift.iloc[-1])
        drifts = [np.interp(rows.im[:-1], im, drift) for im, drift in curves]
        drifts = np.where(rows.im.values[:-1] >= [[im[-1]] for im, _ in curves], 1e3, drifts)
        assert rows.peak_drift[:-1].values == pytest.approx(np.percentile(drifts, percent, axis=0))


def test_the_pushover_of_an_elastic_plastic_oscillator(tables):
    at_yield = 0.2 * G / (2 * math.pi) ** 2 / 3.0
    steps = tables["pushovers"].query("frame != 'oscillator'")
    assert set(steps.frame) == {"'=1+1"} and set(steps.axis) == {"x"}
    assert steps.step.tolist() == list(range(len(steps)))
    shares = 0.2 * np.minimum(steps.roof_drift.values / at_yield, 1)
    assert steps.base_shear_over_weight.values == pytest.approx(shares, abs=1e-9)
    assert steps.base_shear.values == pytest.approx(1000 * G * shares, abs=1e-5)
    factors = tables["pushover_factors"].iloc[1]
    assert (factors.peak_shear, factors.weight) == pytest.approx((200 * G, 1000 * G))
    assert factors.ductility == pytest.approx(0.1 / at_yield, rel=1e-3)
    assert math.isnan(factors.design_shear)


def test_units_follow_the_measure(hunted, tmp_path):
    results = hunted.select(frame="oscillator").with_measure("pgv")
    _, units = exported(results, tmp_path)
    wanted = {
        ("runs", "im"): "m/s",
        ("runs", "peak_base_shear"): "N",
        ("runs", "status"): "",
        ("storeys", "peak_floor_acceleration"): "g",
        ("fragility", "median_low"): "m/s",
        ("fragility", "dispersion_low"): "1",
        ("capacities", "upper"): "m/s",
        ("fractiles", "peak_drift"): "1",
        ("pushover_factors", "yield_shear"): "N",
    }
    assert units.items() >= wanted.items()
    of_runs = {column: unit for (table, column), unit in units.items() if table == "runs"}
    assert results.to_dataframe().attrs["units"] == of_runs


def test_fixed_levels_give_bounds(run, tables, tmp_path):
    collapsed = tables["runs"].query("frame == 'oscillator' and status == 'collapsed'")
    highest = collapsed.groupby("record").im.min().median()  # so some collapse, and some stand
    results = run(intensity=levels(0.1, 0.2, highest), analysis={"pushover": False})
    tables, _ = exported(results, tmp_path / "tables")
    assert tables["pushovers"].empty and tables["pushover_factors"].empty
    assert set(tables["capacities"].limit_state) == {"collapse", "immediate-occupancy"}
    capacities = tables["capacities"].query("limit_state == 'collapse'").set_index("record")
    assert capacities.capacity.isna().all() and 0 < capacities.censored.sum() < 5
    for record, runs in tables["runs"].groupby("record"):
        lowest, row = runs.query("status == 'collapsed'").im.min(), capacities.loc[record]
        assert row.censored == math.isnan(lowest) == math.isnan(row.upper)
        assert row.censored or row.upper == lowest
        assert row.lower == runs[~(runs.im >= lowest)].im.max()
    assert tables["fractiles"].im.max() <= highest


def test_a_limit_state_beyond_the_collapse_drift_has_no_rows(run, tmp_path):
    tables, _ = exported(run(records=RECORDS[:1], analysis={"collapse_drift": 0.015}), tmp_path)
    assert set(tables["capacities"].limit_state) == {"collapse", "collapse-prevention"}


def test_a_cloud_with_columns_of_its_own(client, tmp_path):
    campaign = write_campaign(tmp_path, '[intensity]\nmeasure = "scale"\nlevels = [1.0]', 4)
    rows = "".join(f"motions/m{n}.AT2,{n}.5,rock\n" for n in range(4))
    (tmp_path / "table.csv").write_text(f"file,median,site\n{rows}")
    campaign.write_text(
        campaign.read_text().replace('files = ["motions/*.AT2"]', 'table = "table.csv"')
    )
    tables, units = exported(quakeida.run(campaign, client=client, progress=False), tmp_path / "t")
    assert tables["capacities"].empty and tables["fractiles"].empty
    assert (units["runs", "im"], units["fragility", "median"]) == ("1", "g")
    assert (units["records", "median"], units["records", "site"]) == ("unknown", "")


@pytest.mark.slow
def test_variants(run, tmp_path):
    variables = {"yield_strength": {"distribution": "lognormal", "dispersion": 0.2}}
    sweep = {"height": [0.03, 3.0], "period": [1.0]}  # the lower cannot stand
    results = run(records=RECORDS[:3], sweep=sweep, sampling={"samples": 4, "variables": variables})
    for _ in range(2):  # the second over the first
        tables, units = exported(results, tmp_path / "tables")
    assert list(tables) == [*FIRST, "pooled", "ranking", "invalid_variants", *ADDED]
    assert set(tables["capacities"].sample_number) == {0, 1, 2, 3, 4}
    assert set(tables["fractiles"].sample_number) == set(tables["pushovers"].sample_number) == {0}
    assert units["capacities", "yield_strength"] == units["pooled", "base_median"] == "g"
    assert units["invalid_variants", "height"] == units["pushover_factors", "frame_height"] == "m"
    assert "unknown" not in units.values()


def test_two_axes(run, tmp_path):
    frame = Frame(name="box", **building())
    records = {"suite": "p695-far-field", "names": ["RSN953"]}
    results = run([frame], records, intensity=levels(0.05), analysis={"free_vibration": 0})
    tables, units = exported(results, tmp_path / "tables")
    assert tables["pushover_factors"].axis.tolist() == ["x", "y"]
    second = tables["pushovers"].query("axis == 'y'")
    assert second.base_shear.values == pytest.approx(results.pushover().across.base_shear)
    assert (units["runs", "peak_base_shear_y"], units["storeys", "peak_twist"]) == ("N", "rad")


def test_a_released_store_with_a_damaged_pushover(tmp_path):
    store = copy_of(RELEASED / "hunt.zarr", tmp_path / "hunt.zarr")
    whole, _ = exported(quakeida.open_results(store), tmp_path / "tables")
    assert "portal" in set(whole["pushovers"].frame) and len(whole["capacities"]) == 2 * 3 * 6
    (store / "pushovers/0/base_shear/c/0").unlink()
    with pytest.warns(QuakeidaWarning, match="portal: its pushover is left out"):
        tables, _ = exported(quakeida.open_results(store), tmp_path / "tables")
    assert "portal" not in set(tables["pushovers"].frame)


@pytest.mark.parametrize("name", ADDED)
def test_a_users_own_table_is_kept(hunted, tmp_path, name):
    own = (
        "table,column,unit,meaning\nruns,frame,,mine\n" if name == "units" else "frame,axis,mine\n"
    )
    (tmp_path / f"{name}.csv").write_text(own, encoding="utf-8-sig")
    before = files(tmp_path)
    with pytest.raises(InputError, match=f"{name}.csv: this file exists"):
        hunted.select(frame="oscillator").export(tmp_path)
    assert files(tmp_path) == before


def test_tables_of_other_results_are_replaced(hunted, tmp_path):
    hunted.select(frame="=1+1").with_measure("pga").export(tmp_path)
    assert hunted.select(frame="oscillator").export(tmp_path)[0] == tmp_path / "runs.csv"
    assert hunted.export(tmp_path / "units.csv") == [tmp_path / "units.csv"]


def test_workbooks(hunted, tmp_path):
    path, results = tmp_path / "book.xlsx", hunted.select(frame="=1+1")
    results.export(path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == FIRST + ADDED
    frame, _, record, *_, censored, _ = book["capacities"][2]
    assert [(cell.value, cell.data_type) for cell in (frame, record, censored)] == [
        ("=1+1", "s"),
        ("=A1", "s"),
        (False, "b"),
    ]
    results.export(path)
    for name in ADDED:  # as an earlier version wrote it
        del book[name]
    book.save(path)
    results.export(path)
    book.create_sheet("units")
    book.save(path)
    with pytest.raises(InputError, match="did not write it"):
        results.export(path)
