"""Draws a structure with each hinge, brace and fibre member coloured by its demand."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D

from quakeida.common.arrays import Floats
from quakeida.drawing import members, shapes
from quakeida.drawing.axes import NO_STYLE, Style, legend
from quakeida.drawing.wireframe import Snapshot, Wireframe

# Where each colour starts. They are the same in every drawing, so that any two can be compared.
ROTATIONS, DUCTILITIES = (0.0, 0.01, 0.02, 0.04, 0.06), (1.0, 2.0, 5.0, 15.0, 50.0)
_COLOURS = ("white", "#f7cf4d", "#f5922a", "#de3b20", "#97104b", "#4a1273", "black")
_FRACTURED = len(_COLOURS) - 1
_SIZES = (3.2, 5.5, 6.3, 7.2, 8.2, 9.2, 9.2)  # so that they also differ in grey print
_UNYIELDED = "0.62"
_LEAST_TURN = 0.07  # that the most displaced storey is drawn with
_MAGNIFICATIONS = (1, 2, 3, 5, 10, 20, 50, 100)


def classes_of(wireframe: Wireframe, demands: Floats) -> np.ndarray:
    """Each part's colour, with 0 if it has not yielded."""
    turns = np.array([part.is_rotation for part in wireframe.parts], bool)
    by_rotation, by_ductility = (np.searchsorted(one, demands) for one in (ROTATIONS, DUCTILITIES))
    return np.where(np.isinf(demands), _FRACTURED, np.where(turns, by_rotation, by_ductility))


def magnification(wireframe: Wireframe, displacement: Floats) -> int:
    """A round factor that makes these displacements easy to see."""
    sways = np.abs(displacement[:, :3]).max(axis=1)
    nearest = np.abs(wireframe.heights[:, None] - wireframe.levels).argmin(axis=1)
    floors = np.zeros(len(wireframe.levels))
    np.maximum.at(floors, nearest, sways)
    drift = (np.abs(np.diff(floors)) / np.diff(wireframe.levels)).max()
    enough = (one for one in _MAGNIFICATIONS if one * drift >= 2 * _LEAST_TURN)
    return next(enough, _MAGNIFICATIONS[-1])


def scale_in_words(factor: int) -> str:
    return f"displacements × {factor}" if factor > 1 else "displacements to scale"


class DamageDrawing:
    """Its artists can be moved from one snapshot to the next, for a film."""

    def __init__(self, wireframe: Wireframe, ax: Axes, style: Style = NO_STYLE) -> None:
        self._wireframe, self._view = wireframe, shapes.view_of(wireframe)
        self._ax, scale = ax, members.symbol_scale(ax, wireframe)
        self._at_rest = shapes.member_curves(wireframe) @ self._view
        (self._outline,) = ax.plot([], [], color="0.88", linewidth=0.7, zorder=1)
        members.draw_supports(ax, wireframe, 0.8 * scale)
        colour = _UNYIELDED if wireframe.parts else members.DARK
        usual: dict[str, Any] = {"color": colour, "linewidth": 1.3 * max(scale, 0.6)}
        self._lines = ax.plot([], [], **usual | dict(style))
        self._hinges, self._springs = [], []
        for number in range(len(_COLOURS)):
            if number:
                self._lines += ax.plot([], [], solid_capstyle="butt", **_line(number, scale))
            marks: dict[str, Any] = {"linestyle": "", "zorder": 4 + number} | _marker(number, scale)
            self._hinges += ax.plot([], [], marker="o", **marks)
            self._springs += ax.plot([], [], marker="D", **marks)
        self._panels = PolyCollection([], edgecolors="0.45", linewidths=0.5 * scale, zorder=3)
        ax.add_collection(self._panels, autolim=False)
        ax.set_axis_off()

    @property
    def artists(self) -> list[Artist]:
        """Those that change, in the order that they are drawn."""
        found = [*self._lines, self._panels, *self._hinges, *self._springs]
        return sorted(found, key=lambda artist: artist.get_zorder())

    def fit(self, *displacements: Floats) -> None:
        """To the structure at rest, and in each of these shapes."""
        wireframe = self._wireframe
        moved = [(wireframe.places + one[:, :3])[wireframe.ends] for one in displacements]
        members.fit(self._ax, wireframe, self._at_rest, *(one @ self._view for one in moved))
        if any(one.any() for one in displacements):
            self._outline.set_data(*shapes.as_one_line(self._at_rest))

    def show(self, displacement: Floats, demands: Floats) -> None:
        wireframe, view = self._wireframe, self._view
        of_thirds = np.zeros((len(wireframe.members), 3), int)
        of_panels = np.zeros(len(wireframe.panels), int)
        of_markers = np.array([0 if one.kind == "floor" else -1 for one in wireframe.markers], int)
        for part, own in zip(wireframe.parts, classes_of(wireframe, demands), strict=True):
            pieces = list(part.members), slice(None) if part.third is None else part.third
            of_thirds[pieces] = np.maximum(of_thirds[pieces], own)
            if part.marker is not None:
                of_markers[part.marker] = max(of_markers[part.marker], own)
            if part.panel is not None:
                of_panels[part.panel] = own
        lines = shapes.member_curves(wireframe, displacement) @ view
        thirds = shapes.in_thirds(lines)
        is_whole = (of_thirds == of_thirds[:, :1]).all(axis=1)
        self._lines[0].set_data(*shapes.as_one_line(lines))
        for number, line in enumerate(self._lines[1:], 1):
            whole = shapes.as_one_line(lines[is_whole & (of_thirds[:, 0] == number)])
            some = shapes.as_one_line(thirds[~is_whole[:, None] & (of_thirds == number)])
            line.set_data(*np.hstack([whole, some]))
        places = shapes.marker_places(wireframe, displacement) @ view
        is_round = np.array([one.kind in ("hinge", "floor") for one in wireframe.markers], bool)
        for number, (hinges, springs) in enumerate(zip(self._hinges, self._springs, strict=True)):
            hinges.set_data(*places[(of_markers == number) & is_round].T)
            springs.set_data(*places[(of_markers == number) & ~is_round].T)
        self._panels.set_verts(list(shapes.panel_corners(wireframe, displacement) @ view))
        self._panels.set_facecolor([_COLOURS[number] for number in of_panels])


