"""The local axes and the directions that zeroLength and twoNodeLink share."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.base import Domain
from quakeida.elements.dofs import ROTATIONS, TRANSLATIONS, Dof, Weights, relative
from quakeida.materials.base import Material
from quakeida.materials.scaled import scaled

Vector = tuple[float, float, float]


class LocalAxes(NamedTuple):
    """As OpenSees's -orient gives them: local x, and a vector in the local x-y plane."""

    x: Vector = (1.0, 0.0, 0.0)
    y: Vector = (0.0, 1.0, 0.0)

    def deformation(self, start: int, end: int, direction: Dof) -> Weights:
        x = np.divide(self.x, np.linalg.norm(self.x))
        z = np.cross(x, self.y)
        z /= np.linalg.norm(z)
        dofs = TRANSLATIONS if direction in TRANSLATIONS else ROTATIONS
        return relative(start, end, dofs, (x, np.cross(z, x), z)[dofs.index(direction)])


GLOBAL_AXES = LocalAxes()


def plane_axes(vectors: list[float], arguments: Arguments) -> LocalAxes:
    x0, x1, x2, y0, y1, y2 = vectors
    if x2 or y2:
        raise arguments.refuse("-orient out of the plane")
    if x0 * y1 == x1 * y0:
        raise arguments.refuse("-orient with parallel vectors")
    return LocalAxes((x0, x1, x2), (y0, y1, y2))


def read_springs(
    arguments: Arguments, domain: Domain, directions: dict[int, Dof]
) -> list[tuple[Dof, Material]]:
    """Each direction and its material, in SI. `directions` are by their numbers after -dir."""
    tags, numbers = arguments.option("-mat") or [], arguments.option("-dir") or []
    if len(tags) != len(numbers):
        raise arguments.refuse("a different number of materials and directions")
    springs = []
    for tag, number in zip(tags, numbers, strict=True):
        direction = directions.get(int(number))
        if direction is None or (direction in ROTATIONS and domain.dofs_per_node == 2):
            raise arguments.refuse(f"-dir {number:g}")
        material = domain.material(int(tag))
        if direction in ROTATIONS:
            springs.append((direction, scaled(material, domain.force * domain.length)))
        else:
            springs.append((direction, scaled(material, domain.force, domain.length)))
    return springs
