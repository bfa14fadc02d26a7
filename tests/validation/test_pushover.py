"""Pushovers against closed forms, the paper's design coefficients and OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import G, needs_opensees, portal

import quakeida
from quakeida import QuakeidaWarning
from quakeida.common import standard_2800
from quakeida.frames.frame import build_frame, load_frame
from quakeida.frames.sections import find_section
from quakeida.pipeline.pushover import push_over
from quakeida.results.pushover import Pushover
from quakeida.workers.native.cpu import native_engine

pytestmark = pytest.mark.filterwarnings("ignore:.*extrapolated")


def test_an_elastic_plastic_oscillator(tmp_path):
    frame = tmp_path / "o.toml"
    frame.write_text('type = "oscillator"\nperiod = 0.4\nyield_strength = 0.5')
    with pytest.warns(QuakeidaWarning, match="only a lower bound"):
        curve = quakeida.pushover(frame, drift=0.04, coefficient=0.2)
    ductility = 0.04 * 3 / (0.5 * G * (0.4 / 2 / math.pi) ** 2)
    assert curve.first_yield_shear == pytest.approx(0.5 * G, rel=1e-5)
    assert (curve.ductility, curve.p695_ductility) == pytest.approx([ductility] * 2, rel=5e-5)
    assert (curve.overstrength, curve.design_overstrength) == pytest.approx((1, 2.5), rel=5e-5)
    assert curve.behaviour_factor == pytest.approx(math.sqrt(2 * ductility - 1), rel=2e-5)
    assert replace(curve, period=2).ductility_reduction == curve.ductility


def test_the_equal_area_fit_of_a_curve_that_falls():
    fields = push_over(build_frame({"type": "oscillator", "period": 1.0}, "", ""), drift=0.001)
    points = {"roof_drift": [0, 1, 3, 5], "base_shear": [0, 80, 100, 60], "first_yield_shear": 80}
    curve = Pushover.from_fields(fields | points)
    assert curve.ultimate_drift == 4
    strength = 80 * (4 - math.sqrt(16 - 2 * (40 + 180 + 90) / 80))
    assert (curve.yield_shear, curve.yield_drift) == pytest.approx((strength, strength / 80))
    assert curve.deflection_amplification == pytest.approx(4)


@pytest.mark.parametrize(
    ("pattern", "exponent"), [("uniform", 0), ("triangular", 1), ("code", 1.5)]
)
def test_patterns_set_the_strength_of_a_beam_mechanism(pattern, exponent):
    keys = portal(
        storey_heights=[4.0, 4.0], base="pinned", design={"coefficient": 0.1, "period": 1.5}
    )
    keys["beams"]["hardening"], keys["columns"]["hinges"] = 0.0, "elastic"
    arm = (4 + 8 * 2**exponent) / (1 + 2**exponent)
    strength = 4 * 300e6 * find_section("I400x200x10x16").plastic_modulus / arm
    found = push_over(build_frame(keys, "", ""), pattern, 0.05)["base_shear"][-1]
    assert found == pytest.approx(strength, rel=1e-9)


@pytest.mark.parametrize(("storeys", "expected"), [(3, 0.1604), (10, 0.1126), (15, 0.089)])
def test_the_studys_design_coefficients(storeys, expected):
    design = load_frame(f"example:dual-{storeys}-wuf").design
    assert design.base_shear_coefficient == pytest.approx(expected, abs=5e-4)
    assert standard_2800.coefficient(4, 0.2, "I", 7.5, 1.2) == pytest.approx(0.12 * 0.2 * 1.2)


@needs_opensees
def test_the_engines_agree_through_buckling():
    frame = load_frame("example:dual-3-rbs")
    ours, theirs = (push_over(frame, drift=0.02, engine=name) for name in ("native", "opensees"))
    assert ours["converged"] and theirs["converged"]
    assert (np.diff(ours["base_shear"]) < 0).any()
    assert max(ours["base_shear"]) == pytest.approx(max(theirs["base_shear"]), rel=5e-6)


@needs_opensees
@pytest.mark.parametrize("name", ["unlinked-3", "moment-3"])
@pytest.mark.parametrize("pattern", ["first-mode", "uniform"])
def test_the_engines_agree_where_newtons_method_overshoots_or_circles(name, pattern):
    frame = load_frame(f"example:{name}")
    ours, theirs = (push_over(frame, pattern, engine=engine) for engine in ("native", "opensees"))
    assert ours["converged"] and theirs["converged"]
    tolerance = {"unlinked-3": 5e-4, "moment-3": 2e-7}[name]
    assert ours["base_shear"] == pytest.approx(theirs["base_shear"], rel=tolerance)


def curves_apart_by_rounding(name, drifts, count):
    native = native_engine(load_frame(f"example:{name}"))
    mode = native.modes().shapes[0, 1:]
    forces, height = native.model.floor_masses * mode, sum(native.model.storey_heights)
    noise = 1 + 1e-12 * np.random.default_rng(0).normal(size=(count, len(forces)))
    return [native.pushover(one * forces / forces.sum(), height * drifts) for one in noise]


@pytest.mark.slow
def test_a_snap_leaves_no_damage_of_its_own():
    for curve in curves_apart_by_rounding("dual-10-rbs", 5e-5 * np.arange(1, 101), 8):
        assert (len(curve), curve[-1]) == pytest.approx((100, 2_308_244), rel=5e-4)  # by OpenSees


@pytest.mark.slow
def test_a_tall_frames_falling_branch_does_not_depend_on_rounding():
    drifts = np.append(5e-5 * np.arange(1, 100), 5e-4 * np.arange(10, 181))
    one, other = curves_apart_by_rounding("dual-15-rbs", drifts, 2)
    assert len(one) == len(other) == len(drifts)
    assert one[-100:] == pytest.approx(other[-100:], rel=1e-4)


def test_the_commands_and_their_pictures(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curve = command.json("pushover", "example:moment-3", "--plot")
    assert curve["base_shear"][-1] < 0.3 * curve["peak_shear"]
    assert curve["ductility"] > curve["overstrength"] > 1
    command("modes", "example:dual-3-rbs", "--plot", "frame.svg")
    assert "BOX120x10" in (tmp_path / "frame.svg").read_text()
    assert (tmp_path / "moment-3-pushover.png").read_bytes().startswith(b"\x89PNG")
    assert "'uniform'" in command.refused("pushover", "example:moment-3", "--pattern", "unifrom")
