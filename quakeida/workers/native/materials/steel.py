"""Menegotto–Pinto steel (1973), with the curvature rule of Filippou, Popov and Bertero (1983).

Each branch leaves its point of reversal (εr, σr) at the slope E, and bends towards the hardening
asymptote, which the elastic line meets at ε0:

    σ = σr + E (ε − εr) [b + (1 − b) / (1 + |x|^R)^(1/R)],    x = (ε − εr) / (ε0 − εr).

R = R0 (1 − c1 ξ/(c2 + ξ)) falls with ξ, the last plastic excursion in yield strains.
"""

from typing import Any

import numpy as np

from quakeida.structures.materials import SmoothSteel
from quakeida.workers.native.elementary import TINY, exp2, finish_log, split_for_log, within_reach
from quakeida.workers.native.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    bunch_size,
    kernel,
    load,
    load_bunch,
    maximum,
    minimum,
    prefetch,
    store,
    store_bunch,
    store_if,
    where,
)
from quakeida.workers.native.materials import growing, work
from quakeida.workers.native.materials.work import EXPONENT, POWER, SECANT, TANGENT, TRAVEL

PROPERTIES = np.dtype(
    [(name, "f8") for name in ("modulus", "yield_strain", "hardening", "r0", "r0_c1", "c2_strain")]
    + [("compliance", "f8"), ("plastic_gain", "f8"), ("grows", "?")]
    + growing.GAINS,
    align=True,
)

(
    STRAIN,
    STRESS,
    DIRECTION,  # of the last step: 1, −1, or 0 before the first
    REVERSAL_STRAIN,
    REVERSAL_STRESS,
    INVERSE_SPAN,  # 1 / (ε0 − εr)
    SHARPNESS,  # R
    LARGEST,  # the extreme strains of reversal so far, and at least the yield strain
    SMALLEST,
    ROWS,
) = range(10)


def describe(law: SmoothSteel) -> tuple[tuple[float, ...], list[float]]:
    """Its properties, and one fibre's state before any load."""
    yield_strain = law.strength / law.stiffness
    state = [0.0] * ROWS
    state[INVERSE_SPAN], state[SHARPNESS] = 1 / yield_strain, law.sharpness[0]
    state[LARGEST], state[SMALLEST] = yield_strain, -yield_strain
    (r0, c1, c2), gains = law.sharpness, growing.gains(law.growth, yield_strain)
    properties = (law.stiffness, yield_strain, law.hardening, r0, r0 * c1, c2 * yield_strain)
    return (*properties, 1 / law.stiffness, 1 / (1 - law.hardening), any(gains), *gains), state


