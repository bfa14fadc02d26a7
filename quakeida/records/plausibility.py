"""Whether a series of numbers looks like a ground motion. Files and Python share these checks."""

import numpy as np

from quakeida.common.arrays import Floats

LARGEST_PEAK = 5.0  # g
TIME_STEPS = (1e-5, 0.5)
_NEARLY_ZERO = 1e-3  # of the peak
_LIST_SIZES = (4, 200)  # fewer numbers show no pattern, and more may be a record
_LISTED_STEPS = (1e-4, 0.05)
_LISTED_DECIMALS = 8  # as in 1/256
_MOST_STEPS_IN_A_LIST = 15
_SMALLEST_COUNT = 100


def is_constant(values: Floats) -> bool:
    return values.size > 1 and bool((values == values[0]).all())


def keeps_its_sign(values: Floats) -> bool:
    return not values.min() < 0 < values.max()


def is_pulse(values: Floats) -> bool:
    """A pulse, ramp or step: of one sign, zero at one end at least, and with a single peak."""
    if not keeps_its_sign(values):
        return False
    sizes = np.abs(values)
    peak, rises = int(sizes.argmax()), np.diff(sizes)
    zero = _NEARLY_ZERO * sizes[peak]
    has_one_peak = (rises[:peak] >= -zero).all() and (rises[peak:] <= zero).all()
    return bool(has_one_peak and min(sizes[0], sizes[-1]) <= zero)


def listed_quantity(values: Floats, dt: float | None) -> str:
    """What a bare column lists, if it cannot be a motion or a load. `dt` is the step it was given.

    A raw record whose offset exceeds its peak keeps its sign too, but it is long or smooth.
    """
    if values.size < 2 or values.min() < 0:
        return ""
    if dt and values.size > 2 and values[0] <= dt and np.allclose(np.diff(values), dt, 1e-3, 0):
        return "times"
    if values.min() == 0:
        return ""
    is_short, is_level = values.size <= _LIST_SIZES[1], is_constant(values)
    if values.min() >= _SMALLEST_COUNT and not (values % 1).any() and is_short and not is_level:
        return "numbers of samples"
    are_steps = (
        _LISTED_STEPS[0] <= values.min() <= values.max() <= _LISTED_STEPS[1]
        and np.unique(values).size <= _MOST_STEPS_IN_A_LIST
        and np.allclose(values, values.round(_LISTED_DECIMALS), 1e-9, 0)
    )
    if are_steps and (is_short or not is_level):
        return "time steps"
    # Unrelated numbers differ from their neighbours by about their standard deviation.
    is_rough = not is_level and np.abs(np.diff(values)).mean() > 0.6 * values.std()
    is_a_list = is_rough and is_short and values.size >= _LIST_SIZES[0]
    return "scale factors, intensities or the like" if is_a_list else ""
