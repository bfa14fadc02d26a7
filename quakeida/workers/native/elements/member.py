"""A member in a frame that may turn with its chord (Crisfield's corotational beam)."""

import math
from typing import Any

import numpy as np

from quakeida.workers.native.elements import displacement_based, force_based, sections
from quakeida.workers.native.lanes import (
    Mask,
    Table,
    Value,
    any_lane,
    invert,
    kernel,
    load,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    store_if,
    where,
)

PROPERTIES = np.dtype(
    [(name, "i8") for name in ("first_station", "stations", "first_group", "groups", "first_fibre")]
    + [(name, "f8") for name in ("length", "cos", "sin", "k_nn", "k_ii", "k_jj", "k_ij")]
    + [(name, "?") for name in ("corotational", "p_delta", "force_based")]
)

# Its deformations: how far the end has moved from the start, and the two rotations.
ALONG_X, ALONG_Y, START_ROTATION, END_ROTATION = range(4)
DEFORMATIONS = np.array(
    [[-1, 0, 0, 1, 0, 0], [0, -1, 0, 0, 1, 0], [0, 0, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1]], dtype=float
)
COUPLES = [(row, column) for row in range(4) for column in range(row + 1)]

# Its state: the chord at the last step, any force-based sections, and then the fibres.
CHORD_COS, CHORD_SIN, CHORD_ROTATION, SECTIONS = range(4)


@kernel
def _follow_chord(member: Any, state: Table, x: Value, y: Value, commit: Mask) -> Any:
    """The chord's direction, 1/length, elongation and rotation, with its end moved by (x, y)."""
    at, first = member["memory"], member["length"]
    cos, sin = spread(member["cos"]), spread(member["sin"])
    if not member["corotational"]:
        return cos, sin, spread(1.0 / first), cos * x + sin * y, (cos * y - sin * x) / first
    growth = 2.0 * first * (cos * x + sin * y) + x * x + y * y  # of the length squared
    length = sqrt(first * first + growth)
    inverse = 1.0 / length
    cos, sin = (first * cos + x) * inverse, (first * sin + y) * inverse
    # The rotation is summed step by step, so a broken brace may swing through any angle.
    last_cos, last_sin = load(state, at + CHORD_COS), load(state, at + CHORD_SIN)
    t = (last_cos * sin - last_sin * cos) / (1.0 + last_cos * cos + last_sin * sin)  # tan(δ/2)
    t = minimum(maximum(t, -1.0), 1.0)  # as far as the series holds
    t2 = t * t
    turn = 2.0 * t * (1.0 - t2 * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * (1 / 9)))))
    rotation = load(state, at + CHORD_ROTATION) + turn
    store_if(commit, state, at + CHORD_COS, cos)
    store_if(commit, state, at + CHORD_SIN, sin)
    store_if(commit, state, at + CHORD_ROTATION, rotation)
    # The ends of a broken piece may meet. What little moment it has must not become a vast shear.
    return cos, sin, minimum(inverse, 2.0 / first), growth / (length + first), rotation


@kernel
def _in_the_chords_frame(
    member: Any, parts: Any, local: Any, basic: Any, commit: Mask, step: Value, loading: float
) -> Any:
    """The axial force, the end moments, and the upper triangle of their tangent."""
    state, at = local.memory, member["memory"] + SECTIONS
    iterating, iteration = spread(1.0) > 0.0, 0
    # One loop serves both kinds, so that the laws are compiled into it only once.
    while True:
        if member["force_based"]:
            forces = force_based.end_forces(member, parts, state, at, basic)
            if iteration > 0:
                unsettled = force_based.is_unsettled(member, parts, state, at, forces)
                iterating = iterating & invert(commit) & unsettled
            if not any_lane(iterating):
                force_based.copy(member, state, at, at + force_based.KEPT, commit)
                return forces
            if iteration in (force_based.FREE_ITERATIONS, force_based.ITERATIONS):
                force_based.copy(member, state, at + force_based.KEPT, at, iterating)
                forces = force_based.end_forces(member, parts, state, at, basic)
            if iteration == force_based.ITERATIONS:
                force_based.copy(member, state, at, at + force_based.KEPT, commit)
                # Which fails this try at the step.
                return (where(iterating, math.nan, forces[0]),) + forces[1:]  # noqa: RUF005
            force_based.deform(member, parts, local, at, forces, iterating)
        else:
            displacement_based.deform(member, parts, local, basic)
        sections.respond(member, parts, local, commit & iterating, step)
        if not member["force_based"]:
            return displacement_based.integrate(member, parts, local, basic)
        force_based.linearise(member, parts, local, at, iteration, loading, iterating)
        iteration += 1


@kernel
def respond(member: Any, parts: Any, local: Any, commit: Mask, step: Value, loading: float) -> None:
    """Fills in its four forces, and the lower triangle of their tangent."""
    row = member["row"]
    x, y = load(local.deformation, row + ALONG_X), load(local.deformation, row + ALONG_Y)
    cos, sin, turn, elongation, rotation = _follow_chord(member, local.memory, x, y, commit)
    start = load(local.deformation, row + START_ROTATION) - rotation
    end = load(local.deformation, row + END_ROTATION) - rotation
    force, start_moment, end_moment, k_nn, k_ni, k_nj, k_ii, k_ij, k_jj = _in_the_chords_frame(
        member, parts, local, (elongation, start, end), commit, step, loading
    )

    # The same along the chord (n) and across it (s), which turns the chord by 1/length.
    shear = -(start_moment + end_moment) * turn
    k_ns, k_si, k_sj = -(k_ni + k_nj) * turn, -(k_ii + k_ij) * turn, -(k_ij + k_jj) * turn
    k_ss = -(k_si + k_sj) * turn
    if member["corotational"]:
        k_ss += force * turn
        k_ns -= shear * turn
    elif member["p_delta"]:
        k_ss += force * turn
        shear += force * rotation

    store(local.force, row + ALONG_X, cos * force - sin * shear)
    store(local.force, row + ALONG_Y, sin * force + cos * shear)
    store(local.force, row + START_ROTATION, start_moment)
    store(local.force, row + END_ROTATION, end_moment)
    in_order_of_couples = (
        cos * cos * k_nn - 2.0 * cos * sin * k_ns + sin * sin * k_ss,
        cos * sin * (k_nn - k_ss) + (cos * cos - sin * sin) * k_ns,
        sin * sin * k_nn + 2.0 * cos * sin * k_ns + cos * cos * k_ss,
        cos * k_ni - sin * k_si,
        sin * k_ni + cos * k_si,
        k_ii,
        cos * k_nj - sin * k_sj,
        sin * k_nj + cos * k_sj,
        k_ij,
        k_jj,
    )
    for number in range(len(in_order_of_couples)):
        store(local.tangent, member["tangent"] + number, in_order_of_couples[number])
