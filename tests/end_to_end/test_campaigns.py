import json
import shutil
import warnings

import numpy as np
import pytest
import xarray as xr
from campaigns import OSCILLATOR, RECORDS, files, levels, table
from helpers import needs_opensees

import quakeida
from quakeida import Campaign, FitError, InputError
from quakeida.pipeline import tasks
from quakeida.records.measures import spectral_acceleration
from quakeida.results import histories


def test_a_hunt_brackets_every_record_and_fits_their_capacities(run):
    results = run()
    runs = results.runs.squeeze("frame").load()
    collapses = runs.im.where(runs.status == 2).min("run")
    stands = runs.im.where((runs.status == 1) & (runs.im < collapses)).max("run")
    assert (collapses <= 1.02 * stands).all()
    fit = results.fragility("collapse")
    logs = np.log(collapses.values)
    assert (fit.median, fit.dispersion) == pytest.approx((np.exp(logs.mean()), logs.std()))
    assert fit.plot().get_xlabel().startswith("Sa(1.04 s")
    assert len(results.ida_curves().plot().lines) == len(RECORDS) + 3

    top = float(np.sort(collapses)[2] * 1.001)
    cut_short = run(store=results.store.with_name("cut.zarr"), intensity={"max": top}).fragility()
    assert (cut_short.n, cut_short.n_censored) == (5, 2)
    assert cut_short.median > np.exp(np.sort(logs)[:3].mean())


def test_plain_xarray_reads_the_store_as_it_grows(run):
    run(records=RECORDS[:2], intensity=levels(0.02))
    results = run([OSCILLATOR, "example:moment-3"], RECORDS[::-1], intensity=levels(0.02, 9.0))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        runs = xr.open_zarr(results.store).load()
    sizes = {"frame": 2, "record": 5, "run": 2, "storey": 3, "floor": 4}
    assert dict(runs.sizes) == sizes | {"spectral_period": 230}
    assert all("units" in variable.attrs for variable in runs.variables.values())
    assert runs.attrs["format_version"] == 2
    assert runs.status.attrs["flag_meanings"].split()[3] == "not_converged"
    assert runs.peak_drift.sel(frame="oscillator", storey=[2, 3]).isnull().all()
    for record in RECORDS:
        one = runs.sel(frame="moment-3", record=record.name)
        low, high = (one.isel(run=n) for n in np.argsort(one.im.values))
        assert low.scale * spectral_acceleration(record, float(one.period)) == pytest.approx(0.02)
        assert low.peak_floor_acceleration.sel(floor=0) == pytest.approx(low.scale * record.pga)
        assert (low.status, high.status) == (1, 2)
        assert (low.residual_drift < 1e-5).all()
        assert high.residual_drift.isnull().all()
        assert high.peak_drift.max() >= 0.1

    group = results.store / "histories" / f"{int(low.history_batch):06d}"
    start = int(low.history_start)
    raw = xr.open_zarr(group).isel(sample=slice(start, start + int(low.samples)))
    assert abs(raw.drift).max("sample").values == pytest.approx(low.peak_drift.values, rel=1e-6)
    assert raw.time.values[-1] == pytest.approx((record.npts - 1) * record.dt + 10)


def test_histories(run, monkeypatch):
    results = run(intensity=levels(0.1, 30.0, measure="scale"))
    record = RECORDS[1]
    history = results.history(frame="oscillator", record=record.name, im=0.1)
    ground = history.floor_acceleration.sel(floor=0)
    assert ground.values[: 2 * record.npts : 2] == pytest.approx(0.1 * record.acceleration)
    assert history.equals(results.history(record=record.name, run=int(history.run)))
    with pytest.raises(InputError, match=r"It was run at im = 0\.1, 30"):
        results.history(record=record.name, im=0.2)

    reads, original = [], histories._read
    monkeypatch.setattr(histories, "_read", lambda *place: reads.append(place) or original(*place))
    lazy = results.histories()
    assert not reads
    lazy.drift.isel(record=0, run=0).load()
    assert len(reads) == 1
    peaks = abs(lazy.base_shear).max("sample")
    assert peaks.values == pytest.approx(results.runs.peak_base_shear.values[0], rel=1e-6)


