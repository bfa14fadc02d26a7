"""zeroLength: a uniaxial material on the relative motion of two nodes, in one direction."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain, Element, LineElement, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.local_axes import GLOBAL_AXES, LocalAxes, read_axes, read_springs
from quakeida.elements.terms import UNDAMPED, DampingFactors, Spring, Term
from quakeida.materials.base import Material

_START = "node 1 0 0; node 2 0 0; element zeroLength 1 1 2"


@dataclass(frozen=True)
class ZeroLength(LineElement):
    names = ("zeroLength",)
    examples = (
        f"{_START} -mat 1 1 -dir 1 3",
        f"{_START} -mat 1 1 1 -dir 1 2 6 -orient 3 4 0 4 -3 0",
        "node 1 0 0 0; node 2 0 0 0; element zeroLength 1 1 2 -mat 1 1 1 1 1 1 -dir 1 2 3 4 5 6 "
        "-orient 3 4 1 4 -3 2",
    )
    starts_unstrained = True

    direction: Dof
    material: Material
    damping: DampingFactors = UNDAMPED
    axes: LocalAxes = GLOBAL_AXES
    number: int = field(default=0, compare=False)  # after a script's -dir

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        takes_damping = arguments.option("-doRayleigh", 0, 1) not in (None, [0.0])
        axes = read_axes(arguments.option("-orient", 6), arguments, domain)
        directions = dict(enumerate(domain.axes.dofs, 1))
        if domain.axes.dofs == PLANE:
            directions[6] = Dof.RZ  # as in space
        parts: list[Element] = [
            cls(start, end, one.direction, one.material, axes=one.axes, number=one.number)
            for one in read_springs(arguments, domain, axes, directions)
        ]
        return ParsedElement(parts, takes_damping=takes_damping, nodes=(start, end))

    def to_opensees(self, tags: Tags) -> list[Any]:
        words = ["zeroLength", *map(tags.node, self.nodes), "-mat", tags.material(self.material)]
        words += ["-dir", tags.dof(self.direction)]
        if self.damping.total:
            words += ["-doRayleigh", 1]
        if self.axes != GLOBAL_AXES:
            words += ["-orient", *self.axes.x, *self.axes.y]
        return words

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        deformation = self.axes.deformation(self.start, self.end, self.direction)
        yield Spring(deformation, self.material, self.damping)
