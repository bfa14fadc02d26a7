"""The wireframe and mode shapes of a script that only OpenSees can run. This runs in a child."""

from itertools import pairwise
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.drawing.supports import find_supports
from quakeida.drawing.wireframe import Marker, Member, ModeShape, Wireframe
from quakeida.elements.dofs import SPACE
from quakeida.elements.script_axes import NODE_DOFS
from quakeida.frames.script import Call, Script
from quakeida.scripts.modes import find_modes
from quakeida.scripts.operators import Operators


def wireframe(ops: Any, script: Script) -> tuple[Wireframe, list[ModeShape]]:
    operators = Operators(ops, script.calls, Call("constraints", script.analysis[0].arguments))
    number_of = {tag: number for number, tag in enumerate(operators.nodes)}
    points = [ops.nodeCoord(tag) for tag in operators.nodes]
    dimensions = max(map(len, points))
    places = script.length_unit * np.array([[*point, 0.0, 0.0][:3] for point in points])
    shaken = tuple(dof - 1 for dof in script.shaken_dofs)
    vertical = script.vertical_dof - 1 if script.vertical_dof else int(shaken[0] == 0)
    base = places[number_of[script.floors[0]], vertical]
    levels = base + np.cumsum([0.0, *script.storey_heights])
    if not np.ptp(places[:, vertical]):  # a stick whose nodes have no heights
        places[[number_of[tag] for tag in script.floors], vertical] = levels

    def in_six_dofs(vector: Floats, lacking: float = 0.0) -> Floats:
        values = np.full((len(places), len(SPACE)), lacking)
        for row, own in zip(values, _by_node(operators, vector), strict=True):
            dofs = NODE_DOFS.get((dimensions, len(own))) or SPACE[:dimensions]
            row[list(map(int, dofs))] = own[: len(dofs)]
        return values

    members, springs = _elements(ops, script, number_of, places, vertical)
    fixed = [np.flatnonzero(row).tolist() for row in in_six_dofs(~operators.is_free * 1.0, 1.0)]
    masses = in_six_dofs(operators.mass_times(operators.along(shaken[0])))[:, shaken[0]]
    unbalance = np.concatenate([ops.nodeUnbalance(node) for node in operators.nodes])
    loads = -script.force_unit * in_six_dofs(unbalance)[:, vertical]
    count = len(script.periods)
    in_metres = np.repeat([script.length_unit, 1.0], 3)
    modes = [
        ModeShape(str(number), mode.period, in_six_dofs(mode.shape) * in_metres)
        for number, mode in enumerate(find_modes(operators, shaken[0], count, 1), 1)
    ]
    for axis in shaken[1:]:
        mode, name = find_modes(operators, axis, 1, 1)[0], f"along {'xyz'[axis]}"
        modes.insert(1, ModeShape(name, mode.period, in_six_dofs(mode.shape) * in_metres))
    found = Wireframe(
        places=places,
        levels=levels,
        members=members,
        floor_masses=script.floor_masses,
        masses=masses * script.force_unit / script.length_unit,
        loads=loads,
        supports=find_supports(places, vertical, fixed, members, springs),
        markers=[Marker("zeroLength", end) for _, end, _ in springs],
        in_space=len(shaken) > 1 or bool(np.ptp(places[:, 3 - shaken[0] - vertical])),
        vertical=vertical,
        shaken=shaken,
    )
    return found, modes


def _by_node(operators: Operators, vector: Floats) -> list[Floats]:
    return np.split(vector, np.flatnonzero(operators.dof_of == 1)[1:])


def _load_along(ops: Any, tag: int, vertical: int) -> float:
    """All that a beam's two ends hold up."""
    forces = np.reshape(ops.eleForce(tag), (2, -1))[:, vertical]
    return float(forces.sum()) if abs(forces.sum()) > 1e-6 * np.abs(forces).max() else 0.0


def _elements(
    ops: Any, script: Script, number_of: dict[int, int], places: Floats, vertical: int
) -> tuple[list[Member], list[tuple[int, int, bool]]]:
    names = {one.arguments[1]: one.arguments[0] for one in script.calls if one.name == "element"}
    members, springs = [], []
    for tag in ops.getEleTags():
        nodes = [number_of[node] for node in ops.eleNodes(tag)]
        name = str(names.get(tag, "")).lower()
        if len(nodes) > 2:  # a shell, a wall or a joint, by its edge
            pairs, kind = list(pairwise([*nodes[:4], nodes[0]])), "other element"
        else:
            pairs, kind = list(pairwise(nodes)), "truss" if "truss" in name else "other element"
            kind = "beam or column" if "beam" in name else "wall" if "mvlem" in name else kind
        bends = kind in ("beam or column", "wall")
        for start, end in pairs:
            if (length := float(np.linalg.norm(places[end] - places[start]))) > 1e-6:
                load = _load_along(ops, tag, vertical) if kind == "beam or column" else 0.0
                per_metre = load * script.force_unit / length
                members.append(Member(start, end, kind, "", (bends, bends), per_metre))
            elif len(nodes) == 2:
                springs.append((start, end, True))
    return members, springs
