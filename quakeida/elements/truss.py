"""truss: a uniaxial material on the strain of a bar, in its first direction."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import mass
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, end_mass, read_ends
from quakeida.elements.dofs import distance, elongation
from quakeida.elements.terms import UNDAMPED, DampingFactors, Spring, Term
from quakeida.materials.base import Material
from quakeida.materials.scaled import scaled


@dataclass(frozen=True)
class Truss(LineElement):
    names = ("truss", "Truss")
    examples: ClassVar[tuple[str, ...]] = (
        "node 1 0 0; node 2 3 4; element truss 1 1 2 1.5 1",
        "node 1 0 0 0; node 2 3 4 2; element truss 1 1 2 1.5 1",
    )
    starts_unstrained = True

    area: float
    material: Material
    damping: DampingFactors = UNDAMPED

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, length = read_ends(arguments, domain)
        if not length:
            raise arguments.refuse("no length")
        lumped = end_mass(domain, arguments.value("-rho"), length)
        takes_damping = bool(arguments.value("-doRayleigh"))
        is_consistent = bool(arguments.value("-cMass"))
        area, tag = arguments.numbers(2)
        material = cls._read_material(domain, int(tag), arguments)
        parsed = ParsedElement(
            [cls(start, end, area * domain.length**2, material)], lumped, takes_damping
        )
        parsed.consistent_mass = mass.of_bar(parsed, domain.axes.kept) if is_consistent else None
        return parsed

    @staticmethod
    def _read_material(domain: Domain, tag: int, arguments: Arguments) -> Material:
        return scaled(domain.material(tag), domain.force / domain.length**2)

    def to_opensees(self, tags: Tags) -> list[Any]:
        given = (*map(tags.node, self.nodes), float(self.area), tags.material(self.material))
        return [self.names[0], *given, *(("-doRayleigh", 1) if self.damping.total else ())]

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        material = scaled(self.material, self.area, distance(coordinates, *self.nodes))
        yield Spring(elongation(coordinates, *self.nodes), material, self.damping)
