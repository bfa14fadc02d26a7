"""The filters and the peaks, against SciPy's."""

import numpy as np
import pytest
from scipy import signal

from quakeida.records.signals import filtered, local_maxima, low_pass

NOISE = np.random.default_rng(0).normal(size=500)


@pytest.mark.parametrize("cut_off", [0.002, 0.05, 0.5, 0.99])
def test_the_low_pass_filter(cut_off):
    wanted = signal.sosfilt(signal.butter(2, cut_off, output="sos"), NOISE)
    assert low_pass(NOISE, cut_off) == pytest.approx(wanted, abs=1e-10 * abs(wanted).max())


def test_a_recurrence():
    wanted = signal.lfilter([1.0, 0.5, -0.2], [1.0, -1.8, 0.9], NOISE)
    assert filtered(NOISE, (1.0, 0.5, -0.2), (-1.8, 0.9)) == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize(
    "values", [NOISE, NOISE.round(), [1.0], [2.0, 2.0, 1.0, 3.0, 3.0], [0.0, 1.0, 1.0, 2.0, 0.0]]
)
def test_local_maxima_with_flat_tops_and_ends(values):
    values = np.array(values)
    assert local_maxima(values).tolist() == values[signal.find_peaks(values)[0]].tolist()
