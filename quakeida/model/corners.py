"""Finds the corners of a 3D model's storeys, for a Model and for a script alike."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from quakeida.model.plan import Corner, Place, Plan

_NEAR = 0.005  # metres


class NoCornersError(ValueError):
    """It says why they cannot be told."""


class Geometry:
    """Coordinates are in metres, by node. Axes count from 0 for x."""

    def __init__(
        self,
        coordinates: Mapping[int, Sequence[float]],
        floors: Sequence[int],
        storey_heights: Sequence[float],
        first_axis: int,
        up: int,
    ) -> None:
        self.axes = (first_axis, 3 - first_axis - up, up)
        self.floors, self.storey_heights = floors, tuple(storey_heights)
        self.heights = {node: float(point[up]) for node, point in coordinates.items()}
        self.places: dict[int, Place] = {
            node: (float(point[self.axes[0]]), float(point[self.axes[1]]))
            for node, point in coordinates.items()
        }
        self.levels = [self.heights[node] for node in floors]

    @property
    def is_plane(self) -> bool:
        """Whether it all lies in a vertical plane along the first axis."""
        return bool(np.ptp([across for _, across in self.places.values()]) < _NEAR)

    @property
    def offsets(self) -> tuple[Place, ...]:
        """Of each floor's node from the one below."""
        steps = np.diff([self.places[node] for node in self.floors], axis=0)
        return tuple((along, across) for along, across in steps.tolist())

    def find(self, members: Iterable[Sequence[int]]) -> Plan:
        """A storey's corners are the columns on the convex hull of what crosses it.

        `members` gives each element's nodes.
        """
        if np.diff(self.levels).min() <= 2 * _NEAR:
            raise NoCornersError("its floors have no heights")
        # The most nearly vertical first, so that a column's end is taken before a brace's.
        rising = [sorted(nodes, key=self.heights.__getitem__) for nodes in members if nodes]
        rising = [one for one in rising if self.heights[one[-1]] - self.heights[one[0]] > _NEAR]
        rising.sort(key=lambda nodes: math.dist(self.places[nodes[0]], self.places[nodes[-1]]))
        return self._plan([self._of_storey(n, rising) for n in range(1, len(self.floors))])

    def named(self, columns: Iterable[Sequence[int]]) -> Plan:
        """From each corner's nodes, floor by floor. One need not reach every floor."""
        storeys: list[list[Corner]] = [[] for _ in self.storey_heights]
        for nodes in columns:
            if unknown := [node for node in nodes if node not in self.places]:
                raise NoCornersError(f"the model has no node {unknown[0]}")
            floors = list(range(len(nodes)))
            if np.diff(self.levels).min() > 0:
                heights = [self.heights[node] for node in nodes]
                floors = np.abs(np.subtract.outer(heights, self.levels)).argmin(axis=1).tolist()
            elif len(nodes) != len(self.floors):
                raise NoCornersError("its floors have no heights, so each needs a node of a corner")
            if (np.diff(floors) != 1).any():
                raise NoCornersError(f"the nodes {list(nodes)} are not one to a floor, going up")
            for floor, (foot, head) in zip(floors, itertools.pairwise(nodes), strict=False):
                storeys[floor].append(self._corner(foot, head))
        return self._plan(storeys)

    def with_offsets(self, plan: Plan) -> Plan:
        return replace(plan, offsets=self.offsets)

    def _corner(self, foot: int, head: int) -> Corner:
        return Corner(foot, head, self.places[foot], self.places[head])

    def _plan(self, storeys: list[list[Corner]]) -> Plan:
        for number, corners in enumerate(storeys, 1):
            for places in (
                [one.foot_place for one in corners],
                [one.head_place for one in corners],
            ):
                if not places or np.ptp(places, axis=0).max() < _NEAR:
                    raise NoCornersError(f"storey {number} has fewer than two columns apart")
        return Plan(self.axes, tuple(map(tuple, storeys)), self.storey_heights)

    def _of_storey(self, storey: int, rising: list[list[int]]) -> list[Corner]:
        """Of nodes at one point, a column's own end is taken: another may lie past a bearing."""
        heights, (bottom, top) = self.heights, self.levels[storey - 1 : storey + 1]
        heads, feet, crossing = [], [], []
        for nodes in rising:
            low, high = heights[nodes[0]], heights[nodes[-1]]
            heads += [node for node in nodes if abs(heights[node] - top) < _NEAR < top - low]
            feet += [node for node in nodes if abs(heights[node] - bottom) < _NEAR < high - bottom]
            if low < (bottom + top) / 2 <= high:
                crossing.append(nodes[-1])
        corners = []
        for place in _hull([self.places[node] for node in heads + crossing]):
            foot, head = (self._at(place, nodes) for nodes in (feet, heads))
            if foot is None or head is None:
                raise NoCornersError(
                    f"the corner of storey {storey} at ({place[0]:.4g}, {place[1]:.4g}) m has no "
                    f"member's end on the floor {'above' if head is None else 'below'}"
                )
            corners.append(self._corner(foot, head))
        return corners

    def _at(self, place: Place, nodes: list[int]) -> int | None:
        return next((node for node in nodes if math.dist(self.places[node], place) < _NEAR), None)


def _hull(places: list[Place]) -> list[Place]:
    """The convex hull's vertices, without those that only rounding sets off its sides.

    This is Andrew's monotone chain. SciPy's hull refuses points in a line, as one frame's are.
    """

    def offset(before: Place, place: Place, after: Place) -> float:
        """How far it lies to the right of the line from the one to the other."""
        (x, y), (dx, dy) = np.subtract(place, before), np.subtract(after, before)
        return float(x * dy - y * dx) / math.hypot(dx, dy)

    points, hull = sorted(set(places)), []
    for side in (points, points[::-1]):
        chain: list[Place] = []
        for place in side:
            while len(chain) > 1 and offset(chain[-2], chain[-1], place) <= 0:
                chain.pop()
            chain.append(place)
        hull += chain[:-1]
    for place in list(hull):
        at = hull.index(place)
        before, after = hull[at - 1], hull[(at + 1) % len(hull)]
        is_between = np.subtract(place, before) @ np.subtract(after, place) > 0
        is_repeat = len(hull) > 1 and math.dist(before, place) < _NEAR
        if is_repeat or (is_between and offset(before, place, after) < _NEAR):
            hull.pop(at)
    return sorted(hull)
