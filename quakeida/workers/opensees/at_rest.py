"""The displacements and the modes under gravity, in OpenSees. These run in a child process."""

from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.frames.script import Call
from quakeida.scripts.commands import CommandList
from quakeida.scripts.modes import Mode, sway_modes
from quakeida.scripts.operators import Operators
from quakeida.scripts.replay import replay
from quakeida.workers.engine import Gravity, Modes


def gravity(ops: Any, commands: CommandList) -> Gravity:
    replay(ops, commands.calls)

    def along(dof: int | None) -> Floats:
        moved = [ops.nodeDisp(floor, dof) if dof else 0.0 for floor in commands.floors]
        return np.array(moved) * commands.length_unit

    return Gravity(horizontal=along(commands.shaken_dofs[0]), vertical=along(commands.vertical_dof))


def modes(ops: Any, commands: CommandList) -> Modes:
    operators, found = _sway_modes(ops, commands)
    axis = commands.shaken_dofs[0] - 1
    return Modes(
        periods=np.array([mode.period for mode in found]),
        shapes=np.array([operators.at_nodes(mode.shape, commands.floors, axis) for mode in found]),
        mass_shares=np.array([mode.share for mode in found]),
    )


def first_mode(ops: Any, commands: CommandList) -> tuple[float, Floats]:
    """Its period, and its shape by node and DOF. The nodes are in the order of their tags."""
    operators, (first, *_) = _sway_modes(ops, commands)
    by_node = [first.shape[operators.node_of == node] for node in sorted(operators.nodes)]
    dofs = min(map(len, by_node))
    return first.period, np.array([values[:dofs] for values in by_node])


def _sway_modes(ops: Any, commands: CommandList) -> tuple[Operators, list[Mode]]:
    replay(ops, commands.calls)  # reports a failure under gravity as the other analyses do
    operators = Operators(ops, commands.calls, Call("constraints", commands.solver.constraints))
    up = commands.vertical_dof - 1 if commands.vertical_dof else None
    return operators, sway_modes(operators, commands.shaken_dofs[0] - 1, commands.floors, up)
