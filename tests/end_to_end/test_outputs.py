"""The files that commands write for the user."""

import errno
import itertools
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from campaigns import files, table, write_campaign

import quakeida
from quakeida import InputError, QuakeidaError, QuakeidaWarning
from quakeida.pipeline import tasks

LEVELS = "[intensity]\nlevels = [0.1, 0.2, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.8]\n"
# What each command writes, with STORE for the store.
OUTPUTS = [
    ("export STORE -o .", "records.csv"),
    ("export STORE -o runs.csv", "runs.csv"),
    ("export STORE -o book.xlsx", "book.xlsx"),
    ("export STORE --pelicun 0.1 -o demands.csv", "demands.csv"),
    ("report STORE -o campaign.toml", "campaign.toml"),
    ("modes example:oscillator --plot", "oscillator-modes.png"),
    ("modes example:oscillator --plot m.jpg", "m.jpg"),
    ("pushover example:oscillator --plot p.pdf", "p.pdf"),
    ("pushover example:oscillator --plot p.svg", "p.svg"),
    ("script example:oscillator -o model.py", "model.py"),
    ("init oscillator", "campaign.toml"),
]


@pytest.fixture(scope="module")
def store(client, tmp_path_factory):
    campaign = write_campaign(tmp_path_factory.mktemp("outputs"), LEVELS)
    return quakeida.run(campaign, client=client, progress=False).store


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("line", "name"), OUTPUTS)
@pytest.mark.slow
def test_a_users_file_is_overwritten_only_by_force(store, command, tmp_path, line, name):
    words = [store if word == "STORE" else word for word in line.split()]
    Path(name).write_text("record,file\nyears,of work\n")
    before = files(tmp_path)
    assert f"{name}: this file exists" in command.refused(*words)
    assert files(tmp_path) == before
    command(*words, "--force")
    ours = Path(name).read_bytes()
    assert ours != before[tmp_path / name]
    if words[0] not in ("script", "init"):  # which are meant to be edited
        Path(name).write_bytes(ours + b"\n")
    command(*words)


def test_an_export_that_became_the_users_own_is_kept(store):
    results = quakeida.open_results(store)
    results.export("book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    book.properties.lastModifiedBy = "An engineer"
    book.save("book.xlsx")
    results.export(".")
    pd.read_csv("records.csv").assign(file="a.AT2").to_csv(
        "records.csv", encoding="utf-8-sig", index=False
    )
    for path in ("book.xlsx", "."):
        with pytest.raises(InputError, match="force=True"):
            results.export(path)


def test_a_users_own_demands_for_pelicun_are_kept(store, command):
    Path("p.csv").write_text(",1-PID-1-1,1-PFA-0-1,1-PFA-1-1\nUnits,rad,g,g\n0,0.01,0.3,0.4\n")
    assert "did not write it" in command.refused("export", store, "--pelicun", 0.1, "-o", "p.csv")


def test_tables_appear_together_or_not_at_all(store, command, tmp_path, monkeypatch):
    command("export", store, "-o", ".")
    before, calls, original = files(tmp_path), itertools.count(), Path.open

    def fills_up(path, mode="r", *arguments, **options):
        if mode == "wb" and next(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return original(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", fills_up)
    assert "No space left" in command.refused("export", store, "-o", ".", "--measure", "pga")
    assert files(tmp_path) == before


@pytest.mark.slow
def test_unfinished_results_say_so_everywhere(client, command, tmp_path, monkeypatch):
    campaign, store = write_campaign(tmp_path, LEVELS), tmp_path / "results.zarr"
    assert quakeida.run(campaign, client=client, progress=False).finished
    campaign.write_text(campaign.read_text().replace("0.8]", "0.8, 1.6]"))
    with monkeypatch.context() as patch, pytest.raises(QuakeidaError):
        patch.setattr(tasks.CampaignPlugin, "run", lambda *_: os.write(-1, b""))
        quakeida.run(campaign, client=client, progress=False)

    for line in (
        "fragility --method likelihood",
        "export -o tables",
        "export -o book.xlsx",
        "export --pelicun 0.1",
        "report",
    ):
        assert command(*line.split(), store).err.count("is not finished") == 1
    assert not command.json("fragility", store, "--method", "likelihood")[0]["finished"]
    with pytest.warns(QuakeidaWarning, match="not finished"):
        figures = quakeida.open_results(store).save_figures("figures", ["svg"])
    for path in (*Path("tables").iterdir(), Path("demands.csv"), Path("report.html"), *figures):
        assert "not finished" in path.read_text(), path
    assert all("unfinished" in sheet for sheet in pd.read_excel("book.xlsx", None).values())
    assert "not finished" in repr(quakeida.open_results(store))
    demand = pytest.importorskip("pelicun.assessment").Assessment({"PrintLog": False}).demand
    demand.load_sample("demands.csv")
    assert len(demand.sample) == 3


REFUSING = """
import itertools, os, sys
from quakeida.cli.main import main

calls, refused = itertools.count(1), set()

def as_on_windows(rename):
    def sometimes(source, target, **options):
        if source not in refused and next(calls) % 10 == 0:
            refused.add(source)
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        return rename(source, target, **options)
    return sometimes

os.replace, os.rename = as_on_windows(os.replace), as_on_windows(os.rename)
try:
    main(["demo", "refused"])
finally:
    print(len(refused))
"""


@pytest.mark.slow
def test_the_demo_when_one_rename_in_ten_is_refused(command, tmp_path):
    # Its workers are threads on so few CPUs, and so they meet the refusals too.
    environment = os.environ | {"NCPUS": "2", "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    ended = subprocess.run(
        [sys.executable, "-c", REFUSING], capture_output=True, text=True, env=environment
    )
    assert ended.returncode == 0, ended.stderr
    assert int(ended.stdout.split()[-1]) > 20
    command("demo", "plain")
    command("check", "refused/results.zarr")
    refused, plain = (
        quakeida.open_results(f"{name}/results.zarr") for name in ("refused", "plain")
    )
    assert table(refused).equals(table(plain))
