"""A steel frame under construction: the places where braces, plates and links can join it."""

import contextlib
from collections.abc import Iterator

from quakeida.elements.disp_beam_column import DispBeamColumn
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.frames.builder import Builder
from quakeida.frames.frame_layout import Layout
from quakeida.model.model import EqualDOF, Node

Pieces = dict[tuple[int, int], list[int]]  # the elements along each member


class Skeleton(Builder):
    """Levels count from 0 at the base."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self.layout, self.frame = layout, layout.frame
        self.centres: list[list[int]] = []  # by level, then by column line
        self.mid_spans: dict[tuple[int, int], int] = {}  # by level and bay
        self.column_pieces: Pieces = {}  # by storey and line
        self.beam_pieces: Pieces = {}  # by level and bay
        self._on_the_base: dict[float, int] = {}

    @contextlib.contextmanager
    def noting(self, pieces: Pieces, key: tuple[int, int]) -> Iterator[None]:
        first = len(self.elements)
        yield
        added = range(first, len(self.elements))
        pieces[key] = [
            n for n in added if isinstance(self.elements[n], ElasticBeamColumn | DispBeamColumn)
        ]

    def on_the_base(self, x: float) -> int:
        """A node that slides with the base, if that slides, and is otherwise fixed."""
        if x not in self._on_the_base:
            base = self.centres[0][0]
            slides = Dof.UX not in self.nodes[base].fixed
            self._on_the_base[x] = self.add(Node(x, 0.0, PLANE[slides:]))
            if slides:
                self.constraints.append(EqualDOF(base, self._on_the_base[x], (Dof.UX,)))
                self._retained[self._on_the_base[x]] = self.constraints[-1]
        return self._on_the_base[x]

    def on_beam(self, level: int, bay: int, share: float) -> int:
        x = self.layout.x[bay] + share * self.frame.bay_widths[bay]
        if level == 0:
            return self.on_the_base(x)
        return self.node_on(self.beam_pieces[level, bay], x, self.layout.y[level - 1])

    def on_column(self, storey: int, line: int, share: float) -> int:
        y = self.layout.y[storey] - (1 - share) * self.frame.storey_heights[storey]
        return self.node_on(self.column_pieces[storey, line], self.layout.x[line], y)
