"""The lanes' own logarithm and power, against the C library's."""

import math

import numpy as np

from quakeida.kernels.elementary import exp2, log2


def test_they_keep_their_thirteen_digits():
    for x in np.random.default_rng(0).uniform(-40, 40, 4000).tolist():
        assert abs(log2(2**x) - math.log2(2**x)) < 1e-13
        assert abs(exp2(x) / 2**x - 1) < 1e-13
