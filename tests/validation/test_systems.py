"""Devices, walls, links and supports, against hand calculations and against OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import G, in_order, model_of, needs_opensees, noise, portal, push, shake
from scipy.signal import find_peaks
from systems import BAY, BEARINGS, DAMPERS, PARTS, PINNED, SMA, SPRING, loaded_frame

import quakeida
from quakeida import InputError, QuakeidaWarning, Record
from quakeida.common import standard_2800
from quakeida.common.outcomes import Status
from quakeida.frames import fibres
from quakeida.frames.frame import build_frame
from quakeida.frames.sections import find_section
from quakeida.pipeline import cycling
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

E, FY, WIDTH, HEIGHT, MASS = 2e11, 300e6, 6.0, 4.0, 5e4
STIFF = {"sections": "BOX2000x200", "hinges": "elastic"}
NO_DAMPING = {"ratio": 0.0}


def loop(keys, member, amplitudes, cycles=1, period=1.0):
    model = NativeEngine(model_of(**portal(**keys))).model
    (recorder,) = (recorder for recorder in model.recorders if recorder.name == member)
    return cycling.cycle(model, recorder, amplitudes, cycles, period)


def energy(deformation, force):
    return np.trapezoid(force, deformation)


def test_a_plates_strength():
    """V = Fy·t·L·sin(2α)/2 (Berman and Bruneau, 2003), with α = 45° in a stiff frame."""
    plates = {"bays": [1], "thickness": 0.003, "hardening": 0.0}
    model = model_of(**portal(columns=STIFF, beams=STIFF | PINNED, base="pinned", plates=plates))
    strength = 0.5 * FY * 0.003 * WIDTH
    assert push(model, np.linspace(0.002, 0.06, 30))[-1] == pytest.approx(strength, rel=1e-9)
    stiffness = E * 0.003 * WIDTH / (4 * HEIGHT)
    assert NativeEngine(model).periods[0] == pytest.approx(
        2 * math.pi * (MASS / stiffness) ** 0.5, rel=2e-3
    )


@pytest.mark.parametrize(("exponent", "tolerance"), [(1.0, 1e-3), (0.5, 0.01)])
def test_dampers_add_their_damping_in_free_vibration(exponent, tolerance):
    """By the decrement over the half cycle whose mean amplitude is the one they were sized for."""
    dampers = DAMPERS | {"exponent": exponent, "roof_drift": 0.01, "brace_stiffness": 1e10}
    elastic = {"hinges": "elastic"}
    model = model_of(**portal(columns=elastic, beams=elastic, damping=NO_DAMPING, dampers=dampers))
    kick = Record("", 0.002, np.array([0.0, 3.0, 0.0]))
    drift = np.abs(shake(model, kick, 100.0, 0.002, 4.0, collapse_drift=1.0).drift[:, 0])
    peaks = drift[find_peaks(drift, height=1e-3)[0]]
    decrements, amplitudes = np.log(peaks[:-1] / peaks[1:]), np.sqrt(peaks[:-1] * peaks[1:])
    assert amplitudes.min() < 0.01 < amplitudes.max()
    decrement = np.interp(0.01, amplitudes[::-1], decrements[::-1])
    assert decrement / math.hypot(math.pi, decrement) == pytest.approx(0.15, rel=tolerance)


def test_a_linear_damper_and_its_brace_dissipate_as_maxwell_has_it():
    dampers = BAY | {"exponent": 1.0, "coefficient": 2e6, "brace_stiffness": 2e7}
    deformation, force = loop({"dampers": dampers}, "damper-1-1", [0.02], cycles=3)
    frequency = 2 * math.pi
    wanted = math.pi * 2e6 * frequency * 0.02**2 / (1 + (2e6 * frequency / 2e7) ** 2)
    assert energy(deformation[-401:], force[-401:]) == pytest.approx(wanted, rel=2e-4)


def test_dampers_on_flexible_braces_are_refused():
    with pytest.raises(InputError, match="too flexible"):
        NativeEngine(model_of(**portal(dampers=DAMPERS | {"brace_stiffness": 1e6})))


def test_a_self_centering_loop_returns_to_zero():
    deformation, force = loop({"sma_braces": SMA | {"hardening": 0.0}}, "brace-1-1", [0.04])
    assert force[np.abs(deformation) < 1e-9] == pytest.approx([0, 0, 0], abs=1e-9 * 4e5)
    assert (force.min(), force.max()) == pytest.approx((-4e5, 4e5))
    at_yield = 400e6 / 60e9 * 0.8
    assert energy(deformation, force) == pytest.approx(2 * 2e5 * (0.04 - at_yield), rel=1e-3)


def test_a_restrained_brace():
    brace = BAY | {"core_area": 1e-3, "core_length": 4.0, "end_length": 1.5, "hardening": 0.0}
    deformation, force = loop({"restrained_braces": brace}, "brace-1-1", [0.05])
    assert force[1] / deformation[1] == pytest.approx(E * 1e-3 / (4.0 + 2 * 1.5 / 3))
    assert (force.min(), force.max()) == pytest.approx((-1.1 * FY * 1e-3, FY * 1e-3))


def test_a_slender_casing_gets_a_warning():
    brace = BAY | {"core_area": 1e-3, "core_length": 4.0, "end_length": 0, "casing": "BOX100x5"}
    ratio = math.pi**2 * E * (0.1**4 - 0.09**4) / 12 / 4.0**2 / (FY * 1e-3)
    with pytest.warns(QuakeidaWarning, match=f"Pe/Py = {ratio:.2f}"):
        build_frame(portal(restrained_braces=brace), "", "")


def test_a_links_plastic_shear():
    """Between rigid columns on pins, V·h = Vp·L."""
    links = {"bays": [1], "sections": "I400x200x10x20", "length": 0.6, "hardening": 0.0}
    model = model_of(**portal(columns=STIFF, base="pinned", bay_widths=[3.0], links=links))
    plastic_shear = 0.6 * FY * 0.36 * 0.01
    shears = push(model, np.linspace(0.002, 0.06, 30))
    assert shears[-1] == pytest.approx(plastic_shear * 3.0 / HEIGHT, rel=1e-9)
    response = shake(model, noise(1), 10)
    turn = np.abs(response.drift).max() * 3.0 / 0.6
    assert response.demands["peak_link_rotation"] == pytest.approx([turn], rel=5e-3)


def test_a_bearings_effective_period_and_damping():
    deformation, force = loop({"bearings": BEARINGS}, "bearing-1", [0.25], cycles=2)
    effective = force.max() / 0.25
    # Two bearings carry the floor, and a base of the same mass.
    assert 2 * math.pi * (MASS / effective) ** 0.5 == pytest.approx(2.5)
    damping = energy(deformation[-401:], force[-401:]) / (2 * math.pi * effective * 0.25**2)
    assert damping == pytest.approx(0.2, rel=2e-4)


def test_drift_is_measured_above_the_bearings():
    keys = portal(columns=STIFF, beams=STIFF, bearings=BEARINGS | {"base_mass": MASS})
    response = shake(model_of(**keys), noise(1, peak=2.0))
    assert response.demands["peak_bearing_displacement"][0] > 0.05
    assert np.abs(response.drift).max() < 2e-5


def test_footings_sway_on_their_springs():
    """k = 8·G·r/(2 − ν) each, under a frame that is too wide to rock."""
    soil = {"shear_wave_velocity": 100, "footing_width": 1.0, "density": 2000, "poisson": 0.3}
    keys = portal(columns=STIFF, beams=STIFF, storey_heights=[1.0], bay_widths=[20.0])
    spring = 8 * 2000 * 100**2 / math.sqrt(math.pi) / 1.7
    period = NativeEngine(model_of(**keys, foundation=soil)).periods[0]
    assert period == pytest.approx(2 * math.pi * (MASS / (2 * spring)) ** 0.5, rel=0.01)


@pytest.mark.parametrize("connection", ["saddle", "semi-rigid"])
def test_a_connections_spring_holds_a_rigid_frame(connection):
    beams = STIFF | {"connection": connection, "spring": SPRING}
    model = model_of(**portal(columns=STIFF, beams=beams, base="pinned"))
    assert push(model, [1e-4])[0] / 1e-4 == pytest.approx(2 * 9e6 / HEIGHT**2, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "inertia"),
    [
        ("UNP80", 19.4),
        ("UNP200", 148),
        ("UNP300", 495),
        ("2UNP80", 2 * 106),
        ("2UNP100", 2 * (29.3 + 13.5 * (5 - 1.55) ** 2)),
        ("2UNP200", 2 * (148 + 32.2 * (7.5 - 2.01) ** 2)),
    ],
)
def test_a_channel_brace_has_the_least_inertia(name, inertia):
    """In cm⁴, from DIN 1026's table."""
    layers = fibres.weak_axis(find_section(name), 8)
    assert sum(area * height**2 for height, area in layers) == pytest.approx(1e-8 * inertia, 0.015)


