"""Draws a 3D structure from above."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from quakeida.common.display_units import unit_of
from quakeida.drawing import members, shapes
from quakeida.drawing.axes import legend, plain
from quakeida.drawing.building import SLAB, length_ticks
from quakeida.drawing.wireframe import FloorPlan, Wireframe


def draw_plan(wireframe: Wireframe, ax: Axes) -> Axes:
    if wireframe.plan:
        _first_floor(ax, wireframe.plan)
    else:
        _whole(ax, wireframe)
    legend(ax)
    return ax


def _whole(ax: Axes, wireframe: Wireframe) -> None:
    view = shapes.view_of(wireframe, from_above=True)
    places = wireframe.places @ view
    members.draw_members(ax, wireframe, places[wireframe.ends], 0.8)
    ax.plot(*places[list(wireframe.supports)].T, "s", color=members.DARK, ms=4, label="support")
    if (total := wireframe.masses.sum()) > 0:
        ax.plot(*wireframe.masses @ places / total, "C3+", markersize=12, label="centre of mass")
    low, high = places.min(axis=0), places.max(axis=0)
    middle, half = (low + high) / 2, np.maximum(0.56 * (high - low), 0.2 * (high - low).max() or 1)
    ax.set(xlim=middle[0] + [-half[0], half[0]], ylim=middle[1] + [-half[1], half[1]])
    ax.set_title("Plan", fontsize=11)
    ax.set_aspect("equal")
    for axis, own in zip("xy", shapes.axes_in_order(wireframe), strict=False):
        length_ticks(ax, axis, "xyz"[own])


def _first_floor(ax: Axes, plan: FloorPlan) -> None:
    ax.add_collection(PolyCollection(list(plan.bays), color=SLAB, zorder=0))
    for is_pinned, style in (
        (False, {"color": "C0", "label": "moment frame"}),
        (True, {"color": "0.6", "linewidth": 0.7, "label": "pinned beam"}),
    ):
        if beams := [ends for ends, section in plan.beams if is_pinned == (not section)]:
            ax.plot(*shapes.as_one_line(np.array(beams)), **style)  # type: ignore[arg-type]
    for ends, section in plan.beams:
        turn = 90 * (ends[0, 0] == ends[1, 0])
        words = {"ha": "center", "va": "bottom", "rotation_mode": "anchor", "fontsize": 6}
        ax.text(*ends.mean(axis=0), plain(section), rotation=turn, **words)  # type: ignore[arg-type, call-arg]

    for number, ((section, web), places) in enumerate(plan.columns.items()):
        half = np.array([(1, 0.4), (-1, 0.4), (-1, -0.4), (1, -0.4), (1, 0.4)])
        ax.plot(
            *np.transpose(places),
            linestyle="",
            marker=half if web == "x" else half[:, ::-1],
            label=f"{plain(section)}, web along {web}",
            color=f"C{number + 3}" if number else members.DARK,
            markersize=11,
        )
    ax.plot(*plan.centre, "C3+", markersize=14, markeredgewidth=2, label="centre of mass")

    unit = unit_of("length")
    for axis, widths in zip((ax.xaxis, ax.yaxis), plan.bay_widths, strict=True):
        at = np.cumsum([0.0, *widths])
        labels = [f"{place / unit.size:.4g} ({line})" for line, place in enumerate(at, 1)]
        axis.set_ticks(at, labels, fontsize=8)
    ax.set(xlabel=f"x [{unit.name}] (line along y)", ylabel=f"y [{unit.name}] (line along x)")
    ax.set_title("Plan of floor 1", fontsize=11)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_aspect("equal")
