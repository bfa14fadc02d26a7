"""elasticBeamColumn and ModElasticBeam2d: an elastic Euler-Bernoulli member."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import mass, p_delta, transformations
from quakeida.elements.base import Domain, ParsedElement, Tags, read_ends
from quakeida.elements.beam_column import BeamColumn
from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.elements.terms import ON_INITIAL, DampingFactors, Load, Stiffness, Term
from quakeida.elements.transformations import BasicForces, Chord, Transformation
from quakeida.kernels.lanes import Constants, Mask, Value, broadcast, kernel

USUAL = (4.0, 4.0, 2.0)
RELEASED = {0: USUAL, 1: (0.0, 3.0, 0.0), 2: (3.0, 0.0, 0.0), 3: (0.0, 0.0, 0.0)}
_ENDS = "node 1 0 0; node 2 3 4"


@dataclass(frozen=True)
class ElasticBeamColumn(BeamColumn):
    """With no inertia it is a pinned strut."""

    names = ("elasticBeamColumn", "ModElasticBeam2d")
    examples = (
        f"{_ENDS}; geomTransf Linear 1; element elasticBeamColumn 1 1 2 2 500 3 1 -release 1",
        f"{_ENDS}; geomTransf PDelta 1; element ModElasticBeam2d 1 1 2 2 500 3 3.9 3.5 2.1 1",
        f"{_ENDS}; geomTransf Corotational 1; element elasticBeamColumn 1 1 2 2 500 3 1",
    )

    modulus: float
    area: float
    inertia: float
    transformation: Transformation = Transformation.LINEAR
    damping: DampingFactors = ON_INITIAL
    line_load: float = 0.0  # along local y, which is up for a member that runs left to right
    bending: tuple[float, float, float] = USUAL  # × EI/L: each end's, and between them
    tension: float = 0.0  # what loads along it add to the force behind P-delta
    label: str = field(default="", compare=False)  # for drawings

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        density, is_consistent = mass.read_density(arguments)
        is_plane = domain.axes.dimensions == 2
        if name == "ModElasticBeam2d":
            if density or not is_plane:
                raise arguments.refuse("-mass" if density else "-ndm 3")
            area, modulus, inertia, at_start, at_end, between, tag = arguments.numbers(7)
            geometry = transformations.read(domain, int(tag), start, end)
            bending = (at_start, at_end, between)
        else:
            flags = {"y": "-release"} if is_plane else {"y": "-releasez", "z": "-releasey"}
            releases = {axis: int(arguments.value(flag)) for axis, flag in flags.items()}
            *numbers, tag = arguments.numbers(2, 4 if is_plane else 7)
            geometry = transformations.read(domain, int(tag), start, end)
            bending = RELEASED[releases[geometry.axes.in_plane]]
            if len(numbers) > 1:  # in space, Iy and Iz come last
                area, modulus = numbers[:2]
                inertia = numbers[-1 if geometry.axes.in_plane == "y" else -2]
            elif section := domain.elastic_section(int(numbers[0]), geometry.axes):
                modulus, area, inertia, _ = section
            else:
                raise arguments.refuse("a section that is not Elastic")
        element = cls(
            start,
            end,
            modulus=modulus * domain.force / domain.length**2,
            area=area * domain.length**2,
            inertia=inertia * domain.length**4,
            transformation=geometry.transformation,
            bending=bending,
            offsets=geometry.offsets,
        )
        parsed = element.parsed(domain, geometry, density, is_consistent)
        parsed.is_shaken_twice = is_plane
        return parsed

    def to_opensees(self, tags: Tags) -> list[Any]:
        given = (*map(tags.node, self.nodes), *map(float, (self.area, self.modulus, self.inertia)))
        transformation = tags.transformation(self.transformation.value, self.offsets)
        if self.bending == USUAL:
            return ["elasticBeamColumn", *given, transformation]
        return ["ModElasticBeam2d", *given, *self.bending, transformation]

    def loads_to_opensees(self) -> list[tuple[Any, ...]]:
        if self.tension:
            raise TypeError("A load along a member comes from a script, whose commands have it.")
        return [("-beamUniform", float(self.line_load))] if self.line_load else []

    def basic_stiffness(self, chord: Chord) -> Floats:
        start, end, between = (factor * self.inertia for factor in self.bending)
        basic = np.array([[self.area, 0, 0], [0, start, between], [0, between, end]])
        return self.modulus / chord.length * basic

    def stiffness(self, chord: Chord) -> Floats:
        return chord.deformations.T @ self.basic_stiffness(chord) @ chord.deformations

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        chord = self.chord(coordinates)
        yield Load(chord.dofs, chord.end_loads(self.line_load))
        if self.transformation == Transformation.COROTATIONAL:
            term = chord.term(_corotational, self.transformation, self.damping)
            k = self.basic_stiffness(chord).tolist()
            own = {"k_nn": k[0][0], "k_ii": k[1][1], "k_ij": k[1][2], "k_jj": k[2][2]}
            yield term._replace(constants=own | term.constants)
            return
        yield Stiffness(chord.dofs, self.stiffness(chord), self.damping)
        if self.transformation == Transformation.P_DELTA:
            axial_stiffness = self.modulus * self.area / chord.length
            yield p_delta.term(chord, chord.sway, axial_stiffness, self.tension, self.damping)


@kernel
def _corotational(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    chord, (elongation, start, end) = transformations.to_basic(element, state, commit)
    k_nn, k_ii = broadcast(element["k_nn"]), broadcast(element["k_ii"])
    k_ij, k_jj, zero = broadcast(element["k_ij"]), broadcast(element["k_jj"]), broadcast(0.0)
    force, start_moment, end_moment = (
        k_nn * elongation,
        k_ii * start + k_ij * end,
        k_ij * start + k_jj * end,
    )
    basic = BasicForces(force, start_moment, end_moment, k_nn, zero, zero, k_ii, k_ij, k_jj)
    transformations.to_global(element, state, chord, basic)
