"""zeroLengthSection: a section between two nodes, whose relative motions are its deformations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import section_spring
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import Dof
from quakeida.elements.local_axes import GLOBAL_AXES, LocalAxes, read_axes
from quakeida.elements.plane import section_axes
from quakeida.elements.sections import Section
from quakeida.elements.terms import UNDAMPED, DampingFactors, Spring, Term
from quakeida.materials.scaled import scaled

_START = "node 1 0 0; node 2 0 0; section WFSection2d 1 1 2 0.1 1 0.2 4 2"


@dataclass(frozen=True)
class ZeroLengthSection(LineElement):
    names = ("zeroLengthSection",)
    examples = (
        f"{_START}; section Aggregator 2 1 Vy -section 1; "
        "element zeroLengthSection 1 1 2 2 -orient 3 4 0 4 -3 0",
    )

    section: Section
    axes: LocalAxes = GLOBAL_AXES
    length: float = 1.0  # OpenSees takes a displacement as a strain, so this is the script's unit
    damping: DampingFactors = UNDAMPED

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        takes_damping = bool(arguments.value("-doRayleigh", 1.0))
        given = read_axes(arguments.option("-orient", 6), arguments, domain)
        along, across = given.axis(Dof.UX), given.axis(Dof.UY)
        axes = section_axes(along, across)
        if axes is None or not domain.axes.has_rotations:
            raise arguments.refuse("a section that does not bend in the plane")
        section, (x, y, _) = domain.section(arguments.tag(), axes), along.tolist()
        if section.shear and axes.in_plane == "z":  # its Vz is along z, and a member's is not
            section = section._replace(shear=scaled(section.shear, -1.0, -1.0))
        element = cls(start, end, section, LocalAxes((x, y, 0.0), (-y, x, 0.0)), domain.length)
        return ParsedElement([element], takes_damping=takes_damping)

    def to_opensees(self, tags: Tags) -> list[Any]:
        words = [*self.names, *map(tags.node, self.nodes), tags.section(self.section)]
        damped = int(bool(self.damping.total))
        return [*words, "-orient", *self.axes.x, *self.axes.y, "-doRayleigh", damped]

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        along, across, about = (
            self.axes.deformation(*self.nodes, dof) for dof in (Dof.UX, Dof.UY, Dof.RZ)
        )
        yield from section_spring.terms(self.section, along, about, self.length, self.damping)
        if self.section.shear:
            yield Spring(across, scaled(self.section.shear, 1.0, self.length), self.damping)
