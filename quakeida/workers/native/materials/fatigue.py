"""Low-cycle fatigue of one fibre, after Uriz and Mahin (2008).

A cycle of strain range Δε uses up (Δε/ε0)^(−1/m) of the fibre's life (Coffin–Manson, summed by
Miner's rule). Cycles are counted by rainflow as they happen, from no more than the last three
reversals that are still open, so that the state has a fixed size.
"""

from typing import Any

from quakeida.structures.materials import Fatigue
from quakeida.workers.native.elementary import power
from quakeida.workers.native.lanes import Mask, Table, Value, invert, kernel, load, store_if, where

PROPERTIES = [("inverse_fatigue_strain", "f8"), ("fatigue_exponent", "f8")]

OLDEST, MIDDLE, NEWEST, OPEN, DAMAGE, BROKEN, ROWS = range(7)  # OPEN: how many follow the oldest


def describe(law: Fatigue | None) -> tuple[float, float]:
    return (0.0, 0.0) if law is None else (1 / law.strain, -1 / law.exponent)


@kernel
def cycle(law: Any, strain_range: Value) -> Value:
    return power(abs(strain_range) * law["inverse_fatigue_strain"], law["fatigue_exponent"])


@kernel
def count(law: Any, state: Table, at: int, peak: Value, turns: Mask) -> None:
    """Takes in a reversal at the strain `peak`."""
    oldest, middle = load(state, at + OLDEST), load(state, at + MIDDLE)
    newest, opened = load(state, at + NEWEST), load(state, at + OPEN)
    one, two = turns & (opened == 1.0), turns & (opened == 2.0)
    before = abs(where(two, newest - middle, middle - oldest))
    after = abs(peak - where(two, newest, middle))
    shrinks = after < before
    # A growing range closes the one before it: half a cycle if that began the history.
    half = one & invert(shrinks)
    # With no room for a third open range, a shrinking one is counted at once.
    used = where(two, 1.0, 0.5) * cycle(law, where(shrinks, after, before))
    store_if(half | two, state, at + DAMAGE, load(state, at + DAMAGE) + used)
    store_if(half, state, at + OLDEST, middle)
    store_if(turns & ((opened == 0.0) | invert(shrinks)), state, at + MIDDLE, peak)
    store_if(one & shrinks, state, at + NEWEST, peak)
    store_if(turns, state, at + OPEN, where(one & shrinks, 2.0, 1.0))


@kernel
def is_spent(law: Any, state: Table, at: int, strain: Value, in_tension: Mask) -> Mask:
    """Whether it has no life left or, in tension, would have none were it to turn now."""
    oldest, middle = load(state, at + OLDEST), load(state, at + MIDDLE)
    newest, opened = load(state, at + NEWEST), load(state, at + OPEN)
    # A range between two later reversals is a whole cycle, and any other is half of one.
    two = opened == 2.0
    closes = two & (abs(strain - newest) >= abs(newest - middle))
    inner = where(two, newest - where(closes, middle, strain), strain - middle)
    outer = where(closes, strain, middle) - oldest
    used = where(two, 1.0, 0.5) * cycle(law, inner) + 0.5 * cycle(law, outer)
    damage = load(state, at + DAMAGE)
    return (damage >= 1.0) | (in_tension & (damage + used > 1.0))