@kernel
def respond(
    law: Any, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """From each fibre's strain in the work `table`, fills in its stress and tangent.

    Lanes in `commit` keep the strains as their new state. Each stage goes over all the fibres, so
    that the processor can overlap their long chains of arithmetic.
    """
    modulus, hardening = law["modulus"], law["hardening"]
    for fibre in range(fibres):
        _follow_branch(law, state, at + fibre * ROWS, table, first + fibre * work.ROWS, commit)
    _bend(table, first, fibres, state, at + fibres * ROWS)
    for fibre in range(fibres):
        row, own = first + fibre * work.ROWS, at + fibre * ROWS
        secant = (1.0 - hardening) * load(table, row + SECANT)
        rise = modulus * load(table, row + TRAVEL) * (hardening + secant)
        stress = load(table, row + work.STRESS) + rise
        tangent = modulus * (hardening + secant / load(table, row + POWER))
        store(table, row + work.STRESS, stress)
        store(table, row + TANGENT, tangent)
        store_if(commit, state, own + STRAIN, load(table, row + work.STRAIN))
        store_if(commit, state, own + STRESS, stress)


@kernel
def _follow_branch(law: Any, state: Table, at: int, table: Table, row: int, commit: Mask) -> None:
    """Finds the branch that the trial strain is on, and leaves its σr, ε − εr, log|x| and R."""
    strain = load(table, row + work.STRAIN)
    last_strain, direction = load(state, at + STRAIN), load(state, at + DIRECTION)
    from_strain, from_stress = load(state, at + REVERSAL_STRAIN), load(state, at + REVERSAL_STRESS)
    inverse_span, sharpness = load(state, at + INVERSE_SPAN), load(state, at + SHARPNESS)
    step = strain - last_strain

    reverses = (step != 0.0) & (direction * step <= 0.0)
    if any_lane(reverses):
        sign, last_stress = where(step > 0.0, 1.0, -1.0), load(state, at + STRESS)
        largest = maximum(load(state, at + LARGEST), where(step < 0.0, last_strain, 0.0))
        smallest = minimum(load(state, at + SMALLEST), where(step > 0.0, last_strain, 0.0))
        plastic_strain = (last_strain - last_stress * law["compliance"]) * law["plastic_gain"]
        reach = sign * law["yield_strain"]
        if law["grows"]:
            reach *= where(
                direction == 0.0, 1.0, growing.grown(law, largest - smallest, step > 0.0)
            )
        corner = reach + plastic_strain
        excursion = abs(where(step > 0.0, largest, smallest) - corner)
        rounding = law["r0_c1"] * excursion / (law["c2_strain"] + excursion)
        from_strain = where(reverses, last_strain, from_strain)
        from_stress = where(reverses, last_stress, from_stress)
        inverse_span = where(reverses, 1.0 / (corner - last_strain), inverse_span)
        sharpness = where(reverses, law["r0"] - rounding, sharpness)
        turns = commit & reverses
        if any_lane(turns):
            store_if(turns, state, at + DIRECTION, sign)
            store_if(turns, state, at + REVERSAL_STRAIN, from_strain)
            store_if(turns, state, at + REVERSAL_STRESS, from_stress)
            store_if(turns, state, at + INVERSE_SPAN, inverse_span)
            store_if(turns, state, at + SHARPNESS, sharpness)
            store_if(turns, state, at + LARGEST, largest)
            store_if(turns, state, at + SMALLEST, smallest)

    store(table, row + work.STRESS, from_stress)
    store(table, row + TRAVEL, strain - from_strain)
    whole, s = split_for_log(maximum(abs((strain - from_strain) * inverse_span), TINY))
    store(table, row + TANGENT, whole)
    store(table, row + SECANT, s)
    store(table, row + EXPONENT, sharpness)


@kernel
def _bend(table: Table, first: int, fibres: int, state: Table, ahead: int) -> None:
    """POWER becomes 1 + |x|^R, and SECANT that to the power −1/R.

    The last bunch may spoil the spare rows and tangents of the next few fibres.
    """
    bunches, stride = (fibres + bunch_size() - 1) // bunch_size(), bunch_size() * work.ROWS
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + POWER, within_reach(_get(table, row + EXPONENT) * _log(table, row)))
        ahead = _fetch(state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + EXPONENT, -1.0 / _get(table, row + EXPONENT))
        _put(table, row + POWER, 1.0 + exp2(_get(table, row + POWER)))
        ahead = _fetch(state, ahead)
    for n in range(bunches):
        row = first + n * stride
        whole, s = split_for_log(_get(table, row + POWER))
        _put(table, row + TANGENT, whole)
        _put(table, row + SECANT, s)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + SECANT, _get(table, row + EXPONENT) * _log(table, row))
        ahead = _fetch(state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + SECANT, exp2(_get(table, row + SECANT)))


@kernel
def _get(table: Table, row: int) -> Value:
    return load_bunch(table, row, work.ROWS)


@kernel
def _put(table: Table, row: int, value: Value) -> None:
    store_bunch(table, row, work.ROWS, value)


@kernel
def _log(table: Table, row: int) -> Value:
    """Its first half waits in TANGENT and SECANT."""
    return finish_log(_get(table, row + TANGENT), _get(table, row + SECANT))


@kernel
def _fetch(state: Table, row: int) -> int:
    """A tall frame's state outgrows the cache, so what comes next is fetched during the sums."""
    for line in range(6):
        prefetch(state, row + 2 * line)
    return row + 12
