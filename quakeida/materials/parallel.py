"""Parallel: materials that share a strain, so that their stresses add."""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials.base import Component, Material, MaterialOf, TagOf


@dataclass(frozen=True)
class Parallel(Material):
    names = ("Parallel",)
    examples = (
        "Steel01 1 1 500 0; ENT 2 30; Parallel 3 1 2",
        "Steel01 1 1 500 0; Steel01 2 1 100 0.02; Parallel 3 1 2 -factors 0.5 2",
    )

    materials: tuple[Material, ...]
    factors: tuple[float, ...] = ()  # on their stresses

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        factors = arguments.option("-factors") or []
        materials = tuple(map(material_of, arguments.tags()))
        if factors and len(factors) != len(materials):
            raise arguments.refuse("too few factors")
        return cls(materials, tuple(factors))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        tags = [tag_of(material) for material in self.materials]
        return [*tags, "-factors", *self.factors] if self.factors else tags

    def components(self) -> list[Component]:
        factors = self.factors or [1.0] * len(self.materials)
        return [
            component._replace(force=component.force * factor)
            for material, factor in zip(self.materials, factors, strict=True)
            for component in material.components()
        ]
