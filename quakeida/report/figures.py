"""The figures of a study, for the report and as files."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np

from quakeida.common.demands import AXES, choose_demand
from quakeida.common.errors import FitError, InputError, suggest, warn
from quakeida.common.outputs import is_our_picture, picture, write_outputs
from quakeida.report import plots
from quakeida.report.display import Plot, figure_of
from quakeida.results import statistics
from quakeida.results.cautions import UNFINISHED_MARK
from quakeida.results.curves import IdaCurves
from quakeida.results.overview import FrameOverview, overview
from quakeida.results.pushover import Pushover
from quakeida.results.selection import Selection

_FORMATS = ("svg", "pdf", "png")
# Journals refuse Type 3 fonts, which are Matplotlib's default.
_FOR_PRINT: Any = {"pdf.fonttype": 42, "savefig.dpi": 400}


class Figure(NamedTuple):
    section: str
    name: str
    frame: str  # empty for one that compares them
    caption: str
    plot: Plot


def pushovers(results: Selection) -> list[Pushover]:
    return [
        curve for name in results.frames if (curve := statistics.pushover_if_made(results, name))
    ]


def figures(
    results: Selection, frames: list[FrameOverview], demands: Sequence[str] = ()
) -> list[Figure]:
    """`demands` are drawn beside the usual ones, as a frame's own groups are."""
    asked = [choose_demand(name, results._groups).name for name in demands]
    collapses = [frame.collapse for frame in frames if frame.collapse]
    idas = {name: statistics.ida_curves(results, name) for name in results.frames}
    plot: Plot = partial(plots.plot_medians, list(idas.values()))
    found = [Figure("answer", "median-ida", "", "Median IDA curves.", plot)]
    if collapses:
        caption = (
            "Collapse fragility: median and β, the observed shares, and the median's 90 % interval."
        )
        found.insert(
            0, Figure("answer", "collapse", "", caption, partial(plots.plot_fragilities, collapses))
        )
    if len(curves := pushovers(results)) > 1:
        plot = partial(plots.plot_pushovers, curves)
        found.append(Figure("pushovers", "pushovers", "", "First-mode pushovers.", plot))
    for curve in curves:
        found.append(
            Figure(
                "pushovers",
                "pushover",
                curve.frame,
                " ".join(caution.capitalize() for caution in curve.cautions),
                partial(plots.plot_pushover, curve),
            )
        )
    where = " on rock" * results._measure.on_rock
    caption = f"The records' spectra{where}, and each frame's first period."
    found.append(
        Figure("spectra", "spectra", "", caption, partial(plots.plot_spectra, results.runs))
    )
    for frame in frames:
        name, ida = frame.name, idas[frame.name]
        described = results._frame_attributes(name)
        caption = "Fractiles are those of drift at each intensity."
        caption += " It is the larger along the two axes." * described["two_axes"]
        found.append(Figure("ida", "ida", name, caption, partial(plots.plot_ida, ida)))
        others = _other_curves(results, name, asked)
        for demand, other in others.items():
            if demand != "drift":
                stem, plot = f"ida-{demand.replace('_', '-')}", partial(plots.plot_ida, other)
                found.append(Figure("ida", stem, name, "Each curve ends at its collapse.", plot))
        if frame.fits:
            found.append(
                Figure(
                    "fragilities",
                    "fragility",
                    name,
                    "",
                    partial(plots.plot_fragilities, frame.fits),
                )
            )
        # Half way to collapse, where nearly every record stands.
        if level := float(f"{np.median([curve.stands for curve in ida.curves.values()]) / 2:.2g}"):
            by_level = [demand for demand, other in others.items() if other._axis.along]
            axes = list(AXES) if described["two_axes"] else [""]
            usual = [demand + axis for demand in ("drift", "floor_acceleration") for axis in axes]
            for demand in dict.fromkeys((*usual, *by_level)):
                plot = partial(plots.plot_profile, statistics.profile(results, level, name, demand))
                found.append(Figure("profiles", demand.replace("_", "-"), name, "", plot))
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


def save_figures(
    results: Selection, folder: Path, formats: Sequence[str], demands: Sequence[str], force: bool
) -> list[Path]:
    for kind in formats:
        if kind not in _FORMATS:
            raise InputError(f"There is no figure format '{kind}'. {suggest(kind, _FORMATS)}")
    files, is_finished = {}, results.finished
    with matplotlib.rc_context(_FOR_PRINT):
        for figure in figures(results, overview(results), demands):
            drawn, stem = figure_of(figure.plot, (4.8, 3.6)), f"{figure.name}-{figure.frame}"
            if not is_finished:
                drawn.suptitle(UNFINISHED_MARK.capitalize(), color="firebrick", size="medium")
            for kind in formats:
                path = folder / (re.sub(r"[^\w.+-]", "_", stem).rstrip("-") + f".{kind}")
                files[path] = picture(drawn, path)
    return write_outputs(files, force, is_our_picture)
