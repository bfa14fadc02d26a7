"""Steel01: bilinear, with kinematic hardening and any isotropic hardening."""

import math
from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    any_lane,
    broadcast,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials import bilinear, isotropic_hardening
from quakeida.materials.base import (
    BasicMaterial,
    MaterialOf,
    TagOf,
)
from quakeida.materials.isotropic_hardening import IsotropicHardening

# Isotropic hardening adds these to the bilinear state. The last two are factors on the strength.
DIRECTION, LARGEST, SMALLEST, ABOVE, BELOW = range(bilinear.ROWS, bilinear.ROWS + 5)


@dataclass(frozen=True)
class Steel01(BasicMaterial):
    names = ("Steel01",)
    examples = ("Steel01 1 1 500 0.03", "Steel01 1 1 500 0", "Steel01 1 1 500 0.01 0.05 1 0.03 1.5")
    is_piecewise_linear = True

    stiffness: float
    strength: float
    hardening: float  # the slope after yield, over `stiffness`
    isotropic: IsotropicHardening | None = None

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        strength, stiffness, hardening, *isotropic = arguments.numbers(3, 7)
        return cls(stiffness, strength, hardening, isotropic_hardening.read(isotropic))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.strength, self.stiffness, self.hardening, *(self.isotropic or ())]

    def constants(self) -> dict[str, Any]:
        return {
            "stiffness": self.stiffness,
            "slope": self.hardening * self.stiffness,
            "intercept": (1 - self.hardening) * self.strength,
            **isotropic_hardening.constants(self.isotropic, self.elastic_range()[1]),
        }

    def initial_state(self) -> list[float]:
        return [0.0] * ABOVE + [1.0, 1.0] if self.isotropic else [0.0] * bilinear.ROWS

    def elastic_range(self) -> tuple[float, float]:
        yield_strain = self.strength / self.stiffness if self.stiffness else math.inf
        return -yield_strain, yield_strain

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        below = above = broadcast(material["intercept"])
        if material["isotropic"]:
            below, above = below * load(state, at + BELOW), above * load(state, at + ABOVE)
            _harden(material, state, at, strain, commit)
        return bilinear.respond(material, state, at, strain, commit, below, above)


@kernel
def _harden(material: Constants, state: Table, at: int, strain: Value, commit: Mask) -> None:
    """A reversal raises the strength that lies ahead, from the next step on."""
    last = load(state, at + bilinear.STRAIN)
    increment = strain - last
    reverses = commit & (load(state, at + DIRECTION) * increment < 0.0)
    if any_lane(reverses):
        up, down = reverses & (increment > 0.0), reverses & (increment < 0.0)
        store_if(down, state, at + LARGEST, maximum(load(state, at + LARGEST), last))
        store_if(up, state, at + SMALLEST, minimum(load(state, at + SMALLEST), last))
        strain_range = load(state, at + LARGEST) - load(state, at + SMALLEST)
        factor = isotropic_hardening.factor(material, strain_range, up)
        store_if(up, state, at + ABOVE, factor)
        store_if(down, state, at + BELOW, factor)
    direction = where(increment > 0.0, 1.0, -1.0)
    store_if(commit & (increment != 0.0), state, at + DIRECTION, direction)
