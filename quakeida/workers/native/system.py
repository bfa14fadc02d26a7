"""The equations of motion of one Model, in the arrays that the kernel reads."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.structures.gauges import needs_force
from quakeida.structures.model import Rayleigh
from quakeida.workers.batch import channels
from quakeida.workers.native import ldl
from quakeida.workers.native.assembly import Assembly, Triplets
from quakeida.workers.native.elements import member
from quakeida.workers.native.lanes import Table, Value, kernel, load, store
from quakeida.workers.native.ldl import Pattern
from quakeida.workers.native.parts import Parts
from quakeida.workers.native.products import (
    Indices,
    Rows,
    Terms,
    as_rows,
    as_terms,
    multiply,
    row_of_each,
)
from quakeida.workers.native.statics import Statics

# A part's first tangent and first deformation, and the factors on its tangents.
_DAMPED_PART = np.dtype(
    [("tangent", "i4"), ("row", "i4"), ("committed", "f8"), ("current", "f8")], align=True
)
_CONSTANT_SLOT = np.dtype([("slot", "u8"), ("stiffness", "f8"), ("damping", "f8")])
_GAUGE = np.dtype(
    [("yield", "f8"), ("stiffness", "f8"), ("channel", "i8"), ("has_force", "?")], align=True
)
# A stiffness over the whole mass, in 1/s², above which the rounding of K·q nears the tolerance.
_RIGID = 2e8


class System(NamedTuple):
    """M·(q̈ + r·üg) + C·q̇ + K·q + Bᵀ·f(B·q) = p, with the unknowns in elimination order."""

    mass: Floats
    horizontal: Floats  # r, for each component of the ground motion
    vertical: Floats
    rotations: Indices  # that a leap could tear a hinge at. Those of a broken brace swing freely.
    chords: Rows  # see `chords_of`
    load: Floats
    stiffness: Rows
    mass_damping: float  # C is this times M, and
    damping: Floats  # this, entry for entry with `stiffness`
    linear_rows: Indices  # that have such entries
    rigid_rows: Indices  # the same, where a member is all but rigid
    deformations: Terms  # B
    forces: Terms  # −Bᵀ
    parts: Parts
    # The rest of C, which follows the parts' tangents.
    damped_members: NDArray[Any]
    damped_springs: NDArray[Any]  # and all else that has one tangent
    initial_viscosity: Floats  # for each tangent
    # The tangent matrix: constant terms, and each slot's share of the parts' tangents.
    pattern: Pattern
    slots: int
    constant_slots: NDArray[Any]
    tangent_shares: Terms
    elastic_tangent: Floats
    decisive: Indices
    is_spring: NDArray[np.bool_]  # for each tangent
    # What is recorded.
    drifts: Rows
    drift_at_rest: Floats
    floors: Rows
    shear_of_unknowns: Rows
    shear_of_rates: Rows
    shear_of_forces: Rows
    shear_at_rest: float
    gauges: NDArray[Any]
    gauge_deformations: Rows
    gauge_forces: Rows
    channels: int  # in a row of the history


@kernel
def assemble(system: System, matrix: Table, tangents: Table, of_k: Value, of_c: Value) -> None:
    """From the parts' tangents, and these multiples of K and of the C that lies with it."""
    multiply(system.tangent_shares, tangents, matrix)
    for number in range(len(system.constant_slots)):
        term = system.constant_slots[number]
        constant = of_k * term["stiffness"] + of_c * term["damping"]
        store(matrix, term["slot"], load(matrix, term["slot"]) + constant)


def chords_of(assembly: Assembly) -> sparse.csr_array:
    """How far each corotational member's end moves from its start, in x and in y, by its length."""
    members = assembly.parts.members[assembly.parts.members["corotational"]]
    along = np.add.outer(members["row"], [member.ALONG_X, member.ALONG_Y]).ravel()
    per_length = np.repeat(1 / members["length"], 2)
    return sparse.csr_array(assembly.deformations[along].multiply(per_length[:, None]))


