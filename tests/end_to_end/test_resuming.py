"""A campaign changes, and its store goes on with it or says how it can."""

import json
import os
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from campaigns import OSCILLATOR, RECORDS, files, levels, table, write_campaign
from helpers import noise
from stores import all_histories, are_equal

import quakeida
from quakeida import FitError, InputError, QuakeidaError, QuakeidaWarning
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.elastic import Elastic
from quakeida.model.model import Node
from quakeida.pipeline import tasks

ONE_LEVEL = {"intensity": levels(0.1)}


@pytest.fixture
def made(monkeypatch):
    """The frame, record and level of each run that is made."""
    runs, original = [], tasks.CampaignPlugin.run

    def counted(plugin, batch):
        answer = original(plugin, batch)
        runs.extend((batch.frame, run.record, run.values["im"]) for run in answer.summaries)
        return answer

    monkeypatch.setattr(tasks.CampaignPlugin, "run", counted)
    return runs


@pytest.fixture
def frame(tmp_path):
    (path := tmp_path / "frame.toml").write_text('type = "oscillator"\nperiod = 1.0')
    return path


@pytest.mark.parametrize(
    ("changes", "difference", "cure"),
    [
        (
            {"analysis": {"collapse_drift": 0.05}},
            "drift = 0.1, not 0.05",
            "--limit-state drift=0.05",
        ),
        ({"analysis": {"collapse_drift": 0.2}}, "drift = 0.1, not 0.2", "--redo every frame"),
        ({"analysis": {"time_step": 0.001}}, "time_step = 0.01, not 0.001", "--redo oscillator"),
        ({"intensity": levels(0.1, measure="pga")}, "measure = sa, not pga", "--measure pga"),
        ({"intensity": {"period": 2.0}}, "period = T1, not 2.0", "--measure sa --period 2.0"),
        ({"intensity": {"scaling": "set"}}, "scaling = record, not set", "with_measure"),
        (
            {"records": [noise(0, peak=0.1)]},
            "record 'noise-0' has changed",
            "Rename the new record",
        ),
    ],
)
def test_another_campaigns_store_is_refused_unharmed(run, changes, difference, cure):
    store = run(**ONE_LEVEL).store
    before = files(store)
    with pytest.raises(InputError, match=f"belongs to another campaign: .*{difference}.*{cure}"):
        run(**ONE_LEVEL | changes)
    assert files(store) == before


def test_a_changed_frame_is_known_by_its_content(run, frame):
    run([frame], **ONE_LEVEL)
    frame.write_text('# the same\ntype = "oscillator"\nperiod = "1000 ms"')
    run([frame], **ONE_LEVEL)
    frame.write_text('type = "oscillator"\nperiod = 1.0\nyield_strength = 0.3')
    with pytest.raises(InputError, match=r"frame 'frame' has changed.*--redo frame"):
        run([frame], **ONE_LEVEL)


def test_a_frame_is_known_after_our_classes_are_renamed(run, frame, made, request):
    before = run([frame], **ONE_LEVEL).runs.attrs["frames"][0]["checksum"]
    for renamed in (Node, ZeroLength, Elastic):
        request.addfinalizer(partial(setattr, renamed, "__name__", renamed.__name__))
        renamed.__name__ = f"New{renamed.__name__}"
    made.clear()
    frame.write_text('type = "oscillator"\nperiod = 1.0\nyield_strength = 0.3')
    with pytest.raises(InputError, match="has changed"):
        run([frame], **ONE_LEVEL)
    frame.write_text('type = "oscillator"\nperiod = "1000 ms"')
    assert run([frame], **ONE_LEVEL).runs.attrs["frames"][0]["checksum"] != before
    assert not made


def test_redo_replaces_one_frames_runs(run, frame, made, tmp_path, command):
    frames, keys = [frame, OSCILLATOR], {"intensity": levels(0.1, 0.5)}
    earlier = run(frames, **keys)
    other = earlier.histories("oscillator").load()
    frame.write_text('type = "oscillator"\nperiod = 0.5\nyield_strength = 0.3')
    fresh = run(frames, store=tmp_path / "fresh.zarr", **keys)
    made.clear()
    results = run(frames, redo="frame", **keys)
    assert {name for name, *_ in made} == {"frame"}
    assert table(results).equals(table(fresh))
    assert results.pushover("frame").to_dict() == fresh.pushover("frame").to_dict()
    assert results.histories("oscillator").equals(other)
    claimed = set(results.runs.history_batch.values.ravel())
    assert {int(path.name) for path in results.store.glob("histories/0*")} == claimed
    with pytest.raises(InputError, match="replaced since these results were opened"):
        earlier.runs.load()
    with pytest.raises(InputError, match=r"has no frame 'fame'\. Did you mean 'frame'"):
        run(frames, redo="fame", **keys)


