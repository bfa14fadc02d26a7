"""Frames built from files against hand calculation. Both engines share the Model, so only this
can catch a wrong one."""

import numpy as np
import pytest
from buildings import BEARINGS, building
from design_checks import check
from helpers import G, model_of, portal, push

from quakeida import InputError
from quakeida.frames.frame import load_frame
from quakeida.workers.native.cpu import NativeEngine

E, FY, HEIGHT, BAY = 200e9, 300e6, 4.0, 6.0
# I400x200x10x16 and I500x300x20x30, plate by plate.
BEAM_Z = 0.2 * 0.016 * 0.384 + 0.010 * 0.368**2 / 4
COLUMN_Z = 0.3 * 0.030 * 0.470 + 0.020 * 0.440**2 / 4
COLUMN_AREA = 2 * 0.3 * 0.03 + 0.02 * 0.44
COLUMN_I = 0.02 * 0.44**3 / 12 + 2 * (0.3 * 0.03**3 / 12 + 0.3 * 0.03 * 0.235**2)
PLASTIC = {"hardening": 0.0}
RIGID = {"sections": "I9000x9000x4000x4000", "hinges": "elastic"}
TO_MECHANISM = np.linspace(0, 0.3, 31)[1:]


def strength(pattern=None, **changes):
    keys = portal(**changes)
    keys["columns"] = keys["columns"] | PLASTIC
    keys["beams"] = keys["beams"] | PLASTIC
    return push(model_of(**keys), TO_MECHANISM, pattern)[-1]


def test_beam_mechanism():
    assert strength() == pytest.approx(2 * FY * (BEAM_Z + COLUMN_Z) / HEIGHT, rel=1e-9)


def test_strength_factors():
    found = strength(beams={"strength_factor": 0.8}, columns={"strength_factor": "120 %"})
    assert found == pytest.approx(2 * FY * (0.8 * BEAM_Z + 1.2 * COLUMN_Z) / HEIGHT, rel=1e-9)


def test_pinned_bases():
    assert strength(base="pinned") == pytest.approx(2 * FY * BEAM_Z / HEIGHT, rel=1e-9)


def test_two_storeys_and_two_bays():
    found = strength([1, 2], storey_heights=[4.0, 3.0], bay_widths=[6.0, 5.0])
    arm = (1 * 4 + 2 * 7) / 3
    assert found == pytest.approx(FY * (8 * BEAM_Z + 3 * COLUMN_Z) / arm, rel=1e-9)


@pytest.mark.parametrize(("ratio", "factor"), [(0.1, 0.95), (0.4, 9 / 8 * 0.6)])
def test_storey_mechanism_under_axial_load(ratio, factor):
    found = strength(beams=RIGID, loads={"columns": ratio * COLUMN_AREA * FY})
    assert found == pytest.approx(4 * factor * FY * COLUMN_Z / HEIGHT, rel=1e-9)


def test_reduced_beam_sections_and_panel_zones_move_the_hinges_inwards():
    found = strength(beams={"connection": "rbs"}, panel_zones={"doubler_plates": 0.05})
    cut_z = BEAM_Z - 2 * 0.05 * 0.016 * 0.384
    between_hinges = BAY - 0.5 - 2 * (0.625 * 0.2 + 0.75 * 0.4 / 2)
    expected = 2 * FY * (cut_z * BAY / between_hinges + COLUMN_Z) / HEIGHT
    assert found == pytest.approx(expected, rel=1e-9)


def test_post_yield_slope_is_the_members_hardening():
    # A wide bay keeps the columns' shortening out of it.
    keys = portal(beams=RIGID, bay_widths=[100.0], columns={"hardening": 0.03})
    shear = push(model_of(**keys), [0.001, 0.1, 0.2])
    elastic = 2 * 12 * E * COLUMN_I / HEIGHT**3
    assert shear[0] / 0.001 == pytest.approx(elastic, rel=3e-4)
    assert (shear[2] - shear[1]) / 0.1 == pytest.approx(0.03 * elastic, rel=2e-5)


@pytest.mark.parametrize(("on_my", "on_theta_p", "on_theta_pc"), [(1, 1, 1), (1.2, 0.7, 0.5)])
def test_a_deteriorating_column_has_the_regressions_backbone(on_my, on_theta_p, on_theta_pc):
    columns = {"sections": "BOX400x16", "hinges": "imk", "strength_factor": on_my}
    columns |= {"plastic_rotation_factor": on_theta_p, "post_capping_rotation_factor": on_theta_pc}
    keys = portal(beams=RIGID, bay_widths=[100.0], columns=columns)
    inertia, plastic = (0.4**4 - 0.368**4) / 12, FY * (0.4**3 - 0.368**3) / 4
    grade = FY / 344.738e6
    to_cap, to_zero = 0.572 / 25 * grade**-0.838, 14.51 * 25**-1.217 * grade**-0.498
    plastic, to_cap, to_zero = on_my * plastic, on_theta_p * to_cap, on_theta_pc * to_zero
    at_yield = plastic * HEIGHT / (6 * E * inertia)
    rotations = np.array([at_yield, at_yield + to_cap, at_yield + to_cap + 0.25 * to_zero])
    moments = push(model_of(**keys), HEIGHT * rotations) * HEIGHT / 4
    assert moments / plastic == pytest.approx([1, 1.1, 0.75 * 1.1], rel=2e-4)


