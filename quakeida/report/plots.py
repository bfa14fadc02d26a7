"""Draws results with Matplotlib."""

import math
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import quote

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.typing import ColorType
from scipy import special

from quakeida.common.demands import (
    AXES,
    HISTORIES,
    Demand,
    FromHistory,
    FromPlan,
    choose_demand,
    roof_drift,
    with_axes,
)
from quakeida.common.display_units import Unit, unit_of, unit_of_demand
from quakeida.common.errors import InputError
from quakeida.drawing.axes import NO_STYLE, Style, graph, legend, plain
from quakeida.results.curves import IdaCurves
from quakeida.results.fragility import Fragility
from quakeida.results.measure import intensity_in_words
from quakeida.results.mechanisms import Mechanisms
from quakeida.results.p695 import P695
from quakeida.results.pushover import Pushover
from quakeida.results.risk import Risk
from quakeida.results.views import Loop, MemberLoop, Profile

MOST_CURVES = 200
_FRACTILES = ((16, "--", 1.5), (50, "-", 2.4), (84, "-.", 1.5))
_STYLES = ("-", "--", "-.", ":")  # so that curves stay apart in grey print


def _mark(lines: Sequence[Line2D], kind: str, name: str) -> None:
    """Names lines in an SVG, for the report's switches."""
    for line in lines:
        line.set_gid(f"{kind}:{quote(name, safe='')}:{id(line)}")


def _main(style: Style, **usual: Any) -> dict[str, Any]:
    """A plot's main line takes the caller's keywords in place of its usual ones."""
    return usual | dict(style)


def _fractile_styles(style: Style) -> Iterator[tuple[int, dict[str, Any]]]:
    """The median takes all the caller's keywords, and the others keep their dashes."""
    name = f"{style['label']}, " if "label" in style else ""
    shared = {key: style[key] for key in ("color", "alpha", "zorder") if key in style}
    for percent, dashes, width in _FRACTILES:
        given = style if percent == 50 else shared
        own = _main(given, color="C0", linestyle=dashes, linewidth=width)
        yield percent, own | {"label": f"{name}{percent} %"}


