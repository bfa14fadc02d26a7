"""Braces and fibre members against Euler, AISC 360, hand values and OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from braces import (
    MODULUS,
    STRESS,
    assert_buckles_as_aisc_and_euler,
    brace,
    buckling_stress,
    euler,
    opensees_loop,
)
from helpers import in_order, model_of, needs_opensees, noise, portal, push
from springs import legs, native_forces, opensees_forces

from quakeida.common.outcomes import Status
from quakeida.elements.disp_beam_column import DispBeamColumn
from quakeida.elements.dofs import PLANE
from quakeida.elements.sections import Fibre, IntegrationPoint
from quakeida.elements.transformations import Transformation
from quakeida.frames.frame import load_frame
from quakeida.frames.sections import find_section
from quakeida.materials.fatigue import Fatigue
from quakeida.materials.rainflow import CoffinManson
from quakeida.materials.steel01 import Steel01
from quakeida.materials.steel02 import Steel02
from quakeida.model.model import Model, Node
from quakeida.records.suites import load_suite
from quakeida.scripts.child import Child
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.static import StaticAnalysis
from quakeida.workers.opensees.engine import OpenSeesEngine

TUBE = find_section("BOX120x10")


@pytest.mark.parametrize("section", ["BOX120x10", "W10x45"])
@pytest.mark.parametrize("slenderness", [40, 60, 100, 180, 250])
def test_buckling_load(section, slenderness):
    assert_buckles_as_aisc_and_euler(section, slenderness)


def test_a_stiff_gusset_fixes_the_ends():
    gusset = {"width": 1.0, "thickness": 0.3, "length": 0.01}
    found = buckling_stress("BOX120x10", 400, gusset=gusset, elements=24, bow=1e-4)
    assert found == pytest.approx(euler(200), rel=5e-3)


def in_child(function, *arguments):
    with Child() as child:
        return child.call(function, *arguments)


@needs_opensees
@pytest.mark.parametrize("fatigue", [None, CoffinManson(0.095, -0.5)])
@pytest.mark.parametrize("seed", range(3))
def test_steel_and_its_fracture(fatigue, seed):
    material, random = Steel02(2e11, 3e8, 0.003), np.random.default_rng(seed)
    material = Fatigue(material, fatigue) if fatigue else material
    strains = legs(
        [1e-9, *np.cumsum(random.normal(0, 0.02, 40) * random.choice([1, 0.3, 0.02], 40))], 20
    )
    stresses = native_forces(material, strains)
    assert stresses == pytest.approx(in_child(opensees_forces, material, strains), abs=3e-8 * 3e8)


def opensees_stresses(ops, materials, strains):
    return [
        opensees_forces(ops, material, path)
        for material, path in zip(materials, strains, strict=True)
    ]


@needs_opensees
def test_each_of_many_fibres_keeps_its_own_history():
    """The groups end inside an unrolled round, and one has more fibres than an integer has bits."""
    steel, random = Steel02(2e11, 3e8, 0.003), np.random.default_rng(0)
    materials = [Fatigue(steel, CoffinManson(0.095, -0.5))] * 67 + [Steel01(2e11, 2e8, 0.01)]
    materials += [steel] * 5 + [Steel02(1e11, 4e8, 0.02)]
    heights, areas = random.uniform(-0.1, 0.1, len(materials)), random.uniform(1, 2, len(materials))
    point = IntegrationPoint(
        0.5, 1.0, tuple(map(Fibre, heights.tolist(), areas.tolist(), materials))
    )
    nodes = (Node(0, 0, PLANE), Node(1, 0))
    static = StaticAnalysis(
        Assembly(Model(nodes, (DispBeamColumn(0, 1, (point,), Transformation.LINEAR),), (0, 1)))
    )
    stretch = legs([1e-6, *random.normal(0, 0.012, 40)], 20)
    turn, forces = legs([0.0, *random.normal(0, 0.2, 40)], 20), []
    for along, by in zip(stretch, turn, strict=True):
        static.resisting_force(np.array([along, 0.0, by]), commit=True)
        forces.append(static.resisting_force(static.displacement)[0])
    stresses = np.array(in_child(opensees_stresses, materials, stretch - np.outer(heights, turn)))
    assert 0 < (abs(stresses[:, -1]) < 100).sum() < 67  # some have broken
    assert forces == pytest.approx(areas @ stresses, abs=3e-6 * 3e8)


@needs_opensees
def test_a_cyclic_loop():
    model, yielding = brace("BOX120x10", 4.0), 4.0 * STRESS / MODULUS
    path = legs([yielding * size * side for size in (0.5, 1.5, 4, 8) for side in (-1, 1)])
    ours, theirs = push(model, path), in_child(opensees_loop, model, path)
    assert ours.max() == pytest.approx(TUBE.area * STRESS, rel=0.05)
    assert np.abs(ours - theirs).max() < 1e-9 * theirs.max()


def braced(layout, storeys=1, **changes):
    keys = {"storey_heights": [4.0] * storeys, "base": "pinned", "beams": {"connection": "pinned"}}
    keys["braces"] = {"bays": [1], "layout": layout, "sections": "BOX120x10", "bow": 1e-5}
    return portal(**keys | changes)


@pytest.mark.parametrize(
    ("layout", "count", "run"),
    [("diagonal", 1, 6), ("back-diagonal", 1, 6), ("x", 2, 6), ("v", 2, 3), ("inverted-v", 2, 3)],
)
def test_a_pinned_bay_is_as_stiff_as_its_braces(layout, count, run):
    columns = {"sections": "BOX2000x500", "hinges": "elastic"}
    stiffness = count * MODULUS * TUBE.area * run**2 / math.hypot(run, 4) ** 3
    model = model_of(**braced(layout, columns=columns))
    assert push(model, [1e-5])[0] / 1e-5 == pytest.approx(stiffness, rel=3e-3)


def test_a_fibre_frame_reaches_its_mechanism():
    fibre = {"hinges": "fibre", "hardening": 1e-4}
    plastic = 300e6 * sum(
        find_section(s).plastic_modulus for s in ("I500x300x20x30", "I400x200x10x16")
    )
    assert push(model_of(**portal(beams=fibre, columns=fibre)), np.linspace(0.002, 0.16, 80))[
        -1
    ] == pytest.approx(2 * plastic / 4, rel=0.03)


def test_a_frame_that_may_lift_overturns_at_its_weight():
    model = model_of(**braced("x", base_uplift=True, loads={"columns": 1e5}))
    assert push(model, np.linspace(0.001, 0.02, 20))[-1] == pytest.approx(1e5 * 6 / 4, rel=3e-3)


BRACES = {"bays": [1], "sections": "BOX100x6", "elements": 2, "fibres": 4}
LOADED = {"p_delta": True, "loads": {"beams": 1e4, "leaning": 3e5}}
FRAMES = {
    "x with gussets": portal(
        **LOADED,
        braces=BRACES
        | {"layout": "x", "gusset": {"width": 0.3, "thickness": 0.015, "length": 0.15}},
    ),
    "two-storey x": portal(
        **LOADED,
        storey_heights=[4.0, 4.0],
        panel_zones={},
        braces=BRACES | {"layout": ["inverted-v", "v"]},
    ),
    "uplift": portal(**LOADED, base_uplift=True, braces=BRACES | {"layout": "diagonal"}),
    "fibre members": portal(**LOADED, beams={"hinges": "fibre"}, columns={"hinges": "fibre"}),
}


@needs_opensees
@pytest.mark.parametrize("name", FRAMES)
def test_the_engines_agree_up_to_collapse(name):
    native = NativeEngine(model_of(**FRAMES[name]))
    peer, settings = OpenSeesEngine(native.model), Settings(0.005, 0.0)
    assert peer.modes().periods[0] == pytest.approx(native.periods[0], rel=1e-8)
    load_cases = [LoadCase(noise(1, 1.5), scale) for scale in (0.1, 4, 80)]
    ours, theirs = (in_order(engine, load_cases, settings) for engine in (native, peer))
    assert np.abs(ours[1].base_shear).max() < 0.95 * 40 * np.abs(ours[0].base_shear).max()
    assert ours[2].status == theirs[2].status == Status.COLLAPSED
    for one, other in zip(ours[:2], theirs, strict=False):
        assert np.abs(one.drift).max() == pytest.approx(np.abs(other.drift).max(), rel=3e-8)
    assert np.array_equal(in_order(native, load_cases[1:2], settings)[0].history, ours[1].history)


def test_a_broken_brace_swings_freely_and_leaves_the_bare_frame():
    braces = {"bays": [1], "layout": "diagonal", "sections": "BOX100x6", "fatigue_strain": 0.01}
    model = model_of(**portal(braces=braces))
    bare, intact = (push(one, [1e-4])[0] / 1e-4 for one in (model_of(**portal()), model))
    assert intact > 2 * bare
    load_case = LoadCase(noise(1, 3), 4)
    (response,) = in_order(NativeEngine(model), [load_case], Settings(0.005, 3.0))
    assert (response.status, response.cut_steps) == (Status.COMPLETED, 0)
    # The slope of base shear over sway, in the last 2 s of free vibration.
    stiffness, _ = np.polyfit(4.0 * response.drift[-400:, 0], response.base_shear[-400:], 1)
    assert stiffness == pytest.approx(bare, rel=5e-4)


def test_a_broken_piece_whose_ends_meet_carries_nothing():
    material = Fatigue(Steel02(2e11, 3e8, 0.003), CoffinManson(0.095, -0.5))
    fibres = (Fibre(-0.05, 1e-3, material), Fibre(0.05, 1e-3, material))
    piece = DispBeamColumn(
        0, 1, (IntegrationPoint(0.2, 0.5, fibres), IntegrationPoint(0.8, 0.5, fibres))
    )
    static = StaticAnalysis(Assembly(Model((Node(0, 0, PLANE), Node(1, 0)), (piece,), (0, 1))))
    for stretch in (0.1, 0.5, 0.6):
        static.resisting_force(np.array([stretch, 0.0, 0.0]), commit=True)
    for gap in (1e-6, -1e-3):
        forces = static.resisting_force(np.array([gap - 1, 1e-6, 0.5]))
        assert abs(forces).max() < 2e-7 * 3e8 * 2e-3


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_the_response_after_fracture_does_not_depend_on_rounding():
    """At 7.5 s the ends of a broken piece meet, and a spurious equilibrium is near."""
    record = next(one for one in load_suite("p695-far-field") if one.name.endswith("LOS270"))
    record = replace(record, acceleration=record.acceleration[:800])
    load_cases = [LoadCase(record, 7.499992539 * (1 + 1e-10 * n)) for n in range(16)]
    engine = NativeEngine(load_frame("example:dual-10-rbs").model)
    first, *others = in_order(engine, load_cases, Settings(0.0094, free_vibration=0.0))
    for other in others:
        assert first.status == other.status == Status.COMPLETED
        assert other.history[:, :10] == pytest.approx(first.history[:, :10], abs=1e-6)
