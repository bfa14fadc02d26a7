"""How result objects show themselves, in a notebook and on a page."""

import html
import io
import re
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Plot = Callable[["Axes"], object]
# Placing a title by itself takes a tenth of a plot's time, and ours have nothing above them.
_ON_A_PAGE: Any = {"svg.fonttype": "none", "axes.titley": 1.0}


def drawn(
    plot: Callable[..., object],
    ax: "Axes | None",
    keywords: Mapping[str, Any],
    size: tuple[float, float] = (6, 4.6),
) -> "Axes":
    from quakeida.drawing.axes import with_keywords

    return with_keywords(plot, ax, keywords, size)


def figure_of(plot: Plot, size: tuple[float, float] = (5.4, 4.4)) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    plot(figure.add_subplot())
    return figure


def svg_of(plot: "Plot | Figure", size: tuple[float, float] = (4.6, 3.3)) -> str:
    """To stand inline. Its words stay text, so the browser has fonts for any script.

    `size` is that of a plot's axes, in inches. The picture is cut to what is drawn around them,
    which is quicker than laying out a figure.
    """
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
    from matplotlib.figure import Figure

    svg, box = io.StringIO(), None
    with matplotlib.rc_context(_ON_A_PAGE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        if callable(plot):
            figure = Figure(figsize=size, dpi=72)
            figure.set_layout_engine("none")
            FigureCanvasSVG(figure)
            plot(figure.add_axes((0, 0, 1, 1)))
            # The browser's font may be a little wider.
            box = figure.get_tightbbox(RendererSVG(1, 1, io.StringIO())).padded(0.12, 0.06)
        else:
            figure = plot
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(svg, format="svg", metadata=blank, bbox_inches=box)
    inline = svg.getvalue()[svg.getvalue().index("<svg") :]
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", inline, count=2)


def words(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(words, value))
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def as_html(title: str, facts: Mapping[str, Any], plot: "Plot | Figure | None" = None) -> str:
    rows = "".join(
        f'<tr><th style="text-align:left">{html.escape(name.replace("_", " "))}</th>'
        f'<td style="text-align:left">{html.escape(words(value))}</td></tr>'
        for name, value in facts.items()
    )
    table = f"<table><caption><b>{html.escape(title)}</b></caption>{rows}</table>"
    picture = svg_of(plot) if plot else ""
    style = "display:flex;flex-wrap:wrap;align-items:start;gap:1em"
    return f'<div style="{style}">{table}{picture}</div>'
