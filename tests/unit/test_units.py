"""Expected sizes are from the definitions: the inch, the pound and standard gravity."""

import logging
import math
import random

import pytest

from quakeida import InputError, QuakeidaWarning
from quakeida.common.units import size_of_unit, to_g, to_ratio, to_si
from quakeida.results import limit_states

G, INCH, FOOT = 9.80665, 0.0254, 0.3048
POUND = 0.45359237 * G
KIP = 1000 * POUND
FORCES = {
    "N": 1,
    "daN": 10,
    "kN": 1e3,
    "kgf": G,
    "kg": G,
    "tf": 1e3 * G,
    "tonf": 1e3 * G,
    "t": 1e3 * G,
    "mt": 1e3 * G,
    "lb": POUND,
    "lbs": POUND,
    "lbf": POUND,
    "k": KIP,
    "kip": KIP,
    "kips": KIP,
}
LENGTHS = {"m": 1, "cm": 0.01, "mm": 0.001, "in": INCH, "ft": FOOT}
# Each with the power of its length.
FORMS = {
    "N": (0, ["{f}"]),
    "N/m": (-1, ["{f}/{l}", "{f} / {l}", "{f} per {l}", "{f} {l}-1", "{f}·{l}⁻¹"]),
    "Pa": (-2, ["{f}/{l}2", "{f}/{l}²", "{f}/{l}^2", "{f}/{l}/{l}", "{f}/sq {l}", "{f}/({l}*{l})"]),
    "N*m": (1, ["{f}{l}", "{f}.{l}", "{f}-{l}", "{f} {l}", "{l}-{f}", "{f}*{l}/rad"]),
    "N*s/m": (-1, ["{f}.s/{l}", "{f}-sec/{l}", "{f}/({l}/s)"]),
}


@pytest.mark.parametrize(
    ("unit", "size", "spellings"),
    [
        (
            "Pa",
            390e6,
            ["390 N/mm2", "390MPa", "390 Mpa", "390 MPA", "390 mpa", "0.39 Gpa", "3.9e8"],
        ),
        ("Pa", 2.1e10 * G, ["2.1x10^6 kg/cm2", "2.1×10⁶ kgf/cm²", "2,100,000 ksc"]),
        ("Pa", 50 * KIP / INCH**2, ["50 KSI", "50 k/in2", "50 kips/in.^2", "50 000 psi"]),
        ("Pa", 40 * POUND / FOOT**2, ["40 psf", "0.04 ksf"]),
        ("N", 1.2e6, ["1200 KN", "1.2 MN", "1.2 Mn", "1 200 kN", "1,200.0 kN", "۱۲۰۰ kN"]),
        ("N", 12e3 * G, ["12 tonf", "12 tf", "12 t", "12 tonne-force", "12 metric tons"]),
        ("N/m", 1.4 * KIP / FOOT, ["1.4 kip/ft", "1.4 k/ft", "1.4 klf", "1400 PLF"]),
        ("N*m", 5e3, ["5 kN.m", "5 kN-m", "5 kNm", "5 KNM/RAD", "5000 Nm"]),
        ("N*(s/m)^0.5", 8e3 * 1000**0.5, ["8 kN*(s/mm)^0.5", "8 kN/(mm/s)^(1/2)"]),
        ("kg", 177e3, ["177 t", "177 mt", "177 Mg", "177 kN.s2/m", "177 kN-s²/m", "177000 Kg"]),
        ("m", 6.2484, ["20 ft 6 in", "20'-6\"", "20′ 6″", "20ft6in", "20'6''", '246"']),
        ("m", 246.5 * INCH, ["20' 6 1/2\"", "20'-6½\"", "246-1/2 in"]),
        ("m", 13 * FOOT, ["13'", "13'-0\"", "13 FT", "13 ft."]),
        ("s", 120, ["120 sec", "120 SEC", "2 Min", "120"]),
    ],
)
def test_spellings(unit, size, spellings):
    assert [to_si(one, unit) for one in spellings] == pytest.approx([size] * len(spellings), 1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("1,200 kN", "N", '"1200 kN" or "1.2 kN"'),
        ("3,2 m", "m", 'with a point: "3.2 m"'),
        ("5 Ton/m", "N/m", "metric or short"),
        ("1200k", "N", "kips or thousands"),
        ("2 mn", "N", "MN or mN"),
        ("5 kN/m2", "N/m", "tributary width"),
        ("1740 kN", "kg", "It is a force"),
        ("3 m%", "m", "not a unit"),
        ("6.28 rad/s", "Hz", "not a unit"),
        ("20 ft 6", "m", "not a unit"),
        ("20 ft 13 in", "m", "not a quantity"),
        ("3 m 20 cm", "m", "not a unit"),
        ("20ft1", "m", "not a unit"),
        ("3 dB^2", "rad", "not a unit"),
        ("2-3 m", "m", "not a unit"),
        ("1e308 MN", "N", "too large"),
        ("1 m^99999999999/m^99999999998", "m", "not a unit"),
        ("1 " + "m/m*" * 40 + "m", "m", "not a unit"),
        pytest.param("1 " + "(" * 10**6, "m", "not a quantity", id="long"),
        pytest.param(10**400, "m", "not a quantity", id="huge"),
        (True, "m", "not a quantity"),
        (math.nan, "m", "not a quantity"),
    ],
)
def test_refusals(text, unit, message):
    with pytest.raises(InputError, match=message) as refusal:
        to_si(text, unit)
    assert len(str(refusal.value)) < 500


