"""Programs and stores of the first release, commit a92cab5, whose format has no checksums."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
import zarr
from campaigns import files
from helpers import needs_opensees
from stores import (
    RELEASED,
    all_histories,
    are_equal,
    copy_of,
    flip,
    keys,
    remove,
    run_table,
    truncate,
)

import quakeida
from quakeida import InputError, QuakeidaWarning
from quakeida.api import Choices, conduct
from quakeida.common.location import Location
from quakeida.store.check import check

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.common.errors.QuakeidaWarning")
RUN = ["im", "scale", "status", "peak_drift", "peak_brace_ductility", "peak_base_shear"]


@pytest.fixture
def folder(tmp_path):
    return copy_of(RELEASED, tmp_path / "released")


@pytest.fixture
def store(folder):
    return folder / "levels.zarr"


def resume(store, client):
    return conduct(store.with_suffix(".toml"), Choices(client, progress=False)).tally.new


def damage_in(store):
    return [one["file"] for one in check(Location.of(store))["damage"]]


@pytest.mark.slow
@needs_opensees
def test_the_released_program_runs():
    ended = subprocess.run(
        [sys.executable, RELEASED / "program.py"], capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr


@pytest.mark.parametrize("name", ["hunt.zarr", "levels.zarr"])
def test_a_released_store_is_whole_and_reading_leaves_it_alone(folder, command, name):
    before = files(folder / name)
    assert "has no checksums" in command("check", folder / name).out
    command("export", folder / name)
    assert files(folder / name) == before


def test_resuming_keeps_every_number_and_warns_of_the_numerics(store, client, command):
    before, histories = xr.open_zarr(store).load(), all_histories(store)
    with pytest.warns(QuakeidaWarning, match="runs of retrofit were made with numerics revision 1"):
        assert resume(store, client) == 0
    after = xr.open_zarr(store).load()
    assert after.attrs["format_version"] == 2
    for name, values in before.items():
        if "run" in values.dims:
            assert after[name].equals(values)
    assert (after.numerics_revision == 1).all()
    assert are_equal(all_histories(store), histories)
    assert "oldest histories have no checksums" in command("check", store).out

    campaign = store.with_suffix(".toml")
    campaign.write_text(campaign.read_text().replace("[0.3, 0.9]", "[0.3, 0.6, 0.9]"))
    assert resume(store, client) == 6
    assert "different revisions of the numerics" in command("export", store).err
    quakeida.run(campaign, client=client, redo="retrofit", progress=False)
    assert "numerics" not in command("export", store).err + command("run", campaign).err


def assert_repaired(store, client, key):
    """Repeated runs are made by today's engine, so they may differ in their last digits."""
    original, histories = RELEASED / store.name, files(store / "histories")
    resume(store, client)
    assert damage_in(store) == [], key
    xr.testing.assert_allclose(run_table(store)[RUN], run_table(original)[RUN], rtol=1e-6)
    xr.testing.assert_allclose(all_histories(store)[0], all_histories(original)[0], 1e-4, 1e-2)
    del histories[store / "histories/zarr.json"]
    assert histories.items() <= files(store / "histories").items()


@pytest.mark.parametrize("name", ["history_batch", "status", "im", "peak_drift"])
@pytest.mark.slow
def test_a_missing_chunk(store, client, command, name):
    (chunk,) = [key for key in keys(store) if key.startswith(f"{name}/c/")]
    (store / chunk).unlink()
    for reader in ("status", "fragility", "export", "check"):
        assert f"{chunk} is missing" in command.refused(reader, store)
    assert_repaired(store, client, chunk)


def test_a_lost_folder_of_member_demands(folder, client):
    shutil.rmtree(folder / "hunt.zarr/peak_hinge_rotation/c/0")
    assert "peak_hinge_rotation/c/0/0/0/0" in damage_in(folder / "hunt.zarr")
    shutil.rmtree((store := folder / "levels.zarr") / "peak_brace_ductility/c")
    assert_repaired(store, client, "peak_brace_ductility")


def test_a_receipt_excuses_only_its_own_runs(store):
    """As if a driver had been killed between a run's demands and its status."""
    progress = json.loads((path := store / "progress/zarr.json").read_text())
    progress["attributes"]["runs_left"] = 1
    path.write_text(json.dumps(progress))
    level = float(xr.open_zarr(store).im[0, 0, 0])
    receipt = ["retrofit", [["burst1", {"im": level, "status": 1}, ""]]]
    (store / "progress/receipt-2.json").write_text(json.dumps(receipt))
    zarr.open_array(store / "status", mode="r+")[0, 0, 0] = 0
    assert damage_in(store) == []
    (store / "status/c/0/0/0").unlink()
    assert damage_in(store) == ["status/c/0/0/0"]


def test_a_changed_level(folder, command):
    levels = zarr.open_array(folder / "hunt.zarr" / "im", mode="r+")
    levels[0, 2, 5] = levels[0, 2, 5] * (1 + 2**-14)
    assert "im/c/0/0/0 disagrees with scale" in command.refused("fragility", folder / "hunt.zarr")


def test_a_missing_history(store, client):
    (store / (key := "histories/000001/member_force/c/0/0")).unlink()
    with pytest.raises(InputError, match=f"{key} is missing"):
        all_histories(store)
    assert damage_in(store) == [key]
    assert_repaired(store, client, key)


@pytest.mark.slow
@pytest.mark.parametrize("harm", [remove, truncate])
def test_every_file_is_removed_or_cut_short(tmp_path, client, harm):
    random, original = np.random.default_rng(0), RELEASED / "levels.zarr"
    answers = [reader(original) for reader in (run_table, all_histories)]
    # The first two hold nothing, and a pushover's arrays are described by their group.
    unread = {"histories/zarr.json", "pushovers/zarr.json"}
    unread |= {f"pushovers/0/{name}/zarr.json" for name in ("roof_drift", "base_shear")}
    for number, key in enumerate(sorted(set(keys(original)) - unread)):
        store = copy_of(RELEASED, tmp_path / str(number)) / "levels.zarr"
        harm(store / key, random)
        assert key in damage_in(store)
        for reader, answer in zip((run_table, all_histories), answers, strict=True):
            try:
                assert are_equal(reader(store), answer), key
            except InputError as error:
                assert key in str(error)
        if key != "zarr.json" and random.random() < 0.25:
            assert_repaired(store, client, key)


@pytest.mark.parametrize("name", ["im", "scale", "status", "peak_drift", "history_start"])
def test_a_changed_bit_is_noticed_or_changes_nothing_that_matters(store, name):
    """Without checksums, the last digits of a number cannot be known to be right."""
    random, answer = np.random.default_rng(0), run_table(store)[RUN]
    (path,) = [store / key for key in keys(store) if key.startswith(f"{name}/c/")]
    content = path.read_bytes()
    for _ in range(2):
        path.write_bytes(content)
        flip(path, random)
        if not damage_in(store):
            xr.testing.assert_allclose(run_table(store)[RUN], answer, rtol=1e-2)


def test_levels_that_were_added_to_a_released_hunt(folder):
    """As that release left it: the campaign has levels, and nothing says that there was a hunt."""
    root = json.loads((folder / "hunt.zarr/zarr.json").read_text())
    hunted = quakeida.open_results(folder / "hunt.zarr").fragility(frame="portal")
    root["attributes"]["campaign"]["intensity"]["levels"] = [0.1]
    (folder / "hunt.zarr/zarr.json").write_text(json.dumps(root))
    assert quakeida.open_results(folder / "hunt.zarr").fragility(frame="portal") == hunted
