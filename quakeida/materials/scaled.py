"""A script's material in SI. OpenSees has no units, and so nothing like it."""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials.base import Component, Material, MaterialOf, TagOf


@dataclass(frozen=True)
class Scaled(Material):
    material: Material
    force: float  # what its unit of stress is worth
    deformation: float = 1.0  # and its unit of strain

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        raise TypeError("Scaled is no material of OpenSees's.")

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        raise TypeError("Scaled comes only from a script, whose own commands go to OpenSees.")

    def components(self) -> list[Component]:
        return [
            one._replace(
                force=one.force * self.force, deformation=one.deformation * self.deformation
            )
            for one in self.material.components()
        ]


def scaled(material: Material, force: float, deformation: float = 1.0) -> Material:
    return material if force == deformation == 1 else Scaled(material, force, deformation)
