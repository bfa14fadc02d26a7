"""Writes the report's figures as files, for a paper."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib

from quakeida.common.errors import InputError, suggest, warn
from quakeida.common.outputs import is_our_picture, picture, write_outputs
from quakeida.report.contents import Wanted, assessments, contents_of, failures
from quakeida.report.display import figure_of
from quakeida.report.failure_figures import failure_figures
from quakeida.report.figures import GRAPH, figures, of_assessments
from quakeida.results.cautions import UNFINISHED_MARK
from quakeida.results.selection import Selection

_FORMATS = ("svg", "pdf", "png")
# Journals refuse Type 3 fonts, which are Matplotlib's default.
_FOR_PRINT: Any = {"pdf.fonttype": 42, "savefig.dpi": 400}


def save_figures(
    results: Selection, folder: Path, formats: Sequence[str], wanted: Wanted, force: bool
) -> list[Path]:
    for kind in formats:
        if kind not in _FORMATS:
            raise InputError(f"There is no figure format '{kind}'. {suggest(kind, _FORMATS)}")
    files, is_finished, contents = {}, results.finished, contents_of(results)
    for caution in contents.of_pooled:
        warn(caution)
    listed = figures(results, contents, wanted.demands, wanted.im)
    listed += of_assessments(assessments(results, contents, wanted))
    with failures(results, contents.frames, wanted) as wait:
        for failure in wait():
            listed += failure_figures(failure)
    with matplotlib.rc_context(_FOR_PRINT):
        for figure in listed:
            # Graphs are all of one size. A drawing keeps its proportions, and is cut to fit.
            (width, height), is_graph = figure.size, figure.size == GRAPH
            size = (4.8, 4.0) if is_graph else (width + 1.2, height + 1.6)
            drawn, stem = figure_of(figure.plot, size), f"{figure.name}-{figure.frame}"
            if not is_finished:
                drawn.suptitle(UNFINISHED_MARK.capitalize(), color="firebrick", size="medium")
            for kind in formats:
                path = folder / (re.sub(r"[^\w.+-]", "_", stem).rstrip("-") + f".{kind}")
                files[path] = picture(drawn, path, bbox_inches=None if is_graph else "tight")
    return write_outputs(files, force, is_our_picture)
