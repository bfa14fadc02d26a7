"""Oscillators against Chopra's Dynamics of Structures, and against closed forms."""

import numpy as np
import pytest
from helpers import (
    SHARED,
    G,
    model_of,
    needs_shared,
    noise,
    oscillator,
    portal,
    read_records,
    shake,
)

from quakeida import Record
from quakeida.common.outcomes import Status
from quakeida.pipeline.summary import summarise
from quakeida.records.measures import spectral_acceleration

INCH = 0.0254


@needs_shared
@pytest.mark.parametrize(
    ("period", "damping", "inches"),
    [(0.5, 0.02, 2.67), (1, 0.02, 5.97), (2, 0.02, 7.47), (2, 0.0, 9.91), (2, 0.05, 5.37)],
)
def test_el_centro_peaks(period, damping, inches):
    (record,) = read_records([SHARED / "records" / "elcentro_chopra.csv"])
    model = oscillator(period=period, damping=damping, height=10.0)
    # The book reads its peaks at the record's own samples, and prints three digits.
    peak = 10 * np.abs(shake(model, record, time_step=0.002).drift[::10]).max()
    assert peak / INCH == pytest.approx(inches, abs=0.01)
    exact = spectral_acceleration(record, period, damping) * G * (period / 2 / np.pi) ** 2
    assert exact / INCH == pytest.approx(inches, abs=0.01)


ELASTIC = [0.0437, 0.2326, 0.6121, 1.0825, 1.4309, 1.4231, 0.9622, 0.1908, -0.6044, -1.1442]
ELASTOPLASTIC = [0.0437, 0.2326, 0.6121, 1.1143, 1.6214, 1.9891, 2.0951, 1.9240, 1.5602]


@pytest.mark.parametrize(("strength", "expected"), [(None, ELASTIC), (7.5, ELASTOPLASTIC)])
def test_newmark_tables(strength, expected):
    mass, time = 0.2533, np.arange(11) * 0.1
    force = np.where(time < 0.6, 10 * np.sin(np.pi * time / 0.6), 0.0)
    yielding = {"yield_strength": strength / (mass * G)} if strength else {}
    model = oscillator(period=2 * np.pi * (mass / 10) ** 0.5, mass=mass, height=100.0, **yielding)
    response = shake(model, Record("pulse", 0.1, -force / mass / G), time_step=0.1)
    # The book rounds to four decimals as it goes.
    assert 100 * response.drift[1 : len(expected) + 1, 0] == pytest.approx(expected, abs=2e-4)


def test_error_falls_with_the_square_of_the_time_step():
    omega, ramp = 2 * np.pi, Record("ramp", 0.04, np.arange(51) * 0.04 * 0.1)
    time = np.arange(51) * 0.04
    exact = -0.1 * G / omega**2 * (time - np.sin(omega * time) / omega)
    errors = []
    for substeps in (1, 2, 4, 8):
        response = shake(oscillator(period=1, damping=0.0), ramp, time_step=0.04 / substeps)
        errors.append(np.abs(3 * response.drift[::substeps, 0] - exact).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.03)


def test_spectrum_is_exact_for_a_step():
    step, damping = Record("step", 0.001, np.full(2001, 0.2)), 0.05
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert spectral_acceleration(step, 1.0, damping) == pytest.approx(0.2 * (1 + overshoot), 1e-5)


def test_p_delta_takes_the_weight_over_the_height_from_the_stiffness():
    response = shake(oscillator(period=1, mass=7.0, height=2.0, p_delta=True), noise(1), 0.1)
    stiffness = 7 * (2 * np.pi) ** 2 - 7 * G / 2
    assert response.base_shear == pytest.approx(stiffness * 2 * response.drift[:, 0], abs=1e-9)


def test_residual_drift_is_the_plastic_offset_while_still_swinging():
    model = oscillator(period=1.5, damping=0.01, yield_strength=0.05, height=10.0)
    response = shake(model, noise(3, peak=0.3), free_vibration=12.0)
    offset = response.drift[-1, 0] - response.base_shear[-1] / (2 * np.pi / 1.5) ** 2 / 10
    assert np.ptp(response.drift[-150:]) > 0.1 * abs(offset)
    found = summarise(response, tail_steps=1200, steps_per_period=150)["residual_drift"]
    assert found == pytest.approx([abs(offset)], rel=1e-4)


def test_a_run_stops_at_the_first_step_past_the_collapse_drift():
    model = oscillator(period=1, yield_strength=0.05, height=1.0, p_delta=True)
    response = shake(model, noise(2, peak=1.0), free_vibration=10.0)
    assert response.status == Status.COLLAPSED
    assert np.abs(response.drift[:-1]).max() < 0.1 <= abs(response.drift[-1, 0])
    assert "residual_drift" not in summarise(response, 1000, 100)


def test_a_tolerance_that_cannot_be_met_is_not_a_collapse():
    response = shake(model_of(**portal()), noise(2), tolerance=1e-300)
    assert response.status == Status.NOT_CONVERGED
