"""What a time history records: the floors' and the base's channels, and the members' demands."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.common.triplets import Triplets
from quakeida.common.units import GRAVITY
from quakeida.elements.dofs import Dof
from quakeida.kernels.lanes import (
    Mask,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    minimum,
    scatter,
    store,
    store_if,
)
from quakeida.model import recorders as members
from quakeida.model.recorders import ACCUMULATED, PEAK, PEAK_FORCE, PLASTIC, READINGS
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import (
    Indices,
    Rows,
    add_product,
    as_rows,
    as_terms,
    times,
)
from quakeida.workers.native.state import State

_MEMBER = np.dtype(
    [("yield", "f8"), ("stiffness", "f8"), ("channel", "i8"), ("has_force", "?")], align=True
)


class Channels(NamedTuple):
    """A block of channels, as a sum of these matrices times the state."""

    displacement: Any
    velocity: Any
    acceleration: Any
    force: Any  # of the elements
    ground: Any


class Recorders(NamedTuple):
    channels: Channels  # as `Terms`, in the order of `Response.history` for each horizontal
    at_rest: Floats  # what is taken from each
    drifts: Indices  # the channels that tell of collapse
    members: NDArray[Any]
    member_deformations: Rows
    member_forces: Rows
    width: int  # of a row of the history, with the watched members' channels


def base_shear(assembly: Assembly, direction: Dof) -> Channels:
    """What the supports are pushed with: the opposite of their reactions. Each is one row."""
    nodal, dof_map, model = assembly.nodal, assembly.dof_map, assembly.model
    push = -dof_map.support_motion(direction)
    # A node that is constrained to a support passes on its inertia too.
    inertia = push * assembly.moving_mass
    return Channels(
        displacement=push @ nodal.stiffness @ assembly.transformation,
        velocity=push @ nodal.viscosity @ assembly.transformation,
        acceleration=inertia @ assembly.transformation,
        force=nodal.deformations @ push,
        ground=np.array(
            [inertia @ dof_map.along(dof) for dof in (*model.horizontal, model.vertical)]
        ),
    )


def _channels(assembly: Assembly, component: int) -> list[sparse.csr_array]:
    """Along one horizontal: the drifts, the floors' accelerations in g, and the base shear."""
    model = assembly.model
    direction, heights = model.horizontal[component], np.array(model.storey_heights)
    floors, shear, storeys = (
        assembly.floors(direction),
        base_shear(assembly, direction),
        len(heights),
    )
    found = Channels(*(sparse.lil_array((2 * storeys + 2, len(row))) for row in shear))
    found.displacement[:storeys] = sparse.diags_array(1 / heights) @ (floors[1:] - floors[:-1])
    # Floor 0 is the ground, even under bearings.
    found.acceleration[storeys + 1 : -1] = floors[1:] / GRAVITY
    found.ground[storeys:-1, [component]] = 1 / GRAVITY
    for matrix, row in zip(found, shear, strict=True):
        matrix[[-1]] = row
    return [matrix.tocsr() for matrix in found]


def _member_matrices(assembly: Assembly) -> tuple[sparse.csr_array, sparse.csr_array, list[float]]:
    """Their deformations from q. Their forces from the elements', and from those deformations."""
    model, nodal = assembly.model, assembly.nodal
    deformations, forces, stiffnesses = Triplets(), Triplets(), []
    for number, recorder in enumerate(model.recorders):
        weights, source = (
            members.deformation(model, recorder),
            (recorder.elements[-1], recorder.face),
        )
        columns = assembly.dof_map.positions(weights)
        deformations.add([number], columns, np.array([list(weights.values())]))
        force_rows = nodal.force_rows[source]
        if recorder.ends:  # the pull of its last element on its end, along the whole brace
            at_end = [weight * (node == recorder.ends[1]) for (node, _), weight in weights.items()]
            pulls = nodal.deformations[list(force_rows)][:, columns] @ at_end
            force_rows = dict(zip(force_rows, pulls.tolist(), strict=True))
        forces.entries |= {(number, row): weight for row, weight in force_rows.items()}
        stiffnesses.append(nodal.linear_stiffness[source])
    count = len(model.recorders)
    of_dofs = deformations.matrix(count, len(assembly.dof_map)) @ assembly.transformation
    return of_dofs, forces.matrix(count, nodal.deformations.shape[0]), stiffnesses


