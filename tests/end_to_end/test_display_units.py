"""The terminal's units. Expected values are converted by hand."""

import math
import re

import pytest
from buildings import as_toml, building
from campaigns import write_campaign
from helpers import G, portal

import quakeida
from quakeida.common import display_units
from quakeida.common.variants import for_display

KIP, INCH, FOOT = 4448.2216, 0.0254, 0.3048
# 1000 kip on a storey of 10 ft. It yields at 200 kip.
PIER = {
    "type": "oscillator",
    "period": 1.0,
    "mass": 453592.37,
    "height": 3.048,
    "yield_strength": 0.2,
}


@pytest.fixture(autouse=True)
def without_a_choice(monkeypatch):
    monkeypatch.delenv("QUAKEIDA_UNITS", raising=False)


@pytest.fixture
def write(tmp_path):
    def write(keys):
        (tmp_path / "frame.toml").write_text(as_toml(keys))
        return tmp_path / "frame.toml"

    return write


def test_modes(command, write):
    us, si = (command("modes", write(PIER), "--units", units).out for units in ("US", "si"))
    assert "1,000.0 kip" in us and "2.59 kip s²/in" in us and "10 ft" in us  # g is 386.09 in/s²
    assert "4,448.2 kN" in si and "453.6 t" in si and "3.048 m" in si


def test_a_buildings_plan(command, write):
    keys = building(bay_widths_x=["20 ft"], bay_widths_y=["16 ft"])
    printed = command("modes", write(keys), "--units", "us").out
    assert "(20, 16) ft" in printed and "x = 10 ft, y = 8 ft" in printed


def test_the_option_overrides_the_variable(command, write, monkeypatch):
    monkeypatch.setenv("QUAKEIDA_UNITS", "us")
    assert "kip" in command("modes", write(PIER)).out
    assert "kip" not in command("modes", write(PIER), "--units", "si").out
    monkeypatch.setenv("QUAKEIDA_UNITS", "metric")
    assert "QUAKEIDA_UNITS: there are no units 'metric'" in command.refused("modes", write(PIER))
    assert "no units 'uk'" in command.refused("modes", write(PIER), "--units", "uk")


@pytest.mark.parametrize(
    ("words", "code"), [([], 0), (["no-such-member"], 2), (["--cycles", "many"], 2)]
)
def test_the_choice_ends_with_its_command(command, write, words, code):
    command("cycle", write(portal()), "--units", "us", *words, code=code)
    assert display_units.system() == "si"


@pytest.mark.parametrize(
    ("units", "weight", "shear", "unit"),
    [("si", "4,448", "889.6", "kN"), ("us", "1,000", "200", "kip")],
)
def test_pushover(command, write, units, weight, shear, unit):
    printed = command("pushover", write(PIER), "--drift", "5%", "--units", units).out
    assert f"W = {weight} {unit}" in printed
    assert re.search(rf"peak shear +{shear} +Vmax \[{unit}\]", printed)
    assert re.search(r"ultimate drift +5 +δu \[%\]", printed)
    assert re.search(r"design shear +– ", printed)
    at_yield = 0.2 * G / (2 * math.pi) ** 2 / 3.048
    shown = float(re.search(r"yield drift +(\S+) +δy \[%\]", printed)[1])
    assert shown == pytest.approx(100 * at_yield, abs=0.002)


def test_a_dampers_coefficient_and_its_loop(command, write):
    dampers = {"bays": [1], "layout": "diagonal", "exponent": 0.5}
    dampers |= {"coefficient": "50 kip/(in/s)^α", "brace_stiffness": "1000 kip/in"}
    path = write(portal(dampers=dampers))
    listed = command("cycle", path, "--units", "us").out
    assert "50 kip/(in/s)^α, stiffness = 1,000 kip/in, exponent = 0.5" in listed
    # 50 × 4.4482216 / √0.0254
    assert "1,396 kN/(m/s)^α, stiffness = 175.1 kN/mm" in command("cycle", path).out
    words = ("cycle", path, "damper-1-1", "--amplitudes", "1in")
    loop, printed = command.json(*words), command(*words, "--units", "us").out
    assert (
        f"{max(loop['force']) / KIP:.4g} kip, with {loop['energy'] / KIP / FOOT:.4g} kip ft"
        in printed
    )


def test_capacity(command):
    found = command.json("capacity", "example:braced-10")
    printed = command("capacity", "example:braced-10", "--units", "us").out
    assert f" {found['braces'][0]['tension'] / KIP:.2f} " in printed
    assert f" {found['beams'][0]['moment'] / KIP / FOOT:.2f} " in printed
    assert "Beams, in kip and kip ft" in printed and "kN" not in printed


