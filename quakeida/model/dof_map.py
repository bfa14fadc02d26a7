"""Numbers a Model's DOFs, and expresses them all by the free ones."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.elements.dofs import Constraint, Dof, NodeDof, Weights
from quakeida.model.model import Model


class DofMap:
    """Every node's DOFs come first, node by node, and then those that elements add."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.dofs = [(node, dof) for node in range(len(model.nodes)) for dof in model.node_dofs]
        self.dofs += [dof for element in model.elements for dof in element.internal_dofs()]
        self._positions = {dof: position for position, dof in enumerate(self.dofs)}
        fixed = {(number, dof) for number, node in enumerate(model.nodes) for dof in node.fixed}
        constrained = _resolve(_constraints(model))
        self.positions([*fixed, *constrained])
        for dof in fixed & constrained.keys():
            if constrained[dof].keys() - fixed:
                raise InputError(f"{_named(dof)} is both fixed and constrained to a free DOF.")

        by_independent = sparse.dok_array((len(self.dofs), len(self.dofs)))
        for position, dof in enumerate(self.dofs):
            retained = constrained.get(dof, {dof: 1.0})
            for column, weight in zip(self.positions(retained), retained.values(), strict=True):
                by_independent[position, column] = weight
        self._by_independent, self._fixed = by_independent.tocsc(), fixed
        self.free = [dof for dof in self.dofs if dof not in fixed and dof not in constrained]

    def __len__(self) -> int:
        return len(self.dofs)

    def position(self, node: int, dof: Dof) -> int:
        return self.positions([(node, dof)])[0]

    def positions(self, dofs: Iterable[NodeDof]) -> list[int]:
        try:
            return [self._positions[dof] for dof in dofs]
        except KeyError as error:
            raise InputError(f"the model has no {_named(error.args[0])}.") from None

    def transformation(self) -> sparse.csr_array:
        """From the displacements of the free DOFs to those of all."""
        return sparse.csr_array(self._by_independent[:, self.positions(self.free)])

    def support_motion(self, direction: Dof) -> Floats:
        """How all the DOFs move when the supports move by one, and the free DOFs are held."""
        supports = self.positions(dof for dof in self._fixed if dof[1] == direction)
        return self._by_independent[:, sorted(supports)].sum(axis=1)

    def along(self, direction: Dof) -> Floats:
        """One at each DOF of this name, and zero at the others."""
        return np.array([float(dof == direction) for _, dof in self.dofs])

    def by_node(self, columns: Floats) -> Floats:
        """Columns of every DOF's values, by column, node and `Model.node_dofs`."""
        shape = (len(self._model.nodes), len(self._model.node_dofs))
        return columns[: shape[0] * shape[1]].T.reshape(-1, *shape)

    def nodal(self, quantity: str) -> Floats:
        """The nodes' "mass", "load" or "damping", for every DOF."""
        values = self._model.nodal(quantity).ravel()
        return np.pad(values, (0, len(self) - len(values)))


def _constraints(model: Model) -> list[Constraint]:
    coordinates = model.coordinates
    own = [one for constraint in model.constraints for one in constraint.equations(coordinates)]
    return own + [one for element in model.elements for one in element.constraints(coordinates)]


def _resolve(constraints: list[Constraint]) -> dict[NodeDof, Weights]:
    """Follows chains, until each constrained DOF is a sum of DOFs that are not."""
    given: dict[NodeDof, tuple[tuple[NodeDof, float], ...]] = {}
    for constrained, retained in constraints:
        if given.setdefault(constrained, retained) != retained:
            raise InputError(f"{_named(constrained)} is constrained twice.")
    chains = {dof: [other for other, _ in terms if other in given] for dof, terms in given.items()}
    try:
        in_order = list(TopologicalSorter(chains).static_order())
    except CycleError as error:
        raise InputError(f"the constraints on {_named(error.args[1][0])} form a circle.") from None
    resolved: dict[NodeDof, Weights] = {}
    for dof in in_order:
        total: Weights = {}
        for other, weight in given[dof]:
            for retained_dof, share in resolved.get(other, {other: 1.0}).items():
                total[retained_dof] = total.get(retained_dof, 0.0) + weight * share
        resolved[dof] = {other: weight for other, weight in total.items() if weight}
    return resolved


def _named(dof: NodeDof) -> str:
    return f"DOF {dof[1].name} at the node in position {dof[0]}"
