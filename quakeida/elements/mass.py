"""The mass that a member carries along its length."""

from collections.abc import Sequence

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import ParsedElement
from quakeida.elements.dofs import TRANSLATIONS, Dof
from quakeida.elements.transformations import Chord
from quakeida.elements.transformations_3d import Chord3d

_ALONG, _ACROSS = [0, 3], [1, 2, 4, 5]
_OF_A_BAR = np.array([[2, 1], [1, 2]]) / 6
# From the cubic shape functions, with each rotation multiplied by the length.
_OF_A_BEAM = (
    np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
)


def read_density(arguments: Arguments) -> tuple[float, bool]:
    """A beam-column's mass for each unit of length, and whether its matrix is consistent."""
    # OpenSees passes over a number that follows -cMass. It is no density.
    is_consistent = arguments.option("-cMass") is not None
    return arguments.value("-mass"), is_consistent


def of_beam(parsed: ParsedElement, chord: Chord) -> Floats:
    """Its consistent matrix, which OpenSees puts on the nodes as it is, whatever the offsets."""
    local, scale = np.zeros((6, 6)), np.array([1, chord.length, 1, chord.length])
    local[np.ix_(_ALONG, _ALONG)] = _OF_A_BAR
    local[np.ix_(_ACROSS, _ACROSS)] = _OF_A_BEAM * np.outer(scale, scale)
    return 2 * parsed.mass * chord.to_local.T @ local @ chord.to_local


def of_beam_3d(parsed: ParsedElement, chord: Chord3d, polar_radius_squared: float) -> Floats:
    local = np.zeros((12, 12))
    local[np.ix_([0, 6], [0, 6])] = _OF_A_BAR
    local[np.ix_([3, 9], [3, 9])] = _OF_A_BAR * polar_radius_squared
    for dofs, arm in (([1, 5, 7, 11], chord.length), ([2, 4, 8, 10], -chord.length)):
        scale = np.array([1, arm, 1, arm])
        local[np.ix_(dofs, dofs)] = _OF_A_BEAM * np.outer(scale, scale)
    return 2 * parsed.mass * chord.to_local.T @ local @ chord.to_local


def of_bar(parsed: ParsedElement, node_dofs: Sequence[Dof]) -> Floats:
    moving = np.diag([float(dof in TRANSLATIONS) for dof in node_dofs])
    return 2 * parsed.mass * np.kron(_OF_A_BAR, moving)
