"""The residual of one step: p − M·(q̈ + r·üg) − C·q̇ − K·q − Bᵀ·f(B·q).

With Δ the displacement since the last step, q̇ = rate·Δ − q̇n and q̈ = rate·(q̇ − q̇n) − q̈n. A rate of
2/h makes that Newmark's average acceleration over a step h. A static analysis keeps q̇n at zero, and
has no mass.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.kernels.lanes import Value, broadcast, in_rounds, kernel, load, prange, store
from quakeida.model.damping import Rayleigh
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import (
    Indices,
    Product,
    Rows,
    Terms,
    add_product,
    as_product,
    as_rows,
    as_terms,
    interleaved,
    multiply,
    row_of_each,
)
from quakeida.workers.native.state import State

# A stiffness over the whole mass, in 1/s², above which the rounding of K·q nears the tolerance.
RIGID = 2e8


class Equations(NamedTuple):
    load: Floats  # gravity
    mass: Terms
    ground_loads: Terms  # −M·r, with a column for each component of the ground motion
    stiffness: Rows
    mass_damping: float  # C is this times M, and
    damping: Floats  # this, entry for entry with `stiffness`
    linear_rows: Indices  # that have such entries
    incremental_rows: Indices  # the same, where rounding must be kept down
    deformations: Product  # B
    initial_deformations: Floats  # added to B·q, if any element was added under load
    forces: Terms  # −Bᵀ


def plan_static(assembly: Assembly) -> Equations:
    """Its C is K, so that the rate is the share of K that restrains a step.

    The rounding error of a tall frame's whole sway exceeds the static tolerance, so every row is
    incremental.
    """
    entries = as_rows(assembly.constant_pattern)
    stiffness, nothing = _at(assembly.stiffness, entries), as_terms(np.zeros((0, 0)))
    return Equations(
        load=assembly.load,
        mass=nothing,
        ground_loads=nothing,
        stiffness=entries._replace(value=stiffness),
        mass_damping=0.0,
        damping=stiffness,
        linear_rows=np.empty(0, np.uint32),
        incremental_rows=np.unique(row_of_each(entries)).astype(np.uint32),
        deformations=as_product(assembly.deformations),
        initial_deformations=np.empty(0),
        forces=interleaved(as_terms(-assembly.deformations.T)),
    )


def plan_transient(static: Equations, assembly: Assembly, rayleigh: Rayleigh) -> Equations:
    model, linear_rows = assembly.model, static.incremental_rows
    ground_loads = [assembly.ground_load(dof) for dof in (*model.horizontal, model.vertical)]
    is_rigid = assembly.stiffness.diagonal()[linear_rows] > RIGID * assembly.whole_mass
    damping = rayleigh.stiffness * assembly.damped_stiffness + assembly.viscosity
    return static._replace(
        mass=as_terms(assembly.mass),
        ground_loads=as_terms(np.column_stack(ground_loads)),
        mass_damping=float(rayleigh.mass),
        damping=_at(damping, static.stiffness),
        linear_rows=linear_rows[~is_rigid],
        incremental_rows=linear_rows[is_rigid],
    )


def _at(matrix: sparse.csr_array, entries: Rows) -> Floats:
    return matrix[row_of_each(entries), entries.column] if len(entries.column) else np.empty(0)


@kernel
def deform(equations: Equations, state: State) -> None:
    deformation = state.elements.deformation
    multiply(equations.deformations, state.trial, deformation)
    for row in prange(len(equations.initial_deformations)):
        store(deformation, row, load(deformation, row) + equations.initial_deformations[row])


@kernel
def set_velocity(state: State, rate: Value) -> None:
    for dof in prange(len(state.trial)):
        store(state.trial_velocity, dof, trial_velocity(state, dof, rate))


@kernel
def trial_velocity(state: State, dof: int, rate: Value) -> Value:
    moved = load(state.trial, dof) - load(state.displacement, dof)
    return rate * moved - load(state.velocity, dof)


@kernel
def trial_acceleration(state: State, dof: int, velocity: Value, rate: Value) -> Value:
    return rate * (velocity - load(state.velocity, dof)) - load(state.acceleration, dof)


@kernel
def linear_terms(equations: Equations, state: State, rate: Value, gravity_factor: float) -> None:
    """All but the last term, in `state.correction`, where the residual is then solved for."""
    residual, stiffness = state.correction, equations.stiffness
    for dof in prange(len(residual)):
        store(residual, dof, gravity_factor * equations.load[dof])
    for term in in_rounds(equations.mass):
        velocity = load(state.trial_velocity, term["column"])
        acceleration = trial_acceleration(state, term["column"], velocity, rate)
        inertia = term["value"] * (acceleration + equations.mass_damping * velocity)
        store(residual, term["row"], load(residual, term["row"]) - inertia)
    add_product(equations.ground_loads, state.ground, residual)
    for number in prange(len(equations.linear_rows)):
        dof = equations.linear_rows[number]
        elastic = viscous = broadcast(0.0)
        for entry in range(stiffness.start[dof], stiffness.start[dof + 1]):
            elastic += stiffness.value[entry] * load(state.trial, stiffness.column[entry])
            viscous += equations.damping[entry] * load(
                state.trial_velocity, stiffness.column[entry]
            )
        store(residual, dof, load(residual, dof) - elastic - viscous)
    # Here the large terms are the last step's, so their rounding is the same in each iteration.
    for number in prange(len(equations.incremental_rows)):
        dof = equations.incremental_rows[number]
        before = since = broadcast(0.0)
        for entry in range(stiffness.start[dof], stiffness.start[dof + 1]):
            column, k, c = stiffness.column[entry], stiffness.value[entry], equations.damping[entry]
            last = load(state.displacement, column)
            before += k * last - c * load(state.velocity, column)
            since += (k + c * rate) * (load(state.trial, column) - last)
        store(residual, dof, load(residual, dof) - before - since)
