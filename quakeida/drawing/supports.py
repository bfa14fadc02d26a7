"""Tells fixed supports from pins and rollers, by what they hold."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.drawing.wireframe import FIXED, PINNED, ROLLER, Member


def find_supports(
    places: Floats,
    vertical: int,
    fixed: Sequence[Collection[int]],
    members: Sequence[Member],
    springs: Sequence[tuple[int, int, bool]],
) -> dict[int, str]:
    """One node for each place where the structure is held.

    `fixed` has each node's DOFs, from 0 to 5, with those that a plane model lacks. A spring has
    its two nodes, and whether it resists rotation. So a base is fixed if it stands on a hinge that
    can yield, and pinned if the column's own node or end is free to turn.
    """
    turning = {3 + axis for axis in range(3) if axis != vertical}
    clamped = {node for node, dofs in enumerate(fixed) if turning <= set(dofs)}
    joined = [{start, end} for start, end, resists in springs if resists]
    while more := {node for pair in joined if pair & clamped for node in pair} - clamped:
        clamped |= more

    attached: dict[int, list[bool]] = defaultdict(list)  # whether each end there carries a moment
    for member in members:
        for node, is_continuous in zip(member[:2], member.continuous, strict=True):
            attached[node].append(is_continuous or member.kind in ("spring", "other element"))
    used = attached.keys() | {node for spring in springs for node in spring[:2]}
    at_place: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for node in sorted(used):
        at_place[tuple(np.round(places[node], 4).tolist())].append(node)

    found, lowest = {}, min((place[vertical] for place in at_place), default=0.0)
    for place, nodes in at_place.items():
        ends = [node in clamped and moment for node in nodes for moment in attached.get(node, ())]
        if any({0, 1, 2} <= set(fixed[node]) for node in nodes):
            is_fixed = any(ends) if ends else not clamped.isdisjoint(nodes)
            found[nodes[0]] = FIXED if is_fixed else PINNED
        elif place[vertical] == lowest and any(vertical in fixed[node] for node in nodes):
            found[nodes[0]] = ROLLER
    return found
