"""Works out what the report shows, before anything is drawn."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from quakeida.common.errors import FitError, InputError, holding_warnings, suggest, warn
from quakeida.common.variants import is_sample, is_swept
from quakeida.drawing.repeats import Repeater
from quakeida.report.failure import Failure, Gathering
from quakeida.results import mechanisms, samples, statistics
from quakeida.results.fragility import Fragility
from quakeida.results.mechanisms import Mechanisms
from quakeida.results.overview import FrameOverview, overview
from quakeida.results.p695 import P695
from quakeida.results.pooling import PooledFragility
from quakeida.results.pushover import Pushover
from quakeida.results.risk import Risk
from quakeida.results.selection import Selection

_MOST_REPEATED, _MOST_THREADS = 12, 4  # of the frames
_P695_DEFAULTS = {"category": "Dmax", "ratings": "BBB", "period": None}


class Wanted(NamedTuple):
    """What the caller has asked for."""

    demands: Sequence[str] = ()
    im: float | None = None
    hazard: Any = None
    p695: Mapping[str, Any] | None = None
    repeater: Repeater | None = None


class Contents(NamedTuple):
    """A campaign may have hundreds of variants, so they have no figures of their own."""

    frames: list[FrameOverview]
    swept: list[FrameOverview]
    pooled: list[PooledFragility]
    of_pooled: list[str]  # the cautions


class Assessments(NamedTuple):
    risks: list[tuple[Fragility, Risk]]
    verdicts: list[P695]
    cautions: list[str]


def contents_of(results: Selection) -> Contents:
    if len(results.frames) == 1:
        return Contents(overview(results), [], [], [])
    items = results._items("frames")
    swept = {item["name"] for item in items if is_swept(item)}
    frames = [] if all(map(is_sample, items)) else overview(results._without_samples())
    return Contents(
        [frame for frame in frames if frame.name not in swept],
        [frame for frame in frames if frame.name in swept],
        *samples.standard_fits(results),
    )


def pushovers(results: Selection, frames: list[FrameOverview]) -> list[Pushover]:
    return [curve for one in frames if (curve := statistics.pushover_if_made(results, one.name))]


def mechanisms_of(results: Selection, frames: list[FrameOverview]) -> dict[str, Mechanisms]:
    found = {}
    for frame in frames:
        with contextlib.suppress(FitError):  # it has not collapsed
            found[frame.name] = mechanisms.mechanisms(results._runs_of(frame.name))
    return found


def assessments(results: Selection, contents: Contents, wanted: Wanted) -> Assessments:
    """The annual rates and the P695 verdicts that were asked for. It also warns of its cautions."""
    risks, verdicts = [], []
    with holding_warnings() as held:
        if wanted.hazard is not None:
            fits = [fit for frame in contents.frames for fit in frame.fits]
            fits += [frame.collapse for frame in contents.swept if frame.collapse]
            risks = [(fit, fit.risk(wanted.hazard)) for fit in (*fits, *contents.pooled)]
            held += ["There is no annual rate, since no fragility could be fitted."] * (not risks)
        if wanted.p695 is not None:
            for key in wanted.p695.keys() - _P695_DEFAULTS.keys():
                raise InputError(f"p695: there is no key '{key}'. {suggest(key, _P695_DEFAULTS)}")
            keys: dict[str, Any] = _P695_DEFAULTS | dict(wanted.p695)
            for frame in contents.frames + contents.swept:
                try:
                    verdicts.append(statistics.collapse_margin(results, frame.name, **keys))
                except FitError as error:
                    held.append(f"There is no P695 verdict. {error}")
    for caution in (cautions := list(dict.fromkeys(held))):
        warn(caution, stacklevel=2)
    return Assessments(risks, verdicts, cautions)


@contextlib.contextmanager
def failures(
    results: Selection, frames: list[FrameOverview], wanted: Wanted
) -> Iterator[Callable[[], list[Failure]]]:
    """Repeats runs in other threads, while the caller draws. It gives a function that waits."""
    gatherings = [Gathering(results, frame.name, wanted.im) for frame in frames]
    threads, running = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)), []
    for number, gathering in enumerate(gatherings):
        if wanted.repeater is None:
            gathering.leave_out("only the store was to be read.")
        elif number >= _MOST_REPEATED:
            gathering.leave_out(f"only {_MOST_REPEATED} frames have them. Name it with --frame.")
        else:
            running.append(threads.submit(gathering.repeat, wanted.repeater))

    def wait() -> list[Failure]:
        for future in running:
            future.result()
        return [gathering.result() for gathering in gatherings]

    try:
        yield wait
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
