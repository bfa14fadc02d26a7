"""What all the beam-columns share: a chord between two ends, which may be offset from the nodes."""

from dataclasses import dataclass, field

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements import mass
from quakeida.elements.base import Domain, LineElement, ParsedElement, end_mass
from quakeida.elements.transformations import NO_OFFSETS, Chord, Geometry, Offsets


@dataclass(frozen=True)
class BeamColumn(LineElement):
    starts_unstrained = True

    offsets: Offsets = field(default=NO_OFFSETS, kw_only=True)

    def chord(self, coordinates: Floats) -> Chord:
        return Chord(coordinates, self.start, self.end, self.offsets)

    def chord_in(self, domain: Domain) -> Chord:
        ends = np.array([domain.position(node) for node in self.nodes])
        return Chord(ends, 0, 1, self.offsets)

    def parsed(
        self, domain: Domain, geometry: Geometry, density: float, is_consistent: bool
    ) -> ParsedElement:
        parsed = ParsedElement(
            [self], end_mass(domain, density, geometry.length), axes=geometry.axes
        )
        if is_consistent and density:
            parsed.consistent_mass = mass.of_beam(parsed, self.chord_in(domain))
        return parsed
