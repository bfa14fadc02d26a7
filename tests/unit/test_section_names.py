"""Sections as engineers name them, and as tables of their properties."""

import logging
import math
import re

import pytest

from quakeida import InputError, QuakeidaWarning
from quakeida.frames.sections import find_section

SPELLINGS = {
    "W14x132": ["w14×132", "W14*132", "W 14 X 132", "W360x196", "W 360 x 196"],
    "W16x26": ["W410x38.8", "W410x39", "W 410 x 38,8"],
    "W12x79": ["W310x117", "W310x118"],
    "HEB400": ["IPB400", "HE400B", "HE 400 B", "HEB 400", "HE-B 400", "IPB ۴۰۰"],
    "HEA400": ["IPBl400", "IPBl 400"],
    "HEM400": ["IPBv400"],
    "IPE400": ["IPE 400", "ipe-400", "IPE_400"],
    "UNP200": ["UPN200"],
    "UC305x305x158": ["305x305x158 UC", "UKC305X305X158", "305x305 UC 158", "UC305x158"],
    "UB457x191x67": ["UB 457x191x67", "UB 457x191x67kg", "457 x 191 x 67.1 UKB"],
    "HSS6x6x1/2": ["HSS6X6X.500", "HSS152.4x152.4x12.7", "HSS152x152x13", 'HSS 6" x 6" x ½"'],
    "HSS5-1/2x5-1/2x3/8": ["HSS5.5x5.5x0.375", "HSS 5 1/2 x 5 1/2 x 3/8", "HSS5_1_2X5_1_2X3_8"],
    "HSS8x4x5/16": ["HSS8X4X.313", "HSS8X4X5-16", "HSS203x102x8.0", "HSS203.2x101.6x7.9"],
    "HSS6.625x0.500": ["HSS6-5/8x1/2", "HSS168.3x12.7", "HSS168x13", "HSS6_625X0_500"],
    "HSS4.000x0.237": ["HSS101.6x6"],
    "Pipe6STD": ["Pipe 6 Std.", "PIPE6SCH40", "Pipe150STD", "Pipe152STD", '6" STD Pipe'],
    "Pipe3-1/2XS": ["Pipe 3-1/2 x-Strong", "Pipe3.5XS", "Pipe90XS"],
    "Pipe6XXS": ["Pipe 6 xx-Strong"],
    "SHS150x150x8": ["SHS150x8", "150x150x8.0 SHS", "SHHF150X150X8", "SHS 150/150/8"],
    "CFRHS200x100x6.3": ["RHS200x100x6.3 CF", "RHCF200X100X6.3", "RHSCF200x100x6_3"],
    "CHS168.3x8": ["CHS 168,3 x 8", "168.3x8.0 CHS", "CHS Ø168.3x8 mm", "CHS168_3x8"],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_section(name):
    assert find_section(name).name == name
    assert {find_section(other) for other in SPELLINGS[name]} == {find_section(name)}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("W14x131", "W table has no such size. Other sizes.* 'W14x120', 'W14x132'"),
        ("W360x195", "no such size.* 'W360x179', 'W360x196'"),
        ("IPB410", "HEB table has no such size.* 'HEB400', 'HEB450'"),
        ("IPE14", "If 14 is in cm, write 'IPE140'"),
        ("HE400", "needs its series"),
        ("HSS6x6x7/16", "no such size.* 'HSS6x6x3/8', 'HSS6x6x1/2'"),
        ("HSS6x6x8", "sixteenths of an inch, write HSS6x6x1/2"),
        ("HSS150x150x8", "no such size.* any other tube in mm"),
        ("HSS4x8x3/8", "shorter side first.* Write HSS8x4x3/8"),
        ("RHS100x200x8", "shorter side first.* Write RHS200x100x8"),
        ("Pipe6", "Pipe6STD or Pipe6XS or Pipe6XXS"),
        ("Pipe7STD", "no such size.* 'Pipe6STD', 'Pipe8STD'"),
        ("Pipe12SCH40", "a size and a weight"),  # its wall is not that of Pipe12STD
        ("Pipe20STD", "inches or in mm. Write Pipe20inSTD, or Pipe3/4STD"),
        ("SHS6x0.5", "sizes are in mm"),
        ("SHS150x100x8", "Write SHS150x8 .* RHS200x100x8"),
        ("SHS150x80", "does not fit"),
        ("CHS100x0", "does not fit"),
        ('BOX6"x0.5"', "unknown section"),
        ("C12x30", "no table of American channels"),
        ("H 400x200x8x13", "root radius.* I400x200x8x13 if welded"),
        ("2IPE140", "Only channels come in pairs"),
        ("HSS6x6x1/0", "unknown section"),
        ("", "unknown section"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        find_section(name)


@pytest.mark.parametrize(
    "name", ["L4x4x1/2", "WT7x66", "MC12x31", "HP14x89", "ISMB 400", "IPN400", "IPE400A", "HE400AA"]
)
def test_an_unknown_family_is_offered_no_other(name):
    with pytest.raises(InputError, match=r"no table of .* Built-up .* properties") as refusal:
        find_section(name)
    assert re.findall("'(.*?)'", str(refusal.value)) == [name]


def test_what_a_name_leaves_open_is_said(caplog):
    with caplog.at_level(logging.INFO, "quakeida.input"):
        for name in ("W360x196", "HSS152x152x13", "SHS150x8", "W14x132"):
            find_section(name)
    metric, american, european = caplog.messages
    assert "W14x132" in metric and "design wall of 11.8 mm" in american
    assert "hot-finished" in european


def test_a_pipe_in_inches():
    assert find_section("Pipe20inSTD").depth == pytest.approx(0.508)


# IPE400, as EN 10365's tables print it.
IPE = {"area": "84.46 cm**2", "inertia": "23130 cm**4", "plastic_modulus": "1307 cm**3"}
IPE |= {"depth": "400 mm"}
PLATES = {"width": "180 mm", "web_thickness": "8.6 mm", "flange_thickness": "13.5 mm"}


def test_properties_are_kept_as_given():
    section = find_section(IPE | {"weak_inertia": "1318 cm**4"})
    found = (section.area, section.inertia, section.plastic_modulus, section.weak_radius)
    assert found == pytest.approx((84.46e-4, 23130e-8, 1307e-6, math.sqrt(1318 / 84.46) / 100))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"area": 84.46}, "area = 844600 cm.2 is outside"),
        ({"area": "84.46 mm**2"}, "Check the units"),
        ({"area": "84.46 in**2"}, "Check the units"),
        ({"area": "84.46 cm"}, "area: "),
        ({"inertia": "23130 mm**4"}, "inertia = .* is outside"),
        ({"inertia": "23130 in**4"}, "Check the units"),
        ({"inertia": "1318 cm**4"}, "Check the units"),
        ({"plastic_modulus": "1307 mm**3"}, "plastic_modulus = .* is outside"),
        ({"plastic_modulus": "1307 in**3"}, "plastic_modulus = .* is outside"),
        ({"plastic_modulus": "1100 cm**3"}, "less than its elastic modulus"),
        ({"depth": 400}, "depth = .* is outside"),
        ({"depth": "40 mm"}, "depth = .* is outside"),
        ({"weak_inertia": "1318 mm**4"}, "weak_inertia = .* is outside"),
        ({"inertai": 1}, "Did you mean 'inertia'"),
        (PLATES | {"flange_thickness": "8.6 mm"}, "for an I section of that"),
        (PLATES | {"web_thickness": "200 mm"}, "do not fit"),
    ],
)
def test_properties_are_checked_against_each_other(slip, message):
    with pytest.raises(InputError, match=message):
        find_section(IPE | slip)


def test_the_elastic_modulus_in_place_of_the_plastic_gets_a_warning():
    with pytest.warns(QuakeidaWarning, match="is its elastic modulus"):
        find_section(IPE | {"plastic_modulus": "1156 cm**3"})
