"""Chooses the few runs that stand for a frame's, and reads what the store has of them."""

import math
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import FitError
from quakeida.common.layout import is_listed
from quakeida.common.outcomes import Status
from quakeida.results import mechanisms
from quakeida.results.frame_runs import FrameRuns
from quakeida.results.selection import Selection, choose

SAMPLE_SIZE = 7  # with a collapsing run, these fill a core's lanes once or twice
_ROUNDING = 5e-4  # of a level that is typed as it was printed


class Run(NamedTuple):
    record: str
    im: float
    scale: float
    number: int | None = None  # along `run`, if the store has it
    status: Status | None = None
    drifts: Floats | None = None  # the peak of each storey


def usual_level(runs: FrameRuns) -> float:
    """Half way to collapse, where nearly every record stands. Zero if none has stood."""
    stands = [curve.stands for curve in runs.curves("drift").curves.values()]
    return float(f"{np.median(stands) / 2:.2g}")


def chosen(
    results: Selection, frame: str | None, record: str | None, im: float | None
) -> list[Run]:
    """With no intensity, a first collapse."""
    if im is None:
        return [first_collapse(results, frame, record)]
    return at_intensity(results, frame, record, im)


def first_collapse(results: Selection, frame: str | None, record: str | None) -> Run:
    """By default, of the record nearest the median among those with the commonest mechanism."""
    runs, names = results._runs_of(frame), results.records
    collapses = mechanisms.first_collapses(runs)
    if record is not None:
        position = names.index(choose("record", record, names))
        if position not in collapses:
            raise FitError(f"{runs.frame} has not collapsed under {record}. Give an intensity.")
        return _stored(runs, position, collapses[position])
    found, at_hand = mechanisms.mechanisms(runs), _at_hand(results)
    levels = {n: runs.im[n, run] for n, run in collapses.items()}
    median, shares = np.median(np.log(list(levels.values()))), found.shares

    def rank(n: int) -> tuple[bool, float, float]:
        return not at_hand[n], -shares[found.by_record[names[n]]], abs(math.log(levels[n]) - median)

    position = min(levels, key=rank)
    return _stored(runs, position, collapses[position])


def at_intensity(results: Selection, frame: str | None, record: str | None, im: float) -> list[Run]:
    """That record's run. By default, those of a few records that span the drifts there evenly."""
    runs, names = results._runs_of(frame), results.records
    if record is not None:
        return [_scaled(runs, names.index(choose("record", record, names)), im)]
    drifts = runs.at(im, "drift").values.max(axis=1)
    # Records that were not run so high are ranked by their last run, in proportion.
    for n, curve in enumerate(runs.curves("drift").curves.values()):
        if np.isnan(drifts[n]) and curve.stands:
            drifts[n] = curve.demand[-1] * im / curve.im[-1]
    known = np.flatnonzero(~np.isnan(drifts) & _at_hand(results))
    if not known.size:
        raise FitError(f"{runs.frame} has no runs by which to rank its records at im = {im:g}.")
    ranked, count = known[np.argsort(drifts[known], kind="stable")], min(SAMPLE_SIZE, known.size)
    spread = ranked[((np.arange(count) + 0.5) * ranked.size / count).astype(int)]
    return [_scaled(runs, position, im) for position in spread.tolist()]


def _at_hand(results: Selection) -> np.ndarray:
    """The records that the campaign still lists, if it lists any."""
    listed = np.array([is_listed(item) for item in results._items("records")])
    return listed if listed.any() else ~listed


def _stored(runs: FrameRuns, record: int, run: int) -> Run:
    return Run(
        record=str(runs.runs.record.values[record]),
        im=float(runs.im[record, run]),
        scale=float(runs.runs.scale.load().values[record, run]),
        number=run,
        status=Status(runs.status[record, run]),
        drifts=runs.by_level("drift").values[record, run],
    )


def _scaled(runs: FrameRuns, record: int, im: float) -> Run:
    made = np.flatnonzero((runs.status[record] > 0) & (runs.status[record] != Status.FAILED))
    if not made.size:
        raise FitError(f"{runs.frame} has no runs of {runs.runs.record.values[record]}.")
    nearest = _stored(runs, record, int(made[np.abs(runs.im[record, made] - im).argmin()]))
    if math.isclose(nearest.im, im, rel_tol=_ROUNDING):
        return nearest
    return Run(nearest.record, im, nearest.scale * (im / nearest.im) ** (1 / runs.measure.power))
