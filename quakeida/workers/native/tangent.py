"""Assembles and factors the tangent matrix, Kt + rate·C + rate²·M."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.kernels.lanes import (
    Mask,
    Value,
    any_lane,
    broadcast,
    invert,
    kernel,
    load,
    maximum,
    prange,
    reduce_any,
    reduce_max,
    store,
    store_if,
    where,
)
from quakeida.workers import ladder
from quakeida.workers.native import ldl
from quakeida.workers.native import state as rows
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.ldl import Pattern
from quakeida.workers.native.products import (
    Indices,
    Product,
    as_product,
    as_rows,
    multiply,
    row_of_each,
)
from quakeida.workers.native.residual import Equations
from quakeida.workers.native.state import State

_CONSTANT = np.dtype([("slot", "u8"), ("stiffness", "f8"), ("damping", "f8")])
_MASS = np.dtype([("slot", "u8"), ("mass", "f8")])
_CHECKED_AT_ONCE = 32


class Tangent(NamedTuple):
    pattern: Pattern
    constants: NDArray[Any]
    masses: NDArray[Any]
    mass_damping: float
    shares: Product  # each slot's, of the elements' tangents
    refactoring: Indices  # tangents whose change calls for new factors
    elastic: Floats  # the tangents under gravity, for the higher rungs
    is_spring: NDArray[np.bool_]


def plan_static(assembly: Assembly, equations: Equations) -> Tangent:
    count = len(assembly.nodal.couples)
    return Tangent(
        pattern=assembly.pattern,
        constants=_constants(assembly, equations),
        masses=np.empty(0, _MASS),
        mass_damping=0.0,
        shares=_shares(assembly),
        refactoring=np.arange(count, dtype=np.uint32),
        elastic=np.zeros(count),
        is_spring=np.isin(np.arange(count), assembly.nodal.spring_tangents),
    )


def plan_transient(
    static: Tangent, assembly: Assembly, equations: Equations, elastic: Floats
) -> Tangent:
    lower = equations.mass[equations.mass["row"] >= equations.mass["column"]]
    masses = np.empty(len(lower), _MASS)
    masses["slot"], masses["mass"] = (
        assembly.slots.of(lower["row"], lower["column"]),
        lower["value"],
    )
    return static._replace(
        constants=_constants(assembly, equations),
        masses=masses,
        mass_damping=equations.mass_damping,
        refactoring=np.array(assembly.nodal.refactoring, dtype=np.uint32),
        elastic=elastic,
    )


def _constants(assembly: Assembly, equations: Equations) -> NDArray[Any]:
    stiffness = equations.stiffness
    rows, columns = row_of_each(stiffness), stiffness.column
    lower = rows >= columns
    found = np.empty(lower.sum(), _CONSTANT)
    found["slot"] = assembly.slots.of(rows[lower], columns[lower])
    found["stiffness"], found["damping"] = stiffness.value[lower], equations.damping[lower]
    return np.sort(found, order="slot")


def _shares(assembly: Assembly) -> Product:
    """For the tangent that links deformations a and b, the lower triangle of Baᵀ·Bb + Bbᵀ·Ba."""
    deformations, (first, second) = as_rows(assembly.deformations), assembly.couples
    starts, mirrored = deformations.start.astype(int), np.flatnonzero(first != second)
    tangents = np.append(np.arange(len(first)), mirrored)
    first, second = np.append(first, second[mirrored]), np.append(second, first[mirrored])
    # Every entry of one row of B, with every entry of the other.
    widths = np.diff(starts)
    counts = widths[first] * widths[second]
    couple = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[couple]
    left, right = np.divmod(within, widths[second][couple])
    left, right = left + starts[first][couple], right + starts[second][couple]
    rows, columns = deformations.column[left], deformations.column[right]
    lower = rows >= columns
    values = (deformations.value[left] * deformations.value[right])[lower]
    places = (assembly.slots.of(rows[lower], columns[lower]), tangents[couple][lower])
    shape = (len(assembly.slots), len(assembly.nodal.couples))
    return as_product(sparse.csr_array((values, places), shape=shape))


@kernel
def refresh_factors(
    tangent: Tangent, state: State, rate: Value, rung: Value, active: Mask, is_current: Mask
) -> None:
    """Factors again if a lane's rate or one of its `refactoring` tangents has changed.

    The other lanes are factored from the tangents that they had, and so get the factors that
    they had: no lane's iteration depends on its neighbours. The tangents are not compared where
    `is_current`.
    """
    stale = load(state.run, rows.FACTORED_RATE) != rate
    checked = active & invert(is_current)
    is_high = any_lane(rung > ladder.LINE_SEARCH)
    if is_high:
        stale = _has_changed(tangent, state, rung, True, stale, checked)
    else:  # compiled on its own, without the higher rungs
        stale = _has_changed(tangent, state, rung, False, stale, checked)
    stale = stale & active
    if not any_lane(stale):
        return
    store_if(stale, state.run, rows.FACTORED_RATE, rate)
    if is_high:
        _take_tangents(tangent, state, rung, True, stale)
    else:
        _take_tangents(tangent, state, rung, False, stale)
    matrix, of_mass = state.factors, rate * (rate + tangent.mass_damping)
    multiply(tangent.shares, state.factored_tangent, matrix)
    for number in prange(len(tangent.constants)):
        term = tangent.constants[number]
        constant = term["stiffness"] + rate * term["damping"]
        store(matrix, term["slot"], load(matrix, term["slot"]) + constant)
    for number in prange(len(tangent.masses)):
        term = tangent.masses[number]
        store(matrix, term["slot"], load(matrix, term["slot"]) + of_mass * term["mass"])
    largest = broadcast(0.0)
    for dof in prange(len(state.trial)):
        largest = maximum(load(matrix, dof), largest)
    store_if(stale, state.run, rows.LARGEST_DIAGONAL, reduce_max(largest))
    ldl.factor(tangent.pattern, matrix)


@kernel
def _on_rung(tangent: Tangent, state: State, index: int, rung: Value, is_high: bool) -> Value:
    static = load(state.elements.tangent, index)
    if is_high:
        if tangent.is_spring[index]:
            least = ladder.LEAST_DESCENT_TANGENT * tangent.elastic[index]
            static = where(rung == ladder.DESCENT, maximum(abs(static), least), static)
        static = where(rung == ladder.ELASTIC, tangent.elastic[index], static)
    return static + load(state.viscous_tangent, index)


@kernel
def _has_changed(
    tangent: Tangent, state: State, rung: Value, is_high: bool, known: Mask, active: Mask
) -> Mask:
    count = len(tangent.refactoring)
    for first in range(0, count, _CHECKED_AT_ONCE):
        if not any_lane(active & invert(known)):
            break
        for number in prange(min(_CHECKED_AT_ONCE, count - first)):
            index = tangent.refactoring[np.uint64(first + number)]
            wanted = _on_rung(tangent, state, index, rung, is_high)
            known = known | (active & (wanted != load(state.factored_tangent, index)))
        known = reduce_any(known)
    return known


@kernel
def _take_tangents(tangent: Tangent, state: State, rung: Value, is_high: bool, stale: Mask) -> None:
    for index in prange(len(state.factored_tangent)):
        store_if(
            stale, state.factored_tangent, index, _on_rung(tangent, state, index, rung, is_high)
        )
