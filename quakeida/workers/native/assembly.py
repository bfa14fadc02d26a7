"""A Model as matrices on its free DOFs: M, C, K, the loads, and the deformations B."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Dof, NodeDof
from quakeida.model.model import Model
from quakeida.workers.native import ldl_plan
from quakeida.workers.native.nodal_terms import NodalTerms

_ROUNDING = 1e-15


class Assembly:
    """On the free DOFs q, which are numbered in their order of elimination."""

    def __init__(self, model: Model, settled: Mapping[NodeDof, float] | None = None) -> None:
        self.model, self.nodal = model, NodalTerms(model, settled)
        self.dof_map = self.nodal.dof_map
        self.elements = self.nodal.tables.elements()
        self.transformation = self.dof_map.transformation()  # from q to every DOF
        self._constrain()
        self.couples = np.array(self.nodal.couples, dtype=int).reshape(-1, 2).T
        order, self.pattern, self.slots = ldl_plan.plan(self.coupling())
        self.dofs = [self.dof_map.free[number] for number in order]
        self.transformation = self.transformation[:, order]
        self._constrain()

    def _constrain(self) -> None:
        nodal, transformation = self.nodal, self.transformation

        def constrained(matrix: sparse.sparray) -> sparse.csr_array:
            return sparse.csr_array(transformation.T @ matrix @ transformation)

        self.stiffness = constrained(nodal.stiffness)
        self.damped_stiffness = constrained(nodal.damped_stiffness)
        self.viscosity = constrained(nodal.viscosity + nodal.mass_damping)
        self.mass = constrained(nodal.mass_matrix)
        self.load = transformation.T @ nodal.load
        self.deformations = _without_rounding(
            nodal.deformations @ transformation, abs(nodal.deformations) @ abs(transformation)
        )

    @property
    def constant_pattern(self) -> sparse.csr_array:
        """Where K or the constant part of C has an entry."""
        return abs(self.stiffness) + abs(self.damped_stiffness) + abs(self.viscosity)

    def coupling(self) -> sparse.csr_array:
        """Where the tangent matrix may have an entry, on one side of its diagonal at least."""
        (first, second), reach = self.couples, abs(self.deformations)
        return self.constant_pattern + abs(self.mass) + reach[first].T @ reach[second]

    @property
    def moving_mass(self) -> Floats:
        """That of every DOF, but for those that only move with the ground."""
        return self.nodal.mass * (abs(self.transformation).sum(axis=1) > 0)

    @property
    def whole_mass(self) -> float:
        return float(self.moving_mass @ self.dof_map.along(self.model.horizontal[0]))

    def ground_mass(self, direction: Dof) -> Floats:
        """M·r, where r is a unit motion of the whole structure."""
        return self.transformation.T @ (self.nodal.mass_matrix @ self.dof_map.along(direction))

    def ground_load(self, direction: Dof) -> Floats:
        """That of a unit acceleration of the ground. It is −M·r, but where OpenSees differs."""
        return -self.transformation.T @ (self.nodal.shaken_mass @ self.dof_map.along(direction))

    def floors(self, direction: Dof | None = None) -> sparse.csr_array:
        """From q to each floor's displacement, by default along the first horizontal."""
        direction = self.model.horizontal[0] if direction is None else direction
        return self.transformation[
            self.dof_map.positions((node, direction) for node in self.model.floors)
        ]

    def tangent_stiffness(self, tangents: Floats) -> sparse.csc_array:
        first, second = self.couples
        count = self.deformations.shape[0]
        lower = sparse.csr_array((tangents, (first, second)), shape=(count, count))
        basic = lower + sparse.tril(lower, -1).T
        return sparse.csc_array(self.stiffness + self.deformations.T @ basic @ self.deformations)


def _without_rounding(sums: sparse.csr_array, sizes: sparse.csr_array) -> sparse.csr_array:
    """A rigid floor strains no beam in its plane, but those terms cancel only to rounding."""
    return sparse.csr_array(sums.multiply(abs(sums) > _ROUNDING * sizes))
