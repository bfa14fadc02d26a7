import re
import subprocess
import sys

import pytest
from helpers import at2_text, noise

from quakeida.pipeline import tasks
from quakeida.workers.engine import Response

CAMPAIGN = """frames = ["example:oscillator"]
[records]
files = ["motions/*.AT2"]
"""


@pytest.fixture
def campaign(tmp_path):
    folder = tmp_path / "study [1] زلزله"
    (folder / "motions").mkdir(parents=True)
    for seed in range(3):
        (folder / "motions" / f"<b>{seed}.AT2").write_text(at2_text(noise(seed)))
    (folder / "campaign.toml").write_text(CAMPAIGN)
    return folder / "campaign.toml"


@pytest.mark.slow
def test_the_demo(command, tmp_path):
    ran = command.json("demo", tmp_path)
    assert ran["outcomes"]["not_converged"] < 0.01 * ran["runs_new"]
    fit, prevention, occupancy = command.json("fragility", tmp_path / "results.zarr")
    assert fit["median"] > prevention["median"] > occupancy["median"]
    assert (fit["frame"], fit["n"], fit["n_censored"], fit["n_interval"]) == ("moment-3", 44, 0, 0)
    # From the same campaign in OpenSees: benchmarks/agreement.py.
    assert fit["median"] == pytest.approx(1.619, rel=0.01)
    page = (tmp_path / "report.html").read_text()
    assert page.count("<figure") == 17 and 'class="lacks"' not in page
    assert "did not repeat" not in page and (tmp_path / "report.html").stat().st_size < 5e6
    (margin,) = command.json("p695", tmp_path / "results.zarr", "--period", 1.0)
    assert margin["cmr"] == pytest.approx(margin["collapse_intensity"] / 0.9)
    assert margin["ductility_governed_by"] == "a 20 % loss of strength"
    assert "δu is governed by</td>" in (tmp_path / "report.html").read_text()
    again = command.json("run", tmp_path / "campaign.toml")
    assert (again["runs_new"], again["runs_reused"]) == (0, ran["runs_new"])
    assert (again["engine"], again["device"]) == ("native", "cpu")


def test_run_status_and_report_on_a_given_scheduler(command, campaign, client):
    printed = command("run", campaign, "--scheduler", client.scheduler.address)
    assert "oscillator  collapse" in printed.out
    store = campaign.with_name("results.zarr")
    state = command.json("status", store)
    assert state["finished"]
    assert f"Finished: {state['runs_done']} runs" in command("status", store).out
    command("report", store, "-o", store.with_name("out.html"))
    page = store.with_name("out.html").read_text()
    assert "&lt;b&gt;0" in page
    assert "<b>0" not in page


def test_failed_runs_exit_1_and_can_be_tried_again(command, campaign, client, monkeypatch):
    campaign.write_text(CAMPAIGN + "[intensity]\nlevels = [0.1]")
    arguments = ("run", campaign, "--scheduler", client.scheduler.address)

    def crash(self, load_cases, settings):
        return enumerate([Response.failure(1, "its last words")] * len(load_cases))

    with monkeypatch.context() as patch:
        patch.setattr(tasks.NativeEngine, "time_history", crash)
        command(*arguments, code=1)
    assert "its last words" in command("status", campaign.with_name("results.zarr")).out
    assert command.json(*arguments, "--retry-failed")["outcomes"]["completed"] == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("motions/*.AT2", "gone.AT2", "gone.AT2: there is no such file"),
        ("motions/*.AT2", "motions/*.V2", "no file matches"),
        ("[records]", "[record]", "Did you mean 'records'"),
        ('files = ["motions/*.AT2"]', 'suite = "p695-farfield"', "Did you mean 'p695-far-field'"),
        ("example:oscillator", "example:moment-4", "Did you mean 'moment-3'"),
        ("example:oscillator", "frame.toml", "frame.toml: there is no such file"),
        ("frames =", "frames", "not valid TOML: .*line 1"),
        ("[records]", "[intensity]\nlevels = [0.1, -1]\n[records]", "intensity.levels .item 2."),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(command, campaign, old, new, message):
    campaign.write_text(CAMPAIGN.replace(old, new))
    error = command.refused("run", campaign)
    assert re.search(message, error)
    assert sum(not line.startswith("Read ") for line in error.splitlines()) == 1
    assert not campaign.with_name("results.zarr").exists()


def test_init_never_replaces_an_edited_file(command, tmp_path):
    command("init", "moment-10", tmp_path)
    assert len(command.json("modes", tmp_path / "moment-10.toml")["periods"]) == 10
    (tmp_path / "campaign.toml").write_text("mine")
    assert "differs" in command.refused("init", "moment-10", tmp_path)
    assert "differs" in command.refused("demo", tmp_path)
    assert (tmp_path / "campaign.toml").read_text() == "mine"


def test_records(command, campaign):
    (entry,) = command.json("records", campaign.parent / "motions/<b>0.AT2", "--periods", "0,1")
    assert (entry["name"], entry["dt"], entry["npts"]) == ("<b>0", 0.01, 601)
    assert entry["pga"] == entry["sa"][0] == pytest.approx(0.4)


@pytest.mark.slow
def test_a_script_needs_no_main_guard(campaign):
    script = campaign.with_name("script.py")
    script.write_text("import quakeida\nprint(quakeida.run('campaign.toml').fragility().n)")
    done = subprocess.run(
        [sys.executable, script], cwd=script.parent, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "3\n"), done.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, quakeida.cli.main; print({'numpy', 'dask', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
