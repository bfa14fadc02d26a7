"""Hinge regressions against worked values, and sections against their printed tables."""

from types import SimpleNamespace

import pytest

from quakeida.frames import regressions
from quakeida.frames.hinges import FlangeCut, Series
from quakeida.frames.sections import find_section

INCH, KSI = 0.0254, 6.894757e6


def shape(depth=0.5, web=50):
    return SimpleNamespace(
        web_slenderness=web,
        flange_slenderness=7,
        weak_radius=0.04,
        depth=depth,
        plastic_modulus=1e-3,
    )


def rotations(fit):
    return fit.backbone.plastic_rotation, fit.backbone.post_capping_rotation, fit.capacity


@pytest.mark.parametrize(
    ("rbs", "expected", "overstrength", "capping"),
    [
        (False, (0.03042, 0.13252, 0.8225), 1.17, 1.11),
        (True, (0.02854, 0.15641, 0.8870), 1.06, 1.09),
    ],
)
def test_lignos_and_krawinkler(rbs, expected, overstrength, capping):
    fit = regressions.beam_hinge(shape(), 355e6, 1.0, 3.0, 2.0, rbs)
    assert rotations(fit)[:2] == pytest.approx(expected[:2], abs=5e-6)
    assert fit.capacity == pytest.approx(expected[2], abs=5e-5)
    assert (fit.backbone.strength, fit.backbone.capping_ratio) == (overstrength, capping)


def test_deep_beams_have_their_own_regression():
    fit = regressions.beam_hinge(shape(depth=0.8), 300e6, 1.0, 4.0, 2.0, rbs=False)
    d, fy = 800 / 533, 300 / 355
    assert rotations(fit) == pytest.approx(
        (
            0.318 * 50**-0.55 * 7**-0.345 * 50**-0.023 * 5**0.09 * d**-0.33 * fy**-0.13,
            7.5 * 50**-0.61 * 7**-0.71 * 50**-0.11 * d**-0.161 * fy**-0.32,
            536 * 50**-1.26 * 7**-0.525 * 50**-0.13 * fy**-0.291,
        )
    )


def test_box_columns():
    fit = regressions.box_hinge(find_section("BOX500x20"), 50 * KSI, 0.2)
    assert rotations(fit) == pytest.approx(
        (0.572 / 25 * 0.8**1.21, 14.51 * 25**-1.217 * 0.8**3.035, 3800 * 25**-2.492 * 0.8**3.501)
    )
    assert not fit.outside
    assert "D/t = 10" in regressions.box_hinge(find_section("BOX200x20"), 50 * KSI, 0.2).outside[0]


@pytest.mark.parametrize(
    ("ratio", "capacity"),
    [
        (0.2, 25_500 * 30**-2.14 * 60**-0.53 * 0.8**4.92),
        (0.5, 268e3 * 30**-2.3 * 60**-1.3 * 0.5**1.19),
    ],
)
def test_wide_flange_columns(ratio, capacity):
    fit, r = regressions.wide_flange_column_hinge(shape(web=30), 345e6, ratio, 2.4), 1 - ratio
    assert rotations(fit) == pytest.approx(
        (294 * 30**-1.7 * 60**-0.7 * r**1.6, 90 * 30**-0.8 * 60**-0.8 * r**2.5, capacity)
    )
    assert fit.backbone.capping_ratio == pytest.approx(max(1, 12.5 * 30**-0.2 * 60**-0.4 * r**0.4))
    assert fit.backbone.residual_ratio == pytest.approx(0.5 - 0.4 * ratio)


def test_a_spring_in_series():
    material = Series(1000.0).bilinear(5.0, 0.03)
    assert (material.stiffness, material.hardening) == pytest.approx(
        (11_000, 0.03 / (1 + 10 * 0.97))
    )


def test_a_flange_cut_is_more_flexible_than_none_and_less_than_a_square_one():
    section = find_section("I600x200x10x20")
    cut = FlangeCut(section, 0.1, 0.45, 0.05)
    square = 0.45 * (1 / find_section("I600x100x10x20").inertia - 1 / section.inertia)
    # A shallow arc holds two thirds of its rectangle, and flexibility is convex in the cut.
    assert 0.55 * square < cut.flexibility(1.0) < 0.68 * square


@pytest.mark.parametrize(
    ("name", "unit", "area", "inertia", "plastic_modulus", "weak_radius"),
    [
        ("W24x76", INCH, 22.4, 2100, 200, 1.92),
        ("w14X311", INCH, 91.4, 4330, 603, 4.20),
        ("W30x116", INCH, 34.2, 4930, 378, 2.19),
        ("IPE 400", 0.01, 84.46, 23_130, 1307, 3.95),
        ("HE300B", 0.01, 149.1, 25_170, 1869, 7.58),
        ("BOX200x10", 0.01, 76, (20**4 - 18**4) / 12, (20**3 - 18**3) / 4, 7.767),
    ],
)
def test_sections(name, unit, area, inertia, plastic_modulus, weak_radius):
    section = find_section(name)
    found = (section.area, section.inertia, section.plastic_modulus, section.weak_radius)
    printed = (area * unit**2, inertia * unit**4, plastic_modulus * unit**3, weak_radius * unit)
    # AISC prints depths to three digits.
    assert found == pytest.approx(printed, rel=6e-3 if unit == INCH else 1e-3)