def test_fire(command):
    column = command.json("fire", "example:filled-10")["columns"][0]
    printed = command("fire", "example:filled-10", "--units", "us").out
    assert "Forces are in kip, e in inches, KL in ft" in printed
    assert printed.splitlines()[4].split()[3:6] == [
        f"{column['compression'] / KIP:.1f}",
        f"{column['eccentricity'] / INCH:.2f}",
        f"{column['effective_length'] / FOOT:.2f}",
    ]


@pytest.mark.parametrize(
    "line",
    [
        "modes example:moment-3",
        "pushover example:oscillator",
        "cycle example:damped-5",
        "capacity example:braced-10",
        "fire example:filled-10",
    ],
)
def test_json_is_the_same_in_any_units(command, line):
    si, us = (command(*line.split(), "--json", "--units", units).out for units in ("si", "us"))
    assert si == us


@pytest.mark.parametrize(
    ("stored", "value", "si", "us"),
    [
        ("Pa", 344.738e6, (344.738, "MPa"), (50, "ksi")),
        ("N/m", 14593.9, (14.5939, "kN/m"), (1, "kip/ft")),
        ("N m", 1355.82, (1.35582, "kN m"), (1, "kip ft")),
        ("kg", 175127, (175127, "kg"), (1, "kip s²/in")),
        ("m^4", 4.16231e-7, (4.16231e-7, "m^4"), (1, "in^4")),
        ("kg/m^3", 16.0185, (16.0185, "kg/m^3"), (1, "lb/ft^3")),
        ("g", 0.2, (0.2, "g"), (0.2, "g")),
        ("1", 0.05, (0.05, ""), (0.05, "")),
    ],
)
def test_a_varied_keys_value(stored, value, si, us):
    for units, (number, unit) in (("si", si), ("us", us)):
        with display_units.using(units):
            assert for_display(value, stored) == (pytest.approx(number, rel=1e-5), unit)


@pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
@pytest.mark.slow
def test_a_sweep_is_shown_in_feet_and_stored_in_metres(command, tmp_path):
    """The lowest cannot stand under gravity."""
    more = '[intensity]\nmax = 3\n[sweep]\nheight = ["0.1 ft", "10 ft", "12 ft"]'
    campaign, store = write_campaign(tmp_path, more), tmp_path / "results.zarr"
    printed = command("run", campaign, "--workers", 1, "--units", "us")
    assert "kip s²/in" in printed.err and "12 ft" in printed.out
    assert "invalid, with height = 0.1 ft" in command("status", store, "--units", "us").out
    assert "invalid, with height = 0.03048 m" in command("status", store).out
    assert "10 ft" in command("fragility", store, "--units", "us").out
    si, us = (command("fragility", store, "--json", "--units", units).out for units in ("si", "us"))
    assert si == us
    assert quakeida.open_results(store).frames[0] == "oscillator+height=3.048"


@pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
@pytest.mark.slow
def test_labels_in_a_store_and_samples_left_out_are_in_si(run):
    frame = quakeida.Frame(name="a", **portal())
    brief = {"intensity": {"levels": [0.1]}, "analysis": {"pushover": False}}
    heights = {"low": 0.01, "high": 1.0, "distribution": "uniform"}
    sampling = {"samples": 6, "variables": {"height": heights}}
    with display_units.using("us"):
        swept = run([frame], sweep={"loads.mass": [5e4, [6e4]]}, **brief)
        assert swept.runs.loads_mass.values[0] == "50000 kg"
        sampled = run(store=swept.store.with_name("s.zarr"), sampling=sampling)
        left_out = sampled.pooled(confidence=None).to_dict()["left_out"]
    assert left_out and all(re.search(r"with height = [\d.]+ m:", one) for one in left_out)


def test_submit_passes_the_choice_to_its_job(command, tmp_path, monkeypatch):
    cluster = '[cluster]\nqueue = "slurm"\ncores = 2\nmemory = "2 GiB"\nwalltime = "1 h"\n'
    words = ("submit", write_campaign(tmp_path, cluster), "--dry-run")
    assert "--units" not in command(*words).out
    assert " --units=us " in command(*words, "--units", "us").out
    monkeypatch.setenv("QUAKEIDA_UNITS", "us")
    assert " --units=us " in command(*words).out
    assert " --units=si " in command(*words, "--units", "si").out
