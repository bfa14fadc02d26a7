"""What a time history records: the floors' and the base's channels, and the members' demands."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.common.units import GRAVITY
from quakeida.elements.dofs import Dof
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    minimum,
    prange,
    reduce_max,
    scatter,
    sqrt,
    store,
    store_if,
)
from quakeida.model.recorders import ACCUMULATED, PEAK, PEAK_FORCE, PLASTIC, READINGS
from quakeida.workers.native import member_recorders
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.member_recorders import MEMBER
from quakeida.workers.native.products import (
    Indices,
    Rows,
    add_product,
    as_rows,
    as_terms,
    times,
)
from quakeida.workers.native.state import State


class Channels(NamedTuple):
    """A block of channels, as a sum of these matrices times the state."""

    displacement: Any
    velocity: Any
    acceleration: Any
    force: Any  # of the elements
    ground: Any


class Recorders(NamedTuple):
    # As `Terms`: `Response.history` for each horizontal, any twist, and then any corners' drifts.
    channels: Channels
    at_rest: Floats  # what is taken from each
    drifts: Indices  # the channels that tell of collapse
    members: NDArray[Any]
    member_deformations: Rows
    member_forces: Rows
    width: int  # of a row of the history, with the watched members' channels
    kept: int  # the channels that go into the history. The others keep only their peaks
    # Rows of the committed state. The last readings are the lowest and the highest of each.
    strains: Indices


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
    if model.plan and model.plan.offsets:
        found.displacement[:storeys] += _at_corners(
            assembly, model.plan.drift_correction(component)
        )
    # Floor 0 is the ground, even under bearings.
    found.acceleration[storeys + 1 : -1] = floors[1:] / GRAVITY
    found.ground[storeys:-1, [component]] = 1 / GRAVITY
    for matrix, row in zip(found, shear, strict=True):
        matrix[[-1]] = row
    return [matrix.tocsr() for matrix in found]


def _at_corners(assembly: Assembly, rows: Floats) -> sparse.csr_array:
    """One of the matrices of the model's `Plan`, made to act on q."""
    corners = assembly.model.plan
    assert corners is not None
    dofs = [(node, Dof(axis)) for axis in corners.axes[:2] for node in corners.nodes]
    return sparse.csr_array(rows) @ assembly.transformation[assembly.dof_map.positions(dofs)]


def plan(assembly: Assembly, displacement: Floats, force: Floats) -> tuple[Recorders, Floats]:
    """About this state under gravity. Also each watched member's deformation and force in it."""
    model = assembly.model
    blocks = [_channels(assembly, component) for component in range(len(model.horizontal))]
    drifts = np.arange(len(blocks) * blocks[0][0].shape[0]).reshape(len(blocks), -1)
    kept, drifts = drifts.size, drifts[:, : len(model.floors) - 1]
    if model.plan:
        moved = _at_corners(assembly, np.vstack([model.plan.twist, model.plan.corner_drifts]))
        others = (sparse.csr_array((moved.shape[0], one.shape[1])) for one in blocks[0][1:])
        blocks.append([moved, *others])
        kept += len(model.floors)
    channels = Channels(*(sparse.vstack(rows, "csr") for rows in zip(*blocks, strict=True)))
    at_rest = channels.displacement @ displacement + channels.force @ force
    members, watched = member_recorders.plan(assembly, displacement, force, kept)
    recorders = Recorders(
        channels=Channels(*map(as_terms, channels)),
        at_rest=at_rest,
        drifts=drifts.ravel().astype(np.uint32),
        members=members.constants,
        member_deformations=members.deformations,
        member_forces=members.forces,
        width=kept + len(watched),
        kept=kept,
        strains=np.empty(0, np.uint32),
    )
    return recorders, watched


def nothing() -> Recorders:
    """For a static analysis."""
    terms, rows = as_terms(np.zeros((0, 0))), as_rows(np.zeros((0, 0)))
    channels, none = Channels._make([terms] * len(Channels._fields)), np.empty(0, np.uint32)
    return Recorders(channels, np.empty(0), none, np.empty(0, MEMBER), rows, rows, 0, 0, none)


