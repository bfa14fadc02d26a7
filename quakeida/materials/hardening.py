"""Hardening: plasticity with linear kinematic and isotropic hardening (Simo and Hughes, 1998).

The stress stays within σy + Hiso·α of the back stress Hkin·εp, where εp is the plastic strain and
α is all the plastic strain so far, in either direction.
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
    store_if,
    where,
)
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf

STRAIN, PLASTIC_STRAIN, CUMULATIVE_PLASTIC_STRAIN, ROWS = range(4)


@dataclass(frozen=True)
class Hardening(BasicMaterial):
    names = ("Hardening",)
    examples = ("Hardening 1 500 1 0 10", "Hardening 1 500 1 4 6 0", "Hardening 1 500 1 0 0")
    is_piecewise_linear = True

    stiffness: float
    strength: float
    isotropic: float  # Hiso
    kinematic: float  # Hkin

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, strength, isotropic, kinematic, *viscosity = arguments.numbers(4, 5)
        if any(viscosity):
            raise arguments.refuse("a viscoplastic coefficient")
        if min(stiffness, strength, stiffness + kinematic) <= 0 or isotropic < 0:
            raise arguments.refuse("a strength or a stiffness that may reach zero")
        return cls(stiffness, strength, isotropic, kinematic)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness, self.strength, self.isotropic, self.kinematic]

    def constants(self) -> dict[str, Any]:
        hardening = self.isotropic + self.kinematic
        slope = self.stiffness * hardening / (self.stiffness + hardening)
        return {
            "stiffness": self.stiffness,
            "strength": self.strength,
            "isotropic": self.isotropic,
            "kinematic": self.kinematic,
            "flow_per_stress": 1 / (self.stiffness + hardening),
            "slope": slope or FLAT * self.stiffness,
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
        plastic = load(state, at + PLASTIC_STRAIN)
        cumulative = load(state, at + CUMULATIVE_PLASTIC_STRAIN)
        relative = material["stiffness"] * (strain - plastic) - material["kinematic"] * plastic
        excess = abs(relative) - (material["strength"] + material["isotropic"] * cumulative)
        flow = maximum(excess, 0.0) * material["flow_per_stress"]
        plastic += where(relative < 0.0, -flow, flow)
        # At the committed strain it is on the yield surface only by rounding, and would unload.
        yields = (excess > 0.0) & (strain != load(state, at + STRAIN))
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit, state, at + PLASTIC_STRAIN, plastic)
        store_if(commit, state, at + CUMULATIVE_PLASTIC_STRAIN, cumulative + flow)
        stress = material["stiffness"] * (strain - plastic)
        return stress, where(yields, material["slope"], material["stiffness"])
