"""Finds a forceBeamColumn's section deformations where plain Newton iterations circle or diverge.

Of all the deformations that fit the member's ends, a stable equilibrium has locally the least
energy. Each of Newton's steps keeps to that fit, so a line search along it goes downhill until the
energy's slope is small. Where softening turns the step uphill, towards an unstable equilibrium, the
search goes the other way.
"""

from typing import Any

from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import (
    Constants,
    Kernel,
    Mask,
    Value,
    any_lane,
    broadcast,
    invert,
    maximum,
    specialised,
    where,
)

_EVALUATIONS, _TRIES_IN_A_SEARCH = 150, 20
_SLOPE_RATIO = 0.3  # a search ends once the slope has fallen to this share
_LONGEST_STEP = 0.002  # in strain, at first. A flat branch would send Newton's far away.
_UNBOUNDED = 1e300


def search_kernel(linearised: Any) -> Kernel:
    """`linearised` is the module of the linearised sections, in a plane or in space."""

    def search(
        element: Constants,
        sections: Sections,
        state: ElementState,
        basic: Any,
        time_step: Value,
        gravity_factor: float,
        lanes: Mask,
    ) -> Mask:
        """From the last step's sections. Gives the lanes that still have no solution."""
        committed, nowhere = state.committed, lanes & invert(lanes)
        linearised.restore(element, committed, lanes)
        forces = linearised.end_forces(element, sections, committed, basic)
        linearised.aim(element, sections, committed, forces, lanes)
        # How far along its step each lane is, and the reaches known to be too short and too long.
        reach = short = long = first_slope = tries = broadcast(0.0)
        for evaluation in range(_EVALUATIONS):
            linearised.linearise(
                element, sections, state, nowhere, time_step, gravity_factor, lanes
            )
            forces = linearised.end_forces(element, sections, committed, basic)
            lanes = lanes & linearised.is_unconverged(element, sections, committed, forces)
            if not any_lane(lanes):
                break
            slope = linearised.energy_slope(element, sections, state, forces, gravity_factor)
            goes_on = lanes & (abs(slope) > _SLOPE_RATIO * abs(first_slope))
            goes_on = goes_on & (tries < _TRIES_IN_A_SEARCH) if evaluation else nowhere
            starts = lanes & invert(goes_on)
            size = linearised.take_step(element, sections, committed, forces, starts)
            new_slope = linearised.energy_slope(element, sections, state, forces, gravity_factor)
            first_slope, tries = (
                where(starts, new_slope, first_slope),
                where(starts, 0.0, tries + 1.0),
            )

            falls = slope * first_slope > 0.0
            short = where(starts, 0.0, where(falls, reach, short))
            long = where(starts, _UNBOUNDED, where(falls, long, reach))
            further = where(long == _UNBOUNDED, 3.0 * reach, 0.5 * (short + long))
            first = where(first_slope > 0.0, -_LONGEST_STEP, _LONGEST_STEP) / maximum(
                size, _LONGEST_STEP
            )
            linearised.move(element, committed, where(starts, first, further - reach), lanes)
            reach = where(starts, first, further)
        return lanes

    return specialised(search, linearised.linearise)