def test_any_spelling_gives_the_right_value_or_a_refusal():
    chance, understood = random.Random(17), 0
    for _ in range(1500):
        force, length = chance.choice(list(FORCES)), chance.choice(list(LENGTHS))
        kind, wanted = (chance.choice(list(FORMS)) for _ in range(2))
        power, forms = FORMS[kind]
        case = chance.choice([str, str.lower, str.upper])
        number = round(chance.uniform(0.1, 5000), chance.choice([0, 2]))
        digits = format(number, chance.choice(["g", ",g", ".6e"]))
        text = digits + chance.choice(["", " ", "\xa0"])
        text += case(chance.choice(forms).format(f=force, l=length))
        for unit in (kind, wanted):
            try:
                value = to_si(text, unit)
            except InputError:
                continue
            assert unit == kind, text
            assert value == pytest.approx(number * FORCES[force] * LENGTHS[length] ** power), text
            understood += 1
    assert understood > 1200


def test_a_mass_that_is_taken_for_its_weight_is_said_to_be(caplog):
    with caplog.at_level(logging.INFO, "quakeida.input"):
        to_si("3 kgf/m", "N/m")
        to_si("3 t/m", "N/m")
    assert caplog.messages == ["'3 t/m' as 3 tf/m."]


def test_milli_keeps_its_meaning_with_a_warning():
    with pytest.warns(QuakeidaWarning, match="Did you mean MN"):
        assert to_si("2 mN", "N") == 0.002


def test_a_unit_alone():
    assert size_of_unit("KN", "N") == 1000
    for name in ("", "100", 100, "2 m"):
        with pytest.raises(InputError, match="not a unit"):
            size_of_unit(name, "m")


def test_a_percentage_is_the_very_same_number_as_its_ratio():
    for thousandths in range(1, 1000):
        assert to_ratio(f"{thousandths / 10} %") == float(f"0.{thousandths:03}")
    assert {to_ratio(one) for one in (0.05, "0.05", "5%", "%5", "۵٪", "5 percent", "1/20")} == {
        0.05
    }
    assert {to_g(one) for one in (0.35, "35 %", "0.35 g", "0.35G")} == {0.35}
    for text in ("5 m", "%", "5,5 %", "5 %%", True, None):
        with pytest.raises(InputError, match="not a ratio"):
            to_ratio(text)


@pytest.mark.parametrize(
    ("text", "threshold"),
    [
        ("base_shear=1500 kN", 1.5e6),
        ("base_shear = 300 kips", 300 * KIP),
        ("base_shear=1500 N", 1500),
        ("base_shear=2", 2),
        ("drift=2 %", 0.02),
        ("drift ≥ 1/50", 0.02),
        ("floor_acceleration=0.5 g", 0.5),
        ("floor_acceleration=4.9 m/s2", 4.9 / G),
        ("hinge_rotation=20 mrad", 0.02),
        ("hinge_rotation=2%", 0.02),
        ("bearing_displacement=300mm", 0.3),
    ],
)
def test_limit_states_with_units(text, threshold):
    assert limit_states.parse(text, False).threshold == pytest.approx(threshold)


def test_implausible_limit_states_are_reported():
    for text, cure in [("base_shear=1500", "1500 kN"), ("damper_stroke=40", "40 mm")]:
        with pytest.warns(QuakeidaWarning, match=cure):
            limit_states.parse(text, False)
    for text, message in [("drift=2", "0.02 or 2%"), ("base_shear=20%", "converts to N")]:
        with pytest.raises(InputError, match=message):
            limit_states.parse(text, False)
