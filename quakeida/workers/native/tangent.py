"""Assembles and factors the tangent matrix, Kt + rate·C + rate²·M."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Floats
from quakeida.common.triplets import Triplets
from quakeida.kernels.lanes import (
    Mask,
    Value,
    any_lane,
    broadcast,
    invert,
    kernel,
    load,
    maximum,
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
    masses = [(assembly.slots[i, j], mass) for i, j, mass in equations.mass.tolist() if i >= j]
    return static._replace(
        constants=_constants(assembly, equations),
        masses=np.array(masses, _MASS),
        mass_damping=equations.mass_damping,
        refactoring=np.array(assembly.nodal.refactoring, dtype=np.uint32),
        elastic=elastic,
    )


def _constants(assembly: Assembly, equations: Equations) -> NDArray[Any]:
    stiffness = equations.stiffness
    columns = (row_of_each(stiffness), stiffness.column, stiffness.value, equations.damping)
    entries = zip(*(column.tolist() for column in columns), strict=True)
    return np.array(
        sorted((assembly.slots[i, j], k, c) for i, j, k, c in entries if i >= j), _CONSTANT
    )


def _shares(assembly: Assembly) -> Product:
    """For the tangent that links deformations a and b, the lower triangle of Baᵀ·Bb + Bbᵀ·Ba."""
    deformations, couples = as_rows(assembly.deformations), assembly.nodal.couples

    def terms(row: int) -> list[tuple[int, float]]:
        span = slice(deformations.start[row], deformations.start[row + 1])
        return list(zip(deformations.column[span].tolist(), deformations.value[span], strict=True))

    shares = Triplets()
    for tangent, couple in enumerate(couples):
        for first, second in {couple, couple[::-1]}:
            for i, left in terms(first):
                for j, right in terms(second):
                    if i >= j:
                        shares.entries[assembly.slots[i, j], tangent] += left * right
    return as_product(shares.matrix(len(assembly.slots), len(couples)))


@kernel
def refresh_factors(tangent: Tangent, state: State, rate: Value, rung: Value, active: Mask) -> None:
    """Factors again if a lane's rate or one of its `refactoring` tangents has changed.

    The other lanes are factored from the tangents that they had, and so get the factors that
    they had: no lane's iteration depends on its neighbours.
    """
    stale = load(state.run, rows.FACTORED_RATE) != rate
    store_if(stale & active, state.run, rows.SMOOTH_STEPS, 0.0)
    is_high = any_lane(rung > ladder.LINE_SEARCH)
    if is_high:
        stale = _has_changed(tangent, state, rung, stale, active)
    else:  # compiled on its own, without the higher rungs
        stale = _has_changed(tangent, state, broadcast(ladder.NEWTON), stale, active)
    stale = stale & active
    if not any_lane(stale):
        return
    store_if(stale, state.run, rows.FACTORED_RATE, rate)
    if is_high:
        _take_tangents(tangent, state, rung, stale)
    else:
        _take_tangents(tangent, state, broadcast(ladder.NEWTON), stale)
    matrix, of_mass = state.factors, rate * (rate + tangent.mass_damping)
    multiply(tangent.shares, state.factored_tangent, matrix)
    for number in range(len(tangent.constants)):
        term = tangent.constants[number]
        constant = term["stiffness"] + rate * term["damping"]
        store(matrix, term["slot"], load(matrix, term["slot"]) + constant)
    for number in range(len(tangent.masses)):
        term = tangent.masses[number]
        store(matrix, term["slot"], load(matrix, term["slot"]) + of_mass * term["mass"])
    ldl.factor(tangent.pattern, matrix)


@kernel
def _on_rung(tangent: Tangent, state: State, index: int, rung: Value) -> Value:
    static = load(state.elements.tangent, index)
    if any_lane(rung > ladder.LINE_SEARCH):
        if tangent.is_spring[index]:
            least = ladder.LEAST_DESCENT_TANGENT * tangent.elastic[index]
            static = where(rung == ladder.DESCENT, maximum(abs(static), least), static)
        static = where(rung == ladder.ELASTIC, tangent.elastic[index], static)
    return static + load(state.viscous_tangent, index)


@kernel
def _has_changed(tangent: Tangent, state: State, rung: Value, known: Mask, active: Mask) -> Mask:
    for index in tangent.refactoring:
        if not any_lane(active & invert(known)):
            break
        wanted = _on_rung(tangent, state, index, rung)
        known = known | (wanted != load(state.factored_tangent, index))
    return known


@kernel
def _take_tangents(tangent: Tangent, state: State, rung: Value, stale: Mask) -> None:
    for index in range(len(state.factored_tangent)):
        store_if(stale, state.factored_tangent, index, _on_rung(tangent, state, index, rung))
