"""forceBeamColumn in space: a member whose sections are in equilibrium with its end forces."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements import beam_loads, linearised_sections_3d, transformations_3d
from quakeida.elements.base import Domain, Tags
from quakeida.elements.beam_column_3d import EXAMPLE_ENDS
from quakeida.elements.beam_loads import SpanForces
from quakeida.elements.fibre_beam_column_3d import (
    EXAMPLE,
    TORSION_FACE,
    FibreBeamColumn3d,
    twist_of,
)
from quakeida.elements.force_beam_column import ForceBeamColumn
from quakeida.elements.section_iteration import iteration_kernel
from quakeida.elements.sections import (
    RADIUS_SQUARED,
    Fibre,
    IntegrationPoint,
    Sections,
    initial_stiffness,
)
from quakeida.elements.sections_3d import IntegrationPoint3d, Section3d, are_linear
from quakeida.elements.state import ElementState
from quakeida.elements.terms import Nonlinear, Spring, Term
from quakeida.elements.transformations import Transformation
from quakeida.elements.transformations_3d import ABOUT_Y, ABOUT_Z, AXIAL, TWIST, Chord3d
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, where
from quakeida.materials.elastic import Elastic
from quakeida.materials.scaled import scaled

# GJ/L in the script's units, which OpenSees gives a member whose sections have no torsion.
_DEFAULT_TORSION = 1e10
# OpenSees's own tolerance, with ten times its iterations. IMKBilin gives a secant at its corners,
# so a hinge converges slowly, and OpenSees would subdivide the increment at great cost, or fail.
_ITERATION = ("-iter", 100, 1e-12)
_ELEMENT = "element forceBeamColumn 1 1 2 1 1"


@dataclass(frozen=True)
class ForceBeamColumn3d(FibreBeamColumn3d):
    names = ("forceBeamColumn", "nonlinearBeamColumn", "beamWithHinges")
    examples = (
        f"{EXAMPLE_ENDS}; geomTransf Linear 1 1 0 0; section Aggregator 1 1 Mz 1 My 1 Vz; "
        "element beamWithHinges 1 1 2 1 0.3 1 0.4 500 0.5 0.3 0.2 200 0.4 1",
        f"{EXAMPLE_ENDS}; geomTransf Linear 1 0 1 0; uniaxialMaterial Steel01 2 0.6 400 0.3; "
        "section Aggregator 1 2 P 2 Mz 2 My 2 Vy 2 T; "
        f"beamIntegration Lobatto 1 1 3; {_ELEMENT}",
        f"{EXAMPLE}; geomTransf PDelta 1 0 0 1; beamIntegration Lobatto 1 1 4; {_ELEMENT}",
    )

    def checked(self, arguments: Arguments, domain: Domain) -> FibreBeamColumn3d:
        sections = [point.section for point in self.points]
        axial, *bending = np.transpose([_rigidities(section) for section in sections])
        if not axial.any() or min(map(np.count_nonzero, bending)) < 2:
            raise arguments.refuse("sections that leave it rigid")
        torsions = {section.torsion for section in sections} - {None}
        if len(torsions) > 1 and not are_linear(*torsions):
            raise arguments.refuse("sections that yield in torsion in different ways")
        if torsions:
            return self
        ends = np.array([domain.position(node) for node in self.nodes])
        length = Chord3d(ends, 0, 1, self.vecxz, self.offsets).length
        stiffness = _DEFAULT_TORSION * domain.force * domain.length
        torsion = Elastic(stiffness * length * sum(point.weight for point in self.points))
        twisting = (
            one._replace(section=one.section._replace(torsion=torsion)) for one in self.points
        )
        return replace(self, points=tuple(twisting))

    def to_opensees(self, tags: Tags) -> list[Any]:
        return [*super().to_opensees(tags), *_ITERATION]

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        """With no fibres, and no yielding along it, each of its two planes bends on its own."""
        chord, stiffness, held = self.chord(coordinates), np.zeros((6, 6)), np.zeros(6)
        spans = [
            beam_loads.in_simple_span(self.loads, chord.length, one.place) for one in self.points
        ]
        yield from self._torsion(chord, stiffness)
        if all(not one.fibres and are_linear(one.section.axial) for one in self.points):
            self._stretch(chord, spans, stiffness, held)
            for ends in (ABOUT_Z, ABOUT_Y):
                points = tuple(_in_plane(self.points, spans, is_about_z=ends == ABOUT_Z))
                if all(are_linear(point.bending, point.shear) for point in points):
                    stiffness[np.ix_(ends, ends)], held[ends] = _bend(points, chord.length)
                else:
                    yield self._plane_term(chord, points, ends)
        else:
            loaded = _with_shear_apart(self.points, spans, chord.length)
            term = chord.term(_respond, self.transformation, self.damping)
            yield term._replace(points=loaded, initial_state=_initial_state(loaded), iterates=True)
        yield from self.linear_terms(chord, stiffness, held)

    def _torsion(self, chord: Chord3d, stiffness: Floats) -> Iterator[Spring]:
        """The sections are in series, under one torque. If they are linear, it fills that in."""
        twisting = [(one.weight, m) for one in self.points if (m := one.section.torsion)]
        if not twisting:
            raise TypeError("A force-based member in space needs a section with torsion.")
        weights, materials = zip(*twisting, strict=True)
        if are_linear(*materials):
            flexibility = sum(weight / initial_stiffness(one) for weight, one in twisting)
            stiffness[TWIST, TWIST] = 1 / (flexibility * chord.length)
        else:
            (material,) = set(materials)
            material = scaled(material, 1.0, sum(weights) * chord.length)
            yield Spring(twist_of(chord), material, self.damping, TORSION_FACE)

    def _stretch(
        self, chord: Chord3d, spans: list[SpanForces], stiffness: Floats, held: Floats
    ) -> None:
        """Fills in the axial terms of a member that is linear along its length."""
        flexibility = elongation = 0.0
        for point, span in zip(self.points, spans, strict=True):
            if point.section.axial:
                own = point.weight * chord.length / initial_stiffness(point.section.axial)
                flexibility, elongation = flexibility + own, elongation + own * span.axial
        stiffness[AXIAL, AXIAL], held[AXIAL] = 1 / flexibility, -elongation / flexibility

    def _plane_term(
        self, chord: Chord3d, points: tuple[IntegrationPoint, ...], ends: list[int]
    ) -> Nonlinear:
        """That of a plane member, whose ends only turn."""
        member = ForceBeamColumn(0, 1, points, Transformation.LINEAR, self.damping)
        term = member.term(np.array([[0.0, 0.0, 0.0], [chord.length, 0.0, 0.0]]))
        deformations = np.vstack([np.zeros((2, len(chord.dofs))), chord.deformations[ends]])
        return term._replace(dofs=chord.dofs, deformations=deformations)


_rigidities = functools.lru_cache(maxsize=64)(Section3d.rigidities)
_initial_state = functools.lru_cache(maxsize=64)(linearised_sections_3d.initial_state)
_iterate = iteration_kernel(linearised_sections_3d)


def _in_plane(
    points: Sequence[IntegrationPoint3d], spans: list[SpanForces], is_about_z: bool
) -> Iterator[IntegrationPoint]:
    for (place, weight, section, *_), span in zip(points, spans, strict=True):
        if is_about_z:
            bending, shear = section.bending_z, section.shear_y
            load = (0.0, span.moment_z, span.shear_y)
        else:
            bending, shear = section.bending_y, section.shear_z
            load = (0.0, span.moment_y, span.shear_z)
        # The plane kernel needs an axial stiffness, although nothing stretches it.
        axial = Elastic(initial_stiffness(bending) / RADIUS_SQUARED)
        fibres = (Fibre(0.0, 1.0, axial),) if bending else ()
        yield IntegrationPoint(place, weight, fibres, bending, shear, load)


def _bend(points: Sequence[IntegrationPoint], length: float) -> tuple[Floats, Floats]:
    """The stiffness of a linear plane, and the moments at its ends if they are held."""
    flexibility, rotations = np.zeros((2, 2)), np.zeros(2)
    for point in points:
        _, moment, shear = point.load
        parts = (
            (point.bending, point.moment_shares, moment),
            (point.shear, [1 / length] * 2, shear),
        )
        for material, shares, load in parts:
            if material:
                own = point.weight * length / initial_stiffness(material) * np.array(shares)
                flexibility += np.outer(own, shares)
                rotations += own * load
    stiffness = np.linalg.inv(flexibility).astype(float)
    return stiffness, -stiffness @ rotations


def _with_shear_apart(
    points: Sequence[IntegrationPoint3d], spans: list[SpanForces], length: float
) -> tuple[IntegrationPoint3d, ...]:
    """A section's shears are uncoupled, and so like a section of their own under (Mi + Mj)/L."""
    found = []
    for (place, weight, section, *_), span in zip(points, spans, strict=True):
        if any(_rigidities(section)):
            found.append(IntegrationPoint3d(place, weight, section, span[:3]))
        if section.shear_y or section.shear_z:
            shears = Section3d(bending_z=section.shear_y, bending_y=section.shear_z)
            load = (0.0, span.shear_y, span.shear_z)
            found.append(IntegrationPoint3d(place, weight, shears, load, shear_span=length))
    return tuple(found)


@kernel
def _respond(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    basic = transformations_3d.to_basic(element, state)
    found, has_failed = _iterate(element, sections, state, basic, commit, time_step, gravity_factor)
    # A lane that has not converged gets a NaN, which fails this try at the step.
    forces = (where(has_failed, math.nan, found.forces[0]), *found.forces[1:])
    transformations_3d.to_global(element, state, forces, found.tangent, gravity_factor)
