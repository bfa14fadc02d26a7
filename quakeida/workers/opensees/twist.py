"""Follows the corners of a 3D model's storeys in OpenSees. It runs in a child process."""

from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.model.plan import Plan


class CornerRecorder:
    def __init__(self, ops: Any, plan: Plan, length_unit: float) -> None:
        self._ops, self._plan, self._length_unit = ops, plan, length_unit
        self._at_rest = self._displacements()
        self._corrections = np.array([plan.drift_correction(axis) for axis in (0, 1)])
        self._peaks = np.zeros(len(plan.corner_drifts))
        self.twist = [np.zeros(len(plan.twist))]

    def _displacements(self) -> Floats:
        moved, plan = self._ops.nodeDisp, self._plan
        along = [moved(node, axis + 1) for axis in plan.axes[:2] for node in plan.nodes]
        return np.array(along) * self._length_unit

    def record(self) -> Floats:
        """Gives what is to be added to the storeys' drifts along each axis."""
        moved = self._displacements() - self._at_rest
        self.twist.append(self._plan.twist @ moved)
        self._peaks = np.maximum(self._peaks, np.abs(self._plan.corner_drifts @ moved))
        return self._corrections @ moved

    @property
    def demands(self) -> dict[str, list[float]]:
        return self._plan.demands(self._peaks)
