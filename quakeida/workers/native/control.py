"""What the Newton loop is asked to solve for."""

import math
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.workers import ladder

LOAD, DISPLACEMENT, NEWMARK = range(3)
_NOTHING = np.empty(0)


class Control(NamedTuple):
    """Every number but `kind` must be a float, or Numba compiles the Newton loop again."""

    kind: int
    tolerance: float  # on the 2-norm of a correction, in metres and radians
    iterations: float = float(ladder.NEWTON_ITERATIONS)  # of Newton's method, on the first rung
    gravity_factor: float = 1.0  # the share of gravity that is on
    # For load and displacement control.
    reference_load: Floats = _NOTHING  # which the run's LOAD_FACTOR multiplies
    restraint: float = 0.0  # the share of the elastic stiffness that resists this one step
    # For displacement control: this sum of the DOFs is to reach the target.
    controlled: Floats = _NOTHING
    target: float = 0.0
    # For Newmark.
    collapse_drift: float = math.inf
