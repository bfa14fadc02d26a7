"""Numbers and names as people in different countries type them."""

import re
import warnings

import numpy as np
import pytest
from helpers import model_of, portal
from systems import BAY, BEARINGS, SMA

from quakeida import Campaign, InputError, QuakeidaWarning
from quakeida.cli.members import _amplitudes
from quakeida.common.outcomes import Status
from quakeida.common.schema import validate
from quakeida.common.toml_files import read_toml
from quakeida.common.units import to_g, to_ratio, to_si
from quakeida.design.spectra import code_spectrum
from quakeida.frames.frame import build_frame, load_frame
from quakeida.frames.script import ScriptFile
from quakeida.frames.sections import find_section
from quakeida.pipeline.campaign import resolve
from quakeida.results import limit_states
from quakeida.results.curves import Curve
from quakeida.results.fragility import Options

G, PSI = 9.80665, 0.45359237 * 9.80665 / 0.0254**2
VISCOUS = BAY | {"exponent": 0.5, "brace_stiffness": "200 kN/mm"}
CODE = {"acceleration": 0.35, "soil": "III", "behaviour_factor": 7.5, "period": 0.5}
OSCILLATOR = {"type": "oscillator", "period": 1}


def said(action, *arguments, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action(*arguments, **keys)
    return "\n".join(str(one.message) for one in caught)


def notes(**changes):
    return said(build_frame, portal(**changes), "test", "test.toml")


def campaign(**keys):
    return Campaign(frames=["example:oscillator"], records={"suite": "p695-far-field"}, **keys)


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"loads": {"leaning": "1.200 kN"}}, 'thousands mark, write "1200 kN"'),
        ({"loads": {"leaning": "120.000 kgf"}}, 'thousands mark, write "120000 kgf"'),
        ({"loads": {"beams": "3.000 kgf/m"}}, 'thousands mark, write "3000 kgf/m"'),
        ({"loads": {"mass": "120.000 kg"}}, 'thousands mark, write "120000 kg"'),
        ({"loads": {"leaning": "120 kg"}}, 'leaning: "120 kg" is read as 1176.798 N'),
        ({"storey_heights": ["13 ft", "13 in"]}, '(item 2): "13 in" is read as 0.3302 m'),
        ({"bay_widths": ["6 m", "600 mm"]}, '(item 2): "600 mm" is read as 0.6 m'),
        ({"sma_braces": SMA | {"elastic_modulus": "40000 GPa"}}, "4e+13 Pa, which is unusually"),
        ({"bearings": BEARINGS | {"displacement": "0.25 mm"}}, "0.00025 m, which is unusually"),
        ({"damping": {"ratio": "0.02%"}}, 'write "2 %" or 0.02'),
        ({"design": CODE | {"importance": 120}}, 'write "120 %"'),
        ({"p_delta": True}, "P-delta has no effect"),
        ({"dampers": VISCOUS | {"coefficient": 8e8}}, "a damper is locked"),
        (
            {"storey_heights": [4, 4], "dampers": VISCOUS | {"coefficient": [8e5, 800]}},
            "1,000 times as strong as that in storey 2",
        ),
    ],
)
def test_a_slip_is_named_whatever_its_unit(changes, caution):
    assert caution in notes(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"bay_widths": ["60 ft", "0.6 m"], "storey_heights": ["3.500 m", "30 ft"]},
        {"loads": {"leaning": "1.200 MN", "mass": "120.000 t"}},
        {"damping": {"ratio": 0.0002}},
        {"dampers": VISCOUS | {"exponent": "1/3", "coefficient": "300 kN*(s/m)^(1/3)"}},
    ],
)
def test_what_is_meant_passes(changes):
    assert notes(**changes) == ""


