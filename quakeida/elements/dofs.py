"""Degrees of freedom, by name. A node is known by its position in the Model."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats


class Dof(IntEnum):
    UX = 0
    UY = 1
    UZ = 2
    RX = 3
    RY = 4
    RZ = 5
    INTERNAL = 6  # one that an element adds to a node, as Joint2D does to its centre


TRANSLATIONS, ROTATIONS = (Dof.UX, Dof.UY, Dof.UZ), (Dof.RX, Dof.RY, Dof.RZ)
# What each node has, in OpenSees's order.
PLANE, SPACE = (Dof.UX, Dof.UY, Dof.RZ), (*TRANSLATIONS, *ROTATIONS)

NodeDof = tuple[int, Dof]
Weights = dict[NodeDof, float]  # a sum of displacements


class Constraint(NamedTuple):
    """The constrained DOF moves by this sum of the retained ones."""

    constrained: NodeDof
    retained: tuple[tuple[NodeDof, float], ...]

    def equations(self, coordinates: Floats) -> list["Constraint"]:
        return [self]


def rigid_motion(
    retained: int, constrained: int, dofs: Sequence[Dof], arm: Floats
) -> list[Constraint]:
    """On these DOFs, a node at the end of a rigid arm moves by u + θ × arm."""
    rotations = [dof for dof in ROTATIONS if dof in dofs]
    found = []
    for dof in dofs:
        terms = [((retained, dof), 1.0)]
        for rotation in rotations if dof in TRANSLATIONS else ():
            if lever := float(np.cross(np.eye(3)[rotation - Dof.RX], arm)[dof]):
                terms.append(((retained, rotation), lever))
        found.append(Constraint((constrained, dof), tuple(terms)))
    return found


def diaphragm_dofs(normal: Dof) -> list[Dof]:
    """Those in a rigid diaphragm's plane."""
    return [*(dof for dof in TRANSLATIONS if dof != normal), ROTATIONS[normal]]


def opensees_number(dof: Dof, node_dofs: Sequence[Dof] = PLANE) -> int:
    """Only the centre of a Joint2D has one more than `node_dofs`."""
    return (*node_dofs, Dof.INTERNAL).index(dof) + 1


def relative(start: int, end: int, dofs: Sequence[Dof], axis: Floats) -> Weights:
    """The motion of `end` from `start`, along or about a unit vector."""
    along = [(dof, weight) for dof, weight in zip(dofs, axis.tolist(), strict=True) if weight]
    at_start = {(start, dof): -weight for dof, weight in along}
    return at_start | {(end, dof): weight for dof, weight in along}


def distance(coordinates: Floats, start: int, end: int) -> float:
    return math.hypot(*(coordinates[end] - coordinates[start]).tolist())


def elongation(coordinates: Floats, start: int, end: int) -> Weights:
    """Along the line that joins them before any load."""
    axis = (coordinates[end] - coordinates[start]) / distance(coordinates, start, end)
    return relative(start, end, TRANSLATIONS, axis)
