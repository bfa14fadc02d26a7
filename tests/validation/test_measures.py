"""Intensity measures against closed forms, P695's tables and the codes' formulas."""

import math

import numpy as np
import pytest
from helpers import G, noise
from scipy import signal

from quakeida import Record
from quakeida.design.spectra import code_spectrum
from quakeida.records import measures
from quakeida.records.correction import corrected
from quakeida.records.entries import Entry, normalisations
from quakeida.records.spectra import spectrum
from quakeida.records.suites import suite_entries

TIME = np.arange(20_001) * 0.002
SINE = Record("sine", 0.002, 0.3 * np.sin(2 * math.pi * TIME))


def test_a_sine():
    expected = {"pga": 0.3, "pgv": 0.3 * G / math.pi, "cav": 0.3 * G * 40 * 2 / math.pi}
    expected |= {"arias": math.pi * G / 2 * 0.3**2 * 20, "significant_duration": 36}
    assert measures.of_the_ground(SINE) == pytest.approx(expected, rel=1e-4)
    assert measures.spectral_acceleration(SINE, 1, 0.1) == pytest.approx(0.3 / 0.2, rel=1e-4)


def test_fiv3_of_a_steady_sine():
    steady = Record("", 0.002, SINE.acceleration * np.hanning(TIME.size) ** 0.1)
    gain = (1 + (1 / 0.85) ** 4) ** -0.5
    expected = 3 * gain * 0.3 * G / math.pi * math.sin(0.7 * math.pi)
    assert measures.filtered_incremental_velocity(steady, 1.0) == pytest.approx(expected, rel=2e-3)


def test_a_step_has_the_same_spectrum_at_every_period():
    step, overshoot = (
        Record("", 0.001, np.full(5000, 0.1)),
        math.exp(-math.pi * 0.05 / math.sqrt(1 - 0.05**2)),
    )
    assert measures.average_spectral_acceleration(step, 1.0) == pytest.approx(
        0.1 * (1 + overshoot), 1e-5
    )


@pytest.mark.parametrize("period", [1.5, 5, 1000])
def test_a_short_pulse_peaks_in_free_vibration(period):
    """The undamped shock spectrum of a half sine of 1 s, whose peak comes late if T > 2 s."""
    pulse = Record("", 0.001, 0.3 * np.sin(np.linspace(0, math.pi, 1001)))
    ratio = period / 2
    free = 2 * ratio * abs(math.cos(math.pi / period) / (ratio**2 - 1))
    forced = math.sin(2 * math.pi * ratio / (1 + ratio)) / (1 - ratio) if ratio < 1 else 0
    assert spectrum(pulse, [period], 0)[0] == pytest.approx(0.3 * max(free, forced), rel=5e-6)


@pytest.mark.parametrize("damping", [0.02, 0.05, 0.7])
@pytest.mark.parametrize("seed", range(4))
def test_free_vibration_is_as_if_zeros_followed(seed, damping):
    record, period = noise(seed, 1), 8.0
    ground, omega = np.pad(record.acceleration, (0, 1600)), 2 * math.pi / period
    system = ([omega**2], [1, 2 * damping * omega, omega**2])
    response = signal.lsim(system, ground, record.dt * np.arange(ground.size))[1]
    assert spectrum(record, [period], damping)[0] == pytest.approx(abs(response).max(), rel=3e-5)


def test_p695s_median_spectrum_and_the_stiff_end():
    entries = suite_entries("p695-far-field")
    spectra = [e.normalisation * spectrum(e.record, [0.25, 0.5, 1, 2, 3]) for e in entries]
    assert np.exp(np.log(spectra).mean(axis=0)) == pytest.approx(
        [0.779, 0.736, 0.348, 0.148, 0.080], 0.01
    )
    coarse = [entry.record for entry in entries if entry.record.dt == 0.02]
    assert coarse
    assert [spectrum(r, [0.01])[0] for r in coarse] == pytest.approx([r.pga for r in coarse], 0.03)


def test_a_pair_shares_its_normalisation():
    entries = [Entry(noise(0), "noise-1"), Entry(noise(1), "noise-0"), Entry(noise(2))]
    assert normalisations(entries, np.array([1.0, 4, 8])) == pytest.approx([1, 1, 0.25])


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("asce7:1.0,0.6,4", {0: 0.4, 0.3: 1, 2: 0.3, 6: 0.6 * 4 / 36}),
        ("ec8:0.2,C", {0: 0.23, 0.4: 0.575, 1.2: 0.2875, 4: 0.575 * 1.2 / 16}),
        ("2800:0.35,III", {0: 0.385, 0.5: 0.9625, 4: 0.9625 * 0.7 / 4 * 1.7}),
    ],
)
def test_code_spectra(code, values):
    assert list(map(code_spectrum(code)[1], values)) == pytest.approx(list(values.values()))


def test_correction_removes_a_drifting_baseline_and_keeps_the_band():
    clean = SINE.acceleration * np.hanning(TIME.size) ** 2
    drifting = Record("", 0.002, clean + 0.01 + 0.001 * TIME)
    assert corrected(drifting, True, None).acceleration == pytest.approx(clean, abs=2e-8)
    hiss = Record("", 0.002, drifting.acceleration + 0.05 * np.sin(2 * math.pi * 90 * TIME))
    assert corrected(hiss, False, (0.1, 25)).acceleration == pytest.approx(clean, abs=2e-5)
