"""How result objects show themselves in a notebook."""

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


def figure_of(plot: Plot, size: tuple[float, float] = (5.4, 4.0)) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    plot(figure.add_subplot())
    return figure


def svg_of(plot: "Plot | Figure") -> str:
    """To stand inline. Its words stay text, so the browser has fonts for any script."""
    import matplotlib

    svg = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure = figure_of(plot) if callable(plot) else plot
        figure.savefig(svg, format="svg", metadata=blank)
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