@pytest.mark.parametrize(
    ("action", "value"),
    [
        (lambda value: campaign(analysis={"collapse_drift": value}), "0.10%"),
        (lambda value: campaign(intensity={"damping": value}), "0.05%"),
        (lambda value: campaign(intensity={"levels": [value]}), 20),
        (lambda value: campaign(intensity={"levels": [value], "measure": "scale"}), 50),
        (lambda value: code_spectrum(f"2800:{value},III"), 35),
        (lambda value: limit_states.parse(f"base_shear={value}", False), "1.234 kN"),
        (lambda value: limit_states.parse(f"damper_force={value}", False), "1.234 N"),
    ],
)
def test_each_cure_that_a_warning_offers_ends_it(action, value):
    mended, kept = re.findall('write "(.*?)"', said(action, value))
    assert said(action, kept) == ""
    assert "thousands" not in said(action, mended)


def test_a_high_level_among_low_ones_is_meant():
    assert said(campaign, intensity={"levels": [0.1, 0.5, 20]}) == ""
    assert "20 %" in said(campaign, intensity={"levels": [5, 20, 50]})


def test_a_script_s_frame_file_is_checked_too():
    keys = {"type": "opensees", "script": "a.py", "floors": ["1", "2"], "length_unit": "m"}
    keys |= {"force_unit": "N", "design": CODE | {"importance": 120}}
    assert 'write "120 %"' in said(validate, ScriptFile, keys, "a.toml")


@pytest.mark.parametrize(
    "name",
    ["BOX12*1", "BOX 6*6*0.5", "BOX6x6x.5", "2C10x5x0.6x0.85", "CFSHS20x1", "H20x20x0.8x1.2x1.3"],
)
def test_sizes_that_are_not_in_mm_however_spelt(name):
    assert "sizes are in mm" in notes(beams={"sections": name, "hinges": "elastic"})


@pytest.mark.parametrize("name", ["BOX150x12/5", "I500x200x9/5x16", "CHS168/3*8", "BOX 400 22/5"])
def test_a_slash_among_other_marks_is_refused(name):
    with pytest.raises(InputError, match="may be a decimal"):
        find_section(name)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("W360x44.6", "W14x30"),
        ("W360x58", "W14x38"),
        ("HSS51/2x51/2x3/8", "HSS5-1/2x5-1/2x3/8"),
        ("Ø168.3x8", "CHS168.3x8"),
        ("CHS168.3x6,35", "CHS168.3x6.35"),
        ("Pipe6Sch.40", "Pipe6STD"),
    ],
)
def test_other_spellings_of_sections(typed, name):
    assert find_section(typed).name == name


def test_a_slash_that_may_be_a_decimal_mark_is_refused():
    for read, text in [
        (lambda text: to_si(text, "m"), "3/5 m"),
        (lambda text: to_si(text, "m"), "3/5"),
        (lambda text: to_si(text, "N/m"), "2/5 t/m"),
        (to_ratio, "2/5 %"),
        (to_ratio, "1/1"),
        (to_ratio, "0/5"),
        (to_g, "1/5 g"),
        (to_g, "1/5"),
    ]:
        with pytest.raises(InputError, match=f'write "{text.replace("/", ".", 1)}" or'):
            read(text)


@pytest.mark.parametrize(
    ("unit", "size", "spellings"),
    [
        ("N", 1.2e6, ["1200 kN # roof", "1200 kN*1", "1200 kN/1", "1200 kN * 1.0"]),
        ("N/m", 3e3 * G, ["3 Tn/m", "3 tf/(1 m)"]),
        ("Pa", 50_000 * PSI, ["50,000 psi", "50,000 lb/in2"]),
        ("Pa", 345e6, ["345 N/sq.mm", "345 N/sqmm"]),
        ("kg/m^3", 1800, ["1.8 gr/cm3"]),
        ("m", 0.1524, ["1/2 ft", "12/2 in"]),
        ("s", 1, ["1 seg"]),
    ],
)
def test_other_spellings_of_quantities(unit, size, spellings):
    assert [to_si(one, unit) for one in spellings] == pytest.approx([size] * len(spellings))


def test_rare_units_never_win_silently():
    for text in ("30 kN/rm", "1 N*Qm^6*Qm^6/qm^6/qm^6/m", "1,200 kN/ft", "3 tn/ft"):
        with pytest.raises(InputError):
            to_si(text, "N/m")
    with pytest.warns(QuakeidaWarning, match="rare unit 'rod'"):
        assert to_si("1 rd", "m") == pytest.approx(5.0292, 1e-5)


