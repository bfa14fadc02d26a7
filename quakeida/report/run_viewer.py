"""The data of the page's view of one record: its last standing and first collapsing runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import QuakeidaError, warn
from quakeida.common.outcomes import Status
from quakeida.results import histories, mechanisms
from quakeida.results.measure import intensity_in_words
from quakeida.results.selection import Selection

# Each interval of a history gives its two extremes. The page has about this many in all.
_ALL_INTERVALS, _MOST_INTERVALS, _FEWEST_INTERVALS = 200_000, 400, 60
_STEPS = 200  # in a history's peak, which is finer than a pixel


def of_frames(results: Selection, frames: Sequence[str], most: int) -> dict[str, Any]:
    """For up to `most` records of each."""
    count = 2 * max(len(frames), 1) * min(len(results.records), most)
    intervals = int(np.clip(_ALL_INTERVALS // count, _FEWEST_INTERVALS, _MOST_INTERVALS))
    return {frame: _of_frame(results, frame, most, intervals) for frame in frames}


def _of_frame(results: Selection, frame: str, most: int, intervals: int) -> dict[str, Any]:
    runs, lacks = results._runs_of(frame), ""
    collapses, peaks = mechanisms.first_collapses(runs), runs.by_level("drift").values
    reader = None
    if results._attributes["settings"]["histories"]:
        reader = histories.DriftReader(results._reader, runs.runs, runs.described)
    else:
        lacks = "The campaign kept no histories."
    records, steps = [], runs.runs.time_step.values
    for record, (name, curve) in enumerate(list(runs.curves("drift").curves.items())[:most]):
        is_last = (runs.status[record] == Status.COMPLETED) & (runs.im[record] == curve.stands)
        stood = np.flatnonzero(is_last)
        chosen = {"stands": int(stood[0])} if stood.size else {}
        chosen |= {"collapses": collapses[record]} if record in collapses else {}
        if not chosen:
            continue
        storey = int(peaks[record, list(chosen.values())[-1]].argmax())
        shown = []
        for outcome, run in chosen.items():
            one: dict[str, Any] = {
                "outcome": outcome,
                "at": intensity_in_words(runs.measure.label, runs.im[record, run]),
                "peaks": (100 * peaks[record, run]).round(3).tolist(),
            }
            try:
                if reader:
                    drift, axis = reader.read(record, run, storey)
                    if runs.described["two_axes"]:
                        one["axis"] = ("first", "second")[axis]
                    one |= _thinned(drift, float(steps[record]), intervals)
            except QuakeidaError as error:
                if not lacks:
                    warn(f"{frame}: the report lacks some drift histories. {error}")
                lacks = f"Some histories cannot be read. {error}"
            shown.append(one)
        records.append({"name": name, "storey": storey + 1, "runs": shown})
    return {"records": records, "lacks": lacks}


def _thinned(drift: Floats, step: float, intervals: int) -> dict[str, Any]:
    """The lowest and the highest of each interval, in their order, so that no peak is lost."""
    width = -(-len(drift) // intervals)
    rows = np.pad(drift, (0, -len(drift) % width), "edge").reshape(-1, width)
    order = np.sort(np.column_stack([rows.argmin(axis=1), rows.argmax(axis=1)]), axis=1)
    unit = float(np.abs(drift).max() or 1.0) / _STEPS
    values = np.rint(np.take_along_axis(rows, order, axis=1).ravel() / unit).astype(int)
    return {"seconds": step * (len(drift) - 1), "unit": 100 * unit, "drift": values.tolist()}
