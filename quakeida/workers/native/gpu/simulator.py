"""A stand-in for a GPU: the kernel's source in plain Python, with one thread in each warp."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.kernels import lanes
from quakeida.kernels.arguments import NO_ROW, Rounds, mapped
from quakeida.kernels.rebinding import Rebinding
from quakeida.workers.native import newton
from quakeida.workers.native.gpu import ldl
from quakeida.workers.native.gpu.layout import Launch, Layout
from quakeida.workers.native.state import RUNNING

_MEMORY = 1_000_000_000


class Simulator:
    """It has the members of a `Device`."""

    arrays = np
    multiprocessors = 2

    def select(self) -> None:
        pass

    def free_bytes(self) -> int:
        return _MEMORY

    def wait(self) -> None:
        pass

    def to_host(self, array: Any) -> Any:
        return array.copy()

    def room_in_shared_memory(self, layout: Layout) -> int:
        return 0

    def prepare(self, layout: Layout, launch: Launch) -> Callable[[int], None]:
        iterate = Rebinding({**ldl.REPLACEMENTS, lanes.call: lanes.call})(newton.iterate)
        system, history = mapped(_without_padding, layout.system), launch.histories.reshape(-1)

        def start(passes: int) -> None:
            with np.errstate(all="ignore"):  # of the values that `where` drops
                for state in map(layout.tables, launch.blocks):
                    if state.run[RUNNING]:
                        iterate(system, state, launch.control, launch.samples, history, passes)

        return start


def _without_padding(value: Any) -> NDArray[Any]:
    return value.records[value.records["row"] != NO_ROW] if isinstance(value, Rounds) else value
