"""Fatigue: a material that fails for good by low-cycle fatigue, or at a limit of strain."""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials.base import NO_LIMITS, Component, Material, MaterialOf, TagOf
from quakeida.materials.min_max import MinMax, read_limits, write_limits
from quakeida.materials.rainflow import CoffinManson


@dataclass(frozen=True)
class Fatigue(Material):
    names = ("Fatigue",)
    examples = (
        "Steel02 1 1 500 0.003; Fatigue 2 1 -E0 0.095 -m -0.5",
        "Steel01 1 1 500 0.01; Fatigue 2 1 -max 0.0903",
    )

    material: Material
    curve: CoffinManson
    limits: tuple[float, float] = NO_LIMITS

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        material = material_of(arguments.tag())
        curve = CoffinManson(arguments.value("-E0", 0.191), arguments.value("-m", -0.458))
        components = material.components()
        if len(components) > 1 or components[0].fatigue:
            raise arguments.refuse("a material of several parts")
        return cls(material, curve, read_limits(arguments, material))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        curve = ("-E0", self.curve.strain, "-m", self.curve.exponent)
        return [tag_of(self.material), *curve, *write_limits(self.limits)]

    def components(self) -> list[Component]:
        limited = MinMax(self.material, self.limits).components()
        return [component._replace(fatigue=self.curve) for component in limited]