def test_the_factors_of_beams_and_columns_go_each_to_their_own():
    def hinges(**factors):
        tables = {"beams": {"hinges": "imk"}, "columns": {"hinges": "imk"}}
        model = model_of(**portal(**{n: one | factors.get(n, {}) for n, one in tables.items()}))
        return {one.name: model.elements[one.elements[0]].material for one in model.recorders}

    plain = hinges()
    changed = hinges(
        beams={"lambda_factor": 0.5, "strength_factor": 2}, columns={"lambda_factor": 3}
    )
    assert len(plain) == 6
    for name, hinge in changed.items():
        on_lambda, on_my = (0.5, 2) if name.startswith("beam") else (3, 1)
        assert hinge.positive.strength == pytest.approx(on_my * plain[name].positive.strength)
        capacities = [
            [part.capacity for part in vars(one).values() if hasattr(part, "capacity")]
            for one in (hinge, plain[name])
        ]
        assert np.divide(*capacities) == pytest.approx([on_lambda] * 3)


@pytest.mark.parametrize("frame", [portal, building])
@pytest.mark.parametrize("more", [{}, {"bearings": BEARINGS}])
def test_a_mass_factor_changes_nothing_but_the_masses(frame, more):
    plain, heavy = (model_of(**frame(loads={"mass_factor": one}, **more)) for one in (1, 1.44))
    assert heavy.elements == plain.elements
    assert np.array_equal(heavy.nodal("load"), plain.nodal("load"))
    assert NativeEngine(heavy).periods == pytest.approx(1.2 * NativeEngine(plain).periods, rel=1e-7)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_buildings_strength_factor_is_on_both_axes_of_its_columns(axis):
    def strength(factor):
        columns = {"sections": "HEB300", "hinges": "bilinear", "strength_factor": factor}
        model = model_of(**building(columns=columns))
        hinge = model.elements[0].points[0].section
        return (hinge.bending_z, hinge.bending_y)[axis].strength

    assert strength(1.3) == pytest.approx(1.3 * strength(1))


@pytest.mark.parametrize(
    ("beams", "message"),
    [
        ({"lambda_factor": 2}, 'lambda_factor is for hinges = "imk"'),
        ({"hinges": "fibre", "strength_factor": 2}, "The strength of fibres is steel.yield_stress"),
        ({"strength_factor": 110}, 'write "110 %"'),
        ({"strength_factor": 0.05}, "fails under gravity"),
    ],
)
def test_a_factor_that_cannot_act_is_refused(beams, message):
    with pytest.raises(InputError, match=message):
        model_of(**portal(beams=beams, loads={"beams": "30 kN/m"}))


def test_panel_zones_yield_at_krawinklers_shears():
    elastic = {"hinges": "elastic"}
    keys = portal(
        base="pinned",
        columns=elastic,
        beams=elastic,
        panel_zones={"doubler_plates": "5 mm", "hardening": 0.0},
    )
    roofs = np.linspace(0, 0.4, 801)[1:]
    shear = push(model_of(**keys), roofs)
    first = 0.95 / 3**0.5 * FY * 0.5 * 0.025
    full = first * (1 + 3 * 0.3 * 0.03**2 / (0.4 * 0.5 * 0.025))
    # The panel takes the beam's flange force less the mean of the column shears, V/2 and 0.
    face_moment = HEIGHT / 2 * (BAY - 0.5) / BAY
    per_base_shear = face_moment / 0.4 - 0.25
    linear = np.isclose(shear, shear[0] / roofs[0] * roofs, rtol=1e-6)
    assert shear[linear][-1] <= first / per_base_shear <= shear[linear][-1] + shear[0]
    assert shear[-1] == pytest.approx(full / per_base_shear, rel=1e-9)


@pytest.mark.parametrize(
    "loads", [{"leaning": 4e6}, {"columns": 1e6, "leaning": 2e6}, {"beams": 2e4, "leaning": 3.88e6}]
)
def test_p_delta_costs_the_load_over_the_height(loads):
    first, second = (
        push(model_of(**portal(loads=loads, p_delta=p_delta)), [1e-4])[0] / 1e-4
        for p_delta in (False, True)
    )
    assert first - second == pytest.approx(4e6 / HEIGHT, rel=1e-4)


def test_p_delta_acts_over_the_height_of_the_panel_zones_too():
    keys = portal(loads={"columns": 5e5}, p_delta=True, columns=PLASTIC, beams=PLASTIC)
    shear = push(model_of(**keys, panel_zones={"doubler_plates": 0.05}), TO_MECHANISM)
    # The load stands at the panel's centre, so half its depth counts.
    assert (shear[-2] - shear[-1]) / 0.01 == pytest.approx(1e6 / HEIGHT, rel=2e-5)


def test_the_seismic_mass_is_all_the_gravity_load():
    keys = portal(beams=RIGID, bay_widths=[100.0])
    keys["loads"] = {"beams": 1e3, "columns": 2e4, "leaning": 3e5}
    mass = (1e3 * 100 + 2 * 2e4 + 3e5) / G
    expected = 2 * np.pi * (mass / (24 * E * COLUMN_I / HEIGHT**3)) ** 0.5
    assert NativeEngine(model_of(**keys)).periods == pytest.approx([expected], rel=2e-4)


@pytest.mark.parametrize("name", ["moment-3", "moment-10"])
def test_the_examples_pass_their_design_checks(name):
    checks = check(load_frame(f"example:{name}").definition)
    assert {criterion for criterion in checks if checks[criterion].max() > 1} == set()
    assert checks["drift"].max() > 0.75  # and are not much heavier than they need be