def plan_system(at_rest: Statics, rayleigh: Rayleigh) -> tuple[System, list[int]]:
    """The system about the state under gravity, and the order of its unknowns."""
    assembly = at_rest.assembly
    damping = rayleigh.stiffness * assembly.damped_stiffness + assembly.viscosity
    constant = abs(assembly.stiffness) + abs(damping)
    first, second = assembly.coupled
    reach = abs(assembly.deformations)
    order, pattern, slots = ldl.plan(constant + reach[first].T @ reach[second])

    def reordered(matrix: sparse.sparray) -> sparse.csr_array:
        return sparse.csr_array(matrix)[order][:, order]

    stiffness, damping = reordered(assembly.stiffness), reordered(damping)
    entries = as_rows(reordered(constant))
    row_of_entry = row_of_each(entries)
    places = zip(row_of_entry.tolist(), entries.column.tolist(), strict=True)
    values = [_at(matrix, row_of_entry, entries.column) for matrix in (stiffness, damping)]
    constant_slots = [
        (slots[at], k, c) for at, k, c in zip(places, *values, strict=True) if at in slots
    ]
    deformations = assembly.deformations[:, order]
    heights = np.array(assembly.model.storey_heights)
    drifts = sparse.diags_array(1 / heights) @ (assembly.floors[1:] - assembly.floors[:-1])
    damped_members, damped_springs, initial_viscosity = _damped_parts(at_rest, rayleigh.stiffness)
    model, (gauge_deformations, gauge_forces, linear) = assembly.model, assembly.gauges()
    channel = {name: number for number, name in enumerate(model.watched)}
    gauges = [
        (one.unit * (one.kind == "brace"), k, channel.get(one.name, -1), needs_force(model, one))
        for one, k in zip(model.gauges, linear, strict=True)
    ]
    is_rotation = (assembly.horizontal + assembly.vertical)[order] == 0
    turns_a_spring = abs(deformations[assembly.parts.springs["row"]]).sum(axis=0) > 0
    linear_rows = np.unique(row_of_entry).astype(np.uint32)
    is_rigid = stiffness.diagonal()[linear_rows] > _RIGID * (assembly.mass @ assembly.horizontal)
    system = System(
        mass=assembly.mass[order],
        horizontal=assembly.horizontal[order],
        vertical=assembly.vertical[order],
        rotations=np.flatnonzero(is_rotation & turns_a_spring).astype("u4"),
        chords=as_rows(chords_of(assembly)[:, order]),
        load=assembly.load[order],
        stiffness=entries._replace(value=values[0]),
        mass_damping=float(rayleigh.mass),
        damping=values[1],
        linear_rows=linear_rows[~is_rigid],
        rigid_rows=linear_rows[is_rigid],
        deformations=as_terms(deformations),
        forces=as_terms(-deformations.T),
        parts=assembly.parts,
        damped_members=damped_members,
        damped_springs=damped_springs,
        initial_viscosity=initial_viscosity,
        pattern=pattern,
        slots=len(slots),
        constant_slots=np.array(sorted(constant_slots), dtype=_CONSTANT_SLOT),
        tangent_shares=_tangent_shares(as_rows(deformations), assembly.couples, slots),
        elastic_tangent=at_rest.resting_tangents(),
        decisive=np.array(assembly.decisive, dtype=np.uint32),
        is_spring=np.isin(np.arange(len(assembly.couples)), assembly.parts.springs["tangent"]),
        drifts=as_rows(drifts[:, order]),
        drift_at_rest=drifts @ at_rest.displacement,
        floors=as_rows(assembly.floors[:, order]),
        shear_of_unknowns=as_rows(assembly.shear_of_unknowns[None, order]),
        shear_of_rates=as_rows(assembly.shear_of_rates[None, order]),
        shear_of_forces=as_rows(assembly.shear_of_forces[None, :]),
        shear_at_rest=at_rest.base_shear,
        gauges=np.array(gauges, dtype=_GAUGE),
        gauge_deformations=as_rows(gauge_deformations[:, order]),
        gauge_forces=as_rows(gauge_forces),
        channels=channels(len(heights), len(model.watched)),
    )
    return system, order


def _at(matrix: sparse.csr_array, rows: NDArray[Any], columns: NDArray[Any]) -> Floats:
    return matrix[rows, columns] if len(rows) else np.empty(0)


def _damped_parts(at_rest: Statics, factor: float) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    assembly = at_rest.assembly
    members, springs = list[Any](), list[Any]()
    initial = np.zeros(len(assembly.couples))
    for tangents, of in assembly.damped.items() if factor else ():
        first = tangents.start
        part = (first, assembly.couples[first][0], factor * of.committed, factor * of.current)
        (springs if len(tangents) == 1 else members).append(part)
        initial[tangents] = factor * of.initial * at_rest.first_tangents[tangents]
    return np.array(members, _DAMPED_PART), np.array(springs, _DAMPED_PART), initial


def _tangent_shares(
    deformations: Rows, couples: list[tuple[int, int]], slots: dict[tuple[int, int], int]
) -> Terms:
    """For the tangent that links deformations a and b, the lower triangle of Baᵀ·Bb + Bbᵀ·Ba."""

    def terms(row: int) -> list[tuple[int, float]]:
        span = slice(deformations.start[row], deformations.start[row + 1])
        return list(zip(deformations.column[span].tolist(), deformations.value[span], strict=True))

    shares = Triplets()
    for tangent, couple in enumerate(couples):
        for first, second in {couple, couple[::-1]}:
            for i, left in terms(first):
                for j, right in terms(second):
                    if i >= j:
                        shares.entries[slots[i, j], tangent] += left * right
    return as_terms(shares.matrix(len(slots), len(couples)))
