"""twoNodeLink in space: a uniaxial material along or about one of a link's local axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain, Element, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import Dof, distance
from quakeida.elements.local_axes import read_link_axes, read_springs
from quakeida.elements.terms import Spring, Term
from quakeida.elements.two_node_link import TwoNodeLink

_LINK = "element twoNodeLink 1 1 2 -mat 1 1 1 1 1 1 -dir 1 2 3 4 5 6"


@dataclass(frozen=True)
class TwoNodeLink3d(TwoNodeLink):
    """It always goes by its `axes`, whose x must lie along its nodes if they are apart."""

    names = ("twoNodeLink",)
    examples = (
        f"node 1 0 0 0; node 2 0 0 0; {_LINK} -orient 3 4 1 -4 3 2",
        f"node 1 0 0 0; node 2 0.3 0.4 1; {_LINK} -shearDist 0.2 0.7 -orient 1 0 0",
    )

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        takes_damping = arguments.option("-doRayleigh", 0, 1) is not None
        mass = arguments.value("-mass") * domain.force / domain.length / 2
        along_y, along_z = arguments.option("-shearDist", 2) or (0.5, 0.5)
        axes = read_link_axes(arguments, domain, domain.position(end) - domain.position(start))
        parts: list[Element] = [
            cls(
                start,
                end,
                one.material,
                one.direction,
                shear_distance=along_z if one.direction == Dof.UZ else along_y,
                axes=axes,
                number=one.number,
            )
            for one in read_springs(arguments, domain, axes, dict(enumerate(domain.axes.dofs, 1)))
        ]
        return ParsedElement(parts, mass, takes_damping, nodes=(start, end))

    def to_opensees(self, tags: Tags) -> list[Any]:
        words = [*self.names, *map(tags.node, self.nodes), "-mat", tags.material(self.material)]
        words += ["-dir", tags.dof(self.direction)]
        words += ["-orient", *map(float, (*self.axes.x, *self.axes.y))]
        words += ["-shearDist", self.shear_distance, self.shear_distance]
        return [*words, "-doRayleigh"] if self.damping.total else words

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        assert self.shear_distance is not None
        length = distance(coordinates, *self.nodes)
        deformation = self.axes.link_deformation(
            *self.nodes, self.direction, length, self.shear_distance
        )
        yield Spring(deformation, self.material, self.damping)
