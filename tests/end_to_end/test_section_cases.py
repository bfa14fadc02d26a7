"""Frame files whose sections are named as people name them, or given by their properties."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from campaigns import table, write_campaign
from helpers import model_of, noise, shake

import quakeida
from quakeida.common.outcomes import Status
from quakeida.frames.frame import load_frame

CASES = Path(__file__).parents[1] / "cases" / "frames"
GOOD = (CASES / "good.toml").read_text()
pytestmark = pytest.mark.filterwarnings("ignore:.*hinge regressions are extrapolated")

GIVEN = """
type = "steel-frame"
storey_heights = [4.0, 3.5]
bay_widths = [6.0]
steel.yield_stress = "345 MPa"
loads = { beams = "30 kN/m", dead = "25 kN/m", leaning = "600 kN" }
braces = { bays = [1], layout = "diagonal", sections = "Pipe5STD", elements = 4 }
[columns]
hinges = "bilinear"
[columns.sections]
name = "ISMB 400"
area = "78.4 cm**2"
inertia = "20458 cm**4"
plastic_modulus = "1176 cm**3"
weak_inertia = "622 cm**4"
[beams]
hinges = "bilinear"
sections = [
    { area = "150 cm**2", inertia = 5e-4, plastic_modulus = "2600 cm**3", weak_inertia = 1e-4 },
    "IPE400",
]
"""


@pytest.mark.parametrize(
    ("case", "name", "meant"), [("W_metric", "W360x196", "W14x132"), ("IPB", "IPB400", "HEB400")]
)
def test_another_name_gives_the_same_frame(command, case, name, meant):
    path = CASES / f"{case}.toml"
    same = model_of(**tomllib.loads(GOOD.replace("HEB400", meant)))
    assert load_frame(path).model.checksum() == same.checksum()
    assert f"Read section {name}: {meant}." in command("modes", path).err


@pytest.mark.parametrize(
    "case",
    ["pipe", "UC", *(pytest.param(case, marks=pytest.mark.slow) for case in ("HSS", "CHS", "SHS"))],
)
def test_it_runs(case):
    model, record = load_frame(CASES / f"{case}.toml").model, noise(1, 1.0)
    response = shake(model, record, time_step=0.005)
    assert response.status == Status.COMPLETED
    assert 1e-4 < np.abs(response.drift).max() < 0.02


def test_commands_take_sections_given_by_properties(command, tmp_path):
    (path := tmp_path / "given.toml").write_text(GIVEN)
    assert {one["section"] for one in command.json("capacity", path)["columns"]} == {"ISMB 400"}
    loop = command.json("cycle", path, "brace-1-1", "--amplitudes", "20mm", "--cycles", "1")
    assert max(loop["force"]) == pytest.approx(4.01 * 0.0254**2 * 345e6, rel=0.01)
    script = command("script", path).out
    assert "# ISMB 400" in script and "# A=150cm2,I=50000cm4" in script


@pytest.mark.slow
def test_such_a_frame_is_stored_resumed_and_reported(command, tmp_path):
    (tmp_path / "given.toml").write_text(GIVEN)
    more = "[intensity]\nlevels = [0.5, 2.0]\n[analysis]\npushover = false\nfree_vibration = 0\n"
    campaign = write_campaign(tmp_path, more, records=2, frame="given.toml", seconds=2.0)
    first = quakeida.run(campaign, workers=1, progress=False)
    assert (first.runs.status == Status.COMPLETED).sum() == 4
    done = table(first)
    campaign.write_text(campaign.read_text().replace("[0.5, 2.0]", "[0.5, 2.0, 3.0]"))
    resumed = table(quakeida.run(campaign, workers=1, progress=False))
    assert len(resumed) == 1.5 * len(done) and resumed.loc[done.index].equals(done)
    command("report", tmp_path / "results.zarr", "--output", tmp_path / "report.html")
    assert "given" in (tmp_path / "report.html").read_text()
    (tmp_path / "given.toml").write_text(GIVEN.replace("1176 cm", "1150 cm"))
    assert "given" in command.refused("run", campaign)


def test_a_section_takes_no_property_from_the_file_that_it_extends(command, tmp_path):
    (tmp_path / "base.toml").write_text(GIVEN)
    lighter = 'columns.sections = { area = "75 cm**2", inertia = "20000 cm**4" }'
    (tmp_path / "lighter.toml").write_text(f'extends = "base.toml"\n{lighter}')
    assert "no plastic_modulus" in command.refused("modes", tmp_path / "lighter.toml")
