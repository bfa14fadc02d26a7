"""Members' and groups' demands in OpenSees, by its recorders, which cost the loop no Python."""

from abc import ABC, abstractmethod
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.frames.script import ElementResponse
from quakeida.model.recorders import ACCUMULATED, PEAK, PEAK_FORCE, READINGS, group_demands
from quakeida.scripts.commands import CommandList
from quakeida.scripts.recorders import Recorders

_ELEMENTS_IN_A_FILE = 200


def start_recording(ops: Any, commands: CommandList, folder: Path) -> "Recording | None":
    """With its files in `folder`."""
    if commands.recorders:
        return _Members(ops, commands.recorders, folder)
    return _Groups(ops, commands, folder) if commands.groups else None


class Recording(ABC):
    def __init__(self, ops: Any, folder: Path) -> None:
        self.ops, self.folder = ops, folder

    @abstractmethod
    def read(self, times: Floats) -> tuple[dict[str, list[float]], Floats | None]:
        """The demands, and the watched members' histories, at these instants."""

    def _file(self, name: object) -> tuple[str, ...]:
        return "-binary", str(self.folder / str(name)), "-time"

    def _rows(self, name: object, width: int, times: Floats) -> Floats:
        # Each row is doubles, and then a line's end. Divided steps add rows.
        row = np.dtype([("time", "f8"), ("values", "f8", (width,)), ("end", "u1")])
        rows = np.fromfile(self.folder / str(name), row)
        return rows["values"][np.searchsorted(rows["time"], times - 1e-7)]


class _Groups(Recording):
    """Elements with the same response share files, of a size that can be read at once."""

    def __init__(self, ops: Any, commands: CommandList, folder: Path) -> None:
        super().__init__(ops, folder)
        self.groups, self.storeys = commands.groups, len(commands.storey_heights)
        alike: dict[tuple[str, int], dict[int, list[ElementResponse]]] = {}
        for one in (response for group in self.groups for response in group.responses):
            alike.setdefault((one.name, one.width), {}).setdefault(one.element, []).append(one)
        # In each file, the responses that are wanted of each element.
        self.files = [
            list(elements.values())[first : first + _ELEMENTS_IN_A_FILE]
            for elements in alike.values()
            for first in range(0, len(elements), _ELEMENTS_IN_A_FILE)
        ]
        for number, elements in enumerate(self.files):
            tags = [responses[0].element for responses in elements]
            ops.recorder("Element", *self._file(number), "-ele", *tags, elements[0][0].name)
        ops.record()

    def read(self, times: Floats) -> tuple[dict[str, list[float]], None]:
        self.ops.remove("recorders")
        peaks = {}
        for number, elements in enumerate(self.files):
            width = elements[0][0].width
            rows = self._rows(number, len(elements) * width, times[1:])
            for place, responses in enumerate(elements):
                for one in responses:
                    history = rows[:, place * width + np.array(one.columns)].sum(axis=1)
                    peaks[one] = one.factor * np.abs(history).max(initial=0.0)
        found = ((g.name, one.storey, peaks[one]) for g in self.groups for one in g.responses)
        return group_demands(found, self.storeys), None


class _Members(Recording):
    def __init__(self, ops: Any, recorders: Recorders, folder: Path) -> None:
        super().__init__(ops, folder)
        self.recorders = recorders
        recorded = [
            pair for member in recorders.members for pair in member.deformation | member.across
        ]
        self.nodes = sorted({node for node, _ in recorded})
        self.dofs = range(1, max(dof for _, dof in recorded) + 1)
        ops.recorder("Node", *self._file("nodes"), "-node", *self.nodes, "-dof", *self.dofs, "disp")
        for number, member in enumerate(recorders.members):
            if force := member.force:
                ops.recorder("Element", *self._file(number), "-ele", force.element, force.response)
        ops.record()

    def read(self, times: Floats) -> tuple[dict[str, list[float]], Floats | None]:
        self.ops.remove("recorders")
        members, watched = self.recorders.members, self.recorders.watched
        column = {pair: number for number, pair in enumerate(product(self.nodes, self.dofs))}
        displacements = self._rows("nodes", len(column), times)
        readings, histories = np.zeros((len(members), READINGS)), {}
        for number, member in enumerate(members):
            columns = [column[pair] for pair in member.deformation]
            deformation = displacements[:, columns] @ list(member.deformation.values())
            columns = [column[pair] for pair in member.across]
            across = displacements[:, columns] @ list(member.across.values())
            readings[number, PEAK] = np.hypot(deformation, across)[1:].max(initial=0.0)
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


def _cumulative_plastic_deformation(deformations: Floats, at_yield: float) -> float:
    plastic = total = 0.0
    reversals = np.flatnonzero(np.diff(np.sign(np.diff(deformations, prepend=0.0)), append=9))
    for deformation in deformations[reversals].tolist():
        after = min(max(plastic, deformation - at_yield), deformation + at_yield)
        plastic, total = after, total + abs(after - plastic)
    return total
