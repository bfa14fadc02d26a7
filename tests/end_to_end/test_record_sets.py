import formats
import numpy as np
import pytest
import xarray as xr
from campaigns import OSCILLATOR, RECORDS, files, levels
from helpers import at2_text
from stores import RELEASED

import quakeida
from quakeida import InputError, QuakeidaWarning, Record
from quakeida.records import measures, spectra

TABLE = """Records for the study
File;Name;dt;Unit;Factor;Pair;Soil type;PGA
a/x.AT2;;;;;b/x.AT2;II;0,4
b\\x.AT2;;;;2,5;;II;0,4

زلزله.txt;=Bam;۰٫۰۰۵;g;;;III;
"""


@pytest.fixture
def table(tmp_path):
    for folder, record in zip("ab", RECORDS, strict=False):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "x.AT2").write_text(at2_text(record))
    np.savetxt(tmp_path / "زلزله.txt", RECORDS[2].acceleration)
    (tmp_path / "records.csv").write_text(TABLE.replace("b/x", "b\\x"), "utf-16")
    return tmp_path / "records.csv"


def test_a_tables_columns_become_coordinates(run, table):
    results = run(records={"table": table}, intensity=levels(0.1, measure="scale"))
    runs = xr.open_zarr(results.store).load()
    assert results.records == ["a/x.AT2", "b/x.AT2", "=Bam"]
    assert runs.scale.values.ravel() == pytest.approx([0.1, 0.25, 0.1])
    assert runs.pair.values.tolist() == ["b/x.AT2", "a/x.AT2", ""]
    assert runs.table_pga.values == pytest.approx([0.4, 0.4, np.nan], nan_ok=True)
    assert runs.pga.groupby("soil_type").count().values.tolist() == [2, 1]
    assert {soil: len(part.records) for soil, part in results.groupby("soil_type").items()} == {
        "II": 2,
        "III": 1,
    }


def test_every_bad_row_is_listed(run, table):
    table.write_text("file,dt\na/x.AT2,0.02\ngone.AT2,\nزلزله.txt,fast\n")
    with pytest.raises(
        InputError, match=r"line 2: dt is 0\.02.*\n.*line 3.*no such.*\n.*line 4.*'fast'"
    ):
        run(records={"table": table})


def test_stripes_with_their_own_records(run, table):
    stripes = [
        {"level": 0.1, "records": ["noise-0", "noise-1"]},
        {"level": 9.0, "records": ["noise-1"]},
    ]
    results = run(intensity={"stripes": stripes})
    assert results.to_dataframe()[["record", "im"]].values.tolist() == [
        ["noise-0", 0.1],
        ["noise-1", 0.1],
        ["noise-1", 9],
    ]
    table.write_text("file,level\na/x.AT2,0.1\na/x.AT2,0.2\nb/x.AT2,0.2")
    by_table = run(records={"table": table}, store=table.with_name("t.zarr"))
    assert by_table.to_dataframe().im.tolist() == [0.1, 0.2, 0.2]


@pytest.mark.parametrize("measure", ["avgsa", "pgv", "fiv3"])
def test_records_are_scaled_to_the_measure(run, measure):
    runs = (
        run(intensity=levels(0.2, measure=measure), analysis={"pushover": False})
        .runs.squeeze()
        .load()
    )
    for record, scale in zip(RECORDS, runs.scale.values, strict=True):
        measured = measures.at_period(record, float(runs.period)) | measures.of_the_ground(record)
        assert scale * measured[measure] == pytest.approx(0.2)


def test_a_set_is_scaled_as_p695_does(run):
    keys = {
        "intensity": {"levels": [0.348], "period": 1.0, "scaling": "set"},
        "analysis": {"histories": False},
    }
    results = run(records={"suite": "p695-far-field"}, **keys)
    assert results.runs.scale.values[0, 0, 0] == pytest.approx(0.65, rel=0.01)  # its normalisation
    assert results.with_measure("sa", 1.0, "set").runs.im.values == pytest.approx(0.348)
    some = run(
        records={"suite": "p695-far-field", "names": ["RSN953", "LOS000"]},
        store=results.store.with_name("s"),
        **keys,
    )
    assert len(some.records) == 3
    with pytest.raises(InputError, match="scaled as a set"):
        run(records={"suite": "p695-far-field"}, store=some.store, **keys)


