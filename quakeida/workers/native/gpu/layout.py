"""A prepared model as a warp reads it, and the block of memory that holds an analysis's state."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.kernels.arguments import Output, Place, Sharing, as_rounds, mapped
from quakeida.kernels.lanes import UNROLL
from quakeida.materials import work
from quakeida.workers.native import products, short_residual
from quakeida.workers.native.control import Control
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu import ldl
from quakeida.workers.native.state import State, declarations

_SHARING = {"run": Sharing.UNIFORM, "work": Sharing.PRIVATE}
_IN_ROUNDS = (products.TERM, short_residual.ENTRY)


class Launch(NamedTuple):
    """What a batch adds to the model. The first two are on the device, by warp."""

    blocks: Any
    histories: Any
    control: Control
    samples: Floats


class Layout:
    def __init__(self, host: NativeEngine) -> None:
        assembly = host.at_rest.assembly
        self.elements = assembly.elements
        system = host.system._replace(elements=self.elements)
        schedule: Any = ldl.plan(assembly.slots)  # for `ldl.REPLACEMENTS`
        system = system._replace(tangent=system.tangent._replace(pattern=schedule))
        self.system = mapped(_for_a_warp, system)
        # A thread takes one fibre at a time, so it needs no rows to spoil past the last.
        sizes = host.sizes | {"work": host.sizes["work"] - (UNROLL - 1) * work.ROWS}
        self.size = 0  # of a block
        self._places: State = self._lay_out(State, sizes)
        self.at_rest = np.zeros(self.size)
        columns = mapped(lambda table: table[:, None], self.tables(self.at_rest))
        host.start(columns, [0], columns.run.copy())

    def _lay_out(self, kind: Any, sizes: dict[str, int]) -> Any:
        places = []
        for name, of in declarations(kind).items():
            if isinstance(of, str):
                place = Place(name, _SHARING.get(name, Sharing.DIVIDED), None, self.size, sizes[of])
                self.size += place.size
                places.append(place)
            else:
                places.append(self._lay_out(of, sizes))
        return kind._make(places)

    def tables(self, blocks: Floats) -> State:
        """Views of one block, or of several along a first axis."""
        return mapped(lambda at: blocks[..., at.first : at.first + at.size], self._places)

    def arguments(self, launch: Launch, is_in_shared_memory: bool, passes: int) -> tuple[Any, ...]:
        """Those of `kernel.advance`."""
        state = mapped(lambda place: replace(place, memory=launch.blocks), self._places)
        block = Place(None, Sharing.DIVIDED, launch.blocks, 0, self.size)
        given = (launch.control, launch.samples, Output(launch.histories))
        return self.system, state, block, *given, is_in_shared_memory, passes


def _for_a_warp(value: Any) -> Any:
    is_terms = isinstance(value, np.ndarray) and value.dtype in _IN_ROUNDS
    return as_rounds(value) if is_terms else value
