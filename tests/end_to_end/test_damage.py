"""Files of a store are removed, cut short and changed. No reader may give another answer."""

import contextlib
import json
import re
import shutil
import warnings
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from campaigns import RECORDS, files, levels, write_campaign
from stores import (
    all_histories,
    are_equal,
    backup_of,
    copy_of,
    flip,
    keys,
    lose,
    one_of_each_kind,
    remove,
    run_table,
    truncate,
)

import quakeida
from quakeida import InputError, QuakeidaWarning
from quakeida.api import Choices, conduct
from quakeida.common.location import Location
from quakeida.results.status import campaign_status
from quakeida.store.check import check

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.common.errors.QuakeidaWarning")
LEVELS = "[intensity]\nlevels = [0.2, 0.45, 0.8, 2.0]\n"
RUNS = 12


def status(store):
    return {key: campaign_status(store)[key] for key in ("finished", "runs_done", "outcomes")}


def pushover(store):
    return quakeida.open_results(store).pushover().to_dict()


READERS = [
    run_table,
    all_histories,
    status,
    lambda store: quakeida.open_results(store).fragility("drift=0.05", method="likelihood"),
    lambda store: quakeida.open_results(store).to_dataframe().drop(columns="run").to_csv(),
    lambda store: quakeida.open_results(store).history(record="m1", im=0.8).drop_vars("run"),
    pushover,
]


@pytest.fixture(scope="module")
def original(client, tmp_path_factory):
    campaign = write_campaign(tmp_path_factory.mktemp("original"), LEVELS, seconds=40.0)
    quakeida.run(campaign, client=client, progress=False)
    quakeida.verify(campaign, runs=1, half_step=True)
    return campaign


@pytest.fixture(scope="module")
def answers(original):
    return [reader(original.with_name("results.zarr")) for reader in READERS]


@pytest.fixture
def campaign(original, tmp_path):
    return copy_of(original.parent, tmp_path / "study") / original.name


@pytest.fixture
def store(campaign):
    return campaign.with_name("results.zarr")


@pytest.fixture
def resume(campaign, client):
    """Gives the number of new runs."""
    return lambda: conduct(campaign, Choices(client, progress=False)).tally.new


def assert_right_or_named(store, answers, key):
    for reader, answer in zip(READERS, answers, strict=True):
        try:
            assert are_equal(reader(store), answer), key
        except InputError as error:
            assert "is damaged" in str(error) and key in str(error)


def assert_restored(store, answers, command):
    """The other readers take all that they give from these."""
    assert command.json("check", store)["damage"] == []
    with warnings.catch_warnings():
        warnings.simplefilter("error", QuakeidaWarning)
        for reader in (run_table, all_histories, status, pushover):
            assert are_equal(reader(store), answers[READERS.index(reader)])


def named_by_check(store, command):
    found = json.loads(command("check", store, "--json", code=2).out)
    return [damage["file"] for damage in found["damage"]]


def try_each(chosen, harm, random, store, answers, resume, command):
    intact = copy_of(store, store.with_name("intact"))
    for key in chosen:
        shutil.rmtree(store)
        copy_of(intact, store)
        harm(store / key, random)
        assert named_by_check(store, command) == [key]
        assert_right_or_named(store, answers, key)
        is_history = key.startswith("histories/0") and "/c/" in key
        assert (resume() > 0) <= is_history, key
        assert_restored(store, answers, command)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "harm"), [(0, remove), (1, truncate), (2, flip)])
def test_each_kind_of_file(store, answers, resume, command, seed, harm):
    random = np.random.default_rng(seed)
    try_each(one_of_each_kind(store, random), harm, random, store, answers, resume, command)


@pytest.mark.parametrize(
    ("harm", "key"),
    [
        (remove, "history_batch/c/0/0/0"),
        (flip, "im/c/0/0/0"),
        (truncate, "zarr.json"),
        (remove, "histories/*/drift/c/0/0"),
    ],
)
@pytest.mark.slow
def test_some_files(store, answers, resume, command, harm, key):
    first = min(store.glob(key)).relative_to(store).as_posix()
    try_each([first], harm, np.random.default_rng(0), store, answers, resume, command)


def test_a_reader_that_takes_the_backup_says_so(store):
    (store / "status/c/0/0/0").unlink()
    with pytest.warns(QuakeidaWarning, match="status/c/0/0/0 is missing. Its intact copy"):
        assert status(store)["runs_done"] == RUNS


@pytest.mark.parametrize("name", ["status", "im", "history_batch"])
@pytest.mark.slow
def test_a_chunk_and_its_backup_are_both_lost(store, answers, resume, command, name):
    key, histories = f"{name}/c/0/0/0", files(store / "histories")
    lose(store, key)
    assert key in named_by_check(store, command)
    with pytest.raises(InputError, match=f"{key} is missing"):
        quakeida.open_results(store).runs.load()
    assert_right_or_named(store, answers, key)
    assert resume() == (0 if name == "history_batch" else RUNS)  # peaks show whose a history is
    assert_restored(store, answers, command)
    resume()
    assert histories.items() <= files(store / "histories").items()
    is_left = "No run points to histories/" in command("check", store).out
    assert is_left == (name != "history_batch")


