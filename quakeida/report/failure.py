"""How one frame fails: its damage maps, and what stands in where they cannot be had."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from quakeida.common.errors import FitError, InputError, QuakeidaError, warn
from quakeida.drawing.repeats import RepeatedFrame, RepeatedRun, Repeater
from quakeida.drawing.wireframe import ModeShape, Wireframe, stick
from quakeida.report import damage_maps
from quakeida.report.damage_maps import DamageMap
from quakeida.results import single_runs, statistics, typical_runs
from quakeida.results.selection import Selection
from quakeida.results.typical_runs import Run


def damage(
    results: Selection,
    repeater: Repeater,
    frame: str | None,
    record: str | None,
    im: float | None,
    roof_drift: float | None,
) -> DamageMap:
    loaded = results._runs_of(frame)
    name = loaded.frame
    if roof_drift is not None:
        if im is not None or record is not None:
            raise InputError("A roof drift is that of the pushover. Give no record or im with it.")
        with _about(name):
            (found,) = damage_maps.of_pushover(name, repeater.frame(name), [roof_drift])
        curve = statistics.pushover_if_made(results, name)
        if curve and roof_drift > curve.ultimate_drift:
            found.cautions.append(
                f"This is beyond the pushover's δu of {100 * curve.ultimate_drift:.3g} %, which is "
                f"governed by {curve.governed_in_words}."
            )
            warn(f"{name}: {found.cautions[0]}", stacklevel=4)
        return found
    runs = typical_runs.chosen(results, name, record, im)
    with _about(name):
        repeated = repeater.frame(name)
        again = repeated.runs([(run.record, run.scale) for run in runs])
    found = damage_maps.of_runs(name, repeated.wireframe, loaded.measure.label, runs, again)
    for caution in found.cautions:
        warn(f"{name}: {caution}", stacklevel=4)
    return found


@contextlib.contextmanager
def _about(frame: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{frame}: no damage map can be drawn: {error}") from None


@dataclass
class Failure:
    """What the report shows of one frame. `lacks` has a sentence for whatever it cannot."""

    frame: str
    wireframe: Wireframe | None = None
    modes: list[ModeShape] = field(default_factory=list)
    collapse: DamageMap | None = None
    at_intensity: DamageMap | None = None
    pushover: dict[str, DamageMap] = field(default_factory=dict)  # by the name of the step
    lacks: list[str] = field(default_factory=list)


class Gathering:
    """Chooses the runs at once. `repeat` may then be called in another thread."""

    def __init__(self, results: Selection, frame: str, im: float | None) -> None:
        self._results, self._label = results, results._runs_of(frame).measure.label
        self._found, self._collapse, self._standing = Failure(frame), list[Run](), list[Run]()
        with contextlib.suppress(FitError):  # the page says that nothing has collapsed
            self._collapse = [typical_runs.first_collapse(results, frame, None)]
        if level := im or typical_runs.usual_level(results._runs_of(frame)):
            with contextlib.suppress(FitError):
                self._standing = typical_runs.at_intensity(results, frame, None, level)
        self._steps: dict[str, float] = {}
        if curve := statistics.pushover_if_made(results, frame):
            counted = curve.base_shear[curve.roof_drift <= curve.ultimate_drift]
            peak = float(curve.roof_drift[counted.argmax()])
            steps = {curve.yield_drift: "δy", curve.ultimate_drift: "δu"}
            if peak < 0.95 * curve.ultimate_drift:
                steps.setdefault(peak, "Vmax")
            else:  # it is still hardening
                steps.setdefault(curve.ultimate_drift / 2, "δu / 2")
            self._steps = {steps[drift]: float(drift) for drift in sorted(steps) if drift > 0}

    def repeat(self, repeater: Repeater) -> None:
        found, runs = self._found, self._collapse + self._standing
        try:
            repeated = repeater.frame(found.frame)
        except QuakeidaError as error:
            return self.leave_out(str(error))
        found.wireframe, found.modes = repeated.wireframe, repeated.modes
        reasons: dict[str, list[str]] = {}
        try:
            if runs:
                self._of_runs(repeated, repeated.runs([(run.record, run.scale) for run in runs]))
        except QuakeidaError as error:
            reasons.setdefault(str(error), []).append("in its earthquakes")
        try:
            if steps := self._steps:
                maps = damage_maps.of_pushover(found.frame, repeated, list(steps.values()))
                found.pushover = dict(zip(steps, maps, strict=True))
        except QuakeidaError as error:
            reasons.setdefault(str(error), []).append("along its pushover")
        for reason, where in reasons.items():
            found.lacks.append(f"The damage maps {' and '.join(where)} are left out: {reason}")

    def leave_out(self, reason: str) -> None:
        self._found.lacks.append(f"The building and its damage maps are left out: {reason}")

    def _of_runs(self, repeated: RepeatedFrame, again: list[RepeatedRun]) -> None:
        found, first = self._found, len(self._collapse)
        about = (found.frame, repeated.wireframe, self._label)
        if self._collapse:
            found.collapse = damage_maps.of_runs(*about, self._collapse, again[:first])
        if self._standing:
            found.at_intensity = damage_maps.of_runs(*about, self._standing, again[first:])

    def result(self) -> Failure:
        """Where the collapse was not repeated, the store's own history gives its shape."""
        found, results = self._found, self._results
        if self._collapse and not found.collapse:
            (run,) = self._collapse
            wireframe = without_parts(results, found.frame, found.wireframe)
            try:
                stored = stored_run(results, found.frame, run)
            except QuakeidaError as error:
                found.lacks.append(f"The shape at collapse is left out: {error}")
            else:
                last = (float(stored.time[-1]), stored.drift[-1])
                found.collapse = damage_maps.of_stored_collapse(
                    found.frame, wireframe, self._label, run, *last
                )
        return found


def without_parts(results: Selection, frame: str, wireframe: Wireframe | None) -> Wireframe:
    """For displacements that come from the drifts alone, and so have no rotations."""
    if wireframe:
        straight = [one._replace(continuous=(False, False)) for one in wireframe.members]
        return replace(wireframe, members=straight, parts=[])
    described = results._frame_attributes(frame)
    return stick(described["storey_heights"], 1 + described["two_axes"])


def stored_run(results: Selection, frame: str, run: Run) -> RepeatedRun:
    if run.number is None or run.status is None:
        raise InputError(f"the store has no run of {run.record} at im = {run.im:g}.")
    history = single_runs.history(results, frame, run.record, None, run.number)
    ends = ["", "_y"][: 1 + ("drift_y" in history)]
    ground = np.column_stack([history[f"floor_acceleration{end}"].values[:, 0] for end in ends])
    drift = np.stack([history[f"drift{end}"].values for end in ends], axis=1)
    return RepeatedRun(run.status, history.time.values, ground, drift, [])
