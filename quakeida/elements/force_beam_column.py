"""forceBeamColumn: a member whose sections are in equilibrium with its end forces."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from quakeida.common.arrays import Floats
from quakeida.elements import linearised_sections, transformations
from quakeida.elements.fibre_beam_column import EXAMPLE, FibreBeamColumn
from quakeida.elements.section_iteration import iteration_kernel
from quakeida.elements.sections import IntegrationPoint, Sections
from quakeida.elements.state import ElementState
from quakeida.elements.terms import Nonlinear, Term
from quakeida.elements.transformations import BasicForces
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, where


@dataclass(frozen=True)
class ForceBeamColumn(FibreBeamColumn):
    names = ("forceBeamColumn", "nonlinearBeamColumn", "beamWithHinges")
    examples = (
        f"{EXAMPLE}; geomTransf Linear 1; element nonlinearBeamColumn 1 1 2 4 1 1",
        f"{EXAMPLE}; geomTransf Linear 1; element beamWithHinges 1 1 2 1 0.3 1 0.4 500 0.5 0.3 1",
        f"{EXAMPLE}; geomTransf Linear 1; section Uniaxial 2 1 Mz; section Aggregator 3 1 Vy "
        "-section 1; beamIntegration Trapezoidal 1 3 2 3 1; element forceBeamColumn 1 1 2 1 1",
        *(
            f"{EXAMPLE}; geomTransf {transformation} 1; beamIntegration {rule}; "
            "element forceBeamColumn 1 1 2 1 1"
            for transformation, rule in (
                ("PDelta", "Lobatto 1 1 5"),
                ("Corotational", "HingeRadau 1 1 0.3 1 0.4 1"),
            )
        ),
    )

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        yield self.term(coordinates)

    def term(self, coordinates: Floats) -> Nonlinear:
        chord = self.chord(coordinates)
        term = chord.term(_respond, self.transformation, self.damping)
        points = _with_shear_apart(self.points, chord.length)
        state = [*term.initial_state, *_initial_state(points)]
        return term._replace(points=points, initial_state=state, iterates=True)


_initial_state = functools.lru_cache(maxsize=64)(linearised_sections.initial_state)
_iterate = iteration_kernel(linearised_sections)


def _with_shear_apart(
    points: tuple[IntegrationPoint, ...], length: float
) -> tuple[IntegrationPoint, ...]:
    """A section's shear is uncoupled, and so like a section of its own under (Mi + Mj)/L."""
    found = [point._replace(shear=None) for point in points if any(point.rigidities())]
    for point in (one for one in points if one.shear):
        own = IntegrationPoint(point.place, point.weight, (), bending=point.shear)
        found.append(own._replace(load=(0.0, point.load[2], 0.0), shear_span=length))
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
    chord, basic = transformations.to_basic(element, state, commit)
    forces, has_failed = _iterate(
        element, sections, state, basic, commit, time_step, gravity_factor
    )
    # A lane that has not converged gets a NaN, which fails this try at the step.
    force = where(has_failed, math.nan, forces.force)
    transformations.to_global(element, state, chord, BasicForces(force, *forces[1:]))
