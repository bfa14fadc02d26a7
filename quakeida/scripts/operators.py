"""A model's mass, damping and flexibility under gravity, as products that OpenSees works out.

Vectors hold every DOF of every node. So these products need no matrix, and mean the same under
any constraint handler.
"""

import os
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Floats
from quakeida.frames.script import Call
from quakeida.scripts.events import ScriptError
from quakeida.scripts.replay import GravityError, RefusedError, replay

_BANDED_DOFS = 1500  # above which a sparse solver is quicker
_LARGE = 1e6  # a rate whose forces swamp the rounding of gravity's


class Operators:
    _may_fork = sys.platform == "linux"

    def __init__(self, ops: Any, calls: Sequence[Call], handler: Call) -> None:
        self.ops, self._calls, self._handler = ops, calls, handler
        self.own_eigenvalues: list[float] = []  # from the last `eigen` among the calls
        self.rebuild()
        self.nodes: list[int] = ops.getNodeTags()
        sizes = [len(ops.nodeDisp(node)) for node in self.nodes]
        self.node_of = np.repeat(self.nodes, sizes)
        self.dof_of = np.concatenate([np.arange(1, size + 1) for size in sizes])
        fixed = {(node, dof) for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}
        self.is_free = np.array(
            [pair not in fixed for pair in zip(self.node_of, self.dof_of, strict=True)]
        )
        self.damped_shapes = self._damped_shapes()
        self.displacements = self._read(ops.nodeDisp)
        self.loads = -self._reactions()  # their sum is that of the loads, on nodes and elements
        self._unloaded: Floats | None = None

    def rebuild(self) -> None:
        try:
            self.own_eigenvalues = replay(self.ops, self._calls)
        except RefusedError as error:
            raise ScriptError(
                f"{error.call.place}: OpenSees refuses this {error.call.name} once the script's "
                "lateral loading is left out. Build the model again before its earthquake."
            ) from None
        except GravityError as error:
            place = error.call.place
            raise ScriptError(
                f"{place}{': ' * bool(place)}the model does not converge in OpenSees under "
                "gravity. Check its supports, and apply its loads in the script."
            ) from None

    def _damped_shapes(self) -> dict[int, list[list[float]]]:
        """By node, mode and DOF: those that modalDamping acts on, if it is called."""
        names = [call.name for call in self._calls]
        if "modalDamping" not in names or "eigen" not in names:
            return {}
        # OpenSees ends the process if it is asked about a node that is newer than the modes.
        if not {"node", "element"}.isdisjoint(names[::-1][: names[::-1].index("eigen")]):
            return {}
        modes = range(1, len(self.own_eigenvalues) + 1)
        return {node: [self.ops.nodeEigenvector(node, n) for n in modes] for node in self.nodes}

    def along(self, axis: int) -> Floats:
        """A unit translation of every node."""
        return (self.dof_of == axis + 1) * 1.0

    def at_nodes(self, vector: Floats, nodes: Sequence[int], axis: int) -> Floats:
        return np.array(
            [vector[(self.node_of == node) & (self.dof_of == axis + 1)][0] for node in nodes]
        )

    def by_floor(self, floors: Sequence[int], up: int | None) -> NDArray[np.bool_]:
        """For each floor, the DOFs of the nodes nearest to it. With no heights, its own node's."""
        levels = [0.0 if up is None else self.ops.nodeCoord(floor, up + 1) for floor in floors]
        if up is None or np.diff(levels).min() <= 0:
            return np.equal.outer(floors, self.node_of)
        heights = [self.ops.nodeCoord(node, up + 1) for node in self.node_of.tolist()]
        nearest = np.abs(np.subtract.outer(heights, levels)).argmin(axis=1)
        return np.equal.outer(np.arange(len(floors)), nearest)

    def mass_times(self, vector: Floats) -> Floats:
        return self._forces_at_rate(self.ops.setNodeAccel, vector)

    def damping_times(self, vector: Floats) -> Floats:
        """Rayleigh damping, on the nodes and elements that take it."""
        return self._forces_at_rate(self.ops.setNodeVel, vector)

    def flexibility_times(self, forces: Floats) -> Floats:
        """One linear step from the state under gravity, less the step that no force gives."""
        if self._unloaded is None:
            self._unloaded = self._step_and_undo(0 * forces)
        return self._step_and_undo(forces) - self._unloaded

    def eigen(self, *arguments: Any) -> tuple[Floats, list[Floats]]:
        """What OpenSees says, unchecked. Nothing if it fails."""
        self._choose_solver()
        try:
            values = np.atleast_1d(self.ops.eigen(*arguments))
        except self.ops.OpenSeesError:
            return np.empty(0), []
        modes = range(1, len(values) + 1)
        return values, [self._read(self.ops.nodeEigenvector, mode) for mode in modes]

    def _read(self, question: Any, *more: int) -> Floats:
        return np.concatenate([question(node, *more) for node in self.nodes])

    def _reactions(self, *flags: str) -> Floats:
        self.ops.reactions(*flags)
        return self._read(self.ops.nodeReaction)

    def _forces_at_rate(self, setter: Any, vector: Floats) -> Floats:
        scale, moving = _LARGE / (np.abs(vector).max() or 1.0), np.flatnonzero(vector)
        pairs = list(zip(self.node_of[moving].tolist(), self.dof_of[moving].tolist(), strict=True))
        forces = []
        for rates in (scale * vector[moving], 0 * vector[moving]):
            for (node, dof), rate in zip(pairs, rates.tolist(), strict=True):
                setter(node, dof, rate, "-commit")
            forces.append(self._reactions("-dynamic"))
        return (forces[0] - forces[1]) / scale

    def _choose_solver(self) -> None:
        self.ops.wipeAnalysis()
        self.ops.constraints(*self._handler.arguments)
        self.ops.numberer("RCM")
        # With SparseSYM, ARPACK gives wrong values.
        self.ops.system("BandGeneral" if self.dof_of.size < _BANDED_DOFS else "UmfPack")

    def _step_and_undo(self, forces: Floats) -> Floats:
        """A step commits the materials' state. A forked process spares building the model again."""
        if self._may_fork:
            reading, writing = os.pipe()
            if not (process := os.fork()):
                try:
                    with os.fdopen(writing, "wb") as pipe:
                        pipe.write(self._step(forces).tobytes())
                finally:
                    os._exit(0)
            os.close(writing)
            with os.fdopen(reading, "rb") as pipe:
                moved = np.frombuffer(pipe.read())
            os.waitpid(process, 0)
        else:
            moved = self._step(forces)
            self.rebuild()
        if not (moved.size and np.isfinite(moved).all()):
            raise ScriptError(
                "OpenSees finds that the model is a mechanism. Check its supports and connections."
            )
        return moved

    def _step(self, forces: Floats) -> Floats:
        ops = self.ops
        tag = 1 + sum(call.name == "pattern" for call in self._calls)
        ops.timeSeries("Constant", tag)
        ops.pattern("Plain", tag, tag)
        for node, load in zip(
            self.nodes, np.split(forces, np.flatnonzero(self.dof_of == 1)[1:]), strict=True
        ):
            if load.any():
                ops.load(node, *load.tolist())
        self._choose_solver()
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")
        return np.empty(0) if ops.analyze(1) else self._read(ops.nodeDisp)
