"""Draws mode shapes, and the sheet that has a structure beside its first modes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from quakeida.drawing import members, shapes
from quakeida.drawing.axes import NO_STYLE, Style
from quakeida.drawing.building import draw_building
from quakeida.drawing.plan import draw_plan
from quakeida.drawing.wireframe import ModeShape, Wireframe

MOST_MODES = 3


def draw_mode(
    wireframe: Wireframe,
    mode: ModeShape,
    ax: Axes,
    style: Style = NO_STYLE,
    *,
    from_above: bool = False,
) -> Axes:
    """From above, it draws only the roof."""
    view, scale = shapes.view_of(wireframe, from_above), 0.8 * members.symbol_scale(ax, wireframe)
    displacement = _amplitude(wireframe, mode) * mode.shape
    at_rest, lines = (shapes.member_curves(wireframe, one) @ view for one in (None, displacement))
    is_shown = np.ones(len(wireframe.places), bool)
    if from_above:
        is_shown = wireframe.heights > wireframe.levels[-2:].mean()
    shown = is_shown[wireframe.ends].all(axis=1)
    ax.plot(*shapes.as_one_line(at_rest[shown]), color=members.FAINT, linewidth=0.7)
    members.draw_members(ax, wireframe, lines, scale, style, shown=shown)
    corners = shapes.panel_corners(wireframe, displacement) @ view
    ax.add_collection(PolyCollection(list(corners), color=style.get("color", members.DARK)))
    if from_above:
        tops = (wireframe.places + displacement[:, :3])[wireframe.ends[is_shown[wireframe.ends]]]
        ax.plot(*(tops @ view).T, ".", color=members.DARK, markersize=2)
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_title("The roof, from above", fontsize=8, color="0.4")
    else:
        members.draw_supports(ax, wireframe, 0.8 * scale)
        members.fit(ax, wireframe, at_rest, lines)
        name = mode.name.capitalize() if mode.name[0].isalpha() else f"Mode {mode.name}"
        ax.set_title(f"{name}: {mode.period:.3g} s", fontsize=10)
    ax.set_axis_off()
    return ax


def _amplitude(wireframe: Wireframe, mode: ModeShape) -> float:
    """Large enough to see, with no member turned far. The roof moves forwards."""
    moved, used = mode.shape[:, :3], np.unique(wireframe.ends)
    if not used.size or not moved[used].any():
        return 0.0
    size = 0.12 * shapes.extent(wireframe)[1] / np.abs(moved[used]).max()
    is_long = wireframe.lengths > 0.4 * np.diff(wireframe.levels).min()
    turns = np.linalg.norm(np.diff(moved[wireframe.ends], axis=1)[:, 0], axis=1) / wireframe.lengths
    if turn := turns[is_long].max(initial=0):
        size = min(size, 0.4 / turn)
    is_of_fibres = [member.kind == "fibre member" for member in wireframe.members]
    if turn := turns[is_of_fibres].max(initial=0):  # a brace bows in its camber
        size = min(size, 0.6 / turn)
    return float(size * np.sign(moved[used[wireframe.heights[used].argmax()]].sum() or 1.0))


def is_tall(wireframe: Wireframe) -> bool:
    """Whether its modes fit best beside it. A 3D one has its plan there."""
    width, height = shapes.extent(wireframe)
    return height > 0.8 * width and not wireframe.in_space


def sheet_size(wireframe: Wireframe, modes: int) -> tuple[float, float]:
    """In inches."""
    if wireframe.in_space:
        return 12, 12
    width, height = shapes.extent(wireframe)
    inches = min(members.inches_per_metre(wireframe, (8, 12)), 1.2)
    if is_tall(wireframe):
        widths = 1 + 0.5 * min(modes, MOST_MODES)
        return max(width * inches * widths, 5) + 3, height * inches + 2.2
    return 10.5, 1.5 * height * inches + 2.8


class Sheet:
    """A figure's axes for a structure at rest, which are `ax`, and for its first modes."""

    def __init__(self, wireframe: Wireframe, modes: Sequence[ModeShape], figure: Figure) -> None:
        self._wireframe, self._modes = wireframe, modes[:MOST_MODES]
        count = len(self._modes)
        if wireframe.in_space:
            above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=[1.25, 1])[:, 0]
            self.ax, self._plan = above.subplots(1, 2, width_ratios=[1.3, 1])
            rows = below.subplots(2, count, height_ratios=[1.5, 1], squeeze=False)
            self._sides, self._roofs = rows
        elif is_tall(wireframe):
            self.ax, *self._sides = figure.subplots(1, 1 + count, width_ratios=[2.4] + [1] * count)
        else:
            above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=[3, 1])[:, 0]
            self.ax, self._sides = above.add_subplot(), below.subplots(1, count, squeeze=False)[0]

    def draw(self, title: str, style: Style) -> None:
        wireframe = self._wireframe
        draw_building(wireframe, title, self.ax, style)
        for mode, ax in zip(self._modes, self._sides, strict=True):
            draw_mode(wireframe, mode, ax, style)
        if wireframe.in_space:
            draw_plan(wireframe, self._plan)
            for mode, ax in zip(self._modes, self._roofs, strict=True):
                draw_mode(wireframe, mode, ax, style, from_above=True)
