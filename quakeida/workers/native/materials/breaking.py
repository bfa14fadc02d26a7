"""Fibres that break, by fatigue or at a limit of strain.

One lets go from the step after it breaks. A jump within a step could leave it with no solution.
"""

from typing import Any

from quakeida.structures.materials import SmoothSteel, Strand
from quakeida.workers.native.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    kernel,
    load,
    maximum,
    store,
    store_if,
    where,
)
from quakeida.workers.native.materials import fatigue, work

PROPERTIES = [("can_break", "?"), ("guard_rows", "i8"), ("lowest", "f8"), ("highest", "f8")]
PROPERTIES += fatigue.PROPERTIES

# What is known of the whole group, so that the fibres of most need not be looked at.
FURTHEST, WORST_DAMAGE, ANY_BROKEN, GROUP_ROWS = range(4)
# Then each fibre's fatigue, and then what `find_turns` keeps of each.
STRAIN, DIRECTION, TURN_ROWS = range(3)
_BROKEN_SHARE = 1e-8  # what a broken fibre keeps, so that no pivot is zero


def describe(strand: Strand, fibres: int) -> tuple[tuple[float, ...], list[float]]:
    each = fatigue.ROWS + (0 if isinstance(strand.law, SmoothSteel) else TURN_ROWS)
    rows = GROUP_ROWS + fibres * each if strand.can_break else 0
    return (strand.can_break, rows, *strand.limits, *fatigue.describe(strand.fatigue)), [0.0] * rows


@kernel
def count(group: Any, state: Table, at: int, fibre: int, peak: Value, turns: Mask) -> None:
    """Takes in one fibre's reversal at the strain `peak`."""
    if group["fatigue_exponent"] > 0.0 and any_lane(turns):
        own = at + GROUP_ROWS + fibre * fatigue.ROWS
        fatigue.count(group, state, own, peak, turns)
        worst = maximum(load(state, own + fatigue.DAMAGE), load(state, at + WORST_DAMAGE))
        store(state, at + WORST_DAMAGE, worst)


@kernel
def find_turns(
    group: Any, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """For a law that does not `count` its own."""
    for fibre in range(fibres if any_lane(commit) else 0):
        own = at + GROUP_ROWS + fibres * fatigue.ROWS + fibre * TURN_ROWS
        strain = load(table, first + fibre * work.ROWS + work.STRAIN)
        last, direction = load(state, own + STRAIN), load(state, own + DIRECTION)
        step = where(commit, strain - last, 0.0)
        count(group, state, at, fibre, last, direction * step < 0.0)
        store(state, own + DIRECTION, where(step > 0.0, 1.0, where(step < 0.0, -1.0, direction)))
        store(state, own + STRAIN, where(commit, strain, last))


@kernel
def respond(
    group: Any, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """Takes the stress from those that are broken, and then judges the others."""
    counts = at + GROUP_ROWS
    if any_lane(load(state, at + ANY_BROKEN) > 0.0):
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, counts + fibre * fatigue.ROWS
            share = where(load(state, own + fatigue.BROKEN) > 0.0, _BROKEN_SHARE, 1.0)
            store(table, row + work.STRESS, share * load(table, row + work.STRESS))
            store(table, row + work.TANGENT, share * load(table, row + work.TANGENT))
    if not any_lane(commit):
        return
    furthest = load(state, at + FURTHEST)
    for fibre in range(fibres):
        furthest = maximum(abs(load(table, first + fibre * work.ROWS + work.STRAIN)), furthest)
    store_if(commit, state, at + FURTHEST, furthest)

    tires, worst = group["fatigue_exponent"] > 0.0, load(state, at + WORST_DAMAGE)
    at_risk = furthest >= min(-group["lowest"], group["highest"])
    if tires:
        at_risk = at_risk | (worst + 1.5 * fatigue.cycle(group, 2.0 * furthest) >= 1.0)
    if any_lane(commit & at_risk):
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, counts + fibre * fatigue.ROWS
            strain = load(table, row + work.STRAIN)
            breaks = (strain <= group["lowest"]) | (strain >= group["highest"])
            if tires:
                in_tension = load(table, row + work.STRESS) > 0.0
                breaks = breaks | fatigue.is_spent(group, state, own, strain, in_tension)
            store_if(commit & breaks, state, own + fatigue.BROKEN, 1.0)
            store_if(commit & breaks, state, at + ANY_BROKEN, 1.0)
