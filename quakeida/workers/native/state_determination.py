"""Asks every element for its forces and tangents, one kind after another."""

import functools
from typing import Any, NamedTuple

from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import Kernel, Mask, Value, call, kernel, prange, specialised


class Elements(NamedTuple):
    kinds: Any  # the `Kinds` of springs and of other elements that the model has
    sections: Sections


@kernel
def determine(
    elements: Elements, state: ElementState, commit: Mask, time_step: Value, gravity_factor: float
) -> None:
    """Lanes in `commit` keep their deformations as the committed state."""
    for number in range(len(elements.kinds)):
        call(elements.kinds, number, (elements.sections, state, commit, time_step, gravity_factor))


@functools.cache
def for_each(respond: Kernel) -> Kernel:
    """What `determine` calls for one kind."""

    def determine_each(
        records: Any,
        sections: Sections,
        state: ElementState,
        commit: Mask,
        time_step: Value,
        gravity_factor: float,
    ) -> None:
        for number in prange(len(records)):
            respond(records[number], sections, state, commit, time_step, gravity_factor)

    return specialised(determine_each, respond)