@kernel
def record(recorders: Recorders, state: State, history: Floats, at: Value, whole: Mask) -> Value:
    """Writes the row of the history that starts at `at`, and gives the largest drift."""
    values, of = state.channels, recorders.channels
    for channel in prange(len(values)):
        store(values, channel, 0.0)
    add_product(of.displacement, state.displacement, values)
    add_product(of.velocity, state.velocity, values)
    add_product(of.acceleration, state.acceleration, values)
    add_product(of.force, state.elements.force, values)
    add_product(of.ground, state.ground, values)
    for channel in prange(recorders.kept):
        scatter(history, at + channel, load(values, channel) - recorders.at_rest[channel], whole)
    for number in prange(len(values) - recorders.kept):
        channel = recorders.kept + number
        own = READINGS * len(recorders.members) + number  # after the members'
        size = abs(load(values, channel) - recorders.at_rest[channel])
        store_if(whole, state.readings, own, maximum(size, load(state.readings, own)))
    _record_members(recorders, state, history, at, whole)
    _record_strains(recorders.strains, state, whole)
    largest = broadcast(0.0)
    for number in prange(len(recorders.drifts)):
        channel = recorders.drifts[number]
        largest = maximum(abs(load(values, channel) - recorders.at_rest[channel]), largest)
    return reduce_max(largest)


@kernel
def _record_strains(strains: Indices, state: State, whole: Mask) -> None:
    readings = state.readings
    for number in prange(len(strains)):
        strain = load(state.elements.committed, strains[number])
        own = len(readings) - 2 * (len(strains) - number)
        store_if(whole, readings, own, minimum(strain, load(readings, own)))
        store_if(whole, readings, own + 1, maximum(strain, load(readings, own + 1)))


@kernel
def _record_members(
    recorders: Recorders, state: State, history: Floats, at: Value, whole: Mask
) -> None:
    readings = state.readings
    for number in prange(len(recorders.members)):
        member, own = recorders.members[number], number * READINGS
        moved = times(recorders.member_deformations, number, state.displacement)
        force = broadcast(0.0)
        if member["has_force"]:
            force = times(recorders.member_forces, number, state.elements.force)
            force += member["stiffness"] * moved + member["force_offset"]
            if member["viscosity"] != 0.0:
                rate = times(recorders.member_deformations, number, state.velocity)
                force += member["viscosity"] * rate
        if member["length"] > 0.0:
            moved, force = _in_turned_chord(recorders, member, state, moved, force)
        moved += member["deformation_offset"]
        size = abs(moved)
        if member["across"] > 0:
            across = times(recorders.member_deformations, member["across"], state.displacement)
            size = sqrt(moved * moved + across * across)
        store_if(whole, readings, own + PEAK, maximum(size, load(readings, own + PEAK)))
        if member["yield"] > 0.0:
            # The plastic deformation of an elastic-plastic brace with this history.
            before = load(readings, own + PLASTIC)
            plastic = minimum(maximum(before, moved - member["yield"]), moved + member["yield"])
            accumulated = load(readings, own + ACCUMULATED) + abs(plastic - before)
            store_if(whole, readings, own + PLASTIC, plastic)
            store_if(whole, readings, own + ACCUMULATED, accumulated)
        if member["has_force"]:
            largest = maximum(abs(force), load(readings, own + PEAK_FORCE))
            store_if(whole, readings, own + PEAK_FORCE, largest)
            if member["channel"] >= 0:
                scatter(history, at + member["channel"], moved, whole)
                scatter(history, at + member["channel"] + 1, force, whole)


@kernel
def _in_turned_chord(
    recorders: Recorders, member: Constants, state: State, moved: Value, force: Value
) -> tuple[Value, Value]:
    """A corotational member's basic deformation and force, from those about its first chord."""
    first, row = member["length"], member["chord"]
    stretch = times(recorders.member_deformations, row, state.displacement)
    sway = times(recorders.member_deformations, row + 1, state.displacement)
    growth = stretch * (2.0 * first + stretch) + sway * sway  # of the length squared
    length = sqrt(first * first + growth)
    if member["is_axial"]:
        along = times(recorders.member_forces, row, state.elements.force)
        across = times(recorders.member_forces, row + 1, state.elements.force)
        moved = growth / (length + first)
        force += (along * (first + stretch) + across * sway) / length - along
    else:
        # The tangents of a half and then a quarter of the turn, for which the series is quick.
        t = sway / maximum(length + first + stretch, 1e-9 * first)
        t = t / (1.0 + sqrt(1.0 + t * t))
        t2 = t * t
        turn = 4.0 * t * (1.0 - t2 * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * (1 / 9)))))
        moved += sway / first - turn
    return moved, force