@pytest.mark.slow
def test_a_redo_that_is_interrupted_goes_on(run, made, monkeypatch):
    whole, original = table(run()), tasks.CampaignPlugin.run
    made.clear()

    def full_disk(plugin, batch):
        if len(made) > 20:
            raise OSError("No space left on device")
        return original(plugin, batch)

    with monkeypatch.context() as patch, pytest.raises(QuakeidaError, match="No space left"):
        patch.setattr("quakeida.pipeline.backlog._MOST_SEARCHED", 4)  # runs in a batch
        patch.setattr(tasks.CampaignPlugin, "run", full_disk)
        run(redo=OSCILLATOR)
    made.clear()
    assert table(run(redo=OSCILLATOR)).equals(whole)
    assert 0 < len(made) < len(whole) / 2  # the table has two rows for each run
    made.clear()
    run(redo=OSCILLATOR)
    assert len(made) == len(whole) / 2


def test_a_dropped_frame_keeps_the_settings_as_they_are(run, frame):
    run([frame, OSCILLATOR], **ONE_LEVEL)
    with pytest.raises(InputError, match="To redo every frame, list frame again"):
        run(redo=OSCILLATOR, analysis={"collapse_drift": 0.2}, **ONE_LEVEL)


def test_a_setting_may_change_if_every_frame_is_redone(run, tmp_path):
    run(**ONE_LEVEL)
    keys = {"intensity": levels(0.1, measure="pgv")}
    results = run(redo=OSCILLATOR, **keys)
    assert (
        results.runs.load()
        .drop_vars("history_batch")
        .drop_vars("history_start")
        .equals(
            run(store=tmp_path / "fresh.zarr", **keys).runs.drop_vars(
                ["history_batch", "history_start"]
            )
        )
    )
    assert results.runs.im.units == "m/s"


@pytest.mark.slow
def test_dropped_frames_and_records_are_kept(run, frame, made, tmp_path, command):
    frames, keys = (
        [OSCILLATOR, frame],
        {"intensity": levels(*np.geomspace(0.1, 0.6, 16).round(3).tolist())},
    )
    store = run(frames, **keys).store
    whole, histories = xr.open_zarr(store).load(), all_histories(store)
    made.clear()
    fewer = run([frame], RECORDS[1:], intensity=levels(0.1))
    assert (fewer.frames, len(fewer.records), made) == (["frame"], 4, [])
    assert xr.open_zarr(store).drop_vars("normalisation").equals(whole.drop_vars("normalisation"))
    ratios = xr.open_zarr(store).normalisation / whole.normalisation
    assert ratios.values == pytest.approx(float(ratios[1]))

    options = ("fragility", store, "--json")
    printed = command(*options)
    assert "include the frame oscillator and the record noise-0" in printed.err
    kept = [fit for fit in json.loads(printed.out) if fit["frame"] == "oscillator"]
    assert kept[0]["n"] == 5  # at its own levels
    command("export", store)
    rows = pd.read_csv(tmp_path / "tables/runs.csv")
    assert rows.dropped.equals((rows.frame == "oscillator") | (rows.record == "noise-0"))
    assert pd.read_csv(tmp_path / "tables/fragility.csv").dropped.all()
    assert "no longer lists" not in command("export", store, "--listed").err
    assert "noise-0" not in (tmp_path / "tables/runs.csv").read_text()

    assert run(frames, **keys).runs.equals(whole)
    assert not made and are_equal(all_histories(store), histories)


@pytest.mark.filterwarnings("ignore::quakeida.common.errors.QuakeidaWarning")
def test_a_dropped_frames_set_is_the_records_that_it_ran(run, frame):
    def as_a_set(results):
        return results.select(frame="frame").with_measure("pga", scaling="set").to_dataframe().im

    before = as_a_set(run([frame], RECORDS[:3], **ONE_LEVEL))
    store = run(**ONE_LEVEL).store
    assert as_a_set(quakeida.open_results(store)).values == pytest.approx(before.values)


