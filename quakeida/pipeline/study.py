"""A campaign with everything read and checked, so that no run starts on bad input."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from quakeida.common import layout
from quakeida.common.arrays import Floats
from quakeida.common.demands import group_variable
from quakeida.common.errors import InputError, suggest, warn
from quakeida.common.periods import check_measure_period
from quakeida.frames.frame import Frame, check_period
from quakeida.frames.script import Group
from quakeida.model import recorders
from quakeida.model.model import Model
from quakeida.model.plan import Plan
from quakeida.pipeline import frame_facts, groups, intensities, limits, motions, record_set
from quakeida.pipeline.campaign import Analysis, CampaignFile, Intensity
from quakeida.pipeline.motions import Motion, Shaking
from quakeida.pipeline.opening import Say, check_engine, open_frame, say_nothing
from quakeida.pipeline.summary import SHORTEST_TAIL
from quakeida.records.entries import Entry
from quakeida.records.soil import Layer
from quakeida.workers.engine import LoadCase, Settings, channels
from quakeida.workers.native.cpu import native_engine

_ALONG_ONE_AXIS = Shaking()


@dataclass(frozen=True)
class PreparedFrame:
    """A frame that stands under gravity, and how it is to be analysed."""

    frame: Frame
    model: Model  # with explicit damping
    periods: list[float]
    dof_count: int
    settings: Settings
    engine: str = "native"
    shaking: Shaking = _ALONG_ONE_AXIS

    @property
    def is_bidirectional(self) -> bool:
        return self.shaking.two_axes

    @property
    def plan(self) -> Plan | None:
        return self.frame.script.plan if self.frame.script else self.model.plan

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.frame.script.groups if self.frame.script else ()

    @property
    def variables(self) -> list[str]:
        """Of the store's optional ones."""
        across = list(layout.ACROSS_VARIABLES) if self.is_bidirectional else []
        across += layout.PLAN_VARIABLES if self.plan else []
        of_groups = [group_variable(group.name) for group in self.groups]
        return [*recorders.demand_names(self.model), *of_groups, *layout.ADDED_VARIABLES, *across]

    @property
    def channels(self) -> int:
        along_axes = channels(self.storeys, len(self.model.watched)) * (1 + self.is_bidirectional)
        return along_axes + len(self.model.floors) * bool(self.plan)

    @property
    def storeys(self) -> int:
        return len(self.model.floors) - 1


@dataclass(frozen=True)
class Study:
    campaign: CampaignFile
    frames: dict[str, PreparedFrame]
    entries: dict[str, Entry]
    measures: dict[str, Floats]  # by the store's names, in the order of `frames` and `entries`
    unscaled: dict[tuple[str, str], float]  # the level of a motion as recorded, by frame and record
    motions: dict[Shaking, dict[str, Motion]]  # by record

    @property
    def engines(self) -> set[str]:
        return {prepared.engine for prepared in self.frames.values()}

    @property
    def engine(self) -> str:
        return "mixed" if len(self.engines) > 1 else min(self.engines)

    @property
    def record_labels(self) -> dict[str, dict[str, Any]]:
        return record_set.record_labels(self.entries)

    def intensity(self, record: str) -> Intensity:
        """The campaign's, with this record's own levels added."""
        shared, own = self.campaign.intensity, self.entries[record].levels
        return (
            shared.model_copy(update={"levels": (*(shared.levels or ()), *own)}) if own else shared
        )

    def motion(self, frame: str, record: str) -> Motion:
        return self.motions[self.frames[frame].shaking][record]

    def load_case(self, frame: str, record: str, level: float) -> LoadCase:
        motion = self.motion(frame, record)
        return LoadCase(motion.record, level / self.unscaled[frame, record], motion.across)

    def steps(self, frame: str, record: str) -> int:
        return self.frames[frame].settings.steps(self.motion(frame, record).record)


def prepare(
    campaign: CampaignFile,
    folder: Path,
    source: str,
    engine: str | None = None,
    stored: dict[str, dict[str, Any]] | None = None,
    say: Say = say_nothing,
    command: str | None = None,
) -> Study:
    """`stored` is what the campaign's store says of its frames, by name. `command` runs it."""
    engine = engine or campaign.analysis.engine
    check_engine(engine)
    if campaign.intensity.period:
        check_measure_period(campaign.intensity.period, f"{source}: intensity.period")
    entries = record_set.load_entries(campaign, folder, source)
    vertical = any(entry.record.vertical is not None for entry in entries.values())
    stored = stored or {}
    # A frame has one engine on all its soils.
    begun = {frame: item for name, item in stored.items() for frame in campaign.without_soil(name)}
    opened = [
        open_frame(reference, folder, vertical, engine, stored=begun, say=say, command=command)
        for reference in campaign.frames
    ]
    names = [name for frame in opened for name in campaign.soils_under(frame.name)]
    record_set.refuse_repeats(names, f"{source}: frames")
    limits.check_runs(campaign, opened, list(entries.values()), source)
    frames = {frame.name: prepare_frame(frame, campaign.analysis, engine) for frame in opened}
    _check_members(campaign.analysis.members, frames, source)
    named = ({"name": name, "groups": groups.described(one.groups)} for name, one in frames.items())
    groups.check_names(named, record_set.record_labels(entries), source)
    for name, prepared in frames.items():
        check_measure_period(prepared.periods[0], f"{prepared.frame.source}: T1")
        facts = frame_facts.facts_of(
            prepared.frame, prepared.model, prepared.periods, prepared.engine
        )
        say(frame_facts.in_words(name, facts))
        motions.check(entries.values(), prepared.is_bidirectional, prepared.frame.source)
    frames = {
        name: _as_begun(_on_soil(prepared, name, layer), stored.get(name))
        for frame, prepared in frames.items()
        for name, layer in campaign.soils_under(frame).items()
    }
    shaken = _motions(frames, entries, source)
    measured = _measure(campaign.intensity, frames, list(entries.values()), source)
    levels = intensities.levels_as_recorded(campaign.intensity, list(entries.values()), measured)
    unscaled = {
        (frame, record): level
        for frame, row in zip(frames, levels.tolist(), strict=True)
        for record, level in zip(entries, row, strict=True)
    }
    return Study(campaign, frames, entries, measured, unscaled, shaken)


