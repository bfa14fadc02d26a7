"""Draws a sweep's medians, a pooled fragility and the ranking of its variables."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from scipy import special

from quakeida.common.errors import FitError
from quakeida.common.variants import for_display, value_in_words
from quakeida.drawing.axes import NO_STYLE, Style, graph, legend, plain, shortened
from quakeida.report.plots import MOST_CURVES, draw_fragility, of_bars, shared_label
from quakeida.results.pooling import PooledFragility
from quakeida.results.sweep import Sweep

_MOST_NAMED_LINES, _MOST_TICKS = 10, 8
_ROOM_FOR_LETTERS = 48  # along the axis
_MARKERS = "osD^v"


def plot_sweep(sweep: Sweep, key: str, ax: Axes, style: Style = NO_STYLE) -> Axes:
    """A line for each combination of the other keys."""
    ax, points, lines = graph(ax), sweep._along(key), sweep._lines(key)
    values = [point.values[key] for point in points]
    is_numeric = not any(isinstance(one["value"], str | bool) for one in values)
    places: dict[str, float] = {}
    unit = ""
    for one in values:
        place: float = len(places)
        if is_numeric:
            place, unit = for_display(float(one["value"]), one["unit"])
        places.setdefault(value_in_words(one), place)
    are_named = len(lines) <= _MOST_NAMED_LINES
    # Side by side, so that their intervals do not hide each other.
    apart = 0.012 * (np.ptp(list(places.values())) or 1.0) * are_named
    for number, (label, line) in enumerate(lines.items()):
        x = np.array([places[value_in_words(point.values[key])] for point in line], float)
        x += apart * (number - (len(lines) - 1) / 2)
        medians = [point.fit.median for point in line]
        if not are_named:
            ax.plot(x, medians, **{"marker": ".", "color": "0.55", "linewidth": 0.7, **style})
            continue
        own: dict[str, Any] = {"marker": _MARKERS[number % len(_MARKERS)], "markersize": 5}
        own |= {"linestyle": "-" if is_numeric else ":", **style}
        own["label"] = ", ".join(filter(None, [style.get("label"), plain(label)]))
        (drawn,) = ax.plot(x, medians, **own)
        ends = [point.fit.median_interval or (np.nan, np.nan) for point in line]
        ax.vlines(x, *np.transpose(ends), color=drawn.get_color(), linewidth=1, alpha=0.6)
    if not is_numeric:
        is_crowded = sum(map(len, places)) > _ROOM_FOR_LETTERS
        slant: dict[str, Any] = {"rotation": 25, "ha": "right"} if is_crowded else {}
        ax.set_xticks(list(places.values()), [plain(shortened(one)) for one in places], **slant)
        ax.set_xlim(-0.5, len(places) - 0.5)
    elif (
        len(places) <= _MOST_TICKS and np.diff(list(places.values())).min(initial=1e300) > 9 * apart
    ):
        ax.set_xticks(list(places.values()), [f"{place:.6g}" for place in places.values()])
    measure = shared_label([point.fit._measure.label for point in points])
    ax.set(xlabel=plain(key) + f" [{unit}]" * bool(unit), ylabel=f"Median {measure}")
    frames = {point.of for point in points}
    title = sweep.limit_state.replace("-", " ")
    ax.set_title(plain(f"{min(frames)}: {title}" if len(frames) == 1 else title.capitalize()))
    if are_named and len(lines) > 1:
        others = ["frame"] * (len(frames) > 1) + [other for other in sweep.keys if other != key]
        legend(ax, title=plain(", ".join(others)))
    elif "label" in style:
        legend(ax)
    return ax


def plot_pooled(fit: PooledFragility, ax: Axes, style: Style = NO_STYLE) -> Axes:
    draw_fragility(fit, graph(ax), style, "pooled")
    im = np.linspace(0, ax.get_xlim()[1], 200)[1:]
    own = fit._own_fits[:, np.isfinite(fit._own_fits[0])][:, :MOST_CURVES]
    curves = special.ndtr((np.log(im)[:, None] - own[0]) / own[1])
    first, *_ = ax.plot(im, curves, color="0.78", linewidth=0.5, zorder=1)
    shown = f"{own.shape[1]} of " * (own.shape[1] < fit.samples)
    first.set_label(f"{shown}{fit.samples} samples")
    if fit.base_median:
        mean, dispersion = fit._base_fit
        label = f"base frame: {fit.base_median:.3g}, β {dispersion:.2f}"
        ax.plot(im, special.ndtr((np.log(im) - mean) / dispersion), "k--", lw=1.3, label=label)
    left_out = f", without {len(fit.left_out)} of its samples" * bool(fit.left_out)
    ax.set_title(plain(fit.frame) + left_out, wrap=True)
    legend(ax)
    return ax


def plot_ranking(fit: PooledFragility, ax: Axes, style: Style = NO_STYLE) -> Axes:
    if not fit.ranking:
        raise FitError(f"{fit.frame}: a ranking takes three more samples than there are variables.")
    ax, places = graph(ax), np.arange(len(fit.ranking))[::-1]
    changes = np.expm1([one.effect for one in fit.ranking])
    usual: dict[str, Any] = {"color": ["C0" if one > 0 else "C1" for one in changes]}
    ax.barh(places, changes, 0.45, **usual | of_bars(style))
    ends = np.expm1([one.interval or (np.nan, np.nan) for one in fit.ranking])
    ax.hlines(places, *ends.T, color="0.15", linewidth=1)
    ax.axvline(0, color="0.3", linewidth=0.8)
    ax.set_yticks(
        places, [plain(one.key).replace(".", ".\n", 1) for one in fit.ranking], fontsize=9
    )
    ax.xaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    ax.locator_params("x", nbins=5)
    ax.set(
        xlabel="Change in the median for\none standard deviation more", ylim=(-0.7, places[0] + 0.7)
    )
    ax.set_title(plain(f"{fit.frame}: {fit.limit_state.replace('-', ' ')}"), wrap=True)
    ax.grid(False, axis="y")
    return ax
