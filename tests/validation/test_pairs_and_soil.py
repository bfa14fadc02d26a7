"""Two horizontals together, and a layer of soil, against closed forms."""

import math

import numpy as np
import pytest
from helpers import noise

from quakeida import Record
from quakeida.records.pairs import geometric_mean, joined, rotd50, turned
from quakeida.records.record import quiet_record
from quakeida.records.soil import Layer, at_surface
from quakeida.records.spectra import spectrum

PERIODS = [0.0, 0.02, 0.1, 0.5, 2.0, 8.0]
LAYER = Layer(depth=20.0, vs=156.0, damping=0.05)


def steady(frequency, phase=0.0, seconds=60.0, dt=0.002):
    """It starts and stops slowly, so that its middle is a steady state."""
    time = np.arange(0, seconds, dt)
    envelope = np.sin(np.pi / 2 * np.clip(np.minimum(time, seconds - time) / 20, 0, 1)) ** 2
    return Record("sine", dt, 0.1 * envelope * np.sin(2 * np.pi * frequency * time + phase))


def test_rotd50_of_a_polarised_pair_is_its_sa_over_root_two():
    """Sa goes as |cos θ|, whose median is at 45°."""
    motion = noise(1, 6)
    motion = Record("", motion.dt, np.append(motion.acceleration, 0.0))
    pair = (Record("", motion.dt, share * motion.acceleration) for share in (0.6, 0.8))
    expected = spectrum(motion, PERIODS) / math.sqrt(2)
    first, second = pair
    assert rotd50(first, second, PERIODS) == pytest.approx(expected, rel=3e-4)
    assert geometric_mean(first, second, PERIODS) == pytest.approx(expected * math.sqrt(0.96))


def test_rotd50_of_a_circular_motion_is_the_steady_amplitude():
    periods = np.array([0.25, 0.5, 1.0])
    ratio = periods * 2.0
    expected = 0.1 / np.hypot(1 - ratio**2, 2 * 0.05 * ratio)
    found = rotd50(steady(2.0), steady(2.0, math.pi / 2), periods.tolist())
    assert found == pytest.approx(expected, rel=2e-3)


def test_rotd50_is_the_median_of_the_turned_records_spectra():
    first, second = joined(noise(1, 3), noise(2, 4))
    each = [spectrum(turned(first, second, angle)[0], PERIODS) for angle in range(180)]
    assert rotd50(first, second, PERIODS) == pytest.approx(np.median(each, axis=0), rel=1e-5)


def test_a_pair_takes_the_shorter_step_and_the_longer_duration():
    coarse = quiet_record("a", 0.02, np.array([0.0, 0.2, -0.2]), np.array([0.0, 0.1, 0.3]))
    fine = quiet_record("b", 0.01, np.array([0.0, 0.1, 0.0, -0.1, 0.0, 0.1, 0.0, 0.3]))
    first, second = joined(coarse, fine)
    assert (first.name, first.dt, second.dt) == ("a", 0.01, 0.01)
    assert first.acceleration == pytest.approx([0, 0.1, 0.2, 0, -0.2, -0.1, 0, 0])
    assert first.vertical == pytest.approx([0, 0.05, 0.1, 0.2, 0.3, 0.15, 0, 0])
    assert second.acceleration == pytest.approx(fine.acceleration)
    along, across = turned(first, second, 90)
    assert along.acceleration == pytest.approx(-second.acceleration)
    assert across.acceleration == pytest.approx(first.acceleration)


@pytest.mark.parametrize(
    ("multiple", "gain"),
    [(1, 2 / (math.pi * 0.05)), (3, 2 / (3 * math.pi * 0.05)), (2, 1.0), (0.5, math.sqrt(2))],
)
def test_a_layer_resonates_at_odd_multiples_of_vs_over_4h(multiple, gain):
    """The gains are the usual ones for light damping, which are within about 1 % at 5 %."""
    rock = steady(multiple * 156 / (4 * 20))
    surface = at_surface(rock, LAYER)
    assert surface.pga / rock.pga == pytest.approx(gain, rel=0.015)


def test_a_pulse_reaches_the_surface_doubled_and_echoes_with_turning_sign():
    """After H/Vs, and then every 2H/Vs. Nothing comes before it, and the ringing is kept."""
    time = np.arange(0, 0.4, 0.001)
    pulse = np.exp(-(((time - 0.2) / 0.03) ** 2))
    rock = quiet_record("pulse", 0.001, pulse, 0.5 * pulse)
    surface = at_surface(rock, Layer(depth=20.0, vs=100.0, damping=0.001))
    assert surface.acceleration[[400, 800, 1200]] == pytest.approx([2, -2, 2], rel=0.05)
    assert np.abs(surface.acceleration[:250]).max() < 2e-3
    assert np.abs(surface.acceleration[-800:]).max() < 1.1e-3 * surface.pga
    assert surface.vertical[:400] == pytest.approx(rock.vertical)
    assert not surface.vertical[400:].any()