def _on_soil(prepared: PreparedFrame, name: str, layer: Layer | None) -> PreparedFrame:
    frame, shaking = replace(prepared.frame, name=name), prepared.shaking._replace(layer=layer)
    return replace(prepared, frame=frame, shaking=shaking)


def _as_begun(prepared: PreparedFrame, stored: dict[str, Any] | None) -> PreparedFrame:
    """A frame that an earlier version began goes on as it did, so that all its runs are alike."""
    if stored and stored["two_axes"] and not stored.get("joins_pairs"):
        prepared = replace(prepared, shaking=prepared.shaking._replace(joins_pairs=False))
    frame = prepared.frame
    if stored and frame.script and not (stored.get("corners") or frame.definition.get("corners")):
        frame = replace(frame, script=replace(frame.script, plan=None))
        prepared = replace(prepared, frame=frame, model=replace(prepared.model, given_plan=None))
    return prepared


def _motions(
    frames: dict[str, PreparedFrame], entries: dict[str, Entry], source: str
) -> dict[Shaking, dict[str, Motion]]:
    found: dict[Shaking, dict[str, Motion]] = {}
    for name, prepared in frames.items():
        if (shaking := prepared.shaking) not in found:
            try:
                found[shaking] = {n: motions.motion_of(one, shaking) for n, one in entries.items()}
            except InputError as error:
                raise InputError(f"{source}: {error}") from None
        for motion in found[shaking].values():
            limits.check_length(name, prepared.storeys, prepared.settings, motion.record, source)
    return found


def _measure(
    intensity: Intensity, frames: dict[str, PreparedFrame], entries: list[Entry], source: str
) -> dict[str, Floats]:
    if is_of_pairs := intensity.measure in layout.OF_A_PAIR:
        for entry in entries:
            motions.require_pair(entry, f"{source}: intensity.measure: {intensity.measure} needs")
    periods = [intensity.period or prepared.periods[0] for prepared in frames.values()]
    uses_pairs = is_of_pairs or any(prepared.is_bidirectional for prepared in frames.values())
    measured = intensities.measure(entries, periods, intensity.damping, uses_pairs)
    intensities.warn_of_their_offsets(intensity, entries, max(periods))
    return measured


def prepare_frame(frame: Frame, analysis: Analysis, engine: str = "auto") -> PreparedFrame:
    # The periods have one source whatever the engine, so that both get the same scale factors.
    if frame.script:
        model, periods, dof_count = frame.model, list(frame.script.periods), frame.script.dof_count
    else:
        native = native_engine(frame)
        model, periods, dof_count = native.model, native.periods.tolist(), native.dof_count
        check_period(frame, periods[0])
    names = (recorder.name for recorder in model.recorders)
    watched = tuple(n for n in names if any(fnmatchcase(n, word) for word in analysis.members))
    period = periods[0]
    # The defaults are rounded, so that they are the same on every machine.
    time_step = analysis.time_step or float(f"{min(max(period / 100, 0.0005), 0.01):.2g}")
    tail = analysis.free_vibration
    if tail is None:
        tail = float(round(max(10, 8 * period)))
    elif 0 < tail < SHORTEST_TAIL * period:
        warn(
            f"{frame.source}: {tail:g} s of free vibration is too short to find the residual "
            f"drift, which will be NaN. It takes {SHORTEST_TAIL * period:.3g} s."
        )
    settings = Settings(time_step, tail, analysis.tolerance, analysis.collapse_drift)
    engine = "opensees" if engine == "opensees" or frame.obstacles else "native"
    if frame.script and not frame.obstacles:
        model = groups.with_groups(model, frame.script)
    model = replace(model, watched=watched)
    shaking = Shaking(two_axes=motions.has_two_axes(frame))
    return PreparedFrame(frame, model, periods, dof_count, settings, engine, shaking)


def _check_members(words: tuple[str, ...], frames: dict[str, PreparedFrame], source: str) -> None:
    names = [one.name for prepared in frames.values() for one in prepared.frame.model.recorders]
    for word in words:
        if not any(fnmatchcase(name, word) for name in names):
            hint = suggest(word, names) if names else "These frames have no named members."
            raise InputError(f"{source}: analysis.members: there is no '{word}'. {hint}")
