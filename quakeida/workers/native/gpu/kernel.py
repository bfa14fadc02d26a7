"""The Newton loop's own source as a CUDA kernel, in which a warp is one analysis."""

from typing import Any

from quakeida.kernels import cuda
from quakeida.kernels.lanes import Kernel, Table, kernel, load, prange, store
from quakeida.kernels.warp_types import in_shared_memory, mark_read_only, own_block, within
from quakeida.workers.native import newton
from quakeida.workers.native.control import NEWMARK
from quakeida.workers.native.gpu import ldl
from quakeida.workers.native.state import RUNNING
from quakeida.workers.native.state_determination import Elements


def advance(
    system: Any,
    state: Any,
    blocks: Any,
    control: Any,
    samples: Any,
    history: Any,
    is_in_shared_memory: bool,
    passes: int,
) -> None:
    mark_read_only()
    saved = own_block(blocks)
    # The first test lets the compiler drop the static analyses.
    if control.kind != NEWMARK or load(within(state.run, saved), RUNNING) == 0.0:
        return
    block = saved
    if is_in_shared_memory:
        block = in_shared_memory(saved)
        _copy(saved, block)
    newton.iterate(system, within(state, block), control, samples, history, passes)
    if is_in_shared_memory:
        _copy(block, saved)


@kernel
def _copy(source: Table, target: Table) -> None:
    for row in prange(len(source)):
        store(target, row, load(source, row))


def source(elements: Elements) -> Kernel:
    """With these kinds of element and material, and no others."""
    in_fibres = cuda.on_device({})
    of_fibres = cuda.dispatcher([in_fibres(kind.kernel) for kind in elements.sections.materials])
    in_elements = cuda.on_device({}, of_fibres)
    of_elements = cuda.dispatcher([in_elements(kind.kernel) for kind in elements.kinds])
    return cuda.on_device(ldl.REPLACEMENTS, of_elements).copy(advance)
