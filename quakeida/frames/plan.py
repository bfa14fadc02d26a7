"""A building's plan: a grid of rectangular bays, some of which are left out.

Everything is counted from 0 at the least x and y. A bay has the numbers of its first corner.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from quakeida.common.errors import InputError

Point = tuple[int, int]  # of the grid, along x and along y


class Edge(NamedTuple):
    """The side of a bay, where a beam is."""

    along: str  # "x" or "y"
    line: int  # across that direction
    bay: int

    @property
    def ends(self) -> tuple[Point, Point]:
        if self.along == "x":
            return (self.bay, self.line), (self.bay + 1, self.line)
        return (self.line, self.bay), (self.line, self.bay + 1)


class Plan:
    def __init__(
        self, widths_x: Sequence[float], widths_y: Sequence[float], omitted: Sequence[Point]
    ) -> None:
        """`omitted` is as in the file, counted from 1."""
        self.widths = {"x": list(widths_x), "y": list(widths_y)}
        self._x, self._y = (np.cumsum([0.0, *widths]).tolist() for widths in (widths_x, widths_y))
        for i, j in omitted:
            if i > len(widths_x) or j > len(widths_y):
                raise InputError(
                    f"omitted_bays: there is no bay [{i}, {j}]. The grid has {len(widths_x)} along "
                    f"x and {len(widths_y)} along y."
                )
        grid = product(range(len(widths_x)), range(len(widths_y)))
        self.bays = [(i, j) for i, j in grid if (i + 1, j + 1) not in omitted]
        self._check_connected()
        self.edges = sorted({edge for bay in self.bays for edge in _sides(bay)})
        self.points = sorted({point for edge in self.edges for point in edge.ends})

        sizes = np.array([(widths_x[i], widths_y[j]) for i, j in self.bays])
        middles, areas = np.array([self.place(bay) for bay in self.bays]) + sizes / 2, sizes.prod(1)
        self.area = float(areas.sum())
        centre = areas @ middles / self.area
        self.centre = (float(centre[0]), float(centre[1]))
        squares = (sizes**2 / 12 + (middles - centre) ** 2).sum(axis=1)
        self.radius_squared = float(areas @ squares) / self.area  # of gyration, about the centre

    def place(self, point: Point) -> tuple[float, float]:
        return self._x[point[0]], self._y[point[1]]

    def length(self, edge: Edge) -> float:
        return self.widths[edge.along][edge.bay]

    def tributary_areas(self, span: str) -> dict[Edge, float]:
        """A two-way slab is divided by lines at 45° from its corners."""
        areas: dict[Edge, float] = defaultdict(float)
        for i, j in self.bays:
            sizes = self.widths["x"][i], self.widths["y"][j]
            for edge in _sides((i, j)):
                if span == "two-way":
                    areas[edge] += min(sizes) / 2 * (self.length(edge) - min(sizes) / 2)
                else:
                    areas[edge] += (edge.along != span) * sizes[0] * sizes[1] / 2
        return dict(areas)

    def _check_connected(self) -> None:
        if not self.bays:
            raise InputError("omitted_bays: every bay is left out, so there is no floor.")
        apart, reached = set(self.bays[1:]), self.bays[:1]
        for i, j in reached:
            beside = apart & {(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)}
            apart -= beside
            reached += beside
        if apart:
            first, second = ([i + 1, j + 1] for i, j in (self.bays[0], min(apart)))
            raise InputError(
                f"omitted_bays: the plan is in pieces, since no bays join {first} to {second} side "
                "by side. A floor is one rigid body, so give each piece its own file."
            )


def _sides(bay: Point) -> list[Edge]:
    i, j = bay
    return [Edge("x", j, i), Edge("x", j + 1, i), Edge("y", i, j), Edge("y", i + 1, j)]
