"""Draws a 3D Model with its plan, so that people can check it by eye."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Dof
from quakeida.frames.building_layout import BuildingLayout
from quakeida.model.model import Model

_MOST_MODES = 3
_TURN, _TILT = math.radians(33), math.radians(20)
# From space, with the vertical last, to the page.
_VIEW = np.array(
    [
        [math.cos(_TURN), math.sin(_TURN) * math.sin(_TILT)],
        [-math.sin(_TURN), math.cos(_TURN) * math.sin(_TILT)],
        [0.0, math.cos(_TILT)],
    ]
)
_FROM_ABOVE = np.eye(3)[:, :2]
_COLUMN, _BEAM, _FAINT, _SLAB = "0.15", "C0", "0.8", "#e8eef4"


def draw(
    model: Model,
    title: str,
    modes: Sequence[tuple[str, float, Floats]],
    layout: BuildingLayout | None = None,
) -> Figure:
    """Each mode is a name, a period, and a shape by node and DOF. A script has no `layout`."""
    order = [(model.vertical + step) % 3 for step in (1, 2, 3)]
    places, names = model.coordinates[:, order], ["xyz"[axis] for axis in order]
    ends = [element.nodes for element in model.elements if len(element.nodes) == 2]
    bars = np.array([pair for pair in ends if np.ptp(places[list(pair)], axis=0).any()], int)
    bars = bars.reshape(-1, 2)
    figure = Figure(figsize=(12, 11), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=[1.15, 1])
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    whole, plan = top.subplots(1, 2)

    _members(whole, places, bars, _VIEW, width=1.1)
    _supports(whole, model, places, layout)
    _axes(whole, places, names)
    whole.set_title(title.replace("$", r"\$"))
    if layout:
        for z in layout.z[0 if layout.building.bearings else 1 :]:
            whole.add_collection(PolyCollection(_bays(layout, z) @ _VIEW, color=_SLAB, zorder=0))
        _plan(plan, layout)
    else:
        _members(plan, places, bars, _FROM_ABOVE, width=1.1)
        plan.plot(*places[list(model.floors[1:]), :2].T, "C3+", markersize=12, label="floor node")
        plan.set(title="Plan", xlabel=f"{names[0]} [m]", ylabel=f"{names[1]} [m]")
    top.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)

    shown = modes[:_MOST_MODES]
    rows = bottom.subplots(2, len(shown), height_ratios=[1.5, 1], squeeze=False)
    on_roof = (model.levels == len(model.floors) - 1) & np.isin(np.arange(len(places)), bars)
    for (name, period, shape), side, above in zip(shown, *rows, strict=True):
        motion = shape[:, order]
        moved = places + 0.08 * np.ptp(places, axis=0).max() * motion / np.abs(motion).max()
        for ax, view, drawn in (
            (side, _VIEW, bars),
            (above, _FROM_ABOVE, bars[on_roof[bars].all(1)]),
        ):
            ax.add_collection(LineCollection(places[drawn] @ view, colors=_FAINT, linewidths=0.6))
            _members(ax, moved, drawn, view, width=0.8, upright=_is_upright(places, drawn))
            ax.set_axis_off()
        above.plot(*moved[on_roof, :2].T, ".", color=_COLUMN, markersize=3)
        above.set_title("The roof, from above", fontsize=8, color="0.4")
        words = name.capitalize() if name[0].isalpha() else f"Mode {name}"
        side.set_title(f"{words}: {period:.3g} s", fontsize=10)
    return figure


def _is_upright(places: Floats, bars: np.ndarray) -> np.ndarray:
    return np.asarray(np.ptp(places[bars, 2], axis=1) > 1e-6)


def _members(
    ax: Axes,
    places: Floats,
    bars: np.ndarray,
    view: Floats,
    width: float,
    upright: np.ndarray | None = None,
) -> None:
    upright = _is_upright(places, bars) if upright is None else upright
    colours = [_COLUMN if is_upright else _BEAM for is_upright in upright]
    ax.add_collection(LineCollection(places[bars] @ view, colors=colours, linewidths=width))
    ax.autoscale()
    ax.set_aspect("equal", adjustable="datalim")


def _supports(ax: Axes, model: Model, places: Floats, layout: BuildingLayout | None) -> None:
    joined = {node for element in model.elements for node in element.nodes}
    held = places[[n for n in joined if {Dof.UX, Dof.UY, Dof.UZ} <= set(model.nodes[n].fixed)]]
    if layout and layout.building.bearings:
        ax.plot(*(held @ _VIEW).T, "D", color="C2", markersize=4, label="bearing")
    else:
        ax.plot(*(held @ _VIEW).T, linestyle="", marker=6, color="0.4", label="support")


def _axes(ax: Axes, places: Floats, names: list[str]) -> None:
    size = 0.12 * np.ptp(places, axis=0).max()
    origin = (places.min(axis=0) - [size, size, size / 2]) @ _VIEW
    for name, tip in zip(names, origin + size * _VIEW, strict=True):
        ax.plot(*np.transpose([origin, tip]), color="0.4", linewidth=0.8)
        x, y = tip + 0.15 * (tip - origin)
        ax.text(x, y, name, ha="center", va="center")
    ax.set_axis_off()


def _bays(layout: BuildingLayout, z: float) -> Floats:
    around, plan = ((0, 0), (1, 0), (1, 1), (0, 1)), layout.plan
    return np.array([[(*plan.place((i + a, j + b)), z) for a, b in around] for i, j in plan.bays])


def _plan(ax: Axes, layout: BuildingLayout) -> None:
    plan = layout.plan
    ax.add_collection(PolyCollection([*_bays(layout, 0.0)[..., :2]], color=_SLAB, zorder=0))
    by_kind: dict[bool, list[Floats]] = {False: [], True: []}
    for edge in plan.edges:
        ends = np.array([plan.place(point) for point in edge.ends])
        by_kind[is_pinned := layout.connections[edge][0] == "pinned"].append(ends)
        if not is_pinned:
            name, turn = layout.beam_sections[edge][0].name, 90 * (edge.along == "y")
            words = {"ha": "center", "va": "bottom", "rotation_mode": "anchor", "fontsize": 6}
            ax.text(*ends.mean(axis=0), name, rotation=turn, **words)  # type: ignore[arg-type, call-arg]
    ax.add_collection(LineCollection(by_kind[False], colors=_BEAM, label="moment frame"))
    if pinned := by_kind[True]:
        ax.add_collection(LineCollection(pinned, colors="0.6", linewidths=0.7, label="pinned beam"))

    columns: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for point in plan.points:
        kind = (layout.column_sections[point][0].name, layout.webs[point])
        columns.setdefault(kind, []).append(plan.place(point))
    for number, ((name, web), places) in enumerate(columns.items()):
        half = np.array([(1, 0.4), (-1, 0.4), (-1, -0.4), (1, -0.4), (1, 0.4)])
        marker = half if web == "x" else half[:, ::-1]
        colour = _COLUMN if number == 0 else f"C{number + 3}"
        ax.plot(
            *np.transpose(places),
            ls="",
            marker=marker,
            label=f"{name}, web along {web}",
            color=colour,
            markersize=11,
        )
    ax.plot(*plan.centre, "C3+", markersize=14, markeredgewidth=2, label="centre of mass")

    for axis, widths in zip((ax.xaxis, ax.yaxis), plan.widths.values(), strict=True):
        at = np.cumsum([0.0, *widths])
        axis.set_ticks(
            at, [f"{place:.4g} ({line})" for line, place in enumerate(at, 1)], fontsize=8
        )
    ax.set(title="Plan of floor 1", xlabel="x [m] (line along y)", ylabel="y [m] (line along x)")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_aspect("equal")
