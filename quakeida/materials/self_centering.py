"""SelfCentering: the flag-shaped loop of a superelastic alloy (Christopoulos et al., 2002).

The stress moves elastically between two bilinear curves through the origin: one for the forward
transformation, and a lower one for the reverse. Slip moves that origin, and bearing stiffens the
material beyond a fixed strain.
"""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    invert,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf

# The transformation strains, in tension and in compression, are magnitudes.
STRAIN, STRESS, SLIP, TRANSFORMED_IN_TENSION, TRANSFORMED_IN_COMPRESSION, ROWS = range(6)
_NEVER = 1e100  # a strain, for no slip or no bearing


@dataclass(frozen=True)
class SelfCentering(BasicMaterial):
    """The defaults are those of a frame file's brace."""

    names = ("SelfCentering",)
    examples = (
        "SelfCentering 1 256 8 1 0.6",
        "SelfCentering 1 256 8 1 0.6 0.0213 0.0517 0.25",
    )
    is_piecewise_linear = True

    stiffness: float
    strength: float
    hardening: float
    depth: float  # β: it unloads along a line that lies `depth` × `strength` below the loading
    slip_strain: float = 0.0  # zero for none
    bearing_strain: float = 0.0  # likewise
    bearing_ratio: float = 0.0
    # OpenSees's is not ideal: it keeps the transformation strain that it had at the last step on
    # the lower branch, and so reloads along that branch as far as that step's strain.
    is_ideal: bool = True

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, slope, strength, depth, *rest = arguments.numbers(4, 5, 6, 7)
        slip, bearing, ratio = (*rest, 0.0, 0.0, 0.0)[:3]
        if not (0 <= slope < stiffness and strength > 0 and 0 <= depth <= 1):
            raise arguments.refuse("a loop that is not a flag")
        if any(strain and strain < strength / stiffness for strain in (slip, bearing)):
            raise arguments.refuse("slip or bearing before it is activated")
        hardening = slope / stiffness
        return cls(stiffness, strength, hardening, depth, slip, bearing, ratio, is_ideal=False)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        flag = [self.stiffness, self.hardening * self.stiffness, self.strength, self.depth]
        rest = [self.slip_strain, self.bearing_strain, self.bearing_ratio]
        return flag + rest if any(rest) else flag

    def constants(self) -> dict[str, Any]:
        forward, slope = (1 - self.hardening) * self.strength, self.hardening * self.stiffness
        slip, bearing = self.slip_strain or _NEVER, self.bearing_strain or _NEVER
        flat = FLAT * self.stiffness
        return {
            "is_ideal": self.is_ideal,
            "stiffness": self.stiffness,
            "flexibility": 1 / self.stiffness,
            "slope": slope,
            "flat": flat,
            "forward": forward,
            "reverse": (1 - self.depth) * forward,
            "recovered": (1 - self.depth) * self.strength / self.stiffness,
            "slip_strain": slip,
            "bearing_strain": bearing,
            "bearing_stress": forward + slope * min(slip, bearing),
            "bearing_slope": self.bearing_ratio * self.stiffness,
            "bearing_tangent": self.bearing_ratio * self.stiffness or flat,
        }

    def initial_state(self) -> list[float]:
        return [0.0] * ROWS

    def elastic_range(self) -> tuple[float, float]:
        return -self.strength / self.stiffness, self.strength / self.stiffness

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        increment = strain - load(state, at + STRAIN)
        if material["is_ideal"]:
            sign = where(strain < 0.0, -1.0, 1.0)
            elastic = sign * (load(state, at + STRESS) + material["stiffness"] * increment)
            size, tangent = _flag(material, abs(strain), elastic)
            stress = sign * size
        else:
            stress, tangent = _as_in_opensees(material, state, at, strain, commit)
            stress = where(increment == 0.0, load(state, at + STRESS), stress)  # even after a slip
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit, state, at + STRESS, stress)
        unloads = (increment == 0.0) & (abs(strain) <= material["bearing_strain"])
        return stress, where(unloads, material["stiffness"], tangent)


@kernel
def _flag(material: Constants, size: Value, elastic: Value) -> tuple[Value, Value]:
    """The stress and the tangent, from the magnitudes of the strain and of the elastic trial."""
    line, untransformed = material["slope"] * size, material["stiffness"] * size
    between = minimum(maximum(elastic, line + material["reverse"]), line + material["forward"])
    transforms = (between != elastic) & (between < untransformed)
    tangent = where(transforms, max(material["slope"], material["flat"]), material["stiffness"])
    return minimum(between, untransformed), tangent


@kernel
def _as_in_opensees(
    material: Constants, state: Table, at: int, strain: Value, commit: Mask
) -> tuple[Value, Value]:
    own = strain - load(state, at + SLIP)
    in_compression, slips = own < 0.0, abs(own) > material["slip_strain"]
    sign, size = where(in_compression, -1.0, 1.0), minimum(abs(own), material["slip_strain"])
    tension, compression = at + TRANSFORMED_IN_TENSION, at + TRANSFORMED_IN_COMPRESSION
    transformed = where(in_compression, load(state, compression), load(state, tension))
    stress, tangent = _flag(material, size, material["stiffness"] * (size - transformed))

    # While it bears, the rest of it keeps the state of the last step before.
    overlap, is_active = sign * strain - material["bearing_strain"], size > material["recovered"]
    bears = is_active & (overlap > 0.0)
    moves = commit & is_active & invert(bears | slips)
    transformed = size - stress * material["flexibility"]
    store_if(moves & in_compression, state, compression, transformed)
    store_if(moves & invert(in_compression), state, tension, transformed)
    # The whole of the step in which it starts to slip counts as slip.
    slip = load(state, at + SLIP) + (strain - load(state, at + STRAIN))
    store_if(commit & slips & invert(bears), state, at + SLIP, slip)

    bearing = material["bearing_stress"] + material["bearing_slope"] * overlap
    return (
        sign * where(bears, bearing, stress),
        where(bears, material["bearing_tangent"], where(slips, material["flat"], tangent)),
    )
