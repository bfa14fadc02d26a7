"""The bilinear loop that Steel01 and ElasticPP share."""

from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials.base import FLAT

STRAIN, STRESS, ROWS = range(3)


@kernel
def respond(
    material: Constants,
    state: Table,
    at: int,
    strain: Value,
    commit: Mask,
    below: Value,
    above: Value,
) -> tuple[Value, Value]:
    """The stress stays no further than `below` and `above` from the line `slope` × strain."""
    stiffness, slope = material["stiffness"], material["slope"]
    increment = strain - load(state, at + STRAIN)
    elastic = load(state, at + STRESS) + stiffness * increment
    centre = slope * strain
    stress = minimum(maximum(elastic, centre - below), centre + above)
    store_if(commit, state, at + STRAIN, strain)
    store_if(commit, state, at + STRESS, stress)
    yielded_slope = slope if slope != 0.0 else FLAT * stiffness
    return stress, where((stress != elastic) & (increment != 0.0), yielded_slope, stiffness)
