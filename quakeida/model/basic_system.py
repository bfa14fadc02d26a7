"""How a recorder reads the basic deformations and forces of a beam-column or a bearing."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.dofs import TRANSLATIONS, NodeDof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.terms import Nonlinear, Stiffness
from quakeida.elements.transformations import Transformation
from quakeida.model.model import Model


class BasicSystem(NamedTuple):
    """Each matrix has a row for each basic direction: in a plane, the axial and each end.

    They hold for the chord as it was before any load. A corotational one turns from there.
    """

    dofs: list[NodeDof]
    deformations: Floats  # from the displacements of `dofs`
    stiffness: Floats | None  # from those to its forces, if it is linear
    forces: Floats | None = None  # from those of its nonlinear term, if it is not
    # If it is corotational: its length, and the same two matrices for the direction across it.
    length: float = 0.0
    sway: Floats | None = None
    shear: Floats | None = None


def basic_system(model: Model, number: int, basic: int) -> BasicSystem:
    """In space, it holds only for the direction `basic`, since others may be linear or not."""
    element = model.elements[number]
    if isinstance(element, BeamColumn3d):
        return _in_space(element, model.coordinates, basic)
    if isinstance(element, ElastomericBearingPlasticity):
        (term,) = (one for one in element.terms(model.coordinates) if isinstance(one, Nonlinear))
        return BasicSystem(list(term.dofs), term.deformations, None, np.eye(len(TRANSLATIONS)))
    if (
        isinstance(element, ElasticBeamColumn)
        and element.transformation != Transformation.COROTATIONAL
    ):
        chord = element.chord(model.coordinates)
        stiffness = element.basic_stiffness(chord) @ chord.deformations
        return BasicSystem(list(chord.dofs), chord.deformations, stiffness)
    # Its term is that of `Chord.term`: along x, along y, and the rotation of each end.
    (term,) = (one for one in element.terms(model.coordinates) if isinstance(one, Nonlinear))
    length, cos, sin = (term.constants[name] for name in ("length", "cos", "sin"))
    along, across = np.array([cos, sin, 0, 0]), np.array([-sin, cos, 0, 0])
    ends = np.eye(4)[2:]
    deformations = np.vstack([along, ends - across / length]) @ term.deformations
    found = BasicSystem(list(term.dofs), deformations, None, np.vstack([along, ends]))
    if not term.constants["corotational"]:
        return found
    return found._replace(length=length, sway=across @ term.deformations, shear=across)


def _in_space(element: BeamColumn3d, coordinates: Floats, basic: int) -> BasicSystem:
    chord, terms = element.chord(coordinates), list(element.terms(coordinates))
    # Each force of a recorded term acts on one of the basic deformations, or on nothing.
    rows = [
        row
        for term in terms
        if isinstance(term, Nonlinear) and term.is_recorded
        for row in term.deformations[: len(term.deformations) - term.geometric]
    ]
    forces = np.array([[np.array_equal(row, own) for row in rows] for own in chord.deformations])
    if forces[basic].any():
        return BasicSystem(chord.dofs, chord.deformations, None, forces.astype(float))
    (matrix,) = (term.matrix for term in terms if isinstance(term, Stiffness))
    stiffness = np.linalg.lstsq(chord.deformations.T, matrix)[0].astype(float)
    return BasicSystem(chord.dofs, chord.deformations, stiffness)