def _percent_axis(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{round(100 * ratio, 9) + 0.0:g} %"))


def _records(ax: Axes, curves: dict[str, tuple[np.ndarray, np.ndarray]]) -> None:
    shown = list(curves)[:MOST_CURVES]
    label = (
        f"{len(shown)} records"
        if len(shown) == len(curves)
        else f"{len(shown)} of {len(curves)} records"
    )
    if any(line.get_label() == label for line in ax.lines):  # another frame's are there
        label = ""
    for record in shown:
        _mark(ax.plot(*curves[record], color="0.72", linewidth=0.7, label=label), "record", record)
        label = ""


def _demand_axis(ax: Axes, demand: Demand, limit: float = math.inf) -> None:
    unit = unit_of_demand(demand.unit).name
    ax.set_xlabel(plain(demand.label) + f" [{unit}]" * (unit != "1"))
    ax.set_xlim(0, min(ax.get_xlim()[1], limit))
    if demand.is_drift or demand.unit == "rad":
        ax.locator_params("x", nbins=6)  # their labels are wide
    if demand.is_drift:
        _percent_axis(ax.xaxis)


def _fractile(
    ida: IdaCurves, fractiles: xr.DataArray, percent: int
) -> tuple[np.ndarray, np.ndarray]:
    demand = np.minimum(fractiles.sel(percent=percent).values, ida.at_collapse)
    ends = np.flatnonzero(demand == ida.at_collapse)
    shown = slice(ends[0] + 1 if ends.size else None)
    return demand[shown] / unit_of_demand(ida._axis.unit).size, fractiles.im.values[shown]


def shared_label(labels: Sequence[str]) -> str:
    """Frames with periods of their own share an axis under the name T1."""
    name, _, rest = labels[0].partition("(")
    return labels[0] if len(set(labels)) == 1 else f"{name}(T1{rest.partition(' s')[2]}"


def plot_ida(ida: IdaCurves, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, size = graph(ax), unit_of_demand(ida._axis.unit).size
    points = {name: curve.points(ida.at_collapse) for name, curve in ida.curves.items()}
    _records(ax, {name: (demand / size, im) for name, (im, demand) in points.items()})
    fractiles = ida.fractiles()
    for percent, own in _fractile_styles(style):
        ax.plot(*_fractile(ida, fractiles, percent), **own)
    ax.set(ylabel=ida.im_label, title=plain(ida.frame), ylim=(0, None))
    _demand_axis(ax, ida._axis, ida.at_collapse)
    legend(ax)
    return ax


def plot_medians(frames: Sequence[IdaCurves], ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax = graph(ax)
    for number, ida in enumerate(frames):
        own = _main(style, linestyle=_STYLES[number % 2], linewidth=2, label=plain(ida.frame))
        _mark(ax.plot(*_fractile(ida, ida.fractiles([50]), 50), **own), "frame", ida.frame)
    ax.set(ylabel=shared_label([ida.im_label for ida in frames]), ylim=(0, None))
    _demand_axis(ax, frames[0]._axis, frames[0].at_collapse)
    legend(ax)
    return ax


def plot_fragility(fit: Fragility, ax: Axes, style: Style = NO_STYLE) -> Axes:
    draw_fragility(fit, graph(ax), style)
    legend(ax)
    return ax


def draw_fragility(fit: Fragility, ax: Axes, style: Style, name: str = "") -> None:
    levels, fractions = fit._observed
    reach = fit.median * np.exp(2.4 * min(fit.dispersion, 1.0))
    top = max(
        reach, 1.05 * levels[fractions < 1].max(initial=0), ax.get_xlim()[1] if ax.lines else 0
    )
    im = np.concatenate([np.linspace(0, top, 400), np.geomspace(top, 100 * top, 200)])
    label = f"{plain(name or fit.frame)}: {fit.median:.3g}, β {fit.dispersion:.2f}"
    lines = ax.plot(im, fit.probability(im), **_main(style, linewidth=2, label=label))
    colour, some = lines[0].get_color(), slice(None, None, 1 + levels.size // MOST_CURVES)
    lines += ax.plot(
        levels[some], fractions[some], "o", color=colour, markersize=3, fillstyle="none"
    )
    if fit.median_interval:
        lines += ax.plot(fit.median_interval, [0.5, 0.5], "|-", color=colour, linewidth=1)
    if not name:
        _mark(lines, "frame", fit.frame)
    of_this = f"Probability of {plain(_in_words(fit.limit_state))}"
    ax.set_ylabel(of_this if ax.get_ylabel() in ("", of_this) else "Probability")
    ax.set_xlabel(fit._measure.label)
    ax.set(xlim=(0, top), ylim=(-0.02, 1.02))


def _in_words(limit_state: str) -> str:
    """A threshold is shown in the units of the plots."""
    name, _, threshold = limit_state.partition("=")
    if not (demand := with_axes().get(name)):
        return limit_state if threshold else limit_state.replace("-", " ")
    unit = Unit("%", 0.01) if demand.is_drift else unit_of_demand(demand.unit)
    return f"{name.replace('_', ' ')} ≥ {unit.text(float(threshold)).removesuffix(' 1')}"


def plot_fragilities(fits: Sequence[Fragility], ax: Axes) -> Axes:
    """Of several frames, or of one frame's limit states."""
    of_one_frame = len(fits) > 1 and len({fit.frame for fit in fits}) == 1
    for number, fit in enumerate(fits):
        name = fit.limit_state.replace("-", " ") if of_one_frame else ""
        dashes = _STYLES[number % (4 if of_one_frame else 2)]
        draw_fragility(fit, graph(ax), {"linestyle": dashes}, name)
    legend(ax)
    ax.set_xlabel(shared_label([fit._measure.label for fit in fits]))
    if of_one_frame:
        ax.set(ylabel="Probability", title=plain(fits[0].frame))
    return ax


def _pushover_axes(ax: Axes) -> Axes:
    ax.set(xlabel="Roof drift", ylabel="Base shear / weight", xlim=(0, None), ylim=(0, None))
    _percent_axis(ax.xaxis)
    legend(ax)
    return ax


def plot_pushover(curve: Pushover, ax: Axes, style: Style = NO_STYLE) -> Axes:
    if curve.across:
        return _plot_both_pushovers(curve, graph(ax), style)
    ax, weight = graph(ax), curve.weight
    own = _main(style, linewidth=2, label=f"{curve.pattern} pattern")
    ax.plot(curve.roof_drift, curve.base_shear / weight, **own)
    fit = (
        [0, curve.yield_drift, curve.ultimate_drift],
        np.array([0, 1, 1]) * curve.yield_shear / weight,
    )
    ax.plot(*fit, "k--", linewidth=1, label=f"equal-area fit, μ = {curve.ductility:.2f}")
    _mark_ultimate(curve, ax, "k")
    if shear := curve.first_yield_shear:
        drift = np.interp(shear, np.maximum.accumulate(curve.base_shear), curve.roof_drift)
        ax.plot(
            drift,
            shear / weight,
            "o",
            color="C3",
            label="first yield" + (f", Ω = {omega:.2f}" if (omega := curve.overstrength) else ""),
        )
    if curve.design_coefficient:
        label = f"design shear, Ω = {curve.design_overstrength:.2f}"
        ax.axhline(curve.design_coefficient, color="C2", linestyle=":", label=label)
    ax.set_title(plain(curve.frame))
    return _pushover_axes(ax)


def _mark_ultimate(curve: Pushover, ax: Axes, colour: ColorType) -> None:
    shear = np.interp(curve.ultimate_drift, curve.roof_drift, curve.base_shear) / curve.weight
    label = plain(f"δu: {curve.governed_in_words}")
    ax.plot(curve.ultimate_drift, shear, "s", color=colour, label=label, zorder=3)


def _plot_both_pushovers(both: Pushover, ax: Axes, style: Style) -> Axes:
    name = f"{style['label']}, " if "label" in style else ""
    for (axis, curve), dashes in zip(both.by_axis.items(), _STYLES, strict=False):
        label = f"{name}{axis}, μ = {curve.ductility:.2f}"
        label += f", Ω = {curve.overstrength:.2f}" if curve.overstrength else ""
        shear = curve.base_shear / curve.weight
        own = _main({**style, "label": label}, linestyle=dashes, linewidth=2)
        (line,) = ax.plot(curve.roof_drift, shear, **own)
        _mark_ultimate(curve, ax, line.get_color())
    if both.design_coefficient:
        ax.axhline(both.design_coefficient, color="C2", linestyle=":", label="design shear")
    ax.set_title(f"{plain(both.frame)}, {both.pattern} pattern")
    return _pushover_axes(ax)


def plot_pushovers(curves: Sequence[Pushover], ax: Axes) -> Axes:
    ax = graph(ax)
    for number, curve in enumerate(curves):
        line = (curve.roof_drift, curve.base_shear / curve.weight, _STYLES[number % 2])
        lines = ax.plot(*line, linewidth=1.8, label=plain(curve.frame))
        if across := curve.across:
            line = (across.roof_drift, across.base_shear / across.weight, ":")
            lines += ax.plot(*line, linewidth=1.8, color=lines[0].get_color())
        _mark(lines, "frame", curve.frame)
    if any(curve.across for curve in curves):
        ax.plot([], [], ":", color="0.3", label="second axis")
    return _pushover_axes(ax)


def plot_spectra(runs: xr.Dataset, ax: Axes) -> Axes:
    ax, periods, spectra = graph(ax), runs.spectral_period.values, runs.spectrum.values
    _records(
        ax, {name: (periods, row) for name, row in zip(runs.record.values, spectra, strict=True)}
    )
    ax.loglog(
        periods, np.exp(np.log(spectra).mean(axis=0)), "k", linewidth=2, label="geometric mean"
    )
    for number, frame in enumerate(runs.frame.values[:MOST_CURVES]):
        style = {"color": f"C{number % 10}", "linewidth": 1, "label": "" if number else "T1"}
        _mark([ax.axvline(runs.period.values[number], **style)], "frame", frame)  # type: ignore[arg-type]
    ax.set(xlabel="Period [s]", ylabel="Sa (5 %), as recorded [g]", xlim=(0.02, 10))
    for axis in (ax.xaxis, ax.yaxis):  # powers of ten are slow to set, and no easier to read
        axis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    legend(ax)
    return ax


def plot_profile(profile: Profile, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, along = graph(ax), str(profile.values.dims[1])
    places, size = profile.values[along].values, unit_of_demand(profile._axis.unit).size

    def line(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if along == "floor":
            return values / size, places
        return values.repeat(2) / size, np.column_stack([places - 1, places]).ravel()

    rows = zip(profile.values.record.values, profile.values.values, strict=True)
    _records(ax, {record: line(values) for record, values in rows if np.isfinite(values).all()})
    for (_, own), values in zip(_fractile_styles(style), profile.fractiles().values, strict=True):
        if np.isfinite(values).all():
            ax.plot(*line(values), **own)
    title = f"{plain(profile.frame)}, {intensity_in_words(profile.im_label, profile.im)}"
    ax.set(ylabel="Floor", ylim=(0, places[-1]))
    ax.set_title(title, fontsize=10)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    _demand_axis(ax, profile._axis)
    legend(ax)
    return ax


def _series(history: xr.Dataset, demand: str) -> list[xr.DataArray]:
    """Along each axis that is asked for."""
    row = None if demand in history.attrs.get("groups", ()) else choose_demand(demand)
    found = []
    if row and isinstance(source := row.source, FromHistory | FromPlan) and source.history:
        names = [source.history + end for axis, end in AXES.items() if row.axis in ("", axis)]
        found = [history[name] for name in names if name in history]
    if not (row and found):
        known = ", ".join([*HISTORIES, "roof_drift", *["twist"] * ("twist" in history)])
        raise InputError(f"A run has no history of {demand}. Choose from {known}.")
    if isinstance(source, FromHistory) and source.of_roof:
        heights = history.attrs["storey_heights"]
        return [
            xr.DataArray(roof_drift(one.values, heights)).assign_attrs(
                units="1", long_name=one.long_name.replace("storey", "roof")
            )
            for one in found
        ]
    return found


def plot_history(history: xr.Dataset, demand: str, ax: Axes, style: Style = NO_STYLE) -> Axes:
    """Any second axis is dashed, unless the demand's name chooses one."""
    values, *second = _series(history, demand)
    ax, unit = graph(ax), unit_of_demand(values.units)
    own = _main(style, linewidth=0.8)
    lines, names = ax.plot(history.time, values / unit.size, **own), ["first axis"]
    if values.ndim == 2:
        names = [f"{values.dims[1]} {place}" for place in values[values.dims[1]].values]
    for across in second:
        others = ax.plot(history.time, across / unit.size, "--", linewidth=own["linewidth"])
        for line, dashed in zip(lines, others, strict=True):
            dashed.set(color=line.get_color() if values.ndim == 2 else "C1")
        lines.append(Line2D([], [], ls="--", lw=0.8, color="0.3" if values.ndim == 2 else "C1"))
        names.append("second axis")
    if values.ndim == 2 or second:
        legend(ax, lines, names, title=style.get("label", ""))
    else:
        legend(ax)
    if values.units == "1":
        _percent_axis(ax.yaxis)
    label = values.long_name.capitalize() + f" [{unit.name}]" * (unit.name != "1")
    title = plain(f"{history.record.item()} at {history.im.item():.4g}")
    ax.set(xlabel="Time [s]", ylabel=label, title=title)
    return ax


def plot_loop(loop: Loop, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, force = graph(ax), unit_of("force")
    ax.plot(loop.roof_drift, loop.base_shear / force.size, **_main(style, linewidth=0.8))
    ax.set(xlabel="Roof drift", ylabel=f"Base shear [{force.name}]", title=plain(loop.title))
    ax.locator_params("x", nbins=5)
    _percent_axis(ax.xaxis)
    legend(ax)
    return ax


def plot_member_loop(loop: MemberLoop, ax: Axes, style: Style = NO_STYLE) -> Axes:
    across, up = ("Rotation", "Moment") if loop.is_rotation else ("Deformation", "Force")
    x, y = map(unit_of_demand, ("rad", "N m") if loop.is_rotation else ("m", "N"))
    graph(ax).plot(loop.deformation / x.size, loop.force / y.size, **_main(style, linewidth=0.8))
    ax.set(xlabel=f"{across} [{x.name}]", ylabel=f"{up} [{y.name}]", title=plain(loop.title))
    legend(ax)
    return ax


def plot_risk(risk: Risk, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, (im, share, label) = graph(ax), risk._density
    shown = (share > 1e-3) & (share < 0.999 * share[-1])
    ax.plot(im[shown], share[shown], **_main(style, linewidth=2))
    ax.set(xlabel=label, ylabel="Share of the rate from lower intensities", xlim=(0, None))
    ax.set_title(f"{plain(risk.frame)}: {risk.annual_rate:.3g} a year")
    legend(ax)
    return ax


def plot_hazard(risks: Sequence[tuple[Fragility, Risk]], ax: Axes) -> Axes:
    """The site's curve, with each fit's annual rate at its median."""
    hazard = risks[0][1]._hazard
    graph(ax).loglog(hazard.im, hazard.rate, "k", linewidth=2, label="hazard")
    of_one_frame = len({fit.frame for fit, _ in risks}) == 1
    for fit, risk in risks:
        name = fit.limit_state.replace("-", " ") if of_one_frame else plain(fit.frame)
        ax.plot(fit.median, risk.annual_rate, "o", label=f"{name}: {risk.annual_rate:.3g}")
    measures = [hazard.measure] if hazard.measure.period else [fit._measure for fit, _ in risks]
    ax.set_xlabel(shared_label([measure.label for measure in measures]))
    ax.set_ylabel("Annual rate of exceedance")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    legend(ax)
    return ax


def plot_p695(verdict: P695, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, median = graph(ax), verdict.acmr * verdict.mce_intensity
    im = np.linspace(1e-3, 3, 300) * median
    probability = special.ndtr(np.log(im / median) / verdict.total_dispersion)
    ax.plot(im, probability, **_main(style, linewidth=2))
    ax.axvline(verdict.mce_intensity, color="C3", label=f"MCE: {verdict.probability_at_mce:.1%}")
    ax.axhline(0.2, color="0.4", linestyle=":", label="limit for one archetype")
    ax.set(xlabel=f"Sa({verdict.period:.3g} s) of the set [g]", ylabel="Probability of collapse")
    ax.set(xlim=(0, im[-1]), ylim=(0, 1), title=f"{plain(verdict.frame)}: ACMR {verdict.acmr:.2f}")
    legend(ax)
    return ax


def plot_mechanisms(found: Mechanisms, ax: Axes, style: Style = NO_STYLE) -> Axes:
    ax, storeys = graph(ax), np.arange(1, found.storeys + 1)
    own = _main(of_bars(style), color="C3", label="reaches the collapse drift")
    faint = {"alpha": 0.3 * own.get("alpha", 1), "label": "has at least half the largest drift"}
    ax.barh(storeys, found.taking_part, 0.8, **own | faint)
    ax.barh(storeys, found.by_storey, 0.42, **own)
    ax.set(xlabel=f"Share of {len(found.by_record)} collapses", ylabel="Storey")
    ax.set(xlim=(0, 1), ylim=(0.4, found.storeys + 0.6), title=plain(found.frame))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(False, axis="y")
    _percent_axis(ax.xaxis)
    legend(ax)
    return ax


def of_bars(style: Style) -> dict[str, Any]:
    """Those of a line's properties that a bar has too."""
    return {key: value for key, value in style.items() if hasattr(Rectangle, f"set_{key}")}
