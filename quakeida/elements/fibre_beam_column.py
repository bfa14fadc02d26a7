"""What dispBeamColumn and forceBeamColumn share."""

from dataclasses import dataclass, field
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.elements import integration, transformations
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, end_mass, read_ends
from quakeida.elements.sections import IntegrationPoint
from quakeida.elements.terms import ON_COMMITTED, DampingFactors
from quakeida.elements.transformations import Transformation

# The start of their examples.
EXAMPLE = "node 1 0 0; node 2 3 4; section WFSection2d 1 1 2 0.1 1 0.2 4 2"


@dataclass(frozen=True)
class FibreBeamColumn(LineElement):
    points: tuple[IntegrationPoint, ...]
    transformation: Transformation = Transformation.COROTATIONAL
    # On the initial stiffness, damping would resist yielding and buckling.
    damping: DampingFactors = ON_COMMITTED
    label: str = field(default="", compare=False)  # for drawings

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, length = read_ends(arguments, domain)
        mass = end_mass(domain, arguments.value("-mass"), length)
        arguments.option("-iter", 2)  # how it gets to its answer, and not what that is
        if name == "nonlinearBeamColumn":
            count, section, transformation = arguments.tags(3)
            rule = "Lobatto"
            if arguments.left[:1] == ["-integration"]:
                _, rule = arguments.word(), arguments.word()
            arguments.left = [section, count, *arguments.left]
            places = integration.rule(rule, arguments, length / domain.length)
        else:
            transformation, tag = arguments.tags(2)
            rule, given = domain.definition("beamIntegration", tag)
            places = integration.rule(rule, given, length / domain.length)
            given.finish()
        points = tuple(
            IntegrationPoint(place, weight, domain.fibres(tag)) for place, weight, tag in places
        )
        element = cls(start, end, points, transformations.read(domain, transformation))
        return ParsedElement([element], mass)

    def to_opensees(self, tags: Tags) -> list[Any]:
        transformation = tags.transformation(self.transformation.value)
        return [
            self.names[0],
            *map(tags.node, self.nodes),
            transformation,
            tags.integration(self.points),
        ]

    def loads_to_opensees(self) -> list[tuple[Any, ...]]:
        if any(any(point.load) for point in self.points):
            raise TypeError("A load on the sections comes from a script, whose commands have it.")
        return []
