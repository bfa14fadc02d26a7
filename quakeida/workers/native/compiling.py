"""Compiles the Newton loop, and the kinds of element and material of a model, for SIMD lanes."""

from pathlib import Path

import numba
import numpy as np
from numba import types

from quakeida.common.compiling import Compiled
from quakeida.elements.state import ElementState
from quakeida.kernels.compiling import compiled, link
from quakeida.kernels.simd import MASK, VALUE
from quakeida.workers.native import newton
from quakeida.workers.native.state_determination import Elements
from quakeida.workers.native.system import System

_PACKAGE = Path(__file__).parents[2]
_TABLE = numba.typeof(np.zeros((2, 2)))
_ELEMENT_STATE = types.NamedUniTuple(_TABLE, len(ElementState._fields), ElementState)


def _files(*patterns: str) -> tuple[Path, ...]:
    return tuple(path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern)))


KIND_SOURCES = _files("kernels/*.py", "materials/*.py", "elements/*.py")
DRIVER_SOURCES = _files(
    "kernels/*.py",
    "elements/state.py",
    "elements/sections.py",
    "workers/native/*.py",
    "workers/ladder.py",
    "model/recorders.py",
    "common/outcomes.py",
)


def newton_loop() -> Compiled:
    """`newton.iterate`, for a system that is `linked`."""
    return compiled(newton.iterate, DRIVER_SOURCES)


def linked(system: System) -> System:
    """With its kinds compiled. It is valid for as long as their `Assembly` is kept."""
    kinds, sections = system.elements
    # The types are those of the calls in `sections.respond` and `state_determination.determine`.
    of_fibres = (types.int64, _TABLE, types.int64, _TABLE, MASK, VALUE)
    sections = sections._replace(materials=link(sections.materials, of_fibres, KIND_SOURCES))
    of_elements = (numba.typeof(sections), _ELEMENT_STATE, MASK, VALUE, types.float64)
    return system._replace(elements=Elements(link(kinds, of_elements, KIND_SOURCES), sections))
