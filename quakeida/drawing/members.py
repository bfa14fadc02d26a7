"""The lines and the symbols that every drawing of a structure is made of."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from quakeida.common.arrays import Floats
from quakeida.drawing import shapes
from quakeida.drawing.axes import NO_STYLE, Style
from quakeida.drawing.wireframe import FIXED, PINNED, ROLLER, Wireframe

DARK, FAINT = "0.15", "0.84"
# The colour and the width of each kind.
MEMBERS = {
    "elastic member": (DARK, 1.4),
    "beam or column": (DARK, 1.4),
    "storey": (DARK, 2.0),
    "fibre member": ("C0", 1.5),
    "wall": ("C0", 5.0),
    "leaning column": ("0.6", 1.2),
    "truss": ("0.45", 1.0),
    "rigid link": ("0.45", 1.0),
    "edge of a floor": ("0.6", 0.8),
    "other element": ("C9", 0.8),
    "plate strip": ("C9", 0.5),
    "damper": ("C4", 1.5),
    "yielding brace": ("C5", 1.5),
    "spring": ("C2", 1.5),
}
MARKERS: dict[str, dict[str, Any]] = {
    "hinge": {"marker": "o", "color": "C3"},
    "pin": {"marker": "o", "color": DARK, "markerfacecolor": "white"},
    "spring": {"marker": "D", "color": "C2"},
    "bearing": {"marker": "s", "color": "C2"},
    "zeroLength": {"marker": "o", "color": "C2"},
    "floor": {"marker": "o", "color": DARK},
}


def _strokes(*lines: list[tuple[float, float]]) -> MarkerStyle:
    """A symbol that hangs from its node. They all have one width, since each is scaled by that."""
    path = Path.make_compound_path(*(Path(line) for line in lines))
    return MarkerStyle(path, fillstyle="none")


def _ground(level: float) -> list[list[tuple[float, float]]]:
    hatches = [[(x, level), (x - 0.35, level - 0.4)] for x in (-0.6, -0.1, 0.4, 0.9)]
    return [[(-1.0, level), (1.0, level)], *hatches]


_WHEEL = [(0.3 * np.sin(turn), 0.3 * np.cos(turn) - 0.3) for turn in np.linspace(0, 2 * np.pi, 13)]
_SUPPORTS = {
    FIXED: _strokes(*_ground(0.0)),
    PINNED: _strokes([(-0.42, -0.6), (0.0, 0.0), (0.42, -0.6)], *_ground(-0.6)),
    ROLLER: _strokes(_WHEEL, *_ground(-0.6)),
}


def inches_per_metre(wireframe: Wireframe, room: tuple[float, float]) -> float:
    width, height = shapes.extent(wireframe)
    return min(room[0] / width, room[1] / (height or width))


def room_of(ax: Axes) -> tuple[float, float]:
    """Its width and height, in inches."""
    figure, place = ax.get_figure(), ax.get_position(original=True)
    assert figure is not None
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi
    return place.width * width, place.height * height


def symbol_scale(ax: Axes, wireframe: Wireframe) -> float:
    """From 0.4 to 1, so that the symbols of a tall building do not run together."""
    storey = inches_per_metre(wireframe, room_of(ax)) * np.median(np.diff(wireframe.levels))
    return float(np.clip(storey / (0.9 if wireframe.in_space else 0.55), 0.4, 1.0))


def draw_supports(ax: Axes, wireframe: Wireframe, scale: float, labelled: bool = False) -> None:
    places = wireframe.places @ shapes.view_of(wireframe)
    for kind, symbol in _SUPPORTS.items():
        if nodes := [node for node, own in wireframe.supports.items() if own == kind]:
            ax.plot(
                *places[nodes].T,
                linestyle="",
                marker=symbol,
                markersize=17 * scale,
                markeredgewidth=scale,
                color=DARK,
                label=kind * labelled,
                clip_on=False,
            )


def draw_members(
    ax: Axes,
    wireframe: Wireframe,
    lines: Floats,
    scale: float,
    style: Style = NO_STYLE,
    *,
    labelled: bool = False,
    shown: np.ndarray | None = None,
) -> None:
    """`lines` are on the page. They and `shown` are by member."""
    for kind, (colour, width) in MEMBERS.items():
        own = np.array([member.kind == kind for member in wireframe.members], bool)
        own = own if shown is None else own & shown
        if own.any():
            usual: dict[str, Any] = {"color": colour, "linewidth": width * max(scale, 0.6)}
            usual |= {"solid_capstyle": "round", "label": kind * labelled}
            ax.plot(*shapes.as_one_line(lines[own]), **usual | dict(style))


def fit(ax: Axes, wireframe: Wireframe, *points: Floats) -> None:
    """Shows all these points of the page, at one scale along both axes."""
    stacked = np.vstack([own.reshape(-1, 2) for own in points])
    low, high = np.nanmin(stacked, axis=0), np.nanmax(stacked, axis=0)
    size = np.maximum(high - low, shapes.extent(wireframe))
    middle, half = (low + high) / 2, size / 2 + 0.04 * size.max()
    ax.set(xlim=middle[0] + [-half[0], half[0]], ylim=middle[1] + [-half[1], half[1]])
    ax.set_aspect("equal", adjustable="box")
