"""MinMax: a material that fails for good at a limit of strain."""

import math
from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials.base import (
    Component,
    Material,
    MaterialOf,
    TagOf,
    is_viscous,
)

_FAR = 1e16  # OpenSees's stand-in for no limit


@dataclass(frozen=True)
class MinMax(Material):
    names = ("MinMax",)
    examples = (
        "Steel01 1 1 500 0.03; MinMax 2 1 -min -0.0703 -max 0.0503",
        "Elastic 1 50; MinMax 2 1 -max 0.0503",
    )

    material: Material
    limits: tuple[float, float]

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        material = material_of(arguments.tag())
        return cls(material, read_limits(arguments, material))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [tag_of(self.material), *write_limits(self.limits)]

    def components(self) -> list[Component]:
        found = []
        for component in self.material.components():
            lowest, highest = (limit / component.deformation for limit in self.limits)
            limits = (max(component.limits[0], lowest), min(component.limits[1], highest))
            found.append(component._replace(limits=limits))
        return found


def read_limits(arguments: Arguments, material: Material) -> tuple[float, float]:
    if is_viscous(material):
        raise arguments.refuse("a viscous material")
    lowest, highest = arguments.value("-min", -_FAR), arguments.value("-max", _FAR)
    return lowest if lowest > -_FAR else -math.inf, highest if highest < _FAR else math.inf


def write_limits(limits: tuple[float, float]) -> list[Any]:
    words: list[Any] = []
    for flag, limit in zip(("-min", "-max"), limits, strict=True):
        if math.isfinite(limit):
            words += [flag, limit]
    return words
