"""Modal damping, whose full matrix Σ 2ζω·(Mφ)(Mφ)ᵀ stays out of the sparse factors.

Its force is exact in the residual. Each correction allows for it by Woodbury's identity, with the
modes taken as they were at rest. That is exact while the structure is elastic, and close after.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from quakeida.common.arrays import Floats
from quakeida.kernels.lanes import Table, Value, broadcast, kernel, load, prange, reduce_sum, store
from quakeida.model.damping import ModalDamping
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import Indices
from quakeida.workers.native.state import State

_USUAL_RATE = 2 / 0.01  # of a time step
_NEGLIGIBLE = 1e-12  # as what is left of a mode that is out of a plane Model


class DampedModes(NamedTuple):
    """Each array has a row for each mode, one after another. The shapes have φᵀMφ = 1."""

    eigenvalues: Floats
    viscosities: Floats  # 2ζω
    massive: Indices  # the DOFs with mass
    inertias: Floats  # Mφ, at those
    shapes: Floats


def nothing() -> DampedModes:
    return DampedModes(np.empty(0), np.empty(0), np.empty(0, np.uint32), np.empty(0), np.empty(0))


def plan(assembly: Assembly, given: ModalDamping, tangents: Floats) -> DampedModes:
    """The given shapes need not be true modes, so C is first written by ones that a step uncouples.

    True modes come out as they are, with their own eigenvalues, whatever the rate.
    """
    mass, nodal = assembly.nodal.mass_matrix, np.reshape(given.shapes, (len(given.ratios), -1))
    roots = np.sqrt(2 * np.array(given.ratios) * np.sqrt(given.eigenvalues))
    weighted = roots[:, None] * np.pad(nodal, ((0, 0), (0, mass.shape[0] - nodal.shape[1])))
    inertias = weighted @ mass @ assembly.transformation
    dynamic = assembly.tangent_stiffness(tangents) + _USUAL_RATE**2 * assembly.mass
    deflections = splu(sparse.csc_array(dynamic)).solve(inertias.T).T
    mixes = np.linalg.eigh(inertias @ deflections.T)[1].T
    viscosities = ((mixes @ weighted @ mass) * (mixes @ weighted)).sum(axis=1)
    kept = viscosities > _NEGLIGIBLE * roots.max() ** 2
    mixes = mixes[kept] / np.sqrt(viscosities[kept, None])
    inertias, deflections = mixes @ inertias, mixes @ deflections
    stiffnesses = 1 / (inertias * deflections).sum(axis=1)
    massive = np.flatnonzero(assembly.mass.diagonal())
    return DampedModes(
        eigenvalues=stiffnesses - _USUAL_RATE**2,
        viscosities=viscosities[kept],
        massive=massive.astype(np.uint32),
        inertias=inertias[:, massive].ravel(),
        shapes=(stiffnesses[:, None] * deflections).ravel(),
    )


@kernel
def _modal(modes: DampedModes, mode: int, vector: Table) -> Value:
    """φᵀM times the vector."""
    total, count = broadcast(0.0), len(modes.massive)
    for n in prange(count):
        total += modes.inertias[mode * count + n] * load(vector, modes.massive[n])
    return reduce_sum(total)


@kernel
def add_forces(modes: DampedModes, state: State) -> None:
    """To the residual."""
    residual, count = state.correction, len(modes.massive)
    for mode in range(len(modes.viscosities)):
        force = modes.viscosities[mode] * _modal(modes, mode, state.trial_velocity)
        for n in prange(count):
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
        for dof in prange(count):
            store(
                correction, dof, load(correction, dof) - modes.shapes[mode * count + dof] * excess
            )