def test_a_channel():
    """UPN 200 in DIN 1026: 32.2 cm² and 1910 cm⁴. Its flanges taper, and ours do not."""
    one, two = find_section("UNP200"), find_section("2UNP200")
    assert (one.area, one.inertia) == pytest.approx((32.2e-4, 1910e-8), rel=0.015)
    assert (two.area, two.inertia) == pytest.approx((2 * one.area, 2 * one.inertia))


@pytest.mark.parametrize(
    ("edition", "wanted"), [(1, 2 * 0.5 ** (2 / 3)), (3, 2.75 * 0.7 ** (2 / 3))]
)
def test_the_older_editions_of_standard_2800(edition, wanted):
    found = standard_2800.coefficient(1.0, 0.35, "III", 6, 1.0, edition)
    assert found == pytest.approx(0.35 * wanted / 6)


def test_a_brace_of_fibres_alone_yields_and_buckles():
    area, length = 0.16**2 - 0.13**2, math.hypot(5.5, 3.4)
    found = quakeida.cycle("example:braced-10", "brace-1-1", ["20 mm"], cycles=1)
    stress = 2640e4 * G
    assert found.force.max() == pytest.approx(stress * area, rel=0.01)
    assert -found.force.min() < math.pi**2 * 2.1e10 * G * (0.16**4 - 0.13**4) / 12 / length**2