def test_quoted_numbers_are_those_numbers():
    braces = BAY | {"sections": "BOX120x10", "bow": 0.001, "elements": 4}
    quoted = braces | {"bays": ["1"], "bow": "L/1000", "elements": "4"}
    assert model_of(**portal(braces=quoted)) == model_of(**portal(braces=braces))
    design = CODE | {"behaviour_factor": "7.5", "importance": "120%", "edition": "3"}
    read = build_frame(portal(design=design), "test", "test.toml").design
    assert (read.behaviour_factor, read.importance, read.edition) == (7.5, 1.2, 3)
    read = resolve(campaign(analysis={"tolerance": "1e-7", "collapse_drift": "0.2 rad"}))[0]
    assert (read.analysis.tolerance, read.analysis.collapse_drift) == (1e-7, 0.2)
    assert code_spectrum("2800:35%,III")[0] == "Standard 2800, A = 0.35, soil III"
    assert limit_states.parse("drift=0.02 rad", False).threshold == 0.02


@pytest.mark.parametrize(
    "definition",
    [
        portal(beams={"sections": f"BOX{'9' * 50}x1"}),
        portal(loads={"mass": 1e308}),
        portal(bearings=BEARINGS | {"period": 1e-9}),
        OSCILLATOR | {"height": 1e300, "p_delta": True},
    ],
)
def test_absurd_sizes_are_refused(definition):
    with pytest.raises(InputError, match=r"outside|limit|than or equal"):
        build_frame(definition, "test", "test.toml")


def test_a_file_name_that_cannot_be(tmp_path):
    (tmp_path / "frame.toml").write_text('extends = "a\\u0000b"')
    with pytest.raises(InputError, match="cannot be read"):
        load_frame(tmp_path / "frame.toml")


def test_decimal_commas_in_a_list(tmp_path):
    def warning(text):
        (tmp_path / "a.toml").write_text(text)
        return said(read_toml, tmp_path / "a.toml")

    for items in ("6,5, 5,5", "4.0, 6,5", "[6,5, 5], [4, 5]"):
        assert "widths: 6,5 is read as two items" in warning(f"widths = [{items}]")
    for text in ("a = [6,5,5]", "a = [[0,1], [2,3]]", "a = [6, 5] # 6,5, 5", "bays = [1,2, 4,5]"):
        assert warning(text) == ""


def test_the_likeliest_unit_is_offered():
    for text, cure in [
        ("hinge_rotation=20", "20 mrad"),
        ("hinge_rotation=2", "2 % rad"),
        ("floor_acceleration=490", "490 gal"),
        ("floor_acceleration=4.9", "4.9 m/s2"),
    ]:
        assert f'write "{cure}"' in said(limit_states.parse, text, False)


def test_a_base_shear_is_judged_by_the_runs():
    def warning(text, shear):
        status = np.full(2, Status.COMPLETED)
        curve = Curve.from_runs(np.array([0.1, 0.2]), status, np.array([shear, 2 * shear]))
        return said(limit_states.parse(text, False).bounds, curve, np.inf)

    assert "not a share of the weight" in warning("base_shear=0.3", 4e5)
    assert warning("base_shear=0.3", 1.0) == warning("base_shear=0.3 N", 4e5) == ""


def test_a_modelling_dispersion_in_percent_is_refused():
    with pytest.raises(InputError, match=r"For 35%, write 0\.35"):
        Options(modelling_dispersion=35)


def test_one_unit_for_all_amplitudes():
    assert _amplitudes("0.5,1,2 in") == ["0.5 in", "1 in", "2 in"]
    with pytest.warns(QuakeidaWarning, match="no unit are read in metres"):
        assert _amplitudes("0.01,20mm") == ["0.01", "20mm"]


def test_times_with_units_as_options(command, tmp_path):
    np.savetxt(path := tmp_path / "wave.txt", 0.3 * np.sin(np.arange(500) * np.pi / 25))
    typed = command.json("records", path, "--unit", "g", "--dt", "20ms", "--period", "1s")
    assert typed == command.json("records", path, "--unit", "g", "--dt", 0.02, "--period", 1)
