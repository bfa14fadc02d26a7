"""What dispBeamColumn and forceBeamColumn share in space."""

from dataclasses import dataclass
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.elements import integration, mass, transformations_3d
from quakeida.elements.base import Domain, ParsedElement, Tags, elastic_section_3d, read_ends
from quakeida.elements.beam_column_3d import EXAMPLE_ENDS, BeamColumn3d
from quakeida.elements.dofs import Weights
from quakeida.elements.sections_3d import IntegrationPoint3d
from quakeida.elements.transformations_3d import TWIST, Chord3d

TORSION_FACE = 0  # tells a torsion spring's force from the member's others
# The start of their examples: an angle, whose axes are not its principal ones.
EXAMPLE = (
    f"{EXAMPLE_ENDS}; section Fiber 1 -GJ 300; patch rect 1 3 2 0 0 2 0.3; "
    "patch rect 1 1 2 0 0.3 0.3 1.5"
)


@dataclass(frozen=True)
class FibreBeamColumn3d(BeamColumn3d):
    points: tuple[IntegrationPoint3d, ...]

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        density, is_consistent = mass.read_density(arguments)
        layout = integration.read(name, arguments, domain)
        geometry = transformations_3d.read(domain, layout.transformation, start, end)
        points = []
        for place, weight, tag in layout.places(geometry.length / domain.length):
            if tag == integration.INTERIOR:
                section = elastic_section_3d(layout.interior, domain)
            else:
                section = domain.section_3d(tag)
            points.append(IntegrationPoint3d(place, weight, section))
        element = cls(start, end, tuple(points), **cls.placed_by(geometry))
        element = element.checked(arguments, domain)
        is_consistent &= name == "dispBeamColumn"
        return element.parsed(domain, geometry, density, is_consistent)

    def checked(self, arguments: Arguments, domain: Domain) -> "FibreBeamColumn3d":
        """As OpenSees takes it, or the reason why the native engine cannot."""
        return self

    def to_opensees(self, tags: Tags) -> list[Any]:
        ends = map(tags.node, self.nodes)
        return [self.names[0], *ends, self.transformation_tag(tags), tags.integration(self.points)]


def twist_of(chord: Chord3d) -> Weights:
    row = chord.deformations[TWIST].tolist()
    return {dof: weight for dof, weight in zip(chord.dofs, row, strict=True) if weight}
