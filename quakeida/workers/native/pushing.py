"""Pushes a structure sideways under displacement control."""

import copy
from collections.abc import Iterator, Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.workers import ladder
from quakeida.workers.native import ldl
from quakeida.workers.native.compiling import compiled
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.lanes import Table, new_table, spread
from quakeida.workers.native.statics import Statics, new_local
from quakeida.workers.native.system import System, assemble, chords_of

_TOLERANCE = 1e-9
_DIVERGED = 1e3
_BISECTIONS = 14


def _copy(statics: Statics) -> Statics:
    other = copy.copy(statics)
    other.local = new_local(statics.assembly)
    other.local.memory[:] = statics.local.memory
    return other


def _solve(system: System, tangents: Table, restraint: float, matrix: Table, loads: Table) -> None:
    assemble(system, matrix, tangents, spread(1.0 + restraint), spread(0.0))
    ldl.factor(system.pattern, matrix)
    ldl.solve(system.pattern, matrix, loads)


class Push:
    """Floor forces in the proportions of `pattern`, scaled to put the roof where it is told."""

    def __init__(self, standing: NativeEngine, pattern: Sequence[float]) -> None:
        at_rest, self._system, self._order = (
            standing.at_rest,
            standing.system,
            np.array(standing.order),
        )
        self.statics = _copy(at_rest)
        floors = at_rest.assembly.floors
        self._forces = floors[1:].T @ np.asarray(pattern, dtype=float)
        self._roof = floors[[-1]].toarray()[0]
        self._origin, self._shear_at_rest = self._roof @ at_rest.displacement, at_rest.base_shear
        self._matrix = new_table(self._system.slots)
        self._lanes, self._places = new_table(len(self._order)), np.argsort(self._order)
        self._joints = self._order[self._system.rotations]
        self._chords = chords_of(at_rest.assembly)
        self._factor = 0.0
        self._elastic = at_rest.assembly.tangent_stiffness(self._system.elastic_tangent)
        self.statics.restoring_force(at_rest.displacement)

    @property
    def roof(self) -> float:
        return float(self._roof @ self.statics.displacement - self._origin)

    @property
    def base_shear(self) -> float:
        return self.statics.base_shear - self._shear_at_rest

    def through(self, targets: Sequence[float] | Floats) -> Iterator["Push"]:
        """Itself at each roof displacement in turn, until one cannot be reached."""
        for target in targets:
            start, progress, fraction = self.roof, 0.0, 1.0
            while progress < 1:
                goal = start + (progress + fraction) * (target - start)
                if self._reach(goal):
                    progress += fraction
                elif fraction > ladder.SMALLEST_PUSH:
                    fraction /= 2
                elif self._snap(goal):
                    progress += fraction
                else:
                    return
            yield self

    def first_yield(self, targets: Sequence[float]) -> float | None:
        """The base shear at which a spring or a fibre first yields, along `targets`."""
        stands, yields = self, None
        for target in targets:
            if (further := stands._short_of_yield(target)) is None:
                yields = target
                break
            stands = further
        if yields is None:
            return None
        for _ in range(_BISECTIONS):
            middle = (stands.roof + yields) / 2
            further = stands._short_of_yield(middle)
            stands, yields = (stands, middle) if further is None else (further, yields)
        return stands.base_shear if stands.roof > 0 else None  # or it yielded under gravity

    def _short_of_yield(self, target: float) -> "Push | None":
        other = copy.copy(self)
        other.statics = _copy(self.statics)
        reached, statics = any(other.through([target])), other.statics
        yielded = statics.assembly.catalogue.has_yielded(statics.local.memory[:, 0])
        return other if reached and not yielded else None

    def _iterate(self, goal: float, iterations: int, restraint: float = 0.0) -> bool:
        """Newton's method, with a share of the elastic stiffness resisting this one move."""
        statics, gravity = self.statics, self.statics.assembly.load
        trial, factor = statics.displacement, self._factor
        for _ in range(iterations):
            out_of_balance = gravity + factor * self._forces - statics.restoring_force(trial)
            if restraint:
                out_of_balance -= restraint * (self._elastic @ (trial - statics.displacement))
            balancing, pushed = self._solve(restraint, out_of_balance, self._forces)
            with np.errstate(all="ignore"):  # a singular matrix is caught by the size below
                gap = goal + self._origin - self._roof @ (trial + balancing)
                more = gap / (self._roof @ pushed)
                correction = balancing + more * pushed
            trial, factor = trial + correction, factor + more
            size = float(np.linalg.norm(correction))
            if not size < _DIVERGED or (abs(correction[self._joints]) > ladder.LEAP).any():
                return False
            if size < _TOLERANCE:
                if (abs(self._chords @ (trial - statics.displacement)) > ladder.FLIP).any():
                    return False
                statics.restoring_force(trial, commit=True)
                self._factor = factor
                return True
        return False

    def _solve(self, restraint: float, *loads: Floats) -> list[Floats]:
        """The displacements under each load, which has a lane to itself."""
        lanes = self._lanes
        for lane, one in enumerate(loads):
            lanes[:, lane] = one[self._order]
        tangents = self.statics.local.tangent
        if restraint:
            tangents = tangents + restraint * self._system.elastic_tangent[:, None]
        compiled(_solve)(self._system, tangents, restraint, self._matrix, lanes)
        return [lanes[:, lane][self._places] for lane in range(len(loads))]

    def _reach(self, goal: float) -> bool:
        return self._iterate(goal, ladder.PUSH_ITERATIONS)

    def _snap(self, goal: float) -> bool:
        """Creeps to the next equilibrium. Each round is kept only if it converges: the laws would
        remember a stray iterate as yielding and fatigue."""
        restraint = ladder.FIRST_RESTRAINT
        for _ in range(ladder.SNAP_ROUNDS):
            moved = self._iterate(goal, ladder.PUSH_ITERATIONS, restraint)
            restraint *= 0.5 if moved else 4.0
            if restraint > ladder.MOST_RESTRAINT:
                return False
            if moved and restraint < ladder.SLIGHT_RESTRAINT and self._reach(goal):
                return True
        return False