def test_running_again_does_only_what_is_new(run, monkeypatch):
    first = table(run(intensity=levels(0.1, 0.2)))
    batches, original = [], tasks.CampaignPlugin.run
    monkeypatch.setattr(
        tasks.CampaignPlugin,
        "run",
        lambda self, batch: batches.append(batch) or original(self, batch),
    )
    assert table(run(intensity=levels(0.1, 0.2))).equals(first)
    assert not batches
    run(intensity=levels(0.1, 0.2, 0.3))
    assert [level for batch in batches for _, level in batch.runs] == [0.3] * len(RECORDS)


def test_a_hunt_that_is_interrupted_ends_as_one_that_is_not(run, tmp_path, monkeypatch):
    whole, original = table(run(store=tmp_path / "whole.zarr")), tasks.CampaignPlugin.run

    def full_disk(self, batch):
        if batch.number > 7:
            raise OSError("No space left on device")
        return original(self, batch)

    with monkeypatch.context() as patch:
        patch.setattr("quakeida.pipeline.backlog._MOST_SEARCHED", 4)  # runs in a batch
        patch.setattr(tasks.CampaignPlugin, "run", full_disk)
        with pytest.raises(quakeida.QuakeidaError, match="No space left"):
            run()
    assert 0 < len(table(quakeida.open_results(tmp_path / "r.zarr"))) < len(whole)
    assert table(run()).equals(whole)


@pytest.mark.slow
def test_one_worker_or_two_give_the_same_numbers(tmp_path):
    campaign = Campaign(frames=["example:moment-3"], records=RECORDS[:3])
    one, two = (quakeida.run(campaign, workers=n, store=tmp_path / f"{n}.zarr") for n in (1, 2))
    assert table(one).equals(table(two))


def test_a_folder_that_is_not_a_store_is_left_alone(run, tmp_path):
    (tmp_path / "thesis.txt").write_text("years of work")
    with pytest.raises(InputError, match="not a quakeida store"):
        run(store=tmp_path)
    assert list(files(tmp_path).values()) == [b"years of work"]


def test_a_store_from_a_later_version_is_refused(run):
    root = run(intensity=levels(0.1)).store / "zarr.json"
    group = json.loads(root.read_text())
    group["attributes"]["format_version"] = 99
    root.write_text(json.dumps(group))
    with pytest.raises(InputError, match="Upgrade quakeida"):
        quakeida.open_results(root.parent)


def test_a_store_stands_alone(run, tmp_path):
    results = run(intensity=levels(0.1, 0.2), analysis={"histories": False})
    moved = quakeida.open_results(shutil.move(results.store, tmp_path / "elsewhere.zarr"))
    assert "no run collapsed" in moved.report(tmp_path / "report.html").read_text()
    with pytest.raises(FitError):
        moved.fragility()
    with pytest.raises(InputError, match="kept no histories"):
        moved.histories()


def test_runs_that_do_not_converge_are_never_collapses(run):
    results = run(
        ["example:moment-3"], RECORDS[:2], intensity=levels(1.0), analysis={"tolerance": 1e-300}
    )
    assert (results.runs.status == 3).all()
    with pytest.raises(FitError, match="no run converged"):
        results.fragility()


@needs_opensees
def test_a_campaign_on_opensees(run, tmp_path):
    keys = {"records": RECORDS[:2], "intensity": levels(0.1, 0.5, 5.0)}
    ours, theirs = run(**keys), run(**keys, store=tmp_path / "o.zarr", engine="opensees")
    assert set(table(ours).status) == {1, 2}
    assert table(theirs).values == pytest.approx(table(ours).values, 1e-6, 1e-12, nan_ok=True)
    assert "openseespy" in theirs.runs.attrs["versions"][0]
