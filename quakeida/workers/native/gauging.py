"""Follows the members' demands from step to step."""

from quakeida.common.arrays import Floats
from quakeida.structures.gauges import ACCUMULATED, PEAK, PEAK_FORCE, PLASTIC, READINGS
from quakeida.workers.native.lanes import (
    Mask,
    Value,
    kernel,
    load,
    maximum,
    minimum,
    scatter,
    store_if,
)
from quakeida.workers.native.products import times
from quakeida.workers.native.state import State
from quakeida.workers.native.system import System


@kernel
def read(system: System, state: State, history: Floats, at: Value, whole: Mask) -> None:
    """A watched member's deformation and force go to the history, from position `at`."""
    readings = state.readings
    for number in range(len(system.gauges)):
        gauge, own = system.gauges[number], number * READINGS
        moved = times(system.gauge_deformations, number, state.displacement)
        store_if(whole, readings, own + PEAK, maximum(abs(moved), load(readings, own + PEAK)))
        if gauge["yield"] > 0.0:
            # The plastic deformation of an elastic-plastic brace with this history.
            before = load(readings, own + PLASTIC)
            plastic = minimum(maximum(before, moved - gauge["yield"]), moved + gauge["yield"])
            accumulated = load(readings, own + ACCUMULATED) + abs(plastic - before)
            store_if(whole, readings, own + PLASTIC, plastic)
            store_if(whole, readings, own + ACCUMULATED, accumulated)
        if gauge["has_force"]:
            force = gauge["stiffness"] * moved + times(
                system.gauge_forces, number, state.local.force
            )
            largest = maximum(abs(force), load(readings, own + PEAK_FORCE))
            store_if(whole, readings, own + PEAK_FORCE, largest)
            if gauge["channel"] >= 0:
                scatter(history, at + 2 * gauge["channel"], moved, whole)
                scatter(history, at + 2 * gauge["channel"] + 1, force, whole)
