"""Draws a structure at rest, with its supports, loads and masses, so that people can check it."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from quakeida.common.arrays import Floats
from quakeida.common.display_units import unit_of
from quakeida.common.units import GRAVITY
from quakeida.drawing import members, shapes
from quakeida.drawing.axes import NO_STYLE, Style, legend, plain
from quakeida.drawing.wireframe import Wireframe

SLAB, _LOAD, _MASS = "#e8eef4", "#7b3fa0", "#1b9e9e"
_ARROW = Path(
    [(0, 1), (0, 0), (-0.16, 0.36), (0, 0), (0.16, 0.36)],
    [Path.MOVETO, Path.LINETO, Path.LINETO, Path.MOVETO, Path.LINETO],
)
_UP = np.array([0.0, 1.0])
_NEGLIGIBLE = 0.005  # of the largest load or mass


def draw_building(wireframe: Wireframe, title: str, ax: Axes, style: Style = NO_STYLE) -> Axes:
    view, scale = shapes.view_of(wireframe), members.symbol_scale(ax, wireframe)
    places, lines = wireframe.places @ view, shapes.member_curves(wireframe) @ view
    if plan := wireframe.plan:
        for height in plan.slab_heights:
            bays = np.insert(plan.bays, 2, height, axis=2) @ view
            ax.add_collection(PolyCollection(list(bays), color=SLAB, zorder=0))
    members.draw_members(ax, wireframe, lines, scale, style, labelled=True)
    if wireframe.panels:
        corners = shapes.panel_corners(wireframe) @ view
        ax.fill(*corners.transpose(2, 1, 0)[:, :, 0], color="C1", label="panel zone", zorder=3)
        ax.add_collection(PolyCollection(list(corners), color="C1", zorder=3))
    members.draw_supports(ax, wireframe, scale, labelled=True)
    _markers(ax, wireframe, view, scale)
    is_roomy = scale == 1 and not wireframe.in_space
    _loads(ax, wireframe, places, lines, scale, is_roomy)
    _masses(ax, wireframe, places, scale)
    if is_roomy:
        _sections(ax, wireframe, lines)
    members.fit(ax, wireframe, places, places + 0.3 * np.diff(wireframe.levels).min() * _UP)
    if wireframe.in_space:
        _axes_in_space(ax, wireframe, view)
    else:
        _dimensions(ax, wireframe)
    _floors(ax, wireframe, view)
    weight = unit_of("force").text(GRAVITY * sum(wireframe.floor_masses))
    ax.set_title(f"{plain(title)}: seismic weight {weight}", fontsize=11)
    legend(ax)
    for symbol in drawn.legend_handles if (drawn := ax.get_legend()) else ():
        if isinstance(symbol, PathCollection):  # a load or a mass, which would fill several rows
            symbol.set_sizes([150])
        elif isinstance(symbol, Line2D):
            symbol.set_markersize(float(np.clip(symbol.get_markersize(), 4, 12)))
    return ax


def _markers(ax: Axes, wireframe: Wireframe, view: Floats, scale: float) -> None:
    places = shapes.marker_places(wireframe) @ view
    for kind, style in members.MARKERS.items():
        if own := [n for n, marker in enumerate(wireframe.markers) if marker.kind == kind]:
            size: dict[str, Any] = {"markersize": 4 * scale, "markeredgewidth": 0.8 * scale}
            ax.plot(*places[own].T, linestyle="", label=kind, zorder=4, **size, **style)


def _by_place(places: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The sums at nodes that coincide, without those too small to draw."""
    unique, which = np.unique(places.round(3), axis=0, return_inverse=True)
    sums = np.bincount(which.ravel(), values, len(unique))
    shown = np.abs(sums) > _NEGLIGIBLE * np.abs(sums).max(initial=0)
    return unique[shown], sums[shown]


