"""The Newton loop's own source as a CUDA kernel, in which a thread is one analysis."""

import functools
from typing import Any

from numba import cuda

from quakeida.kernels.cuda import IS_SIMULATED, dispatcher, rebound
from quakeida.kernels.lanes import Kernel, kernel
from quakeida.workers.native import newton
from quakeida.workers.native.state import RUNNING, State, declarations
from quakeida.workers.native.state_determination import Elements

KernelsInUse = tuple[tuple[Kernel, ...], tuple[Kernel, ...]]  # of elements, and of fibres


def _column_of(kind: Any, path: str, names: dict[str, Any]) -> str:
    """An expression for a thread's column of each table. Numba cannot map over a named tuple."""
    names[kind.__name__] = kind
    fields = (
        f"{path}.{name}[:, lane]"
        if isinstance(of, str)
        else _column_of(of, f"{path}.{name}", names)
        for name, of in declarations(kind).items()
    )
    return f"{kind.__name__}({', '.join(fields)})"


_names: dict[str, Any] = {"__name__": __name__}
exec(f"def _own_state(shared, lane): return {_column_of(State, 'shared', _names)}", _names)
# With a column each, neighbouring threads read neighbouring addresses.
_own_state = kernel(_names["_own_state"])


def _iterate(
    system: Any, state: Any, control: Any, samples: Any, history: Any, passes: int
) -> None:
    lane = cuda.grid(1)
    if lane < state.run.shape[1] and state.run[RUNNING, lane] > 0.0:
        newton.iterate(system, _own_state(state, lane), control, samples, history, passes)


def kernels_in_use(elements: Elements) -> KernelsInUse:
    of_elements = tuple(kind.kernel for kind in elements.kinds)
    return of_elements, tuple(kind.kernel for kind in elements.sections.materials)


def source(in_use: KernelsInUse) -> Kernel:
    if IS_SIMULATED:  # which runs device functions as the plain Python that they already are
        return _iterate
    of_elements, of_fibres = in_use
    return rebound(_iterate, dispatcher(of_elements, inner_call=dispatcher(of_fibres)))


@functools.cache
def compiled(in_use: KernelsInUse) -> Any:
    return cuda.jit(source(in_use))


def view(memory: Any, like: Any) -> Any:
    """A CuPy array's memory as the kernel takes it. CuPy itself has no records."""
    interface = memory.__cuda_array_interface__ | {"shape": like.shape, "typestr": like.dtype}
    return cuda.from_cuda_array_interface(interface | {"strides": None}, owner=memory)
