"""MVLEM: the multiple-vertical-line element of a wall (Vulcano et al., 1988; Orakcal et al., 2004).

Vertical fibres of concrete and steel join two rigid beams, and so have one strain each over the
height. A horizontal spring at the centre of rotation carries the shear.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import section_spring
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import Dof, distance
from quakeida.elements.sections import Fibre, Section
from quakeida.elements.terms import ON_COMMITTED, DampingFactors, Spring, Term
from quakeida.materials.base import Material
from quakeida.materials.scaled import scaled

_LISTS = ("-thick", "-width", "-rho", "-matConcrete", "-matSteel")


class MacroFibre(NamedTuple):
    thickness: float
    width: float
    steel_ratio: float
    concrete: Material
    steel: Material


@dataclass(frozen=True)
class MVLEM(LineElement):
    names = ("MVLEM",)
    examples = (
        "node 1 0 0; node 2 0 2; uniaxialMaterial Steel01 2 3 900 0.1; element MVLEM 1 0 1 2 3 0.4 "
        "-thick 1 0.5 2 -width 0.5 1 0.3 -rho 0.1 0 0.2 -matConcrete 1 1 1 -matSteel 2 2 2 "
        "-matShear 2",
    )

    fibres: tuple[MacroFibre, ...]  # from left to right
    shear: Material
    centre_of_rotation: float = 0.4  # from the start, by the height
    damping: DampingFactors = ON_COMMITTED

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        arguments.number()  # its density, to which OpenSees gives no mass
        start, end, _ = read_ends(arguments, domain)
        count, centre = arguments.tag(), arguments.number()
        if domain.axes.dimensions != 2 or domain.position(start)[0] != domain.position(end)[0]:
            raise arguments.refuse("a wall that is not upright in a plane model")
        fibres = tuple(
            MacroFibre(
                thickness * domain.length,
                width * domain.length,
                ratio,
                *(domain.fibre_material(int(tag), arguments) for tag in tags),
            )
            for thickness, width, ratio, *tags in zip(
                *(_first(arguments, flag, count) for flag in _LISTS), strict=True
            )
        )
        shear = domain.material(int(_first(arguments, "-matShear", 1)[0]))
        wall = cls(start, end, fibres, scaled(shear, domain.force, domain.length), centre)
        return ParsedElement([wall], commits_tangent=False)

    def to_opensees(self, tags: Tags) -> list[Any]:
        words = [*self.names, 0.0, *map(tags.node, self.nodes)]
        words += [len(self.fibres), self.centre_of_rotation]
        for flag, values in zip(_LISTS, zip(*self.fibres, strict=True), strict=True):
            words += [flag, *(map(tags.material, values) if "mat" in flag else values)]
        return [*words, "-matShear", tags.material(self.shear)]

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        start, end = self.nodes
        height = distance(coordinates, start, end)
        elongation = {(start, Dof.UY): -1.0, (end, Dof.UY): 1.0}
        rotation = {(start, Dof.RZ): -1.0, (end, Dof.RZ): 1.0}
        yield from section_spring.terms(self._section(), elongation, rotation, height, self.damping)
        slip = {
            (start, Dof.UX): 1.0,
            (end, Dof.UX): -1.0,
            (start, Dof.RZ): -self.centre_of_rotation * height,
            (end, Dof.RZ): (self.centre_of_rotation - 1) * height,
        }
        yield Spring(slip, self.shear, self.damping)

    def _section(self) -> Section:
        """The nodes lie at half the wall's length, wherever its centroid is."""
        edges = list(accumulate(fibre.width for fibre in self.fibres))
        fibres = []
        for fibre, right in zip(self.fibres, edges, strict=True):
            to_the_left = edges[-1] / 2 - (right - fibre.width / 2)
            area = fibre.thickness * fibre.width
            fibres.append(Fibre(to_the_left, area * (1 - fibre.steel_ratio), fibre.concrete))
            fibres.append(Fibre(to_the_left, area * fibre.steel_ratio, fibre.steel))
        return Section(tuple(fibre for fibre in fibres if fibre.area))


def _first(arguments: Arguments, flag: str, count: int) -> list[float]:
    """OpenSees passes over any more."""
    given = arguments.option(flag) or []
    if len(given) < count:
        raise arguments.refuse(f"too few numbers after {flag}")
    return given[:count]
