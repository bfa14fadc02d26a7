"""The kernel of Fatigue and MinMax, which runs after that of the material that they wrap.

A fibre lets go from the step after it fails. A jump within a step could leave it with no solution.
"""

from quakeida.kernels.lanes import (
    Constants,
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
from quakeida.materials import rainflow, work
from quakeida.materials.base import Component

# What is known of the whole group, so that the fibres of most need not be looked at.
FURTHEST, WORST_DAMAGE, ANY_FAILED, GROUP_ROWS = range(4)
# Then each fibre's rainflow count, and then what `find_reversals` keeps of each.
STRAIN, DIRECTION, REVERSAL_ROWS = range(3)
_FAILED_SHARE = 1e-8  # what a failed fibre keeps, so that no pivot is zero


def state_rows(component: Component, fibres: int) -> int:
    """They follow the fibres' own state, and start at zero."""
    each = rainflow.ROWS + (0 if component.material.takes_groups else REVERSAL_ROWS)
    return GROUP_ROWS + fibres * each if component.can_fail else 0


def constants(component: Component) -> dict[str, float]:
    lowest, highest = component.limits
    return {"lowest": lowest, "highest": highest, **rainflow.constants(component.fatigue)}


@kernel
def count(group: Constants, state: Table, at: int, fibre: int, peak: Value, reverses: Mask) -> None:
    """Takes in one fibre's reversal at the strain `peak`."""
    if group["fatigue_exponent"] > 0.0 and any_lane(reverses):
        own = at + GROUP_ROWS + fibre * rainflow.ROWS
        rainflow.count(group, state, own, peak, reverses)
        worst = maximum(load(state, own + rainflow.DAMAGE), load(state, at + WORST_DAMAGE))
        store(state, at + WORST_DAMAGE, worst)


@kernel
def find_reversals(
    group: Constants, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """For a material that does not `count` its own."""
    for fibre in range(fibres if any_lane(commit) else 0):
        own = at + GROUP_ROWS + fibres * rainflow.ROWS + fibre * REVERSAL_ROWS
        strain = load(table, first + fibre * work.ROWS + work.STRAIN)
        last, direction = load(state, own + STRAIN), load(state, own + DIRECTION)
        increment = where(commit, strain - last, 0.0)
        count(group, state, at, fibre, last, direction * increment < 0.0)
        store(
            state,
            own + DIRECTION,
            where(increment > 0.0, 1.0, where(increment < 0.0, -1.0, direction)),
        )
        store(state, own + STRAIN, where(commit, strain, last))


@kernel
def respond(
    group: Constants, state: Table, at: int, table: Table, first: int, fibres: int, commit: Mask
) -> None:
    """Takes the stress from those that have failed, and then judges the others."""
    counts = at + GROUP_ROWS
    if any_lane(load(state, at + ANY_FAILED) > 0.0):
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, counts + fibre * rainflow.ROWS
            share = where(load(state, own + rainflow.FAILED) > 0.0, _FAILED_SHARE, 1.0)
            store(table, row + work.STRESS, share * load(table, row + work.STRESS))
            store(table, row + work.TANGENT, share * load(table, row + work.TANGENT))
    if not any_lane(commit):
        return
    furthest = load(state, at + FURTHEST)
    for fibre in range(fibres):
        furthest = maximum(abs(load(table, first + fibre * work.ROWS + work.STRAIN)), furthest)
    store_if(commit, state, at + FURTHEST, furthest)

    has_fatigue, worst = group["fatigue_exponent"] > 0.0, load(state, at + WORST_DAMAGE)
    at_risk = furthest >= min(-group["lowest"], group["highest"])
    if has_fatigue:
        at_risk = at_risk | (worst + 1.5 * rainflow.cycle(group, 2.0 * furthest) >= 1.0)
    if any_lane(commit & at_risk):
        for fibre in range(fibres):
            row, own = first + fibre * work.ROWS, counts + fibre * rainflow.ROWS
            strain = load(table, row + work.STRAIN)
            fails = (strain <= group["lowest"]) | (strain >= group["highest"])
            if has_fatigue:
                in_tension = load(table, row + work.STRESS) > 0.0
                fails = fails | rainflow.is_spent(group, state, own, strain, in_tension)
            store_if(commit & fails, state, own + rainflow.FAILED, 1.0)
            store_if(commit & fails, state, at + ANY_FAILED, 1.0)
