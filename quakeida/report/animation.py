"""Chooses a run and its moments for a film."""

from pathlib import Path

import numpy as np

from quakeida.common.errors import InputError, warn
from quakeida.common.outcomes import Status
from quakeida.common.outputs import is_our_picture, write_outputs
from quakeida.drawing import film
from quakeida.drawing.axes import plain
from quakeida.drawing.repeats import RepeatedRun, Repeater
from quakeida.drawing.wireframe import Snapshot, Wireframe
from quakeida.report import damage_maps
from quakeida.report.failure import stored_run, without_parts
from quakeida.results import typical_runs
from quakeida.results.measure import intensity_in_words
from quakeida.results.selection import Selection
from quakeida.results.typical_runs import Run

_MOST_PICTURES = 240
_SHORTEST_INTERVAL = 0.06  # in seconds of the earthquake, which is then shown at its own speed


def animate(
    results: Selection,
    repeater: Repeater,
    path: Path,
    frame: str | None,
    record: str | None,
    im: float | None,
    force: bool,
) -> Path:
    if path.suffix.lower() != ".gif":
        raise InputError(f"{path}: a film is a GIF. Give a name that ends in .gif.")
    loaded = results._runs_of(frame)
    runs = typical_runs.chosen(results, loaded.frame, record, im)
    run = runs[len(runs) // 2]
    wireframe, shown, is_repeated = _filmed(results, repeater, loaded.frame, run)
    axis, storey = np.unravel_index(np.abs(shown.drift).max(axis=0).argmax(), shown.drift.shape[1:])
    traces = film.Traces(shown.time, shown.ground, shown.drift[:, axis, storey], int(storey) + 1)
    title = f"{loaded.frame} under {run.record}, {intensity_in_words(loaded.measure.label, run.im)}"
    title += "\nfrom the stored storey drifts" * (not is_repeated)
    content = film.film(wireframe, shown.snapshots, traces, plain(title))
    return write_outputs({path: content}, force, is_our_picture)[0]


def _filmed(
    results: Selection, repeater: Repeater, frame: str, run: Run
) -> tuple[Wireframe, RepeatedRun, bool]:
    """Also whether the run was made again."""
    wireframe = None
    try:
        repeated = repeater.frame(frame)
        wireframe = repeated.wireframe
        times = _times(*repeated.runs([(run.record, run.scale)]))
        again = repeated.run_at(run.record, run.scale, times)
    except InputError as error:
        try:
            stored = stored_run(results, frame, run)
        except InputError as second:
            raise InputError(f"{frame}: no film can be made: {error} And {second}") from None
        warn(f"{frame}: the film shows only the stored storey drifts: {error}", stacklevel=5)
        wireframe = without_parts(results, frame, wireframe)
        steps = np.searchsorted(stored.time, _times(stored)).tolist()
        steps += [len(stored.time) - 1] * (stored.status != Status.COMPLETED)
        moments = [(stored.time[n], wireframe.swayed(stored.drift[n])) for n in steps]
        snapshots = [Snapshot(time, shape, np.empty(0)) for time, shape in moments]
        return wireframe, stored._replace(snapshots=snapshots), False
    for caution in damage_maps.cautions_about(run, again):
        warn(f"{frame}: {caution}", stacklevel=5)
    if again.status == Status.COMPLETED:  # its end is long after the shaking
        again = again._replace(snapshots=again.snapshots[:-1])
    return wireframe, again, True


def _times(run: RepeatedRun) -> np.ndarray:
    """From just before the strong motion, until it is over and the peak drift has passed."""
    arias = np.cumsum((run.ground**2).sum(axis=1))
    start, over = run.time[np.searchsorted(arias, arias[-1] * np.array([0.005, 0.98]))]
    peak = run.time[np.abs(run.drift).max(axis=(1, 2)).argmax()]
    start, end = max(start - 0.5, 0.0), min(max(over, peak) + 2.0, run.time[-1])
    interval = max((end - start) / (_MOST_PICTURES - 2), _SHORTEST_INTERVAL)
    return np.arange(start, max(end, start + 1e-9), interval)
