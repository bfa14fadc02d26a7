"""Elastic: a linear spring, with a linear dashpot beside it."""

from dataclasses import dataclass
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import Constants, Mask, Table, Value, broadcast, kernel
from quakeida.materials.base import NO_LIMITS, BasicMaterial, Material, MaterialOf, TagOf
from quakeida.materials.ent import ENT
from quakeida.materials.parallel import Parallel


@dataclass(frozen=True)
class Elastic(BasicMaterial):
    """It goes into the constant matrices. Its kernel serves fibres, and springs that can fail."""

    names = ("Elastic",)
    examples = ("Elastic 1 500", "Elastic 1 500 0 200", "Elastic 1 500 3")
    is_piecewise_linear = True

    stiffness: float
    viscosity: float = 0.0

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Material:
        stiffness, *rest = arguments.numbers(1, 2, 3)
        in_tension = cls(stiffness, *rest[:1])
        if rest[1:] in ([], [stiffness]):
            return in_tension
        return Parallel((in_tension, ENT(rest[1] - stiffness)))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness, self.viscosity] if self.viscosity else [self.stiffness]

    @property
    def is_viscous(self) -> bool:
        return bool(self.viscosity)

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
        return material["stiffness"] * strain, broadcast(material["stiffness"])