def plan(assembly: Assembly, displacement: Floats, force: Floats) -> tuple[Recorders, Floats]:
    """About this state under gravity. Also each watched member's deformation and force in it."""
    model = assembly.model
    blocks = [_channels(assembly, component) for component in range(len(model.horizontal))]
    channels = Channels(*(sparse.vstack(rows, "csr") for rows in zip(*blocks, strict=True)))
    at_rest = channels.displacement @ displacement + channels.force @ force
    drifts = np.arange(len(at_rest)).reshape(len(blocks), -1)[:, : len(model.floors) - 1]
    deformations, forces, stiffnesses = _member_matrices(assembly)
    channel = {name: len(at_rest) + 2 * number for number, name in enumerate(model.watched)}
    records = [
        (
            one.unit * (one.kind == "brace"),
            k,
            channel.get(one.name, -1),
            members.needs_force(model, one),
        )
        for one, k in zip(model.recorders, stiffnesses, strict=True)
    ]
    moved = deformations @ displacement
    watched = [[one.name for one in model.recorders].index(name) for name in model.watched]
    recorders = Recorders(
        channels=Channels(*map(as_terms, channels)),
        at_rest=at_rest,
        drifts=drifts.ravel().astype(np.uint32),
        members=np.array(records, _MEMBER),
        member_deformations=as_rows(deformations),
        member_forces=as_rows(forces),
        width=len(at_rest) + 2 * len(watched),
    )
    return recorders, np.column_stack([moved, stiffnesses * moved + forces @ force])[
        watched
    ].ravel()


def nothing() -> Recorders:
    """For a static analysis."""
    terms, rows = as_terms(np.zeros((0, 0))), as_rows(np.zeros((0, 0)))
    channels, drifts = Channels._make([terms] * len(Channels._fields)), np.empty(0, np.uint32)
    return Recorders(channels, np.empty(0), drifts, np.empty(0, _MEMBER), rows, rows, 0)


@kernel
def record(recorders: Recorders, state: State, history: Floats, at: Value, whole: Mask) -> Value:
    """Writes the row of the history that starts at `at`, and gives the largest drift."""
    values, of = state.channels, recorders.channels
    for channel in range(len(values)):
        store(values, channel, 0.0)
    add_product(of.displacement, state.displacement, values)
    add_product(of.velocity, state.velocity, values)
    add_product(of.acceleration, state.acceleration, values)
    add_product(of.force, state.elements.force, values)
    add_product(of.ground, state.ground, values)
    for channel in range(len(values)):
        scatter(history, at + channel, load(values, channel) - recorders.at_rest[channel], whole)
    _record_members(recorders, state, history, at, whole)
    largest = broadcast(0.0)
    for channel in recorders.drifts:
        largest = maximum(abs(load(values, channel) - recorders.at_rest[channel]), largest)
    return largest


@kernel
def _record_members(
    recorders: Recorders, state: State, history: Floats, at: Value, whole: Mask
) -> None:
    readings = state.readings
    for number in range(len(recorders.members)):
        member, own = recorders.members[number], number * READINGS
        moved = times(recorders.member_deformations, number, state.displacement)
        store_if(whole, readings, own + PEAK, maximum(abs(moved), load(readings, own + PEAK)))
        if member["yield"] > 0.0:
            # The plastic deformation of an elastic-plastic brace with this history.
            before = load(readings, own + PLASTIC)
            plastic = minimum(maximum(before, moved - member["yield"]), moved + member["yield"])
            accumulated = load(readings, own + ACCUMULATED) + abs(plastic - before)
            store_if(whole, readings, own + PLASTIC, plastic)
            store_if(whole, readings, own + ACCUMULATED, accumulated)
        if member["has_force"]:
            force = times(recorders.member_forces, number, state.elements.force)
            force += member["stiffness"] * moved
            largest = maximum(abs(force), load(readings, own + PEAK_FORCE))
            store_if(whole, readings, own + PEAK_FORCE, largest)
            if member["channel"] >= 0:
                scatter(history, at + member["channel"], moved, whole)
                scatter(history, at + member["channel"] + 1, force, whole)
