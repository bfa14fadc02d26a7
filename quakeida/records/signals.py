"""Filters and a search for peaks that every campaign needs.

`scipy.signal` has them, but takes longer to import than they take on a whole suite.
"""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats


def local_maxima(values: Floats) -> Floats:
    """The values that are above both their neighbours. A flat top counts once."""
    distinct = values[np.append(True, values[1:] != values[:-1])]
    before, inner, after = distinct[:-2], distinct[1:-1], distinct[2:]
    return inner[(inner > before) & (inner > after)]


def low_pass(values: Floats, cut_off: float) -> Floats:
    """Butterworth's of second order, from rest. `cut_off` is a share of the Nyquist frequency."""
    # The analogue poles, and their bilinear transform at two samples a second.
    warped = float(4 * np.tan(np.pi * cut_off / 2))
    poles = warped * -np.exp(1j * np.pi * np.array([-1, 1]) / 4)
    gain = warped**2 * np.real(1 / np.prod(4 - poles))
    _, *feedback = np.poly((4 + poles) / (4 - poles)).real
    return filtered(values, (gain, 2 * gain, gain), feedback)


def filtered(values: Floats, forward: Sequence[float], feedback: Sequence[float]) -> Floats:
    """By (b0 + b1·z⁻¹ + b2·z⁻²)/(1 + a1·z⁻¹ + a2·z⁻²), from rest. `forward` holds the b."""
    found = np.array(values, dtype=float)
    _compiled()(found, *map(float, forward), *map(float, feedback))
    return found


def _filter(values: Floats, b0: float, b1: float, b2: float, a1: float, a2: float) -> None:
    """In place, in the transposed direct form II."""
    delayed = twice_delayed = 0.0
    for sample in range(values.size):
        given = values[sample]
        values[sample] = output = b0 * given + delayed
        delayed = b1 * given - a1 * output + twice_delayed
        twice_delayed = b2 * given - a2 * output


@functools.cache
def _compiled() -> Any:
    from quakeida.common.compiling import cached_jit  # Numba is slow to import

    return cached_jit(_filter, (Path(__file__),))
