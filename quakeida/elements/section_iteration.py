"""Finds the end forces of a forceBeamColumn, after Spacone et al. (1996)."""

from typing import Any

from quakeida.elements.section_search import search_kernel
from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import (
    Constants,
    Kernel,
    Mask,
    Table,
    Value,
    any_lane,
    broadcast,
    invert,
    kernel,
    load,
    specialised,
    store_if,
)

TOLERANCE = 1e-9  # in strain
_NEWTON_ITERATIONS = 8
_ROUNDING = 1e-15  # of the basic deformations


def iteration_kernel(linearised: Any) -> Kernel:
    """`linearised` is the module of the linearised sections, in a plane or in space."""
    search = search_kernel(linearised)

    def iterate(
        element: Constants,
        sections: Sections,
        state: ElementState,
        basic: Any,
        commit: Mask,
        time_step: Value,
        gravity_factor: float,
    ) -> tuple[Any, Mask]:
        """Gives what `end_forces` does, and the lanes that have not converged."""
        committed, iterating = state.committed, broadcast(1.0) > 0.0
        # A step that is tried again must not start from where a failed try left the sections.
        last = element["state"] + linearised.LAST_DEFORMATIONS
        is_back = _is_as_committed(committed, last, basic, commit) & invert(commit)
        if any_lane(is_back):
            linearised.restore(element, committed, is_back)
        forces = linearised.end_forces(element, sections, committed, basic)
        for _ in range(_NEWTON_ITERATIONS):
            linearised.aim(element, sections, committed, forces, iterating)
            linearised.linearise(
                element, sections, state, commit, time_step, gravity_factor, iterating
            )
            forces = linearised.end_forces(element, sections, committed, basic)
            unconverged = linearised.is_unconverged(element, sections, committed, forces)
            iterating = iterating & invert(commit) & unconverged
            if not any_lane(iterating):
                break
        if any_lane(iterating):
            iterating = search(
                element, sections, state, basic, time_step, gravity_factor, iterating
            )
            linearised.restore(element, committed, iterating)
            forces = linearised.end_forces(element, sections, committed, basic)
        if any_lane(commit):
            linearised.keep(element, committed, commit)
        return forces, iterating

    return specialised(iterate, linearised.linearise)


@kernel
def _is_as_committed(committed: Table, at: int, basic: Any, commit: Mask) -> Mask:
    change = broadcast(0.0)
    for row in range(len(basic)):
        change += abs(basic[row] - load(committed, at + row))
        store_if(commit, committed, at + row, basic[row])
    return change <= _ROUNDING
