"""Menegotto–Pinto steel (1973), with the curvature rule of Filippou, Popov and Bertero (1983).

Each branch leaves its point of reversal (εr, σr) at the slope E, and bends towards the hardening
asymptote, which the elastic line meets at ε0:

    σ = σr + E (ε − εr) [b + (1 − b) / (1 + |x|^R)^(1/R)],    x = (ε − εr) / (ε0 − εr).

R = R0 (1 − c1 ξ/(c2 + ξ)) falls with ξ, the last plastic excursion in yield strains.
"""

from typing import Any

import numpy as np

from quakeida.structures.materials import SmoothSteel
from quakeida.workers.native.elementary import TINY
from quakeida.workers.native.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    kernel,
    load,
    lowest_bit,
    maximum,
    minimum,
    store,
    store_if,
    where,
)
from quakeida.workers.native.materials import breaking, growing, transition, work
from quakeida.workers.native.materials.work import EXPONENT, POWER, SECANT, TRAVEL

_BITS = 62  # that an integer can spare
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
    law: Any, group: Any, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """From each fibre's strain in the work `table`, fills in its stress and tangent.

    Lanes in `commit` keep the strains as their new state, and tell `breaking` of their turns.
    """
    guard = at + fibres * ROWS
    # Which fibres reverse cannot be foreseen, so they are noted first, without a jump.
    for start in range(0, fibres, _BITS):
        reversing = 0
        for bit in range(min(_BITS, fibres - start)):
            row, own = first + (start + bit) * work.ROWS, at + (start + bit) * ROWS
            strain = load(table, row + work.STRAIN)
            _place(table, row, strain, _branch(state, own))
            reversing |= int(any_lane(_reverses(state, own, strain))) << bit
        while reversing:
            fibre, reversing = start + lowest_bit(reversing), reversing & (reversing - 1)
            row, own = first + fibre * work.ROWS, at + fibre * ROWS
            turns = _reverse(law, state, own, table, row, commit)
            if group["can_break"]:
                breaking.count(group, state, guard, fibre, load(state, own + STRAIN), turns)
    transition.bend(table, first, fibres, state, guard + group["guard_rows"])
    modulus, hardening = law["modulus"], law["hardening"]
    for fibre in range(fibres):
        row, own = first + fibre * work.ROWS, at + fibre * ROWS
        secant = (1.0 - hardening) * modulus * load(table, row + SECANT)
        rise = load(table, row + TRAVEL) * (hardening * modulus + secant)
        stress = load(table, row + work.STRESS) + rise
        store(table, row + work.STRESS, stress)
        store(table, row + work.TANGENT, hardening * modulus + secant / load(table, row + POWER))
        store_if(commit, state, own + STRAIN, load(table, row + work.STRAIN))
        store_if(commit, state, own + STRESS, stress)


@kernel
def _branch(state: Table, at: int) -> Any:
    return (
        load(state, at + REVERSAL_STRAIN),
        load(state, at + REVERSAL_STRESS),
        load(state, at + INVERSE_SPAN),
        load(state, at + SHARPNESS),
    )


@kernel
def _place(table: Table, row: int, strain: Value, branch: Any) -> None:
    """Leaves the fibre's σr, ε − εr, |x| and R on this branch."""
    from_strain, from_stress, inverse_span, sharpness = branch
    store(table, row + work.STRESS, from_stress)
    store(table, row + TRAVEL, strain - from_strain)
    store(table, row + POWER, maximum(abs((strain - from_strain) * inverse_span), TINY))
    store(table, row + EXPONENT, sharpness)


@kernel
def _reverses(state: Table, at: int, strain: Value) -> Mask:
    step = strain - load(state, at + STRAIN)
    return (step != 0.0) & (load(state, at + DIRECTION) * step <= 0.0)


@kernel
def _reverse(law: Any, state: Table, at: int, table: Table, row: int, commit: Mask) -> Mask:
    """Puts the lanes that reverse on their new branch. Gives those that keep a turn of strain."""
    strain, direction = load(table, row + work.STRAIN), load(state, at + DIRECTION)
    last_strain, last_stress = load(state, at + STRAIN), load(state, at + STRESS)
    reverses, rises = _reverses(state, at, strain), strain > last_strain
    largest = maximum(load(state, at + LARGEST), where(rises, 0.0, last_strain))
    smallest = minimum(load(state, at + SMALLEST), where(rises, last_strain, 0.0))
    sign = where(rises, 1.0, -1.0)
    reach = sign * law["yield_strain"]
    if law["grows"]:
        reach *= where(direction == 0.0, 1.0, growing.grown(law, largest - smallest, rises))
    corner = reach + (last_strain - last_stress * law["compliance"]) * law["plastic_gain"]
    excursion = abs(where(rises, largest, smallest) - corner)
    rounding = law["r0_c1"] * excursion / (law["c2_strain"] + excursion)
    old = _branch(state, at)
    branch = (
        where(reverses, last_strain, old[0]),
        where(reverses, last_stress, old[1]),
        where(reverses, 1.0 / (corner - last_strain), old[2]),
        where(reverses, law["r0"] - rounding, old[3]),
    )
    _place(table, row, strain, branch)
    turns = commit & reverses
    if any_lane(turns):
        store_if(turns, state, at + DIRECTION, sign)
        store_if(turns, state, at + REVERSAL_STRAIN, branch[0])
        store_if(turns, state, at + REVERSAL_STRESS, branch[1])
        store_if(turns, state, at + INVERSE_SPAN, branch[2])
        store_if(turns, state, at + SHARPNESS, branch[3])
        store_if(turns, state, at + LARGEST, largest)
        store_if(turns, state, at + SMALLEST, smallest)
    return turns & (direction != 0.0)
