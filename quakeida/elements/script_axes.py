"""How a script's axes and DOFs lie in the Model's.

A plane Model's x is shaken and its y is up. A Model in space has the script's own axes.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import PLANE, ROTATIONS, SPACE, TRANSLATIONS, Dof

# What each node has, by -ndm and -ndf.
NODE_DOFS = {
    (1, 1): (Dof.UX,),
    (2, 2): (Dof.UX, Dof.UY),
    (2, 3): PLANE,
    (3, 3): TRANSLATIONS,
    (3, 6): SPACE,
}
_ROUNDING = 1e-12  # of a vector's length, as a cosine of 90° leaves


@functools.cache
def _axes(shaken: int, up: int) -> Floats:
    x, y = np.eye(3)[[shaken, up]]
    return np.array([x, y, np.cross(x, y)])


class ScriptAxes(NamedTuple):
    dimensions: int = 2
    dofs: tuple[Dof, ...] = PLANE  # of the script's nodes, in its own axes
    shaken: int = 0  # the script's axes, from 0
    up: int = 1
    kept: tuple[Dof, ...] = PLANE  # of the Model's nodes

    @property
    def is_in_space(self) -> bool:
        return self.kept == SPACE

    @property
    def has_rotations(self) -> bool:
        return Dof.RZ in self.dofs

    @property
    def _axes(self) -> Floats:
        return np.eye(3) if self.is_in_space else _axes(self.shaken, self.up)

    def vector(self, given: Sequence[float] | Floats) -> Floats:
        """In the Model's axes, of which the third may be out of its plane."""
        turned = self._axes @ np.array([*given, 0.0, 0.0, 0.0][:3])
        return np.where(np.abs(turned) > _ROUNDING * np.abs(turned).max(), turned, 0.0)

    def by_dof(self, given: Sequence[float]) -> Floats:
        """From a value for each DOF of the script, to one for each of SPACE in the Model's axes."""
        values = np.zeros(len(SPACE))
        for dof, value in zip(self.dofs, given, strict=False):
            values[dof] = value
        return (values.reshape(2, 3) @ self._axes.T).ravel()

    def flagged(self, flags: Sequence[float]) -> set[Dof]:
        """Those of the Model's DOFs that have a flag."""
        values = self.by_dof(flags)
        return {dof for dof in self.kept if values[dof]}

    def numbered(self, numbers: Sequence[int]) -> set[Dof]:
        """Those of the Model's DOFs that have these numbers."""
        if not all(1 <= number <= len(self.dofs) for number in numbers):
            raise IndexError(numbers)
        return self.flagged([number in numbers for number in range(1, len(self.dofs) + 1)])

    def side_of(self, direction: Dof, axis: Floats) -> bool | None:
        """Whether motion along or about this axis is in the plane. None if it is only partly."""
        if axis[2] and axis[:2].any():
            return None
        return bool(axis[2]) == (direction in ROTATIONS)
