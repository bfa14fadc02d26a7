"""The members' demands in OpenSees, through its recorders, which cost the loop no Python."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.model.recorders import ACCUMULATED, PEAK, PEAK_FORCE, READINGS
from quakeida.scripts.recorders import Recorders


class Recording:
    """Starts the recorders, with their files in `folder`."""

    def __init__(self, ops: Any, recorders: Recorders, folder: Path) -> None:
        self.ops, self.recorders, self.folder = ops, recorders, folder
        recorded = [pair for member in recorders.members for pair in member.deformation]
        self.nodes = sorted({node for node, _ in recorded})
        self.dofs = range(1, max(dof for _, dof in recorded) + 1)
        ops.recorder("Node", *self._file("nodes"), "-node", *self.nodes, "-dof", *self.dofs, "disp")
        for number, member in enumerate(recorders.members):
            if force := member.force:
                ops.recorder("Element", *self._file(number), "-ele", force.element, force.response)
        ops.record()

    def read(self, times: Floats) -> tuple[dict[str, list[float]], Floats | None]:
        """The demands, and the watched members' histories, at these instants."""
        self.ops.remove("recorders")
        members, watched = self.recorders.members, self.recorders.watched
        column = {pair: number for number, pair in enumerate(product(self.nodes, self.dofs))}
        displacements = self._rows("nodes", len(column), times)
        readings, histories = np.zeros((len(members), READINGS)), {}
        for number, member in enumerate(members):
            columns = [column[pair] for pair in member.deformation]
            deformation = displacements[:, columns] @ list(member.deformation.values())
            readings[number, PEAK] = np.abs(deformation[1:]).max(initial=0.0)
            if member.yield_deformation is not None:
                readings[number, ACCUMULATED] = _cumulative_plastic_deformation(
                    deformation[1:], member.yield_deformation
                )
            if member.force:
                responses = self._rows(number, member.force.width, times)
                weights = member.force.weights
                force = responses[:, list(weights)] @ list(weights.values())
                readings[number, PEAK_FORCE] = np.abs(force).max()
                histories[member.name] = np.column_stack([deformation, force])
        kept = np.stack([histories[name] for name in watched], 1) if watched else None
        return self.recorders.demands(readings), kept

    def _file(self, name: object) -> tuple[str, ...]:
        return "-binary", str(self.folder / str(name)), "-time"

    def _rows(self, name: object, width: int, times: Floats) -> Floats:
        # Each row is doubles, and then a line's end. Divided steps add rows.
        row = np.dtype([("time", "f8"), ("values", "f8", (width,)), ("end", "u1")])
        rows = np.fromfile(self.folder / str(name), row)
        return rows["values"][np.searchsorted(rows["time"], times - 1e-7)]


def _cumulative_plastic_deformation(deformations: Floats, at_yield: float) -> float:
    plastic = total = 0.0
    reversals = np.flatnonzero(np.diff(np.sign(np.diff(deformations, prepend=0.0)), append=9))
    for deformation in deformations[reversals].tolist():
        after = min(max(plastic, deformation - at_yield), deformation + at_yield)
        plastic, total = after, total + abs(after - plastic)
    return total
