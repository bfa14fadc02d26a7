"""What all the beam-columns in space share: a chord with local axes, and loads along it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements import beam_loads, mass, p_delta
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, end_mass
from quakeida.elements.beam_loads import BeamLoad
from quakeida.elements.local_axes import Vector
from quakeida.elements.terms import ON_COMMITTED, DampingFactors, Load, Stiffness, Term
from quakeida.elements.transformations import Transformation
from quakeida.elements.transformations_3d import AXIAL, NO_OFFSETS, Chord3d, Geometry, Offsets

EXAMPLE_ENDS = "node 1 0 0 0; node 2 3 4 2"


@dataclass(frozen=True)
class BeamColumn3d(LineElement):
    starts_unstrained = True

    _: KW_ONLY
    vecxz: Vector  # any vector in the local x-z plane
    transformation: Transformation = Transformation.LINEAR
    offsets: Offsets = NO_OFFSETS
    loads: tuple[BeamLoad, ...] = ()
    damping: DampingFactors = ON_COMMITTED
    label: str = field(default="", compare=False)  # for drawings

    def __post_init__(self) -> None:
        if self.transformation == Transformation.COROTATIONAL:
            raise TypeError("A beam-column in space cannot be corotational.")

    @staticmethod
    def placed_by(geometry: Geometry) -> dict[str, Any]:
        return {name: getattr(geometry, name) for name in ("vecxz", "transformation", "offsets")}

    def chord(self, coordinates: Floats) -> Chord3d:
        return Chord3d(coordinates, self.start, self.end, self.vecxz, self.offsets)

    def parsed(
        self,
        domain: Domain,
        geometry: Geometry,
        density: float,
        is_consistent: bool,
        polar_radius_squared: float = 0.0,
    ) -> ParsedElement:
        parsed = ParsedElement([self], end_mass(domain, density, geometry.length))
        if is_consistent and density:
            ends = np.array([domain.position(node) for node in self.nodes])
            chord = Chord3d(ends, 0, 1, self.vecxz, self.offsets)
            parsed.consistent_mass = mass.of_beam_3d(parsed, chord, polar_radius_squared)
        return parsed

    def transformation_tag(self, tags: Tags) -> int:
        return tags.transformation(self.transformation.value, self.offsets, self.vecxz)

    def loads_to_opensees(self) -> list[tuple[Any, ...]]:
        return [load.to_opensees() for load in self.loads]

    def linear_terms(self, chord: Chord3d, stiffness: Floats, held: Floats) -> Iterator[Term]:
        """From the linear part of its basic stiffness, and the basic forces that its loads give
        that part when its ends are held.
        """
        span = beam_loads.on_simple_span(self.loads, chord.length)
        yield Load(chord.dofs, span @ chord.local - held @ chord.deformations)
        matrix = chord.deformations.T @ stiffness @ chord.deformations
        yield Stiffness(chord.dofs, matrix, self.damping)
        if self.transformation == Transformation.P_DELTA and stiffness[AXIAL, AXIAL]:
            for sway in chord.sways:
                yield p_delta.term(chord, sway, stiffness[AXIAL, AXIAL], held[AXIAL], self.damping)