def test_every_chunk_of_the_runs_is_lost(store, answers, resume, command):
    chunks = [key for key in keys(store) if re.fullmatch(r"\w+/c/0/0/0(/0)?", key)]
    for path in {backup_of(store, key) for key in chunks} | {store / key for key in chunks}:
        path.unlink()
    with pytest.warns(QuakeidaWarning, match="The runs there are made again"):
        assert resume() == RUNS
    assert_restored(store, answers, command)


def test_histories_with_the_same_peaks_are_not_guessed_at(run):
    mirrored = replace(RECORDS[0], name="mirrored", acceleration=-RECORDS[0].acceleration)
    keys = {"records": [*RECORDS[:2], mirrored], "intensity": levels(0.1)}
    before = all_histories(store := run(**keys).store)
    lose(store, "history_start/c/0/0/0")
    with pytest.warns(QuakeidaWarning, match="Runs to be made again: 2"):
        run(**keys)
    assert are_equal(all_histories(store), before)


def test_a_dropped_records_damage_waits_until_it_is_listed(run, command):
    before = all_histories(store := run(records=RECORDS[:1], intensity=levels(0.1)).store)
    (store / "histories/000001/drift/c/0/0").unlink()
    with pytest.warns(QuakeidaWarning, match="1 must wait"):
        run(records=RECORDS[1:2], intensity=levels(0.1))
    assert named_by_check(store, command) == ["histories/000001/drift/c/0/0"]
    assert quakeida.open_results(store).runs.peak_drift.notnull().all()
    again = run(records=RECORDS[:1], intensity=levels(0.1)).histories()
    assert np.array_equal(again.drift, before[0].drift)
    command("check", store)


def test_a_dropped_records_measures_are_lost(run, command):
    store = run(intensity=levels(0.1)).store
    run(records=RECORDS[1:], intensity=levels(0.1))
    lose(store, "normalisation/c/0")
    run(records=RECORDS[1:], intensity=levels(0.1))
    assert named_by_check(store, command) == ["normalisation"]
    with pytest.raises(InputError, match="normalisation has lost its values for noise-0"):
        quakeida.open_results(store).with_measure("pga", scaling="set").ida_curves()
    run(intensity=levels(0.1))
    command("check", store)


@pytest.mark.slow
def test_only_the_runs_in_a_damaged_part_of_a_history_are_repeated(run):
    store = run(intensity=levels(*np.linspace(0.01, 0.05, 24).tolist())).store
    runs, before = quakeida.open_results(store).runs.load(), all_histories(store)
    path = store / "histories/000001/drift/c/0/0"
    content = bytearray(path.read_bytes())
    content[100] ^= 1  # in the first of its chunks
    path.write_bytes(content)
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(store / "histories/000001").load()
    # The campaign no longer asks for those levels, and they are made again all the same.
    with pytest.warns(QuakeidaWarning, match="Runs to be made again") as said:
        run(intensity=levels(0.01))
    again = int(str(said[0].message).rpartition(": ")[2].rstrip("."))
    assert 0 < again < (runs.history_batch == 1).sum()
    assert are_equal(all_histories(store), before)


def test_a_half_copied_store(campaign, store, answers, resume, command):
    """An older chunk is whole in itself, and only the manifest shows that it is out of date."""
    older = copy_of(store, store.with_name("older"))
    campaign.write_text(campaign.read_text().replace("2.0]", "2.0, 3.0]"))
    resume()
    newer = files(store / "histories")
    shutil.copy(older / "status/c/0/0/0", store / "status/c/0/0/0")
    assert named_by_check(store, command) == ["status/c/0/0/0"]
    assert status(store)["runs_done"] == RUNS + 3

    # Now only the histories have arrived, and the whole table is the older one.
    shutil.copytree(store / "histories", older / "histories", dirs_exist_ok=True)
    shutil.rmtree(store)
    older.rename(store)
    with pytest.warns(QuakeidaWarning, match="nothing there was deleted"):
        resume()
    assert newer.items() <= files(store / "histories").items()


def test_both_manifests_are_lost(store, answers, resume, command):
    for path in store.glob("*/manifest.json"):
        path.unlink()
    assert "manifest.json is missing" in command.refused("fragility", store)
    assert resume() == 0
    assert_restored(store, answers, command)


def test_both_roots_are_lost(campaign, store, command):
    lose(store, "zarr.json")
    before = files(store)
    for arguments in (("check", store), ("status", store), ("run", campaign)):
        assert "zarr.json is missing" in command.refused(*arguments)
    assert files(store) == before


