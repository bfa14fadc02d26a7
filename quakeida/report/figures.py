"""The figures of a study, for the report and as files."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from quakeida.common.demands import AXES, choose_demand
from quakeida.common.errors import FitError, warn
from quakeida.report import plots, variant_plots
from quakeida.report.contents import Assessments, Contents, mechanisms_of, pushovers
from quakeida.report.display import Plot
from quakeida.results import mechanisms, statistics, typical_runs
from quakeida.results.curves import IdaCurves
from quakeida.results.limit_states import COLLAPSE, STANDARD
from quakeida.results.overview import FrameOverview
from quakeida.results.pooling import PooledFragility
from quakeida.results.selection import Selection
from quakeida.results.sweep import from_fits

_MOST_POOLED, _MOST_ASSESSED = 6, 12  # that are drawn
_MOST_MECHANISMS = 4  # that a caption names
GRAPH = (3.9, 3.0)


class Figure(NamedTuple):
    section: str
    name: str
    frame: str  # empty for one that compares them
    caption: str
    plot: Plot
    size: tuple[float, float] = GRAPH  # of its axes, in inches


def figures(
    results: Selection, contents: Contents, demands: Sequence[str] = (), im: float | None = None
) -> list[Figure]:
    """Those that the store alone gives. `demands` are drawn beside the usual ones."""
    asked, frames = [choose_demand(name, results._groups).name for name in demands], contents.frames
    if asked and not frames:
        warn("No demand is drawn for variants. To draw one variant in full, name it with --frame.")
    idas = {frame.name: statistics.ida_curves(results, frame.name) for frame in frames}
    found = []
    plot: Plot
    if collapses := [frame.collapse for frame in frames if frame.collapse]:
        caption = "Collapse fragility, with the observed shares and the median's 90 % interval."
        plot = partial(plots.plot_fragilities, collapses)
        found.append(Figure("answer", "collapse", "", caption, plot))
    if frames:
        plot = partial(plots.plot_medians, list(idas.values()))
        found.append(Figure("medians", "median-ida", "", "Median IDA curves.", plot))
    if len(curves := pushovers(results, frames)) > 1:
        plot = partial(plots.plot_pushovers, curves)
        found.append(Figure("medians", "pushovers", "", "First-mode pushovers.", plot))
    for curve in curves:
        caption = " ".join(caution[0].upper() + caution[1:] for caution in curve.cautions)
        plot = partial(plots.plot_pushover, curve)
        found.append(Figure("pushover", "pushover", curve.frame, caption, plot))
    caption = f"The records' spectra{' on rock' * results._measure.on_rock}, and each frame's T1."
    plot = partial(plots.plot_spectra, results._without_samples().runs)
    found.append(Figure("spectra", "spectra", "", caption, plot))
    for frame in frames:
        found += _of_frame(results, frame, idas[frame.name], asked, im)
    for name, own in mechanisms_of(results, frames).items():
        shares = list(own.shares.items())[:_MOST_MECHANISMS]
        listed = [f"{100 * share:.0f} % in {mechanisms.in_words(one)}" for one, share in shares]
        listed += ["the rest elsewhere"] * (len(own.shares) > len(shares))
        caption = f"Where the records' first collapses form: {'; '.join(listed)}."
        plot = partial(plots.plot_mechanisms, own)
        found.append(Figure("ida", "mechanisms", name, caption, plot))
    return found + _of_sweep(results, contents.swept) + _of_pooled(contents.pooled)


def _of_frame(
    results: Selection, frame: FrameOverview, ida: IdaCurves, asked: list[str], im: float | None
) -> list[Figure]:
    name, two_axes = frame.name, results._frame_attributes(frame.name)["two_axes"]
    caption = "IDA curves, with the fractiles of drift at each intensity."
    caption += " It is the larger along the two axes." * two_axes
    found = [Figure("ida", "ida", name, caption, partial(plots.plot_ida, ida))]
    plot: Plot
    if frame.fits:
        plot = partial(plots.plot_fragilities, frame.fits)
        found.append(Figure("demands", "fragility", name, "Each limit state's fragility.", plot))
    others = _other_curves(results, name, asked)
    for demand, other in others.items():
        if demand != "drift":
            stem, plot = f"ida-{demand.replace('_', '-')}", partial(plots.plot_ida, other)
            found.append(Figure("demands", stem, name, "Each curve ends at its collapse.", plot))
    if level := im or typical_runs.usual_level(results._runs_of(name)):
        by_level = [demand for demand, other in others.items() if other._axis.along]
        axes = list(AXES) if two_axes else [""]
        usual = [demand + axis for demand in ("drift", "floor_acceleration") for axis in axes]
        for demand in dict.fromkeys((*usual, *by_level)):
            plot = partial(plots.plot_profile, statistics.profile(results, level, name, demand))
            found.append(Figure("demands", demand.replace("_", "-"), name, "", plot))
    return found


def of_assessments(assessed: Assessments) -> list[Figure]:
    found, risks = [], [one for one in assessed.risks if not isinstance(one[0], PooledFragility)]
    risks = risks or assessed.risks
    collapses = [(fit, risk) for fit, risk in risks if fit.limit_state == COLLAPSE][:_MOST_ASSESSED]
    if shown := risks if len({fit.frame for fit, _ in risks}) == 1 else collapses:
        caption = "The site's hazard curve, and each annual rate at its fragility's median."
        found.append(Figure("risk", "hazard", "", caption, partial(plots.plot_hazard, shown)))
    for _, risk in collapses:
        caption = "The intensities that the rate of collapse comes from."
        found.append(Figure("risk", "risk", risk.frame, caption, partial(plots.plot_risk, risk)))
    for verdict in assessed.verdicts[:_MOST_ASSESSED]:
        caption = "The fragility as FEMA P695 adjusts it, at the maximum considered earthquake."
        plot = partial(plots.plot_p695, verdict)
        found.append(Figure("p695", "p695", verdict.frame, caption, plot))
    return found


def _of_sweep(results: Selection, swept: list[FrameOverview]) -> list[Figure]:
    found = []
    for limit_state in STANDARD:
        fits = [fit for frame in swept for fit in frame.fits if fit.limit_state == limit_state]
        if sweep := from_fits(results, fits):
            for key in sweep._varying_keys():
                section = "sweep" if limit_state == COLLAPSE else "sweep of others"
                caption = f"The median against {key}, with its 90 % interval."
                plot = partial(variant_plots.plot_sweep, sweep, key)
                found.append(Figure(section, f"sweep-{limit_state}-{key}", "", caption, plot))
    return found


def _of_pooled(pooled: list[PooledFragility]) -> list[Figure]:
    found, collapses = [], [fit for fit in pooled if fit.limit_state == COLLAPSE]
    for fit in (collapses or pooled)[:_MOST_POOLED]:
        stem, caption = f"-{fit.limit_state}", "The pooled curve, with the median's 90 % interval."
        plot = partial(variant_plots.plot_pooled, fit)
        found.append(Figure("pooled", f"pooled{stem}", fit.frame, caption, plot))
        if fit.ranking:
            caption = "The variables by their effect, with 90 % intervals."
            if fit.explained:
                caption += f" They explain {fit.explained:.0%} of the variance between samples."
            plot = partial(variant_plots.plot_ranking, fit)
            found.append(Figure("pooled", f"ranking{stem}", fit.frame, caption, plot))
    return found


def _other_curves(results: Selection, frame: str, asked: list[str]) -> dict[str, IdaCurves]:
    found, described = {}, results._frame_attributes(frame)
    in_plan = ("corner_drift", "twist") if described.get("corners") else ()
    for demand in (*asked, *in_plan, *described.get("groups", ())):
        try:
            found[demand] = statistics.ida_curves(results, frame, demand)
        except FitError as error:
            warn(f"{frame}: {demand} is not drawn: {error}")
    return found
