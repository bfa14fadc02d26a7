"""One Model, in the arrays that the Newton loop reads."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.model.damping import Rayleigh
from quakeida.model.recorders import READINGS
from quakeida.workers.native import (
    damping,
    increment_limits,
    modal_damping,
    predictor,
    recorders,
    residual,
    short_residual,
    state,
    tangent,
)
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.damping import TangentDamping
from quakeida.workers.native.increment_limits import IncrementLimits
from quakeida.workers.native.modal_damping import DampedModes
from quakeida.workers.native.products import Indices
from quakeida.workers.native.recorders import Recorders
from quakeida.workers.native.residual import Equations
from quakeida.workers.native.short_residual import ShortResidual
from quakeida.workers.native.state_determination import Elements
from quakeida.workers.native.tangent import Tangent


class System(NamedTuple):
    """Its type is the same for every model and analysis, so the Newton loop is compiled once."""

    equations: Equations
    elements: Elements
    damping: TangentDamping
    modal_damping: DampedModes
    short_residual: ShortResidual
    accelerated: Indices  # the DOFs that have mass, or whose acceleration is recorded
    predicted: Indices  # the DOFs that the predictor loads
    tangent: Tangent
    limits: IncrementLimits
    recorders: Recorders
    may_wait: bool  # whether an extra trial leaves every element as it was


def plan_static(assembly: Assembly) -> System:
    equations = residual.plan_static(assembly)
    return System(
        equations=equations,
        elements=assembly.elements,
        damping=damping.plan_rayleigh(assembly, 0.0, np.empty(0), np.empty(0)),
        modal_damping=modal_damping.nothing(),
        short_residual=short_residual.nothing(),
        accelerated=np.empty(0, np.uint32),
        predicted=np.empty(0, np.uint32),
        tangent=tangent.plan_static(assembly, equations),
        limits=increment_limits.plan(assembly),
        recorders=recorders.nothing(),
        may_wait=not assembly.nodal.iterates,
    )


def plan_transient(
    static: System,
    assembly: Assembly,
    rayleigh: Rayleigh,
    *,
    initial_tangents: Floats,
    loaded_tangents: Floats,
    elastic_tangents: Floats,
) -> System:
    """The tangents are those before any load, of gravity's last step, and for a sway from there."""
    equations = residual.plan_transient(static.equations, assembly, rayleigh)
    recorded = static.recorders.channels.acceleration
    if given := assembly.model.modal_damping:
        static = static._replace(modal_damping=modal_damping.plan(assembly, given, loaded_tangents))
    return static._replace(
        equations=equations,
        damping=damping.plan_rayleigh(
            assembly, rayleigh.stiffness, initial_tangents, loaded_tangents
        ),
        short_residual=short_residual.plan(assembly, equations),
        accelerated=np.union1d(equations.mass["column"], recorded["column"]),
        predicted=predictor.plan(assembly, rayleigh),
        tangent=tangent.plan_transient(static.tangent, assembly, equations, elastic_tangents),
    )


def sizes(assembly: Assembly, system: System) -> dict[str, int]:
    """The rows of the tables of `State`."""
    tables, recording = assembly.nodal.tables, system.recorders
    corners = len(recording.at_rest) - recording.kept
    return {
        "run": state.RUN_ROWS,
        "dofs": len(assembly.dofs),
        "predicted": len(system.predicted),
        "deformations": assembly.deformations.shape[0],
        "foretold": assembly.deformations.shape[0] * bool(system.short_residual.stiffest),
        "tangents": len(assembly.nodal.couples),
        "slots": len(assembly.slots),
        "committed": len(tables.initial_state),
        "work": tables.work_rows,
        "components": len(assembly.model.horizontal) + 1,
        "channels": len(recording.at_rest),
        "readings": READINGS * len(recording.members) + corners + 2 * len(recording.strains),
    }
