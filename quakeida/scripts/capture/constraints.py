"""equalDOF, rigidLink and rigidDiaphragm, as constraints on the Model's DOFs."""

from quakeida.common.arguments import Arguments
from quakeida.elements.dofs import (
    TRANSLATIONS,
    Constraint,
    Dof,
    NodeDof,
    diaphragm_dofs,
    rigid_motion,
)
from quakeida.model.model import EqualDOF
from quakeida.scripts.capture.domain import ScriptDomain


class Constraints:
    def __init__(self, domain: ScriptDomain) -> None:
        self._domain = domain
        self._equal: list[tuple[int, int, Dof]] = []
        # Translations that also follow the retained node's rotation, and the command of each.
        self.with_arms: list[tuple[Constraint, Arguments]] = []
        self.equations: list[Constraint] = []  # all, as the script gives them
        self.commands: dict[int, Arguments] = {}  # nodes, and a command that fixes or joins each

    def equal_dof(self, arguments: Arguments) -> None:
        retained, constrained = (self._domain.node(arguments.tag()) for _ in range(2))
        self._join(retained, constrained, self._domain.axes.numbered(arguments.tags()), arguments)

    def rigid_link(self, arguments: Arguments) -> None:
        kind, axes = arguments.word().removeprefix("-"), self._domain.axes
        retained, constrained = map(self._domain.node, arguments.tags(2))
        if kind not in ("bar", "beam"):
            raise arguments.refuse()
        dofs = axes.flagged([kind == "beam" or dof in TRANSLATIONS for dof in axes.dofs])
        self._join(retained, constrained, dofs, arguments, is_rigid=True)

    def rigid_diaphragm(self, arguments: Arguments) -> None:
        axes, (normal, first, *others) = self._domain.axes, arguments.tags()
        if axes.dimensions == 2 and normal != 3:
            dofs = axes.numbered([normal])  # there OpenSees takes it as the DOF to be shared
        else:
            moving = diaphragm_dofs(TRANSLATIONS[normal - 1])
            dofs = axes.flagged([dof in moving for dof in axes.dofs])
        retained = self._domain.node(first)
        for constrained in map(self._domain.node, others):
            apart = self._domain.position(constrained) - self._domain.position(retained)
            along_normal = axes.vector([axis == normal for axis in (1, 2, 3)]) @ apart
            if axes.dimensions == 3 and along_normal:
                raise arguments.refuse("a node outside the diaphragm's plane")
            self._join(retained, constrained, dofs, arguments, is_rigid=True)

    def _join(
        self,
        retained: int,
        constrained: int,
        dofs: set[Dof],
        arguments: Arguments,
        is_rigid: bool = False,
    ) -> None:
        self.commands[retained] = self.commands[constrained] = arguments
        arm = is_rigid * (self._domain.position(constrained) - self._domain.position(retained))
        for constraint in rigid_motion(retained, constrained, sorted(dofs), arm):
            dof = constraint.constrained[1]
            self.equations.append(constraint)
            if len(constraint.retained) > 1:
                self.with_arms.append((constraint, arguments))
            else:
                self._equal.append((retained, constrained, dof))

    def merged(self) -> tuple[list[EqualDOF | Constraint], set[NodeDof]]:
        """With the fixed DOFs. A script may join the same nodes several ways.

        A group with one fixed node is fixed, and one with a rigid arm follows that.
        """
        from scipy.cluster.hierarchy import DisjointSet  # slow to import

        nodes = self._domain.nodes
        constraints, fixed = list[EqualDOF | Constraint](), set[NodeDof]()
        for dof in self._domain.axes.kept:
            groups = DisjointSet(range(len(nodes)))
            for retained, constrained, _ in (one for one in self._equal if one[2] == dof):
                groups.merge(retained, constrained)
            leaders: dict[int, int] = {}
            for constraint, arguments in self.with_arms:
                node, own = constraint.constrained
                if own == dof:
                    is_held = any(dof in nodes[other].fixed for other in groups.subset(node))
                    if is_held or groups[node] in leaders:
                        raise arguments.refuse("a node that is already fixed or constrained")
                    leaders[groups[node]] = node
                    constraints.append(constraint)
            for group in map(sorted, groups.subsets()):
                leader = leaders.get(groups[group[0]], group[0])
                if any(dof in nodes[number].fixed for number in group):
                    fixed |= {(number, dof) for number in group}
                else:
                    constraints += [EqualDOF(leader, n, (dof,)) for n in group if n != leader]
        return constraints, fixed
