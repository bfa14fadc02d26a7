"""Modal damping, whose full matrix Σ 2ζω·(Mφ)(Mφ)ᵀ stays out of the sparse factors.

Its force is exact in the residual. Each correction allows for it by Woodbury's identity, with the
modes taken as they were at rest. That is exact while the structure is elastic, and close after.
"""

from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.kernels.lanes import Table, Value, broadcast, kernel, load, store
from quakeida.model.damping import ModalDamping
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import Indices
from quakeida.workers.native.state import State


class DampedModes(NamedTuple):
    """Each array has a row for each mode, one after another. The shapes have φᵀMφ = 1."""

    eigenvalues: Floats
    viscosities: Floats  # 2ζω
    massive: Indices  # the DOFs with mass
    inertias: Floats  # Mφ, at those
    shapes: Floats


def nothing() -> DampedModes:
    return DampedModes(np.empty(0), np.empty(0), np.empty(0, np.uint32), np.empty(0), np.empty(0))


def plan(assembly: Assembly, given: ModalDamping) -> DampedModes:
    dof_map, nodal = assembly.dof_map, np.reshape(given.shapes, (len(given.eigenvalues), -1))
    shapes = np.pad(nodal, ((0, 0), (0, len(dof_map) - nodal.shape[1])))
    inertias = shapes @ assembly.nodal.mass_matrix @ assembly.transformation
    massive = np.flatnonzero(assembly.mass.diagonal())
    return DampedModes(
        eigenvalues=np.array(given.eigenvalues, dtype=float),
        viscosities=2 * np.array(given.ratios) * np.sqrt(given.eigenvalues),
        massive=massive.astype(np.uint32),
        inertias=inertias[:, massive].ravel(),
        shapes=shapes[:, dof_map.positions(assembly.dofs)].ravel(),
    )


@kernel
def _modal(modes: DampedModes, mode: int, vector: Table) -> Value:
    """φᵀM times the vector."""
    total, count = broadcast(0.0), len(modes.massive)
    for n in range(count):
        total += modes.inertias[mode * count + n] * load(vector, modes.massive[n])
    return total


@kernel
def add_forces(modes: DampedModes, state: State) -> None:
    """To the residual."""
    residual, count = state.correction, len(modes.massive)
    for mode in range(len(modes.viscosities)):
        force = modes.viscosities[mode] * _modal(modes, mode, state.trial_velocity)
        for n in range(count):
            dof = modes.massive[n]
            store(residual, dof, load(residual, dof) - modes.inertias[mode * count + n] * force)


@kernel
def correct(modes: DampedModes, state: State, rate: Value) -> None:
    """Takes from a correction what the damping of each mode would have held back."""
    correction, count = state.correction, len(state.correction)
    for mode in range(len(modes.viscosities)):
        damping = modes.viscosities[mode] * rate
        share = damping / (modes.eigenvalues[mode] + rate * rate + damping)
        excess = share * _modal(modes, mode, correction)
        for dof in range(count):
            store(
                correction, dof, load(correction, dof) - modes.shapes[mode * count + dof] * excess
            )
