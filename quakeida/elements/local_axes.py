"""The local axes and the directions that zeroLength, twoNodeLink and bearings share."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain
from quakeida.elements.dofs import ROTATIONS, TRANSLATIONS, Dof, Weights, relative
from quakeida.materials.base import Material
from quakeida.materials.scaled import scaled

Vector = tuple[float, float, float]
_ROUNDING = 1e-15  # of a unit vector. Kept, it would fill the matrices


class LocalAxes(NamedTuple):
    """As OpenSees's -orient gives them: local x, and a vector in the local x-y plane."""

    x: Vector = (1.0, 0.0, 0.0)
    y: Vector = (0.0, 1.0, 0.0)

    def axis(self, direction: Dof) -> Floats:
        """The unit vector that it is along or about."""
        x = np.divide(self.x, np.linalg.norm(self.x))
        z = np.cross(x, self.y)
        z /= np.linalg.norm(z)
        axis = (x, np.cross(z, x), z)[direction % len(TRANSLATIONS)]
        return np.where(np.abs(axis) > _ROUNDING, axis, 0.0)

    def motion(self, node: int, direction: Dof) -> Weights:
        dofs = TRANSLATIONS if direction in TRANSLATIONS else ROTATIONS
        weights = zip(dofs, self.axis(direction).tolist(), strict=True)
        return {(node, dof): weight for dof, weight in weights if weight}

    def deformation(self, start: int, end: int, direction: Dof) -> Weights:
        dofs = TRANSLATIONS if direction in TRANSLATIONS else ROTATIONS
        return relative(start, end, dofs, self.axis(direction))

    def link_deformation(
        self, start: int, end: int, direction: Dof, length: float, shear_distance: float
    ) -> Weights:
        """A shear acts at that share of the length, between rigid arms from the nodes."""
        found = self.deformation(start, end, direction)
        if length and direction in (Dof.UY, Dof.UZ):
            about, sign = (Dof.RZ, -1.0) if direction == Dof.UY else (Dof.RY, 1.0)
            for node, share in ((start, shear_distance), (end, 1 - shear_distance)):
                turning = self.motion(node, about).items()
                found |= {dof: sign * share * length * weight for dof, weight in turning}
        return found


GLOBAL_AXES = LocalAxes()


class ParsedSpring(NamedTuple):
    """One direction of a zeroLength or a twoNodeLink, as it acts in the Model."""

    number: int  # after -dir
    direction: Dof
    axes: LocalAxes
    material: Material  # in SI


def read_axes(vectors: list[float] | None, arguments: Arguments, domain: Domain) -> LocalAxes:
    """From the numbers after -orient, in the Model's axes."""
    given = np.reshape(vectors or GLOBAL_AXES, (2, 3))
    if given[:, 2].any() and domain.axes.dimensions < 3:
        raise arguments.refuse("-orient out of the plane")
    x, y = map(domain.axes.vector, given)
    if domain.axes.dimensions < 3:  # OpenSees then pays no heed to the second vector
        y = np.array([-x[1], x[0], 0.0])
    if not np.cross(x, y).any():
        raise arguments.refuse("-orient with parallel vectors")
    return LocalAxes(tuple(x.tolist()), tuple(y.tolist()))


def read_link_axes(arguments: Arguments, domain: Domain, chord: Floats) -> LocalAxes:
    """One that has a length takes its local x from its nodes."""
    vectors, plane = arguments.option("-orient", 3, 6), domain.axes
    if not chord.any():
        if vectors and len(vectors) == 3:
            raise arguments.refuse("-orient")
        return read_axes(vectors, arguments, domain)
    x, y = chord, np.array([-chord[1], chord[0], 0.0])
    if vectors or plane.dimensions == 3:
        y = plane.vector((vectors or GLOBAL_AXES.y)[-3:])
    if vectors and len(vectors) == 6:
        x = plane.vector(vectors[:3])
    is_along = x @ chord > (1 - 1e-12) * np.linalg.norm(x) * np.linalg.norm(chord)
    if not (is_along and np.cross(x, y).any()) or (vectors and plane.dimensions < 3):
        raise arguments.refuse("-orient")
    return LocalAxes(tuple(x.tolist()), tuple(y.tolist()))


def read_springs(
    arguments: Arguments, domain: Domain, axes: LocalAxes, directions: dict[int, Dof]
) -> list[ParsedSpring]:
    """`directions` are by their numbers after -dir. Those out of a plane are left out."""
    tags, numbers = arguments.option("-mat") or [], arguments.option("-dir") or []
    if len(tags) != len(numbers):
        raise arguments.refuse("a different number of materials and directions")
    springs = []
    for tag, number in zip(map(int, tags), map(int, numbers), strict=True):
        if (direction := directions.get(number)) is None:
            raise arguments.refuse(f"-dir {number}")
        material, axis = domain.material(tag), axes.axis(direction)
        if domain.axes.is_in_space:
            sizes = (domain.force * domain.length, 1.0)
            sizes = sizes if direction in ROTATIONS else (domain.force, domain.length)
            springs.append(ParsedSpring(number, direction, axes, scaled(material, *sizes)))
            continue
        is_in_plane = domain.axes.side_of(direction, axis)
        if is_in_plane is None:
            raise arguments.refuse("an axis that is tilted from the plane")
        if not is_in_plane:
            continue
        if direction in ROTATIONS:
            # Its local z must lie along the axis, which may point out of the plane either way.
            own = axes if direction == Dof.RZ else LocalAxes(y=(0.0, float(axis[2]), 0.0))
            material = scaled(material, domain.force * domain.length)
            springs.append(ParsedSpring(number, Dof.RZ, own, material))
            continue
        material, (x, y, _) = scaled(material, domain.force, domain.length), axis.tolist()
        if direction == Dof.UX:
            own = LocalAxes((x, y, 0.0), (-y, x, 0.0))
        else:
            direction, own = Dof.UY, LocalAxes((y, -x, 0.0), (x, y, 0.0))
        springs.append(ParsedSpring(number, direction, own, material))
    return springs
