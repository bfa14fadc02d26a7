"""Natural modes under gravity."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from quakeida.common.arrays import Floats
from quakeida.workers.native.assembly import Assembly


class Eigenpairs(NamedTuple):
    periods: Floats  # longest first
    shapes: Floats  # on the free DOFs, as columns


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

    A brace's own mode has little of its energy in that.
    """
    model, dof_map, shapes = assembly.model, assembly.dof_map, modes.shapes
    on_floor = model.levels == np.arange(len(model.floors))[:, None]
    energies, count = np.zeros(len(modes.periods)), 0
    for direction in model.horizontal:
        positions = dof_map.positions((node, direction) for node in range(len(model.nodes)))
        masses = on_floor * assembly.nodal.mass[positions]
        momenta = masses @ (assembly.transformation[positions] @ shapes)
        energies += (momenta**2 / np.maximum(masses.sum(axis=1), 1e-300)[:, None]).sum(axis=0)
        base_moves = assembly.moving_mass[positions[model.floors[0]]] > 0
        count += len(model.floors) - 1 + base_moves
    shares = energies / np.maximum(modal_masses(assembly, shapes), 1e-300)
    chosen = np.sort(np.argsort(-shares)[:count])
    return Eigenpairs(modes.periods[chosen], shapes[:, chosen])


def modal_masses(assembly: Assembly, shapes: Floats) -> Floats:
    return (shapes * (assembly.mass @ shapes)).sum(axis=0)


def mass_shares(assembly: Assembly, shapes: Floats) -> Floats:
    """Each effective mass (φᵀMr)²/(φᵀMφ), as a share of that along the first horizontal."""
    direction = assembly.model.horizontal[0]
    whole = assembly.moving_mass @ assembly.dof_map.along(direction)
    return (assembly.ground_mass(direction) @ shapes) ** 2 / modal_masses(assembly, shapes) / whole
