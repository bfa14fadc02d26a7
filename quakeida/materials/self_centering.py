"""SelfCentering: the flag-shaped loop of a superelastic alloy (Christopoulos et al., 2002).

The stress moves elastically between two bilinear curves through the origin: one for the forward
transformation, and a lower one for the reverse.
"""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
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
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf

STRAIN, STRESS, ROWS = range(3)


@dataclass(frozen=True)
class SelfCentering(BasicMaterial):
    names = ("SelfCentering",)
    examples = ("SelfCentering 1 100 5 1 0.6",)

    stiffness: float
    strength: float
    hardening: float
    depth: float  # β: it unloads along a line that lies `depth` × `strength` below the loading

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, slope, strength, depth, *slip_and_bearing = arguments.numbers(4, 5, 6, 7)
        if any(slip_and_bearing[:2]):
            raise arguments.refuse("slip or bearing")
        if not (0 <= slope < stiffness and strength > 0 and 0 <= depth <= 1):
            raise arguments.refuse("a loop that is not a flag")
        return cls(stiffness, strength, slope / stiffness, depth)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness, self.hardening * self.stiffness, self.strength, self.depth]

    def constants(self) -> dict[str, Any]:
        forward = (1 - self.hardening) * self.strength
        return {
            "stiffness": self.stiffness,
            "slope": self.hardening * self.stiffness,
            "forward": forward,
            "reverse": (1 - self.depth) * forward,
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
        sign, size = where(strain < 0.0, -1.0, 1.0), abs(strain)
        increment = strain - load(state, at + STRAIN)
        elastic = sign * (load(state, at + STRESS) + material["stiffness"] * increment)
        line, untransformed = material["slope"] * size, material["stiffness"] * size
        between = minimum(maximum(elastic, line + material["reverse"]), line + material["forward"])
        transforms = (between != elastic) & (between < untransformed) & (increment != 0.0)
        stress = sign * minimum(between, untransformed)
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit, state, at + STRESS, stress)
        return stress, where(
            transforms, max(material["slope"], FLAT * material["stiffness"]), material["stiffness"]
        )