def test_a_changed_digit_in_the_format_is_not_a_later_format(store, answers, resume, command):
    root = store / "zarr.json"
    root.write_text(root.read_text().replace('"format_version": 2', '"format_version": 3'))
    assert named_by_check(store, command) == ["zarr.json"]
    resume()
    assert_restored(store, answers, command)


@pytest.mark.parametrize("harm", [truncate, flip])
def test_a_damaged_receipt_and_lease(run, tmp_path, command, monkeypatch, harm):
    keys, store = {"intensity": levels(0.1, 0.2)}, tmp_path / "r.zarr"
    whole = run_table(run(store=tmp_path / "whole.zarr", **keys).store)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("quakeida.pipeline.backlog._MOST_HISTORY_VALUES", 1)  # a run in each batch
        patch.setattr("quakeida.pipeline.driver._Driver._save", stop_at_the_end)
        run(**keys)
    assert status(store)["runs_done"] == 2 * len(RECORDS)  # all in receipts
    receipt, random = next(store.glob("progress/receipt-*")), np.random.default_rng(0)
    monkeypatch.setattr("quakeida.store.lock.RENEW_SECONDS", 0.2)
    (store / "progress/lease.json").write_text('{"id": "a", "hnst": "b", "pid": 1, "renewed": 0}')
    harm(receipt, random)
    assert named_by_check(store, command) == [f"progress/{receipt.name}"]
    assert receipt.name in command("status", store).err
    last = max(
        int(path.stem.partition("-")[2])
        for path in store.glob("progress/receipt-*")
        if path != receipt
    )
    harm(store / (waiting := f"histories/{last:06d}/drift/c/0/0"), random)
    assert waiting in named_by_check(store, command)
    run(**keys)
    assert run_table(store).equals(whole)


def stop_at_the_end(driver):
    if not driver.running:
        raise KeyboardInterrupt


class PowerCut(BaseException):
    pass


@pytest.mark.slow
def test_a_save_is_cut_off_after_each_file(campaign, store, answers, resume, command, monkeypatch):
    """The save that empties a frame changes the most. It takes effect whole, or not at all."""
    intact, write, outcomes = copy_of(store, store.with_name("intact")), Location.write, set()
    for count in range(1, 100):
        shutil.rmtree(store)
        copy_of(intact, store)
        left = iter(range(count))

        def cut_off(location, *arguments, left=left, **options):
            if next(left, None) is None or "receipt" in str(location):
                raise PowerCut
            write(location, *arguments, **options)

        with monkeypatch.context() as patch, contextlib.suppress(PowerCut):
            patch.setattr(Location, "write", cut_off)
            patch.setattr("quakeida.api.connect.in_this_process", power_cut)
            quakeida.run(campaign, redo="oscillator", progress=False)
        state = status(store)
        outcomes.add((state["finished"], state["runs_done"]))
        damage = check(Location.of(store))["damage"]
        assert all("verification" in one["file"] for one in damage)
        resume()
        assert_restored(store, answers, command)
        if next(left, None) is not None:
            break
    assert outcomes == {(True, RUNS), (False, 0)}


def power_cut(*_):
    raise PowerCut


@pytest.mark.parametrize("with_its_folder", [True, False])
def test_a_zipped_store(campaign, store, answers, command, tmp_path, with_its_folder):
    where = (store.parent, store.name) if with_its_folder else (store,)
    archive = tmp_path / "r.zip"
    shutil.make_archive(str(tmp_path / "r"), "zip", *where)
    assert_restored(archive, answers, command)
    assert command.json("fragility", archive, "--method", "likelihood")
    assert "Unzip it" in command.refused("run", campaign, "--store", archive)

    with zipfile.ZipFile(archive) as zipped:
        member = next(one for one in zipped.infolist() if one.filename.endswith("shear/c/0"))
    content = bytearray(archive.read_bytes())
    content[member.header_offset + 30 + len(member.filename) + member.compress_size // 2] ^= 1
    (damaged := tmp_path / "damaged.zip").write_bytes(content)
    assert "base_shear/c/0" in command.refused("check", damaged)
    (cut := tmp_path / "cut.zip").write_bytes(content[: len(content) // 2])
    assert "damaged or incomplete" in command.refused("status", cut)


def test_plain_xarray_notices_a_changed_chunk(store):
    flip(store / "im/c/0/0/0", np.random.default_rng(0))
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(store).im.load()


def test_the_backup_holds_only_what_is_in_use(campaign, store, resume):
    campaign.write_text(campaign.read_text().replace("2.0]", "2.0, 3.0]"))
    resume()
    listed = json.loads((store / "progress/manifest.json").read_text())["files"]
    copies = {backup_of(store, key).name for key in listed}
    assert set(keys(store / "table-backup")) - copies == {
        "manifest.json",
        "verification.json",
        "zarr.json",
    }
