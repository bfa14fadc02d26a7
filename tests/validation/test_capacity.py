"""Capacity design, against Asghari and Asadi's table and against statics."""

import math

import numpy as np
import pytest
from helpers import G, portal

from quakeida.common.triplets import Triplets
from quakeida.design import capacity
from quakeida.design.held_frame import HeldFrame
from quakeida.frames.frame_layout import Layout
from quakeida.frames.steel_frame_file import SteelFrameFile

# T and C in tonne-force, by storey.
TABLE = (
    2 * [(229.68, 139.54)]
    + 2 * [(187.546, 116.57)]
    + 3 * [(174.874, 99.30)]
    + [(147.84, 85.49), (136.858, 50.56), (95.04, 24.38)]
)
SOFT = 1e4 * G


def braced(layout, **keys):
    braces = {"bays": [1], "layout": layout, "sections": "BOX120x10"}
    loads = {"dead": 3e4, "live": 1e4}
    keys = portal(beams={"connection": "pinned"}, braces=braces, loads=loads, **keys)
    return SteelFrameFile(**keys)


def test_the_papers_table(command):
    found = command.json("capacity", "example:braced-10")
    assert len(found["braces"]) == 20
    for brace in found["braces"]:
        forces = np.array([brace["tension"], brace["compression"]]) / (1000 * G)
        assert forces == pytest.approx(TABLE[brace["storey"] - 1], rel=1e-3)
        assert brace["post_buckling"] == pytest.approx(0.3 * brace["compression"])
    assert found["braces"][0]["temperature"]["tension"] == pytest.approx(-2640 / 1.17e-5)
    assert [storey["tension_share"] for storey in found["storeys"]] == pytest.approx([0.5] * 10)
    assert "ΔT for T" in command("capacity", "example:braced-10").out


@pytest.mark.parametrize("layout", ["diagonal", "x", "inverted-v", "v"])
def test_heat_gives_what_the_forces_would(layout):
    held = HeldFrame(Layout(braced(layout, storey_heights=[4.0, 3.0, 3.0], bay_widths=[6.0, 5.0])))
    for case in capacity.CASES:
        pairs = list(zip(capacity.brace_forces(held, case), held.braces, strict=True))
        loads = np.zeros((len(held.model.nodes), 3))
        for force, brace in pairs:
            start, end = (
                np.array([held.model.nodes[n].x, held.model.nodes[n].y]) for n in brace.ends
            )
            loads[list(brace.ends), :2] += np.outer([1, -1], force * (end - start) / brace.length)
        gravity = capacity.GRAVITY[case.gravity]
        direct = np.vstack(held.solve(Triplets(), loads.ravel(), gravity))
        strains = [capacity.EXPANSION * capacity.temperature(*pair, SOFT) for pair in pairs]
        assert np.vstack(held.heat(strains, SOFT, gravity)) == pytest.approx(direct, 1e-3, 1.0)


def test_a_chevrons_beam_takes_the_unbalanced_force():
    found = capacity.check(braced("inverted-v", base="pinned"), SOFT)
    brace, (beam,) = found["braces"][0], found["beams"]
    assert brace["tension"] == pytest.approx(300e6 * (0.12**2 - 0.1**2))
    unbalanced, load = (brace["tension"] - brace["post_buckling"]) * 4 / 5, 1.2 * 3e4 + 1e4
    assert beam["moment"] == pytest.approx(unbalanced * 6 / 4 + load * 6**2 / 8, rel=5e-5)
    column = found["columns"][0]
    assert column["compression"] == pytest.approx(unbalanced / 2 + load * 3, rel=5e-5)
    # AISC 360's E3 and H1-1b, for I500x300x20x30 about its weak axis.
    area, weak, nominal = 0.0268, (2 * 0.03 * 0.3**3 + 0.44 * 0.02**3) / 12, 300e6 / 1.1
    critical = nominal * 0.658 ** (nominal * area / (math.pi**2 * 2e11 * weak / 4**2))
    assert column["ratio"] == pytest.approx(column["compression"] / (1.8 * critical * area), 1e-9)


def test_a_lone_slender_diagonal_fails_both_checks():
    found = capacity.check(braced("diagonal", bay_widths=[9.0]), SOFT)
    assert not found["braces"][0]["slenderness_ok"]
    assert not found["storeys"][0]["share_ok"]


def test_a_frame_with_no_braces_is_refused(command):
    assert "it has no [braces]" in command.refused("capacity", "example:moment-3")
