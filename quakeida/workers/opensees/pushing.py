"""A pushover in OpenSees. It runs in a child process."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.structures.model import FibreBeam, Model
from quakeida.structures.script import Script
from quakeida.workers import ladder
from quakeida.workers.opensees.rig import Rig

_TOLERANCE = 1e-9
_ITERATIONS, _KRYLOV_ITERATIONS = 2 * ladder.PUSH_ITERATIONS, 400
_BRACE_STEPS = (1e-3, 2e-4, 2e-5)  # metres
_CANDIDATES, _MOST_MOVES = 6, 300


def push(
    ops: Any,
    model: Model | Script,
    pattern: Sequence[float],
    roofs: Sequence[float],
    lowest_share: float,
) -> list[float]:
    """The base shear at each roof displacement, until it falls to `lowest_share` of its peak."""
    pusher, shears = _Pusher(ops, model, pattern), list[float]()
    for goal in roofs:
        if not pusher.reach(goal):
            break
        reached, factors = np.transpose(pusher.path[-2:])
        shears.append(float(np.interp(goal, reached, factors)) * sum(pattern))
        if shears[-1] < lowest_share * max(shears):
            break
    return shears


class _Pusher:
    def __init__(self, ops: Any, model: Model | Script, pattern: Sequence[float]) -> None:
        self.rig = rig = Rig(ops, model)
        ops.timeSeries("Linear", rig.free_tag)
        ops.pattern("Plain", rig.free_tag, rig.free_tag)
        self.ops, self.roof, self.along = ops, rig.floors[-1], rig.freedoms[0]
        for floor, force in zip(rig.floors[1:], pattern, strict=True):
            freedoms = range(1, len(ops.nodeDisp(floor)) + 1)
            ops.load(floor, *(float(force) / rig.force_unit * (n == self.along) for n in freedoms))
        self._use("Newton", _ITERATIONS)
        ops.integrator("LoadControl", 0.0)
        ops.analysis("Static")
        self.origin = ops.nodeDisp(self.roof, self.along)
        self.path = [(0.0, 0.0)]  # the roof's displacement and the load factor
        bars = [bar for bar in getattr(model, "elements", ()) if isinstance(bar, FibreBeam)]
        following = {bar.start: bar.end for bar in bars}
        self.inner = [(b.start, b.end, following[b.end]) for b in bars if b.end in following]
        self.nodes = range(len(model.nodes) if isinstance(model, Model) and bars else 0)
        self.rises, self.last_rise = self._rises(), np.zeros(len(self.nodes))

    def reach(self, goal: float) -> bool:
        for _ in range(_MOST_MOVES):
            gap = goal - self.path[-1][0]
            if gap < _TOLERANCE:
                return True
            if not (self._sway(gap) or self._bend(goal) or self._creep(gap)):
                return False
        return False

    def _sway(self, gap: float) -> bool:
        return any(self._move(self.roof, self.along, gap / n) for n in (1, 4))

    def _creep(self, gap: float) -> bool:
        """Newton's method can circle between hinges that yield and unload by turns."""
        self._use("KrylovNewton", _KRYLOV_ITERATIONS)
        moved = self._sway(gap / 4)
        self._use("Newton", _ITERATIONS)
        return moved

    def _use(self, algorithm: str, iterations: int) -> None:
        self.ops.test("NormDispIncr", _TOLERANCE / self.rig.length_unit, iterations)
        self.ops.algorithm(algorithm)

    def _bend(self, goal: float) -> bool:
        """Drives the brace that is bending fastest, for as long as the roof is behind."""
        moved = False
        for _ in range(_MOST_MOVES):
            rise = self.last_rise
            bends = [(rise[b] - (rise[a] + rise[c]) / 2, b) for a, b, c in self.inner]
            fastest = sorted(bends, key=lambda bend: -abs(bend[0]))[:_CANDIDATES]
            tries = (
                (node + 1, step * np.sign(bend)) for bend, node in fastest for step in _BRACE_STEPS
            )
            if not any(self._move(node, 2, float(step)) for node, step in tries if step):
                break
            moved = True
            if self.path[-1][0] >= goal:
                break
        return moved

    def _move(self, node: int, freedom: int, step: float) -> bool:
        ops = self.ops
        ops.integrator("DisplacementControl", node, freedom, step / self.rig.length_unit)
        if ops.analyze(1) != 0:
            ops.domainChange()  # as in a time history, to forget the failed iterate
            return False
        roof = (ops.nodeDisp(self.roof, self.along) - self.origin) * self.rig.length_unit
        self.path.append((roof, ops.getLoadFactor(self.rig.free_tag)))
        rises = self._rises()
        self.rises, self.last_rise = rises, rises - self.rises
        return True

    def _rises(self) -> Floats:
        return np.array([self.ops.nodeDisp(node + 1, 2) for node in self.nodes])
