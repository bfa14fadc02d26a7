"""The kernel of a `Spring` term, for one kind of material."""

import functools

from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.kernels.lanes import (
    Constants,
    Kernel,
    Mask,
    Value,
    load,
    specialised,
    store,
)
from quakeida.materials import work


@functools.cache
def spring_kernel(group_kernel: Kernel) -> Kernel:
    def respond(
        element: Constants,
        sections: Sections,
        state: ElementState,
        commit: Mask,
        time_step: Value,
        gravity_factor: float,
    ) -> None:
        row, weight, table = element["row"], element["weight"], state.work
        store(table, work.STRAIN, load(state.deformation, row))
        group_kernel(element, state.committed, element["state"], table, 0, 1, commit, time_step)
        store(state.force, row, weight * load(table, work.STRESS))
        store(state.tangent, element["tangent"], weight * load(table, work.TANGENT))

    return specialised(respond, group_kernel)
