"""Low-cycle fatigue of one fibre, after Uriz and Mahin (2008).

A cycle of strain range Δε uses up (Δε/ε0)^(−1/m) of the fibre's life (Coffin–Manson, summed by
Miner's rule). Cycles are counted by rainflow as they happen, from no more than the last three
reversals that are still open, so that the state has a fixed size.
"""

from typing import NamedTuple

from quakeida.kernels.elementary import power
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    invert,
    kernel,
    load,
    store_if,
    where,
)

OLDEST, MIDDLE, NEWEST, OPEN, DAMAGE, FAILED, ROWS = range(7)  # OPEN: how many follow the oldest


class CoffinManson(NamedTuple):
    """N cycles of the strain range `strain` × N^`exponent` break a fibre."""

    strain: float
    exponent: float


def constants(curve: CoffinManson | None) -> dict[str, float]:
    return {
        "inverse_fatigue_strain": 1 / curve.strain if curve else 0.0,
        "fatigue_exponent": -1 / curve.exponent if curve else 0.0,
    }


@kernel
def cycle(material: Constants, strain_range: Value) -> Value:
    return power(
        abs(strain_range) * material["inverse_fatigue_strain"], material["fatigue_exponent"]
    )


@kernel
def count(material: Constants, state: Table, at: int, peak: Value, reverses: Mask) -> None:
    """Takes in a reversal at the strain `peak`."""
    oldest, middle = load(state, at + OLDEST), load(state, at + MIDDLE)
    newest, opened = load(state, at + NEWEST), load(state, at + OPEN)
    one, two = reverses & (opened == 1.0), reverses & (opened == 2.0)
    before = abs(where(two, newest - middle, middle - oldest))
    after = abs(peak - where(two, newest, middle))
    shrinks = after < before
    # A growing range closes the one before it: half a cycle if that began the history.
    half = one & invert(shrinks)
    # With no room for a third open range, a shrinking one is counted at once.
    used = where(two, 1.0, 0.5) * cycle(material, where(shrinks, after, before))
    store_if(half | two, state, at + DAMAGE, load(state, at + DAMAGE) + used)
    store_if(half, state, at + OLDEST, middle)
    store_if(reverses & ((opened == 0.0) | invert(shrinks)), state, at + MIDDLE, peak)
    store_if(one & shrinks, state, at + NEWEST, peak)
    store_if(reverses, state, at + OPEN, where(one & shrinks, 2.0, 1.0))


@kernel
def is_spent(material: Constants, state: Table, at: int, strain: Value, in_tension: Mask) -> Mask:
    """Whether it has no life left or, in tension, would have none were it to reverse now."""
    oldest, middle = load(state, at + OLDEST), load(state, at + MIDDLE)
    newest, opened = load(state, at + NEWEST), load(state, at + OPEN)
    # A range between two later reversals is a whole cycle, and any other is half of one.
    two = opened == 2.0
    closes = two & (abs(strain - newest) >= abs(newest - middle))
    inner = where(two, newest - where(closes, middle, strain), strain - middle)
    outer = where(closes, strain, middle) - oldest
    used = where(two, 1.0, 0.5) * cycle(material, inner) + 0.5 * cycle(material, outer)
    damage = load(state, at + DAMAGE)
    return (damage >= 1.0) | (in_tension & (damage + used > 1.0))
