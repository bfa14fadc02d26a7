"""ElasticPP: elastic and then perfectly plastic, at a strength of its own each way."""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import Constants, Mask, Table, Value, kernel
from quakeida.materials import bilinear
from quakeida.materials.base import BasicMaterial, MaterialOf, TagOf


@dataclass(frozen=True)
class ElasticPP(BasicMaterial):
    names = ("ElasticPP",)
    examples = ("ElasticPP 1 500 0.002", "ElasticPP 1 500 0.002 -0.0028 0.001")
    is_piecewise_linear = True

    stiffness: float
    tension: float
    compression: float  # a magnitude
    offset: float = 0.0  # the strain at which it starts with no stress

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, tension, *rest = arguments.numbers(2, 3, 4)
        compression = rest[0] if rest else tension
        return cls(stiffness, stiffness * abs(tension), stiffness * abs(compression), *rest[1:])

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        yield_strains = (self.tension / self.stiffness, -self.compression / self.stiffness)
        return [self.stiffness, *yield_strains, self.offset]

    def constants(self) -> dict[str, Any]:
        return {
            "stiffness": self.stiffness,
            "slope": 0.0,
            "tension": self.tension,
            "compression": self.compression,
        }

    def initial_state(self) -> list[float]:
        return [self.offset, 0.0]

    def elastic_range(self) -> tuple[float, float]:
        return (
            self.offset - self.compression / self.stiffness,
            self.offset + self.tension / self.stiffness,
        )

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        below, above = material["compression"], material["tension"]
        return bilinear.respond(material, state, at, strain, commit, below, above)