def _line(number: int, scale: float) -> dict[str, Any]:
    return {
        "color": _COLOURS[number] if number else _UNYIELDED,
        "linewidth": 0.38 * _SIZES[number] * scale,
        "linestyle": (0, (1, 0.6)) if number == _FRACTURED else "-",
    }


def _marker(number: int, scale: float) -> dict[str, Any]:
    return {
        "markersize": _SIZES[number] * scale,
        "markerfacecolor": _COLOURS[number],
        "markeredgecolor": "0.2" if number else "0.5",
        "markeredgewidth": 0.5 * scale,
    }


def draw_damage(
    wireframe: Wireframe,
    snapshot: Snapshot,
    title: str,
    ax: Axes,
    style: Style = NO_STYLE,
    *,
    factor: int | None = None,
) -> Axes:
    """`factor` magnifies the displacements. By default it is chosen to suit them."""
    drawing, is_displaced = DamageDrawing(wireframe, ax, style), snapshot.displacement.any()
    factor = factor or magnification(wireframe, snapshot.displacement)
    drawing.show(factor * snapshot.displacement, snapshot.demands)
    drawing.fit(factor * snapshot.displacement)
    for line in [line for line in ax.lines if not len(line.get_xydata())]:  # type: ignore[arg-type]
        line.remove()
    ax.set_title(title + f"\n{scale_in_words(factor)}" * bool(is_displaced), fontsize=10)
    draw_legend(wireframe, snapshot.demands, ax)
    return ax


def draw_legend(wireframe: Wireframe, demands: Floats, ax: Axes) -> None:
    """A structure with both hinges and members that yield has both scales on each colour."""
    has_hinges = any(part.is_rotation for part in wireframe.parts)
    has_others = any(not part.is_rotation for part in wireframe.parts)
    if not wireframe.parts:
        return
    scales = [(ROTATIONS, " rad")] * has_hinges + [(DUCTILITIES, " × yield")] * has_others
    labels, handles = ["elastic"], []
    for number in range(len(ROTATIONS)):
        labels.append(", ".join(_range(starts, number) + unit for starts, unit in scales))
    labels += ["fractured"] * bool(np.isinf(demands).any())
    for number in range(len(labels)):
        style = _line(number, 1.0) | _marker(number, 1.0)
        style["marker"] = "o" * has_hinges
        style["linestyle"] = style["linestyle"] if has_others else ""
        handles.append(Line2D([], [], **style))
    names = ["hinges: plastic rotation"] * has_hinges + ["members: peak strain"] * has_others
    legend(ax, handles, labels, title="; ".join(names).capitalize())


def _range(starts: tuple[float, ...], number: int) -> str:
    if number + 1 == len(starts):
        return f"over {starts[number]:g}"
    return f"{starts[number]:g}–{starts[number + 1]:g}"
