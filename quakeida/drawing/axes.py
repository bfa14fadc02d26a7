"""What all the plots share: their axes, their legends, and Matplotlib's keywords."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from matplotlib import cbook
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, ScaledTranslation

from quakeida.common import display_units

Style = Mapping[str, Any]  # the properties of a Line2D, by their full names
NO_STYLE: Style = MappingProxyType({})
_OF_THE_AXES = ("title", "xlabel", "ylabel", "xlim", "ylim", "xscale", "yscale", "xticks", "yticks")
_FONT_SIZE = 9
_LONGEST_LABEL = 56
# In points: what the x axis's numbers and label take, and a letter and a row of the legend.
_UNDER_THE_AXIS, _LETTER, _ROW = 35, 0.56 * _FONT_SIZE, 1.55 * _FONT_SIZE


def with_keywords(
    plot: Callable[[Axes, Style], object],
    ax: Axes | None,
    keywords: Mapping[str, Any],
    size: tuple[float, float] = (6, 4.6),
) -> Axes:
    """Draws on `ax` or on a new figure. Keywords that are not the axes' go to the main lines."""
    style = dict(keywords)
    units, size = style.pop("units", None), style.pop("figsize", size)
    has_legend, grid = style.pop("legend", True), style.pop("grid", None)
    settings = {key: style.pop(key) for key in _OF_THE_AXES if key in style}
    style = cbook.normalize_kwargs(style, Line2D)
    Line2D([], [], **style)  # which refuses a wrong keyword before anything is drawn
    with display_units.using(units):
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(figsize=size, layout="constrained")[1]
        place = ax.get_position(original=True)
        plot(ax, style)
    for axis in "xy":  # its limits start at zero, which a logarithmic axis does not have
        if settings.get(f"{axis}scale") == "log":
            getattr(ax, f"set_{axis}scale")(settings.pop(f"{axis}scale"), nonpositive="mask")
            ax.autoscale(axis=axis)  # type: ignore[arg-type]
    ax.set(**settings)
    if grid is not None:
        ax.grid(grid)
    if not has_legend and (drawn := ax.get_legend()):
        drawn.remove()
        _move(ax, place)
    return ax


def graph(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    return ax


def plain(text: str) -> str:
    """Users' names are text: Matplotlib reads $ as mathematics, and hides a label with _ first."""
    return text.replace("$", r"\$").lstrip("_")


def legend(
    ax: Axes, handles: Sequence[Artist] = (), labels: Sequence[str] = (), title: str = ""
) -> None:
    """Under the axes, where it can cover no curve. By default it lists all that has a label."""
    if not handles:
        handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    labels = [shortened(label) for label in labels]
    figure, gap = ax.get_figure(), _UNDER_THE_AXIS if ax.axison else 2
    assert figure is not None
    points = 72 / figure.dpi
    room = 1.12 * points * figure.bbox.width * ax.get_position(original=True).width
    columns = _columns(labels, room)
    ax.legend(
        handles,
        labels,
        title=title or None,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -gap / 72, figure.dpi_scale_trans),
        ncols=columns,
        frameon=False,
        fontsize=_FONT_SIZE,
        title_fontsize=_FONT_SIZE,
        borderaxespad=0,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    rows = math.ceil(len(labels) / columns) + (title.count("\n") + 1 if title else 0)
    _make_room(ax, (gap + _ROW * (rows + 0.5)) / (points * figure.bbox.height))


def shortened(label: str) -> str:
    half = _LONGEST_LABEL // 2
    if len(label) <= _LONGEST_LABEL or "$" in label:
        return label
    return f"{label[: half - 1]}…{label[-half:]}"


def _columns(labels: Sequence[str], room: float) -> int:
    """As many as fit in so many points. Matplotlib fills each before the next."""
    widths = [_LETTER * len(label) + 3.7 * _FONT_SIZE for label in labels]
    for rows in range(1, len(labels)):
        if sum(max(widths[at : at + rows]) for at in range(0, len(labels), rows)) <= room:
            return math.ceil(len(labels) / rows)
    return 1


def _make_room(ax: Axes, share: float) -> None:
    """On a figure that does not lay itself out, raises the axes to leave this share under them."""
    figure, cell = ax.get_figure(), ax.get_subplotspec()
    if cell is None or not isinstance(figure, Figure) or figure.get_layout_engine() is not None:
        return
    left, bottom, right, top = cell.get_position(figure).extents
    below = cell.get_gridspec().get_grid_positions(figure)[1][cell.rowspan.stop :]  # their tops
    lowest = min(share + (below[0] + 0.05 if len(below) else 0.0), (bottom + top) / 2)
    _move(ax, Bbox.from_extents(left, max(bottom, lowest), right, top))


def _move(ax: Axes, place: Bbox) -> None:
    was_in_layout = ax.get_in_layout()
    ax.set_position(place)
    ax.set_in_layout(was_in_layout)