def test_a_dropped_record_keeps_its_columns(tmp_path, client):
    campaign = write_campaign(tmp_path)
    campaign.write_text(
        f'frames = ["{OSCILLATOR}"]\nrecords.table = "t.csv"\nintensity.levels = [0.1]'
    )
    for text in (
        "file,soil,distance\nmotions/m0.AT2,C,5\nmotions/m1.AT2,D,7",
        "file,distance\nmotions/m1.AT2,far\nmotions/m2.AT2,near",
    ):
        (tmp_path / "t.csv").write_text(text)
        store = quakeida.run(campaign, client=client, progress=False).store
    runs = xr.open_zarr(store)
    assert runs.soil.values.tolist() == ["C", "", ""]
    assert runs.distance.values.tolist() == ["5", "far", "near"]


def test_records_that_are_scaled_as_a_set_cannot_be_dropped(run):
    keys = {"intensity": {"levels": [0.1], "scaling": "set"}}
    run(**keys)
    with pytest.raises(InputError, match="scaled as a set"):
        run(records=RECORDS[1:], **keys)


def test_a_frame_that_was_dropped_half_way_is_unfinished(run, frame, monkeypatch, tmp_path):
    with monkeypatch.context() as patch, pytest.raises(QuakeidaError):
        patch.setattr(tasks.CampaignPlugin, "run", lambda *_: os.write(-1, b""))
        run([frame, OSCILLATOR], **ONE_LEVEL)
    assert run(**ONE_LEVEL).finished
    assert not quakeida.open_results(tmp_path / "r.zarr").finished
    assert run([frame], **ONE_LEVEL).finished
    assert quakeida.open_results(tmp_path / "r.zarr").finished


def test_levels_that_are_added_to_a_hunt_do_not_hide_it(run):
    hunted = run().fragility()
    results = run(intensity=levels(0.05, 0.15))
    assert results.fragility() == hunted
    assert results.fragility("drift=0.01").method == "likelihood"
    with pytest.raises(FitError, match="no run collapsed"):
        results.fragility(method="stripes")


def test_resuming_across_a_numerics_revision_names_the_frames(run, frame, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("quakeida.pipeline.store.NUMERICS_REVISION", 1)
        run([frame], **ONE_LEVEL)
    with pytest.warns(QuakeidaWarning, match="runs of frame were made .* --redo frame"):
        results = run([frame, OSCILLATOR], **ONE_LEVEL)
    old, new = results.runs.numerics_revision.values[:, 0, 0]
    assert old == 1 < new
    run([frame, OSCILLATOR], redo=["frame"], **ONE_LEVEL)


def test_batches_of_single_runs_are_merged(run, monkeypatch, tmp_path, command):
    monkeypatch.setattr("quakeida.store.merging.BATCHES_IN_A_MERGE", 16)
    keys = {"intensity": levels(*np.linspace(0.1, 1, 8).tolist())}
    together = run(store=tmp_path / "together.zarr", **keys)
    monkeypatch.setattr("quakeida.pipeline.backlog._MOST_HISTORY_VALUES", 1)
    alone = run(**keys)
    assert len(list(alone.store.glob("histories/0*"))) <= 40 // 16 + 3
    assert command.json("check", alone.store)["whole"]
    for record in together.records:
        one, other = (r.history(record=record, im=1.0).drop_vars("run") for r in (alone, together))
        assert one.equals(other)


def test_open_results_follow_histories_that_are_merged(run, monkeypatch):
    earlier = run(records=RECORDS[:1], **ONE_LEVEL)
    history, lazy = earlier.history(im=0.1), earlier.histories()
    monkeypatch.setattr("quakeida.pipeline.backlog._MOST_HISTORY_VALUES", 1)
    run(**ONE_LEVEL)
    assert earlier.history(im=0.1).equals(history)
    with pytest.raises(InputError, match="Open them again"):
        lazy.load()


def test_a_disk_without_the_inodes_is_refused(run, monkeypatch):
    disk = os.statvfs(".")
    few = SimpleNamespace(**{n: getattr(disk, n) for n in dir(disk) if n.startswith("f_")})
    few.f_files, few.f_favail = 1000, 50
    monkeypatch.setattr(os, "statvfs", lambda _: few, raising=False)
    with pytest.raises(InputError, match=r"need about \d+ files and folders, and the disk has 50"):
        run(**ONE_LEVEL)
    few.f_files = few.f_favail = 0  # as on a file system that does not count them
    assert run(**ONE_LEVEL).finished