def _loads(
    ax: Axes, wireframe: Wireframe, places: Floats, lines: Floats, scale: float, is_roomy: bool
) -> None:
    at, loads = _by_place(places, wireframe.loads)
    words: dict[str, Any] = {"color": _LOAD, "fontsize": 6.5, "textcoords": "offset points"}
    if len(loads):
        force, lengths = unit_of("force"), 14 + 22 * np.sqrt(np.abs(loads) / np.abs(loads).max())
        for sign, name in ((1, "load"), (-1, "upward load")):
            if (own := sign * loads > 0).any():
                ax.scatter(
                    at[own, 0],
                    at[own, 1],
                    s=(scale * lengths[own]) ** 2,
                    marker=Path(np.multiply(_ARROW.vertices, [1, sign]), _ARROW.codes),
                    facecolors="none",
                    edgecolors=_LOAD,
                    linewidths=1.2 * scale,
                    zorder=5,
                    label=name + f" [{force.name}]" * is_roomy,
                )
        for place, load in zip(at, loads, strict=True) if is_roomy and len(loads) <= 40 else ():
            ax.annotate(f"{abs(load) / force.size:.4g}", place, (4, 11), **words)
    on_members = np.array([member.load for member in wireframe.members])
    if not (loaded := np.flatnonzero(on_members)).size:
        return
    unit = unit_of("line load")
    depths = 0.1 * np.diff(wireframe.levels).min() * on_members / np.abs(on_members).max()
    bands = [np.vstack([lines[n], lines[n, ::-1] + depths[n] * _UP]) for n in loaded]
    label = "line load" + f" [{unit.name}]" * is_roomy
    ax.add_collection(PolyCollection(bands, color=_LOAD, alpha=0.22, linewidth=0, label=label))
    for n in _long(wireframe, loaded) if is_roomy else ():
        top = lines[n].mean(axis=0) + depths[n] * _UP
        ax.annotate(f"{on_members[n] / unit.size:.3g}", top, (0, 1.5), ha="center", **words)


def _long(wireframe: Wireframe, numbers: np.ndarray) -> np.ndarray:
    """Those of these members that have room for words."""
    return numbers[wireframe.lengths[numbers] > 0.35 * np.diff(wireframe.levels).min()]


def _masses(ax: Axes, wireframe: Wireframe, places: Floats, scale: float) -> None:
    at, masses = _by_place(places, wireframe.masses)
    if len(masses):
        areas = 520 * scale**2 * np.abs(masses) / np.abs(masses).max()
        x, y = at.T
        ax.scatter(x, y, areas, color=_MASS, alpha=0.3, lw=0, zorder=3.5, label="mass, by area")


def _sections(ax: Axes, wireframe: Wireframe, lines: Floats) -> None:
    for member, (start, end) in zip(wireframe.members, lines, strict=True):
        if member.label:
            along = end - start
            angle = math.degrees(math.atan(along[1] / (along[0] or 1e-12)))
            words = {"ha": "center", "va": "top", "fontsize": 6.5, "rotation_mode": "anchor"}
            side = 2 * np.array([math.sin(math.radians(angle)), -math.cos(math.radians(angle))])
            middle, text = (start + end) / 2, plain(member.label)
            ax.annotate(text, middle, side, textcoords="offset points", rotation=angle, **words)  # type: ignore[arg-type]


def _floors(ax: Axes, wireframe: Wireframe, view: Floats) -> None:
    """Each floor's mass and gravity load, on the right."""
    mass, force, loads = unit_of("mass"), unit_of("force"), wireframe.floor_loads()[1:]
    rightmost = wireframe.places[np.argmax(wireframe.places @ view[:, 0])].copy()
    for level, own, load in zip(wireframe.levels[1:], wireframe.floor_masses, loads, strict=True):
        rightmost[wireframe.vertical] = level
        text = mass.text(own) + f", {force.text(load)}" * bool(loads.any())
        at = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(text, (1, rightmost @ view[:, 1]), (3, 0), va="center", fontsize=8, **at)  # type: ignore[arg-type]


def length_ticks(ax: Axes, axis: str, name: str = "") -> None:
    """Round numbers in the chosen unit, on an axis that is in metres."""
    unit, own = unit_of("length"), getattr(ax, f"{axis}axis")
    low, high = np.array(own.get_view_interval()) / unit.size
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    own.set_ticks([tick * unit.size for tick in ticks if low <= tick <= high])
    own.set_major_formatter(FuncFormatter(lambda metres, _: f"{metres / unit.size + 0.0:.4g}"))
    own.set_label_text(f"{name} [{unit.name}]" if name else unit.name)
    ax.spines[["top", "right"]].set_visible(False)


def _dimensions(ax: Axes, wireframe: Wireframe) -> None:
    length_ticks(ax, "x")
    length_ticks(ax, "y", "Height")
    if not np.ptp(wireframe.places[:, wireframe.shaken[0]]):
        ax.set(xticks=[], xlabel="")


def _axes_in_space(ax: Axes, wireframe: Wireframe, view: Floats) -> None:
    size = 0.1 * max(shapes.extent(wireframe))
    origin = np.array([ax.get_xlim()[0] + 0.5 * size, ax.get_ylim()[0] + 0.2 * size])
    for name, tip in zip("xyz", origin + size * view, strict=True):
        ax.plot(*np.transpose([origin, tip]), color="0.4", linewidth=0.8, clip_on=False)
        x, y = tip + 0.2 * (tip - origin)
        ax.text(x, y, name, ha="center", va="center", fontsize=9)
    ax.set_axis_off()
