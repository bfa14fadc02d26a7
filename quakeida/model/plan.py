"""The corners of a 3D model's storeys, and the twist and the drifts that their motion gives.

Only the corners' translations are read. A node's rotation may be fixed, or be that of one joint.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.demands import DEMANDS

Place = tuple[float, float]  # in metres, along the first and the second horizontal axis


class Corner(NamedTuple):
    """A column's two ends in one storey."""

    foot: int
    head: int
    foot_place: Place
    head_place: Place


@dataclass(frozen=True)
class Plan:
    """Its matrices act on the motion of `nodes`: all along the first axis, and then the second."""

    axes: tuple[int, int, int]  # the first horizontal, the second and the vertical, from 0 for x
    corners: tuple[tuple[Corner, ...], ...]  # by storey
    storey_heights: tuple[float, ...]
    # By storey, where the upper floor's node is from the lower's, if the drift is to allow for it.
    offsets: tuple[Place, ...] = ()

    @cached_property
    def nodes(self) -> list[int]:
        return sorted({node for storey in self.corners for one in storey for node in one[:2]})

    @property
    def places(self) -> list[list[list[float]]]:
        """By storey and corner, to a millimetre."""
        return [[[round(x, 3) for x in one.head_place] for one in own] for own in self.corners]

    @property
    def _handedness(self) -> float:
        """1 if a turn from the first axis to the second is right-handed about the vertical."""
        return 1.0 if (self.axes[1] - self.axes[0]) % 3 == 1 else -1.0

    @cached_property
    def twist(self) -> Floats:
        """By floor, from the base: the rigid rotation that fits its corners by least squares."""
        floors = [[(one.foot, one.foot_place) for one in self.corners[0]]]
        floors += [[(one.head, one.head_place) for one in storey] for storey in self.corners]
        rows = np.zeros((len(floors), 2, len(self.nodes)))
        for row, floor in zip(rows, floors, strict=True):
            nodes, places = zip(*floor, strict=True)
            arms = np.array(places) - np.mean(places, axis=0)
            for node, (along, across) in zip(nodes, arms / (arms**2).sum(), strict=True):
                row[:, self.nodes.index(node)] += [-across, along]
        return self._handedness * rows.reshape(len(floors), -1)

    @cached_property
    def corner_drifts(self) -> Floats:
        """Of every storey's corners in turn: along the first axis, and then along the second."""
        rows = []
        for storey, height in zip(self.corners, self.storey_heights, strict=True):
            for corner in storey:
                rows.append(np.zeros(len(self.nodes)))
                rows[-1][self.nodes.index(corner.head)] += 1 / height
                rows[-1][self.nodes.index(corner.foot)] -= 1 / height
        return np.kron(np.eye(2), rows).astype(float)

    def drift_correction(self, axis: int) -> Floats:
        """By storey: what refers its drift to the point of the lower floor under the upper's node.

        `axis` is 0 for the first horizontal, and 1 for the second.
        """
        along, across = np.transpose(self.offsets or [(0.0, 0.0)] * len(self.corners))
        levers = self._handedness * (-along if axis else across) / self.storey_heights
        return levers[:, None] * self.twist[:-1]

    def demands(self, peaks: Floats) -> dict[str, list[float]]:
        """Each storey's largest corner drifts, from the peak of each row of `corner_drifts`."""
        starts = np.cumsum([0, *map(len, self.corners[:-1])])
        first, second = np.maximum.reduceat(peaks.reshape(2, -1), starts, axis=1).tolist()
        name = DEMANDS["corner_drift"].variable
        return {name: first, f"{name}_y": second}

    def renumbered(self, number: Callable[[int], int]) -> "Plan":
        corners = tuple(
            tuple(one._replace(foot=number(one.foot), head=number(one.head)) for one in storey)
            for storey in self.corners
        )
        return replace(self, corners=corners)