def test_a_file_of_three_components(run, tmp_path):
    rows = np.array([record.acceleration[:250] for record in RECORDS[:3]])
    (tmp_path / "x.V1").write_text(formats.bhrc(rows, 0.01))
    keys = {
        "frames": ["example:moment-3"],
        "intensity": levels(0.1),
        "analysis": {"pushover": False},
    }
    with pytest.warns(QuakeidaWarning, match="x.V1: uncorrected"):
        flat = run(records={"files": [tmp_path / "*.v1"]}, **keys)
    assert (flat.records, flat.runs.pair.values.tolist()) == (["x_L1", "x_T3"], ["x_T3", "x_L1"])
    both = {"files": [tmp_path / "x.V1"], "vertical": True, "baseline": True}
    shaken = run(records=both, store=tmp_path / "v.zarr", **keys)
    assert [record["vertical"] for record in shaken.runs.attrs["records"]] == [True, True]
    with pytest.raises(InputError, match="no vertical mass"):
        run(records=both, store=tmp_path / "o.zarr")


def test_the_records_command_draws(command, tmp_path):
    picture = tmp_path / "records.svg"
    entries = command.json(
        "records",
        "p695-near-field-pulse",
        "--plot",
        picture,
        "--code",
        "ec8:0.3,B",
        "--periods",
        "1",
    )
    assert entries[0]["sd"][0] == pytest.approx(entries[0]["sa"][0] * 9.80665 / (2 * np.pi) ** 2)
    assert "Eurocode 8" in picture.read_text()


def test_runs_scaled_without_the_free_vibration_are_not_mixed_with_new_ones(run, monkeypatch):
    pulse = Record("pulse", 0.01, 0.3 * np.sin(np.linspace(0, np.pi, 11)))
    keys = {"records": [pulse, RECORDS[0]], "analysis": {"pushover": False}}
    with monkeypatch.context() as patch:
        patch.setattr(spectra, "_free_peak", lambda u, *_: 0 * u)  # as in the first release
        store = run(intensity=levels(0.1), **keys).store
    before = files(store)
    with pytest.raises(InputError, match=r"free vibration after pulse, .*--redo oscillator"):
        run(intensity=levels(0.1, 0.2), **keys)
    assert files(store) == before
    assert len(run(records=RECORDS[:1], intensity=levels(0.1, 0.2)).to_dataframe()) == 2
    runs = run(intensity=levels(0.1, 0.2), redo=OSCILLATOR, **keys).runs.load()
    assert (runs.scale * runs.sa).values == pytest.approx(runs.im.values)


@pytest.mark.parametrize("period", [1e9, 1e-9])
def test_an_impossible_period_is_refused(run, command, tmp_path, period):
    for option in ("--periods", "--period"):
        assert option in command.refused("records", "p695-far-field", option, period)
    with pytest.raises(InputError, match=r"intensity\.period"):
        run(intensity={"period": period})
    (tmp_path / "slow.toml").write_text(f'type = "oscillator"\nperiod = {period}')
    with pytest.raises(InputError, match=r"slow\.toml: .*period"):
        run([tmp_path / "slow.toml"])
    results = quakeida.open_results(RELEASED / "hunt.zarr")
    with pytest.raises(InputError, match="outside the stored spectra"):
        results.with_measure("sa", period)
    with pytest.raises(InputError, match="not the period of a structure"):
        results.p695("portal", period=period)


def test_an_offset_is_warned_of_where_it_distorts_the_campaigns_measure(run, tmp_path):
    shifted = Record("shifted", 0.01, 0.4 * np.sin(np.arange(600) / 10) * np.hanning(600) + 0.01)
    keys = {"records": [shifted], "analysis": {"pushover": False}}
    run(intensity=levels(0.1, measure="pga"), **keys)
    with pytest.warns(QuakeidaWarning, match=r"offset distorts the measures of shifted \(pgv"):
        run(intensity=levels(0.1, measure="pgv"), store=tmp_path / "v.zarr", **keys)


@pytest.mark.slow
def test_a_slight_rise_from_the_free_vibration_is_only_warned_of(run, monkeypatch):
    pulse = Record("pulse", 0.01, np.full(47, 0.3))  # it ends just before the oscillator peaks
    keys = {"records": [pulse], "analysis": {"pushover": False}}
    with monkeypatch.context() as patch:
        patch.setattr(spectra, "_free_peak", lambda u, *_: 0 * u)
        run(intensity=levels(0.1) | {"period": 0.95}, **keys)
    with pytest.warns(QuakeidaWarning, match="up to 1 % lower"):
        assert len(run(intensity=levels(0.1, 0.2) | {"period": 0.95}, **keys).to_dataframe()) == 2
