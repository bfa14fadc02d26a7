"""Natural modes under gravity."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Dof
from quakeida.workers.native.assembly import Assembly

_SAME_PERIOD = 1e-6


class Eigenpairs(NamedTuple):
    periods: Floats  # longest first
    shapes: Floats  # on the free DOFs, as columns

    def only(self, numbers: NDArray[np.intp]) -> "Eigenpairs":
        return Eigenpairs(self.periods[numbers], self.shapes[:, numbers])


def solve(stiffness: sparse.csc_array, mass: sparse.csr_array) -> Eigenpairs:
    """Working with flexibility drops the massless DOFs, and keeps the low modes accurate."""
    root = _square_root(mass)
    deflections = splu(stiffness).solve(root.toarray())
    flexibilities, vectors = linalg.eigh(root.T @ deflections)
    periods = 2 * math.pi * np.sqrt(np.maximum(flexibilities[::-1], 0.0))
    return Eigenpairs(periods, deflections @ vectors[:, ::-1])


def _square_root(mass: sparse.csr_array) -> sparse.csr_array:
    """R, with R·Rᵀ = M and a column for each way that the mass can move."""
    massive = np.flatnonzero(mass.diagonal())
    chosen = sparse.eye_array(mass.shape[0], format="csc")[:, massive]
    scales = sparse.diags_array(np.sqrt(mass.diagonal()[massive]))
    if not sparse.triu(mass, 1).count_nonzero():
        return sparse.csr_array(chosen @ scales)
    # Mass on a constrained node couples DOFs. Scaled to a unit diagonal, its rank is plain.
    roots = scales.diagonal()
    values, vectors = linalg.eigh(mass[massive][:, massive].toarray() / np.outer(roots, roots))
    kept = values > 1e-12
    return sparse.csr_array(chosen @ scales @ (vectors[:, kept] * np.sqrt(values[kept])))


def sway_modes(assembly: Assembly, modes: Eigenpairs) -> Eigenpairs:
    """One for each moving floor and horizontal: those whose floors most nearly move as one.

    A brace's own mode has little of its energy in that, and so has one that mainly twists.
    """
    modes = _along_the_axes(assembly, modes)
    return modes.only(_sway_numbers(assembly, modes.shapes))


def twisting_modes(assembly: Assembly, modes: Eigenpairs) -> Eigenpairs:
    """Of those that are not sway modes, one for each rigid floor: those that most turn them."""
    modes, model = _along_the_axes(assembly, modes), assembly.model
    inertias = model.nodal("mass")[list(model.floors), model.node_dofs.index(Dof.RZ)]
    shares = inertias @ (assembly.floors(Dof.RZ) @ modes.shapes) ** 2
    shares /= np.maximum(modal_masses(assembly, modes.shapes), 1e-300)
    shares[_sway_numbers(assembly, modes.shapes)] = -1.0
    return modes.only(np.sort(np.argsort(-shares)[: np.count_nonzero(inertias)]))


def nearest_modes(assembly: Assembly, modes: Eigenpairs, periods: Sequence[float]) -> Eigenpairs:
    """The mode of each of these periods. Of several, that with mass along the first horizontal."""
    modes = _along_the_axes(assembly, modes)
    gaps = np.abs(modes.periods / np.array(periods)[:, None] - 1)
    is_nearest = gaps <= gaps.min(axis=1, keepdims=True) + _SAME_PERIOD
    return modes.only(np.where(is_nearest, mass_shares(assembly, modes.shapes), -1).argmax(axis=1))


def _sway_numbers(assembly: Assembly, shapes: Floats) -> NDArray[np.intp]:
    model, dof_map = assembly.model, assembly.dof_map
    on_floor = model.levels == np.arange(len(model.floors))[:, None]
    energies, count = np.zeros(shapes.shape[1]), 0
    for direction in model.horizontal:
        positions = dof_map.positions((node, direction) for node in range(len(model.nodes)))
        masses = on_floor * assembly.nodal.mass[positions]
        momenta = masses @ (assembly.transformation[positions] @ shapes)
        energies += (momenta**2 / np.maximum(masses.sum(axis=1), 1e-300)[:, None]).sum(axis=0)
        base_moves = assembly.moving_mass[positions[model.floors[0]]] > 0
        count += len(model.floors) - 1 + base_moves
    shares = energies / np.maximum(modal_masses(assembly, shapes), 1e-300)
    return np.sort(np.argsort(-shares)[:count])


def _along_the_axes(assembly: Assembly, modes: Eigenpairs) -> Eigenpairs:
    """Any mix of modes of one period is a mode. The first is made to hold their mass along x."""
    if len(assembly.model.horizontal) == 1:
        return modes
    periods, shapes = modes.periods, modes.shapes.copy()
    ground = np.array([assembly.ground_mass(dof) for dof in assembly.model.horizontal])
    starts = np.flatnonzero(periods[1:] < (1 - _SAME_PERIOD) * periods[:-1]) + 1
    for alike in np.split(np.arange(len(periods)), starts):
        if len(alike) > 1:
            shapes[:, alike] = shapes[:, alike] @ linalg.qr((ground @ shapes[:, alike]).T)[0]
    return Eigenpairs(periods, shapes)


def modal_masses(assembly: Assembly, shapes: Floats) -> Floats:
    return (shapes * (assembly.mass @ shapes)).sum(axis=0)


def mass_shares(assembly: Assembly, shapes: Floats, direction: Dof | None = None) -> Floats:
    """Each effective mass (φᵀMr)²/(φᵀMφ), as a share of that along the first horizontal.

    Or along `direction`. For a rotation, the floors' masses must be on one vertical line.
    """
    direction = assembly.model.horizontal[0] if direction is None else direction
    whole = assembly.moving_mass @ assembly.dof_map.along(direction)
    masses = np.maximum(modal_masses(assembly, shapes), 1e-300)
    return (assembly.ground_mass(direction) @ shapes) ** 2 / masses / whole
