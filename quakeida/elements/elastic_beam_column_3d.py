"""elasticBeamColumn in space: an elastic Euler-Bernoulli member, with St Venant torsion."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import beam_loads, mass, transformations_3d
from quakeida.elements.base import Domain, ParsedElement, Tags, read_ends
from quakeida.elements.beam_column_3d import EXAMPLE_ENDS, BeamColumn3d
from quakeida.elements.elastic_beam_column import RELEASED
from quakeida.elements.terms import ON_INITIAL, DampingFactors, Term
from quakeida.elements.transformations_3d import ABOUT_Y, ABOUT_Z, AXIAL, TWIST

_RELEASE_FLAGS = ("-releasez", "-releasey")
_ELEMENT = "element elasticBeamColumn 1 1 2 2 500 200 1 3 2 1"


@dataclass(frozen=True)
class ElasticBeamColumn3d(BeamColumn3d):
    names = ("elasticBeamColumn",)
    examples = (
        f"{EXAMPLE_ENDS}; geomTransf Linear 1 1 0 2; {_ELEMENT} -releasez 1 -releasey 2",
        f"{EXAMPLE_ENDS}; geomTransf PDelta 1 0 0 1; {_ELEMENT}",
    )

    modulus: float
    shear_modulus: float
    area: float
    torsion_constant: float
    inertia_y: float
    inertia_z: float
    # About local z and y: 1 releases the start, 2 the end, and 3 both.
    releases: tuple[int, ...] = (0, 0)
    damping: DampingFactors = field(default=ON_INITIAL, kw_only=True)

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        density, is_consistent = mass.read_density(arguments)
        releases = tuple(int(arguments.value(flag)) for flag in _RELEASE_FLAGS)
        if not RELEASED.keys() >= set(releases):
            raise arguments.refuse("a release that is not 0 to 3")
        *numbers, tag = arguments.numbers(2, 7)
        if len(numbers) == 1:
            kind, section = domain.definition("section", int(numbers[0]))
            if kind != "Elastic":
                raise arguments.refuse("a section that is not Elastic")
            modulus, area, about_z, about_y, shear_modulus, torsion = section.numbers(6, 8)[:6]
        else:
            area, modulus, shear_modulus, torsion, about_y, about_z = numbers
        geometry = transformations_3d.read(domain, int(tag), start, end)
        stress, fourth = domain.force / domain.length**2, domain.length**4
        element = cls(
            start,
            end,
            modulus=modulus * stress,
            shear_modulus=shear_modulus * stress,
            area=area * domain.length**2,
            torsion_constant=torsion * fourth,
            inertia_y=about_y * fourth,
            inertia_z=about_z * fourth,
            releases=releases,
            **cls.placed_by(geometry),
        )
        # OpenSees takes the torsion constant for the polar moment of area.
        radius_squared = element.torsion_constant / element.area if is_consistent else 0.0
        return element.parsed(domain, geometry, density, is_consistent, radius_squared)

    def to_opensees(self, tags: Tags) -> list[Any]:
        moduli, inertias = (self.modulus, self.shear_modulus), (self.inertia_y, self.inertia_z)
        properties = map(float, (self.area, *moduli, self.torsion_constant, *inertias))
        words = [*self.names, *map(tags.node, self.nodes), *properties]
        words.append(self.transformation_tag(tags))
        for flag, release in zip(_RELEASE_FLAGS, self.releases, strict=True):
            words += [flag, release] if release else []
        return words

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        chord, rigidities = self.chord(coordinates), np.zeros((6, 6))
        held = beam_loads.fixed_end_forces(self.loads, chord.length)
        rigidities[AXIAL, AXIAL] = self.modulus * self.area
        rigidities[TWIST, TWIST] = self.shear_modulus * self.torsion_constant
        inertias = (self.inertia_z, self.inertia_y)
        for ends, inertia, release in zip((ABOUT_Z, ABOUT_Y), inertias, self.releases, strict=True):
            at_start, at_end, between = np.multiply(RELEASED[release], self.modulus * inertia)
            rigidities[np.ix_(ends, ends)] = [[at_start, between], [between, at_end]]
            if release:  # half of the moment that is let go is carried over
                held[ends] = np.sign(RELEASED[release][:2]) * (held[ends] - held[ends[::-1]] / 2)
        return self.linear_terms(chord, rigidities / chord.length, held)
