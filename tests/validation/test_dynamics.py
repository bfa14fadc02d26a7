"""Damping, energy and floor acceleration, against what mechanics requires of them."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from helpers import G, in_order, model_of, noise, oscillator, portal, shake
from scipy.signal import find_peaks
from specimens import element_calls, model_of_calls

from quakeida import Record
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.frame import load_frame
from quakeida.materials.steel01 import Steel01
from quakeida.model.damping import Rayleigh
from quakeida.model.model import Model, Node
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native import runs
from quakeida.workers.native.compiling import newton_loop
from quakeida.workers.native.cpu import NativeEngine

PULSE = Record("pulse", 0.01, 0.02 * np.hanning(41))


def decrement_ratio(model, seconds):
    roof = shake(model, PULSE, time_step=0.002, free_vibration=seconds).drift.sum(axis=1)
    peaks = roof[find_peaks(roof)[0]][-5:]
    decrement = np.log(peaks[0] / peaks[-1]) / 4
    return decrement / np.hypot(2 * np.pi, decrement)


def test_an_oscillator_decays_at_its_damping_ratio():
    assert decrement_ratio(oscillator(period=1, damping=0.05), 10) == pytest.approx(0.05, rel=2e-4)


@pytest.mark.parametrize("hinges", ["elastic", "bilinear"])
def test_a_hinged_frame_decays_at_its_damping_ratio(hinges):
    material = {"hinges": hinges}
    keys = portal(
        storey_heights=[4.0] * 3, columns=material, beams=material, damping={"ratio": 0.03}
    )
    assert decrement_ratio(model_of(**keys), 15) == pytest.approx(0.03, rel=2e-3)


def test_the_example_decays_near_its_damping_ratio():
    # Its panel zones carry no damping, and P-delta is not in the damped stiffness.
    assert decrement_ratio(load_frame("example:moment-3").model, 20) == pytest.approx(0.02, 0.04)


def test_damping_adds_no_strength_to_yielded_hinges():
    plastic = {"hardening": 0.0}
    keys = portal(columns=plastic, beams=plastic, damping={"ratio": 0.05}, loads={"mass": 2e5})
    engine = NativeEngine(model_of(**keys))
    steady = Record("steady", 0.01, np.minimum(np.arange(400) / 100, 1) * -0.8)
    response = shake(engine.model, steady, collapse_drift=0.5)
    velocity = np.gradient(4 * response.drift[:, 0], 0.01)[-2]
    resistance = -G * response.floor_acceleration[-2, 1] - engine.model.rayleigh.mass * velocity
    plastic_moments = 300e6 * (
        0.2 * 0.016 * 0.384 + 0.01 * 0.368**2 / 4 + 0.009 * 0.47 + 0.005 * 0.44**2
    )
    assert 2e5 * resistance == pytest.approx(2 * plastic_moments / 4, rel=2e-5)


def spring_work(deformations, stiffness, strength, hardening):
    """By return mapping with a back force, which is not how the engine writes the material."""
    modulus, plastic, forces = hardening * stiffness / (1 - hardening), 0.0, []
    for deformation in deformations:
        relative = stiffness * (deformation - plastic) - modulus * plastic
        plastic += np.sign(relative) * max(abs(relative) - strength, 0) / (stiffness + modulus)
        forces.append(stiffness * (deformation - plastic))
    return np.trapezoid(forces, deformations), plastic


def test_energy_balances_in_a_yielding_shear_building():
    masses, step = np.array([3e4, 2e4, 1e4]), 0.005
    materials = [(3e7, 1e5, 0.02), (2e7, 7e4, 0.05), (1e7, 4e4, 0.0)]
    nodes = [Node(0, 0, PLANE)]
    nodes += [Node(0, 3 * n, (Dof.UY, Dof.RZ), (m, 0, 0)) for n, m in enumerate(masses, 1)]
    springs = [
        ZeroLength(n, n + 1, Dof.UX, Steel01(*material)) for n, material in enumerate(materials)
    ]
    model = Model(tuple(nodes), tuple(springs), (0, 1, 2, 3), damping=Rayleigh(mass=0.8))
    response = shake(model, noise(5, peak=1.0), time_step=step)

    sway = 3 * response.drift
    moves = np.diff(np.cumsum(sway, axis=1), axis=0)
    ground = G * response.floor_acceleration[:, :1]
    velocity = np.trapezoid(G * response.floor_acceleration[:, 1:] - ground, dx=step, axis=0)
    put_in = -((ground[1:] + ground[:-1]) / 2 * moves @ masses).sum()
    viscous = 0.8 * (moves**2 / step @ masses).sum()
    works, plastic = zip(*(spring_work(sway[:, n], *materials[n]) for n in range(3)), strict=True)
    assert all(plastic)
    assert masses @ velocity**2 / 2 + viscous + sum(works) == pytest.approx(put_in, rel=1e-9)


def test_base_shear_balances_the_floors_inertia_up_to_collapse():
    frame = load_frame("example:moment-3").definition
    masses = [4e5, 4e5, 3e5]
    model = model_of(
        **frame | {"damping": {"ratio": 0.0}, "loads": frame["loads"] | {"mass": masses}}
    )
    response = shake(model, noise(4, peak=1.0), scale=8)
    assert np.abs(response.drift).max() >= 0.1
    inertia = -G * response.floor_acceleration[:, 1:] @ masses
    assert response.base_shear == pytest.approx(inertia, abs=2e-8 * np.abs(inertia).max())


def test_a_near_rigid_frame_moves_with_the_ground():
    record = noise(6)
    response = shake(model_of(**portal(storey_heights=[3.0, 3.0], loads={"mass": 1.0})), record)
    for floor in range(3):
        assert response.floor_acceleration[:, floor] == pytest.approx(record.acceleration, abs=4e-4)


def test_a_run_is_the_same_alone_and_in_any_batch():
    engine, settings = NativeEngine(load_frame("example:moment-3").model), Settings(0.01, 1.0)
    records = [noise(1, 3), noise(2, 6, 0.02), noise(3, 4, 0.005)]
    load_cases = [LoadCase(record, scale) for record in records for scale in (0.1, 2, 5, 9, 14, 30)]
    together = in_order(engine, load_cases, settings)
    assert {response.status.name for response in together} == {"COMPLETED", "COLLAPSED"}
    order = np.random.default_rng(0).permutation(len(load_cases))[:11]
    shuffled = in_order(engine, [load_cases[n] for n in order], settings)
    for n, response in zip(order, shuffled, strict=True):
        (alone,) = in_order(engine, [load_cases[n]], settings)
        assert np.array_equal(response.history, together[n].history)
        assert np.array_equal(alone.history, together[n].history)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, pickle.dumps])
def test_an_engine_cannot_be_copied_with_its_addresses(duplicate):
    with pytest.raises(TypeError, match="Copy its Model"):
        duplicate(NativeEngine(oscillator(period=1.0, yield_strength=0.1)))


def test_idle_lanes_hold_a_state_that_elements_can_converge_in():
    """Or a lone run would wait for their iterations at every pass."""
    model = model_of_calls(element_calls("ForceBeamColumn-1"))
    nodes = tuple(replace(node, mass=(1.0, 0.0, 0.0)) for node in model.nodes)
    engine = NativeEngine(replace(model, nodes=nodes))
    state, nothing = engine.new_state(), np.empty(0)
    newton_loop()(engine.system, state, runs.control(Settings(0.01, 0.0)), nothing, nothing, 1)
    assert state.elements.force == pytest.approx(0.0, abs=1e-12)
