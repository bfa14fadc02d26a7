"""What is said of records once they are read: conflicts, lists, twins, dead channels, offsets."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import formats
import numpy as np
import pytest
from helpers import SHARED, at2_text, needs_shared, noise

from quakeida import Campaign, InputError, QuakeidaWarning, Record
from quakeida.pipeline.campaign import resolve
from quakeida.pipeline.record_set import load_entries
from quakeida.records import measures
from quakeida.records.files import read_components
from quakeida.records.offsets import warn_of_offsets

CASES = Path(__file__).parents[1] / "cases" / "files"
ROWS = np.array([noise(seed, 1).acceleration for seed in range(3)])
TIME = np.arange(2001) * 0.01
QUAKE = Record("quake", 0.01, 0.3 * np.sin(2 * np.pi * TIME) * np.hanning(TIME.size) ** 4)
GIVEN = ("--dt", 0.01, "--unit", "g")


def entries_of(folder, **keys):
    return load_entries(resolve(Campaign(frames=["none"], records=keys))[0], folder, "campaign")


def column(folder, values, name="a.txt"):
    np.savetxt(folder / name, values)
    return folder / name


def test_files_that_are_read_alike_share_a_line_and_a_warning(tmp_path, command):
    for seed in range(30):
        (tmp_path / f"{seed}.AT2").write_text(at2_text(noise(seed, 1, (0.01, 0.02)[seed % 2])))
    column(tmp_path, ROWS[0])
    arguments = ("records", tmp_path / "*", "--dt", 0.01, "--unit", "m/s2")
    peer, plain, conflict = command(*arguments).err.splitlines()
    assert peer.endswith("27 more: PEER AT2; time step from the file; unit g from the file")
    assert "a.txt: plain numbers; time step 0.01 s as given; unit m/s2 as given" in plain
    assert "12 more state a time step of 0.02 s, not the 0.01 s given" in conflict
    assert "27 more state the unit g, not the m/s2 given" in conflict
    first, *_, last = command.json(*arguments)
    assert (first["format"], first["file_unit"], last["file_unit"]) == ("PEER AT2", "g", "m/s2")
    assert "Warning" not in command("records", tmp_path / "0.AT2", *GIVEN).err


@pytest.mark.parametrize(
    ("values", "quantity"),
    [
        ([0.005, 0.01], "time steps"),
        ([0.01] * 44, "time steps"),
        ([0.005, 0.0025, 1 / 256, 0.02] * 100, "time steps"),
        ([2999, 1999, 5590, 4531], "numbers of samples"),
        (np.random.default_rng(0).lognormal(size=44), "scale factors"),
        (TIME, "times"),
    ],
)
@pytest.mark.parametrize("unit", ["g", "cm/s2"])
def test_a_list_is_not_a_motion(tmp_path, values, quantity, unit):
    with pytest.raises(InputError, match=f"never changes sign.*a list of {quantity}"):
        read_components([column(tmp_path, values)], 0.01, unit)


def test_a_list_of_time_steps_among_motions(command):
    said = command.refused("records", CASES / "folder_dts/*.txt", *GIVEN)
    assert re.fullmatch(r"Error: .*dts\.txt: .*record table.*\n", said)


@pytest.mark.parametrize(
    ("values", "is_doubted"),
    [
        (np.loadtxt(CASES / "rec_short_pulse.txt"), False),
        (np.minimum(TIME / 7, 0.2), False),
        (np.full(500, 0.02), True),
        (0.5 + QUAKE.acceleration, True),
        (0.5 / (1 + TIME[::20]), True),  # a spectrum
    ],
)
def test_loads_and_offsets_are_read(tmp_path, command, values, is_doubted):
    path = column(tmp_path, values)
    assert ("never changes sign" in command("records", path, *GIVEN).err) == is_doubted
    assert command.json("records", path, *GIVEN)[0]["pga"] == pytest.approx(values.max())


@pytest.mark.parametrize("level", [0, 0.013])
def test_a_dead_channel_is_left_and_named(tmp_path, level):
    rows = np.array([ROWS[0], np.full(ROWS[0].size, level), ROWS[2]])
    (tmp_path / "a.V2").write_text(formats.csmip_v2(ROWS, 0.01))
    first, second = entries_of(tmp_path, files=["a.V2"])
    (tmp_path / "a.V2").write_text(formats.csmip_v2(rows, 0.01))
    with pytest.warns(QuakeidaWarning, match=f"dead.*{second.removeprefix('a_')}"):
        assert list(entries_of(tmp_path, files=["a.V2"], vertical=True)) == [first]
    (tmp_path / "a.V2").write_text(formats.csmip_v2(np.full_like(ROWS, level), 0.01))
    with pytest.raises(InputError, match="no motion to scale"):
        entries_of(tmp_path, files=["a.V2"])


@pytest.mark.parametrize(
    "writers",
    [
        {"a.V1": formats.csmip_v1, "a.V2": formats.csmip_v2},
        {"a.V0c": formats.cosmos_counts, "a.acc.V2c": formats.cosmos},
    ],
)
def test_two_processings_are_one_record(tmp_path, command, writers):
    for name, write in writers.items():
        (tmp_path / name).write_text(write(ROWS, 0.01))
    raw, processed = writers
    every = command.json("records", *(tmp_path / name for name in writers))
    assert "is the same motion as" in command("records", tmp_path / "*").err
    with pytest.warns(QuakeidaWarning, match=f"{raw} is the same motion as .*{processed}"):
        found = entries_of(tmp_path, files=["*"], vertical=True)
    # They keep the names that a store of both has for them.
    assert list(found) == [one["name"] for one in every[3:5]]
    assert [entry.pair for entry in found.values()] == list(found)[::-1]
    with pytest.warns(QuakeidaWarning):
        assert list(entries_of(tmp_path, files=["*"], names=[every[0]["name"]])) == [
            every[0]["name"]
        ]


def test_a_copy_is_warned_of(tmp_path):
    for name in "ab":
        column(tmp_path, ROWS[0], f"{name}.txt")
    with pytest.warns(QuakeidaWarning, match="very same samples.*a = b"):
        entries_of(tmp_path, files=["*.txt"], dt=0.01, unit="g")
    (tmp_path / "t.csv").write_text("file,factor\na.txt,1\nb.txt,2")
    assert len(entries_of(tmp_path, table="t.csv", dt=0.01, unit="g")) == 2


def test_a_vertical_by_its_files_name(tmp_path, command):
    for row, name in zip(ROWS, ("X_HNE", "X_HNN", "X_HNZ"), strict=True):
        column(tmp_path, row, f"{name}.txt")
    printed = command("records", tmp_path / "*", *GIVEN)
    assert "X_HNZ (vertical)" in printed.out and "vertical by the file's name" in printed.err
    keys = {"files": ["*.txt"], "dt": 0.01, "unit": "g"}
    with pytest.warns(QuakeidaWarning, match="X_HNZ: left out"):
        assert list(entries_of(tmp_path, **keys)) == ["X_HNE", "X_HNN"]
    assert len(entries_of(tmp_path, components="all", **keys)) == 3
    with pytest.warns(QuakeidaWarning, match="used as horizontal"):
        assert list(entries_of(tmp_path, **keys | {"files": ["X_HNZ.txt"]})) == ["X_HNZ"]


@pytest.mark.parametrize("offset", [np.full(TIME.size, 0.005), 0.01 * (TIME > 10), TIME / -2000])
@pytest.mark.parametrize("pad", [0, 1000])
def test_an_offset_is_warned_of(tmp_path, command, offset, pad):
    path = column(tmp_path, np.pad(QUAKE.acceleration + offset, (0, pad)))
    assert "offset distorts the measures of a (PGV" in command("records", path, *GIVEN).err
    if not pad:
        assert "Warning" not in command("records", path, *GIVEN, "--baseline").err


def sensitive(record):
    return {"pgv": measures.peak_velocity(record)} | measures.at_period(record, 5.0)


def test_what_has_no_offset_is_not_warned_of():
    sines = [replace(QUAKE, acceleration=0.2 * np.sin(TIME[:n] * 7)) for n in range(100, 900, 13)]
    pulses = [Record("", 0.01, 0.2 * np.hanning(300)), Record("", 0.01, np.full(300, 0.2))]
    bursts = [noise(seed, 2 + seed) for seed in range(20)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of_offsets([QUAKE, *sines, *pulses, *bursts], sensitive)
    assert not caught


@pytest.mark.slow
@pytest.mark.parametrize("suite", ["p695-far-field", "p695-near-field"])
def test_the_suites_have_no_offset(command, suite):
    assert "offset" not in command("records", suite, "--periods", "1,10", "--period", 3).err


@needs_shared
def test_real_processed_records_get_no_warning(command):
    paths = [*SHARED.glob("[rs]*/*.[aA][tT]2"), *SHARED.glob("formats/peer*/*")]
    paths += SHARED.glob("formats/[cg]*/*.V2*")
    assert "Warning" not in command("records", *paths, "--periods", "1,10", "--period", 3).err
