"""twoNodeLink: a uniaxial material on a link's elongation, shear or rotation."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain, Element, LineElement, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import Dof, distance, elongation
from quakeida.elements.local_axes import GLOBAL_AXES, LocalAxes, read_link_axes, read_springs
from quakeida.elements.terms import UNDAMPED, DampingFactors, Spring, Term
from quakeida.materials.base import Material

_SHEAR_ALONG_Z = 3  # after -dir, in space
_LINK = "element twoNodeLink 1 1 2 -mat 1 1 1 -dir 1 2 3"


@dataclass(frozen=True)
class TwoNodeLink(LineElement):
    names = ("twoNodeLink",)
    examples: ClassVar[tuple[str, ...]] = (
        f"node 1 0 0; node 2 3 4; {_LINK}",
        f"node 1 0 0; node 2 0 -1; {_LINK} -shearDist 0.2",
        f"node 1 0 0; node 2 0 0; {_LINK} -orient 3 4 0 -4 3 0",
    )

    material: Material
    direction: Dof = Dof.UX
    damping: DampingFactors = UNDAMPED
    shear_distance: float | None = 0.5  # from the start, by its length. None if no node rotates.
    axes: LocalAxes = GLOBAL_AXES  # if it has no length
    is_reversed: bool = False  # in space, its local axis may point against the plane's
    label: str = field(default="", compare=False)  # for drawings
    number: int = field(default=0, compare=False)  # after a script's -dir

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, length = read_ends(arguments, domain)
        takes_damping = arguments.option("-doRayleigh", 0, 1) is not None
        mass = arguments.value("-mass") * domain.force / domain.length / 2
        distances = arguments.option("-shearDist", max(domain.axes.dimensions - 1, 1)) or [0.5]
        chord = domain.position(end) - domain.position(start)
        axes = read_link_axes(arguments, domain, chord)
        parts: list[Element] = []
        for spring in read_springs(arguments, domain, axes, dict(enumerate(domain.axes.dofs, 1))):
            against = {Dof.UY: chord @ spring.axes.x, Dof.RZ: spring.axes.axis(Dof.RZ)[2]}
            is_about_y = spring.number == _SHEAR_ALONG_Z and len(distances) > 1
            share = distances[is_about_y] if domain.axes.has_rotations else None
            parts.append(
                cls(
                    start,
                    end,
                    spring.material,
                    spring.direction,
                    shear_distance=share,
                    axes=GLOBAL_AXES if length else spring.axes,
                    is_reversed=bool(length and against.get(spring.direction, 0.0) < 0),
                    number=spring.number,
                )
            )
        return ParsedElement(parts, mass, takes_damping, nodes=(start, end))

    def to_opensees(self, tags: Tags) -> list[Any]:
        words = ["twoNodeLink", *map(tags.node, self.nodes), "-mat", tags.material(self.material)]
        words += ["-dir", tags.dof(self.direction)]
        if self.axes != GLOBAL_AXES:
            words += ["-orient", *self.axes.x, *self.axes.y]
        if self.shear_distance not in (None, 0.5):
            words += ["-shearDist", self.shear_distance]
        return [*words, "-doRayleigh"] if self.damping.total else words

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        start, end = self.nodes
        length = distance(coordinates, start, end)
        if not length:
            deformation = self.axes.deformation(start, end, self.direction)
        elif self.direction == Dof.UX:
            deformation = elongation(coordinates, start, end)
        else:
            x, y, z = (coordinates[end] - coordinates[start]).tolist()
            if z:
                raise ValueError(f"A plane link cannot join nodes {start} and {end}: z differs.")
            deformation = LocalAxes((x, y, 0.0), (-y, x, 0.0)).deformation(
                start, end, self.direction
            )
            if self.direction == Dof.UY and self.shear_distance is not None:
                deformation[start, Dof.RZ] = -self.shear_distance * length
                deformation[end, Dof.RZ] = (self.shear_distance - 1) * length
        if self.is_reversed:
            deformation = {dof: -weight for dof, weight in deformation.items()}
        yield Spring(deformation, self.material, self.damping)
