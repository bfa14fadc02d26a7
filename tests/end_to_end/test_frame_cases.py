"""Frame files as people type them. Each in cases/frames differs from good.toml in one way."""

import re
from pathlib import Path

import pytest
from campaigns import RECORDS

import quakeida
from quakeida import QuakeidaWarning
from quakeida.frames.frame import load_frame

CASES = Path(__file__).parents[1] / "cases" / "frames"
GOOD = (CASES / "good.toml").read_text()
# Some of good.toml's sections lie just outside the data of the hinge regressions.
pytestmark = pytest.mark.filterwarnings("ignore:.*hinge regressions are extrapolated")


def about_units(printed):
    return [line for line in printed.err.splitlines() if "hinge regressions" not in line]


def changed(folder, *pairs):
    text = GOOD
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    (folder / "frame.toml").write_text(text)
    return folder / "frame.toml"


def test_the_good_frame_gets_no_warning_about_units(command):
    printed = command("modes", CASES / "good.toml")
    assert float(re.search(r"periods +([\d.]+)", printed.out)[1]) == pytest.approx(1.31, abs=0.005)
    assert about_units(printed) == []


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("leaning_kN_bare", r'loads\.leaning: .* write "1200 kN"'),
        ("beams_kN_bare", r'loads\.beams: .* write "30 kN/m"'),
        ("mass_N", r"loads\.mass: it is 9\.8 times what the loads weigh"),
        ("mass_t_bare", r'loads\.mass: .* write "177 t"'),
        ("damper_kN", "dampers: they add no damping to speak of"),
        ("BOX_in", r"braces\.sections: .* BOX sizes are in mm"),
    ],
)
def test_a_slip_gets_a_warning(command, name, warning):
    assert re.search(
        rf"Warning: .*{name}\.toml: {warning}", command("modes", CASES / f"{name}.toml").err
    )


@pytest.mark.parametrize("name", ["fy_Nmm2", "fy_mpa", "load_KN"])
def test_another_spelling_gives_the_same_model(name):
    good, other = (load_frame(CASES / f"{one}.toml").model for one in ("good", name))
    assert other.checksum() == good.checksum()


def test_feet_and_inches(tmp_path):
    metric = changed(tmp_path, ("[6.0, 6.0, 6.0]", "[6.2484, 6.2484, 6]"))
    assert load_frame(CASES / "ftin.toml").model.checksum() == load_frame(metric).model.checksum()


def test_a_tower_of_powers_is_refused(command):
    refusal = command.refused("modes", CASES / "pow2.toml")
    assert "bay_widths (item 1): '6 m**9**9**9'" in refusal
    assert "not a unit that converts to m" in refusal


def test_slips_that_agree_with_each_other_show_in_the_period(command, tmp_path):
    frame = changed(tmp_path, ('"30 kN/m"', '"30 N/m"'), ('"1200 kN"', '"1200 N"'))
    for words in (["modes"], ["pushover", "--drift", "0.01%"]):
        # A thousandth of the mass takes the period to 1/√1000 of what it was.
        assert re.search(r"T1 = 0\.04\d* s is unusually short", command(*words, frame).err)


def test_python_gets_the_warning_and_takes_percentages():
    with pytest.warns(QuakeidaWarning) as caught:
        curve = quakeida.pushover(
            CASES / "leaning_kN_bare.toml", drift="0.05 %", coefficient="12.5 %"
        )
    assert any("loads.leaning" in str(warning.message) for warning in caught)
    assert curve.roof_drift[-1] == pytest.approx(0.0005)
    assert curve.design_coefficient == 0.125


def test_the_store_keeps_the_warning_and_resumes_under_another_spelling(run, tmp_path):
    frame = tmp_path / "tall.toml"
    frame.write_text('type = "oscillator"\nperiod = 1\nheight = 3000\ndamping = 0.007')

    def run_with(drift, damping, level):
        with pytest.warns(QuakeidaWarning, match='height: .* write "3000 mm"'):
            return run(
                [frame],
                RECORDS,
                intensity={"damping": damping, "levels": [level]},
                analysis={"collapse_drift": drift, "pushover": False},
            )

    before = run_with(0.07, 0.05, 0.3)._reader.attributes
    frame.write_text(frame.read_text().replace("0.007", '"0.7 %"'))
    after = run_with("7 %", "5%", "0.3 g")._reader.attributes
    for key in ("store_id", "campaign", "settings"):
        assert after[key] == before[key]
    assert "3000 mm" in after["frames"][0]["notes"][0]