@needs_opensees
@pytest.mark.parametrize("part", PARTS)
def test_against_opensees(part):
    model = loaded_frame(part)
    watched = tuple({recorder.kind: recorder.name for recorder in model.recorders[::-1]}.values())
    native = NativeEngine(replace(model, watched=watched))
    peer = OpenSeesEngine(native.model)
    runs = ([LoadCase(noise(2, 4), 3.0)], Settings(0.005, 0.5))
    (ours,), (theirs,) = in_order(native, *runs), in_order(peer, *runs)
    assert ours.status == theirs.status == Status.COMPLETED
    # SelfCentering slips for one increment on its way back up, which a flag does not.
    tolerance = {"shape memory": 0.03, "dampers": 2e-3}.get(part, 5e-7)
    for name in ("drift", "base_shear", "members"):
        peaks = [np.abs(getattr(one, name)).max(axis=0) for one in (ours, theirs)]
        assert peaks[0] == pytest.approx(peaks[1], rel=min(tolerance, 0.01)), name
    assert np.abs(ours.drift - theirs.drift).max() < tolerance * np.abs(theirs.drift).max()
    for name, peaks in theirs.demands.items():
        assert ours.demands[name] == pytest.approx(peaks, rel=tolerance, nan_ok=True), name
    (gentle,) = in_order(native, [LoadCase(noise(2, 4), 0.003)], runs[1])
    assert np.abs(ours.drift - 1000 * gentle.drift).max() > 0.1 * np.abs(ours.drift).max()
