"""ElasticPPGap in tension, with no gap at first and with "damage": a tension-only strip.

What it has stretched by yielding stays as slack.
"""

import math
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
from quakeida.materials.base import (
    FLAT,
    BasicMaterial,
    MaterialOf,
    TagOf,
)

STRAIN, GAP, ROWS = range(3)


@dataclass(frozen=True)
class ElasticPPGap(BasicMaterial):
    names = ("ElasticPPGap",)
    examples = ("ElasticPPGap 1 500 1 0 0.01 damage",)

    stiffness: float
    strength: float
    hardening: float

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, strength, gap, *hardening = arguments.numbers(3, 4)
        if gap or strength <= 0:
            raise arguments.refuse("a gap, or a strength in compression")
        if arguments.option("damage", 0) is None:
            raise arguments.refuse("no damage")
        if hardening and not 0 <= hardening[0] < 1:
            raise arguments.refuse("a hardening ratio outside 0 to 1")
        return cls(stiffness, strength, hardening[0] if hardening else 0.0)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness, self.strength, 0.0, self.hardening, "damage"]

    def constants(self) -> dict[str, Any]:
        return {
            "stiffness": self.stiffness,
            "slope": self.hardening * self.stiffness,
            "intercept": (1 - self.hardening) * self.strength,
        }

    def initial_state(self) -> list[float]:
        return [0.0] * ROWS

    def elastic_range(self) -> tuple[float, float]:
        return -math.inf, self.strength / self.stiffness

    def tangent_at_rest(self) -> float:
        """A small sway either way pulls half of a wall's strips, so each counts half."""
        return self.stiffness / 2

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        elastic = material["stiffness"] * (strain - load(state, at + GAP))
        limit = material["intercept"] + material["slope"] * strain
        yields = (elastic > limit) & (elastic > 0.0) & (strain > load(state, at + STRAIN))
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit & yields, state, at + GAP, strain - limit / material["stiffness"])
        flat = FLAT * material["stiffness"]
        tangent = where(
            yields, max(material["slope"], flat), where(elastic < 0.0, flat, material["stiffness"])
        )
        return maximum(minimum(elastic, limit), 0.0), tangent
