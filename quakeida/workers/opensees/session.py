"""A command list, replayed in OpenSees and ready for a pushover or a time history. In a child."""

import math
from collections.abc import Container, Iterable, Iterator
from typing import Any, NamedTuple

from quakeida.frames.script import Call
from quakeida.scripts.commands import CommandList, Solver
from quakeida.scripts.replay import replay

# Their end forces include the inertia of their own mass under the ground's acceleration.
_WITH_OWN_MASS = (
    "elasticbeamcolumn",
    "forcebeamcolumn",
    "nonlinearbeamcolumn",
    "dispbeamcolumn",
    "truss",
)


class _Constraint(NamedTuple):
    retained: int
    constrained: int
    dofs: Container[int]


class Session:
    """The model under gravity. Its analysis has a handler, a numberer and a system, and no more.

    An analysis must follow: OpenSees crashes when it wipes a SparseSYM system that was never used.
    """

    def __init__(self, ops: Any, commands: CommandList) -> None:
        self.ops, self.commands = ops, commands
        calls = commands.calls
        replay(ops, calls)
        self.use_solver(commands.solver)
        self._constraints, self._densities = list(_constraints(calls)), _densities(calls)
        taken = (call.arguments[1] for call in calls if call.name in ("timeSeries", "pattern"))
        self.free_tag = 1 + max(map(int, taken), default=1)  # for a time series and its pattern

    def use_solver(self, solver: Solver) -> None:
        for call in solver.calls:
            getattr(self.ops, call.name)(*call.arguments)

    def supports(self, dof: int) -> list[tuple[int, int]]:
        """Each element that pushes on a support, and where that is among its end forces."""
        ops = self.ops
        fixed = {node for node in ops.getFixedNodes() if dof in ops.getFixedDOFs(node)}
        pairs = [{one.retained, one.constrained} for one in self._constraints if dof in one.dofs]
        while more := {node for pair in pairs if pair & fixed for node in pair} - fixed:
            fixed |= more
        found = []
        for tag in ops.getEleTags():
            nodes = ops.eleNodes(tag)
            if fixed.intersection(nodes) and not fixed.issuperset(nodes):
                sizes = [len(ops.nodeDisp(node)) for node in nodes]
                places = (n for n, node in enumerate(nodes) if node in fixed)
                found += [(tag, sum(sizes[:n]) + dof - 1) for n in places]
        return found

    def end_mass(self, tag: int) -> float:
        """In kg, as far as it shows in the element's end forces."""
        if tag not in self._densities:
            return 0.0
        length = math.dist(*map(self.ops.nodeCoord, self.ops.eleNodes(tag)))
        mass = self._densities[tag] * length / 2
        return mass * self.commands.force_unit / self.commands.length_unit


def _constraints(calls: Iterable[Call]) -> Iterator[_Constraint]:
    for name, arguments, _ in calls:
        if name == "equalDOF":
            retained, constrained, *dofs = arguments
            yield _Constraint(retained, constrained, dofs)
        elif name == "rigidLink":
            yield _Constraint(retained=arguments[1], constrained=arguments[2], dofs=(1, 2, 3))
        elif name == "rigidDiaphragm":
            normal, retained, *nodes = arguments
            yield from (_Constraint(retained, node, {1, 2, 3} - {normal}) for node in nodes)


def _densities(calls: Iterable[Call]) -> dict[int, float]:
    """The mass per length, by element."""
    densities = {}
    for name, arguments, _ in calls:
        if name == "element" and str(arguments[0]).lower() in _WITH_OWN_MASS:
            for flag in ("-mass", "-rho"):
                if flag in arguments[:-1]:
                    densities[int(arguments[1])] = float(arguments[arguments.index(flag) + 1])
    return densities
