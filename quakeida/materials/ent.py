"""ENT: elastic in compression, with no tension."""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import Constants, Mask, Table, Value, kernel, where
from quakeida.materials.base import NO_LIMITS, BasicMaterial, MaterialOf, TagOf


@dataclass(frozen=True)
class ENT(BasicMaterial):
    names = ("ENT",)
    examples = ("ENT 1 500",)
    is_piecewise_linear = True

    stiffness: float

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        return cls(*arguments.numbers(1))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness]

    def constants(self) -> dict[str, Any]:
        return {"stiffness": self.stiffness}

    def initial_state(self) -> list[float]:
        return []

    def elastic_range(self) -> tuple[float, float]:
        return NO_LIMITS

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        tangent = where(strain > 0.0, 0.0, material["stiffness"])
        return tangent * strain, tangent
