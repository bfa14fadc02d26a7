"""The part of Rayleigh damping that follows the nonlinear parts' tangents."""

from typing import Any

import numpy as np

from quakeida.workers.native.lanes import Mask, Value, kernel, load, store, store_if
from quakeida.workers.native.products import multiply
from quakeida.workers.native.state import State
from quakeida.workers.native.system import System


@kernel
def _is_used(system: System) -> bool:
    return len(system.damped_members) + len(system.damped_springs) > 0


@kernel
def commit(system: System, state: State, converged: Mask) -> None:
    if _is_used(system):
        for index in range(len(system.elastic_tangent)):
            store_if(converged, state.committed_tangent, index, load(state.local.tangent, index))


@kernel
def add_to_parts(system: System, state: State, rate: Value) -> None:
    """To their forces. What it adds to their tangents is kept apart."""
    if not _is_used(system):
        return
    force, rates = state.local.force, state.deformation_rate
    multiply(system.deformations, state.trial_velocity, rates)
    for number in range(len(system.damped_springs)):
        part = system.damped_springs[number]
        row, viscosity = part["row"], _viscosity(system, state, part, 0, rate)
        store(force, row, load(force, row) + viscosity * load(rates, row))
    for number in range(len(system.damped_members)):
        _add_to_member(system, state, system.damped_members[number], rate)


@kernel
def _viscosity(system: System, state: State, part: Any, number: int, rate: Value) -> Value:
    index: Any = np.uint64(part["tangent"] + number)
    viscosity = part["committed"] * load(state.committed_tangent, index)
    viscosity += system.initial_viscosity[index]
    viscosity += part["current"] * load(state.local.tangent, index)
    store(state.viscous_tangent, index, rate * viscosity)
    return viscosity


@kernel
def _add_to_member(system: System, state: State, part: Any, rate: Value) -> None:
    """Its deformations are x, y and the rotations i and j, and its tangents a lower triangle."""
    row, force, rates = part["row"], state.local.force, state.deformation_rate
    x, y, i, j = load(rates, row), load(rates, row + 1), load(rates, row + 2), load(rates, row + 3)
    xx, yx, yy, ix, iy, ii, jx, jy, ji, jj = (
        _viscosity(system, state, part, 0, rate),
        _viscosity(system, state, part, 1, rate),
        _viscosity(system, state, part, 2, rate),
        _viscosity(system, state, part, 3, rate),
        _viscosity(system, state, part, 4, rate),
        _viscosity(system, state, part, 5, rate),
        _viscosity(system, state, part, 6, rate),
        _viscosity(system, state, part, 7, rate),
        _viscosity(system, state, part, 8, rate),
        _viscosity(system, state, part, 9, rate),
    )
    store(force, row, load(force, row) + xx * x + yx * y + ix * i + jx * j)
    store(force, row + 1, load(force, row + 1) + yx * x + yy * y + iy * i + jy * j)
    store(force, row + 2, load(force, row + 2) + ix * x + iy * y + ii * i + ji * j)
    store(force, row + 3, load(force, row + 3) + jx * x + jy * y + ji * i + jj * j)
