"""The guards against converging to a spurious equilibrium. `ladder` has their values."""

from typing import NamedTuple

import numpy as np

from quakeida.elements.dofs import TRANSLATIONS
from quakeida.kernels.lanes import (
    Table,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    prange,
    reduce_max,
)
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import (
    Indices,
    Rows,
    as_rows,
    times,
)


class IncrementLimits(NamedTuple):
    rotations: Indices  # of joints with a hinge. Those of a broken brace may swing freely.
    chord_motions: Rows  # how far each corotational element's end moves, by its length


def plan(assembly: Assembly) -> IncrementLimits:
    is_rotation = np.array([dof not in TRANSLATIONS for _, dof in assembly.dofs], dtype=bool)
    has_spring = abs(assembly.deformations[assembly.nodal.spring_rows]).sum(axis=0) > 0
    rotations = np.flatnonzero(is_rotation & has_spring).astype(np.uint32)
    return IncrementLimits(
        rotations, as_rows(assembly.nodal.chord_motions @ assembly.transformation)
    )


@kernel
def largest_rotation(limits: IncrementLimits, correction: Table) -> Value:
    largest = broadcast(0.0)
    for number in prange(len(limits.rotations)):
        largest = maximum(abs(load(correction, limits.rotations[number])), largest)
    return reduce_max(largest)


@kernel
def largest_chord_motion(limits: IncrementLimits, trial: Table, committed: Table) -> Value:
    largest, motions = broadcast(0.0), limits.chord_motions
    for row in prange(len(motions.start) - 1):
        largest = maximum(abs(times(motions, row, trial) - times(motions, row, committed)), largest)
    return reduce_max(largest)
