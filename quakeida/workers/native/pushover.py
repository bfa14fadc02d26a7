"""Pushes a structure sideways under displacement control."""

import copy
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.workers import ladder
from quakeida.workers.native import damping
from quakeida.workers.native.control import DISPLACEMENT, Control
from quakeida.workers.native.static import StaticAnalysis

_TOLERANCE = 1e-9
_BISECTIONS = 14


class Pushover:
    """Floor forces in the proportions of `pattern`, scaled to put the roof where it is told."""

    def __init__(self, at_rest: StaticAnalysis, pattern: Sequence[float]) -> None:
        self._static, floors = at_rest.copy(), at_rest.assembly.floors()
        restraint = damping.plan_restraint(at_rest.assembly, at_rest.tangents_at_rest())
        self._static.system = at_rest.system._replace(damping=restraint)
        self._control = Control(
            DISPLACEMENT,
            _TOLERANCE,
            iterations=float(ladder.PUSH_ITERATIONS),
            reference_load=floors[1:].T @ np.asarray(pattern, dtype=float),
            controlled=floors[[-1]].toarray()[0],
        )
        self._origin = self._control.controlled @ at_rest.displacement
        self._shear_at_rest = at_rest.base_shear

    @property
    def roof(self) -> float:
        return float(self._control.controlled @ self._static.displacement - self._origin)

    @property
    def base_shear(self) -> float:
        return self._static.base_shear - self._shear_at_rest

    @property
    def state(self) -> tuple[float, Floats, Floats]:
        """The base shear, the displacements and the elements' forces."""
        return self.base_shear, self._static.displacement, self._static.element_forces

    @property
    def committed(self) -> Floats:
        return self._static.state.elements.committed[:, 0]

    def through(self, targets: Sequence[float] | Floats) -> Iterator[Self]:
        """Itself at each roof displacement in turn, until one cannot be reached."""
        for target in targets:
            start, progress, fraction = self.roof, 0.0, 1.0
            while progress < 1:
                goal = start + (progress + fraction) * (target - start)
                if self._step(goal):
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
        elastic, yields = self, None
        for target in targets:
            if (further := elastic._short_of_yield(target)) is None:
                yields = target
                break
            elastic = further
        if yields is None:
            return None
        for _ in range(_BISECTIONS):
            middle = (elastic.roof + yields) / 2
            further = elastic._short_of_yield(middle)
            elastic, yields = (elastic, middle) if further is None else (further, yields)
        return elastic.base_shear if elastic.roof > 0 else None  # or it yielded under gravity

    def _short_of_yield(self, target: float) -> Self | None:
        other = copy.copy(self)
        other._static = self._static.copy()
        return other if any(other.through([target])) and not other._static.has_yielded else None

    def _step(self, goal: float, restraint: float = 0.0) -> bool:
        target = float(self._origin + goal)
        return self._static.step(self._control._replace(target=target, restraint=restraint))

    def _snap(self, goal: float) -> bool:
        """Creeps to the next equilibrium. Each round is kept only if it converges.

        The materials would remember a stray iterate as yielding and fatigue.
        """
        restraint = ladder.FIRST_RESTRAINT
        for _ in range(ladder.SNAP_ROUNDS):
            moved = self._step(goal, restraint)
            restraint *= 0.5 if moved else 4.0
            if restraint > ladder.MOST_RESTRAINT:
                return False
            if moved and restraint < ladder.SLIGHT_RESTRAINT and self._step(goal):
                return True
        return False
