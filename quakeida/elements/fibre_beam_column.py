"""What dispBeamColumn and forceBeamColumn share."""

from dataclasses import dataclass, field
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.elements import integration, mass, transformations
from quakeida.elements.base import Domain, ElasticSection, ParsedElement, Tags, read_ends
from quakeida.elements.beam_column import BeamColumn
from quakeida.elements.sections import IntegrationPoint
from quakeida.elements.terms import ON_COMMITTED, DampingFactors
from quakeida.elements.transformations import Geometry, Transformation

# The start of their examples.
EXAMPLE = "node 1 0 0; node 2 3 4; section WFSection2d 1 1 2 0.1 1 0.2 4 2"


@dataclass(frozen=True)
class FibreBeamColumn(BeamColumn):
    points: tuple[IntegrationPoint, ...]
    transformation: Transformation = Transformation.COROTATIONAL
    # On the initial stiffness, damping would resist yielding and buckling.
    damping: DampingFactors = ON_COMMITTED
    label: str = field(default="", compare=False)  # for drawings

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        density, is_consistent = mass.read_density(arguments)
        layout = integration.read(name, arguments, domain)
        geometry = transformations.read(domain, layout.transformation, start, end)
        points = _points(layout, domain, geometry)
        element = cls(start, end, points, geometry.transformation, offsets=geometry.offsets)
        is_force_based = name != "dispBeamColumn"
        axial, bending = zip(*(point.rigidities() for point in points), strict=True)
        if is_force_based and not (any(axial) and sum(map(bool, bending)) > 1):
            raise arguments.refuse("sections that leave it rigid")
        return element.parsed(domain, geometry, density, is_consistent and not is_force_based)

    def to_opensees(self, tags: Tags) -> list[Any]:
        transformation = tags.transformation(self.transformation.value, self.offsets)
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


def _points(
    layout: integration.Layout, domain: Domain, geometry: Geometry
) -> tuple[IntegrationPoint, ...]:
    points = []
    for place, weight, tag in layout.places(geometry.length / domain.length):
        if tag == integration.INTERIOR:
            modulus, area, *inertias = layout.interior
            inertia = inertias[geometry.axes.in_plane == "z"]
            section = ElasticSection(modulus, area, inertia).in_si(domain)
        else:
            section = domain.section(tag, geometry.axes)
        points.append(IntegrationPoint(place, weight, *section))
    return tuple(points)
