"""A campaign with everything read and checked, so that no run starts on bad input."""

from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from quakeida.common import layout
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, first_few, suggest, warn
from quakeida.common.periods import check_measure_period
from quakeida.common.variants import invalid_in_words
from quakeida.frames.frame_file import read_frame_file
from quakeida.pipeline import frame_facts, groups, intensities, limits, motions, record_set
from quakeida.pipeline.campaign import CampaignFile, Intensity
from quakeida.pipeline.motions import Motion, Shaking
from quakeida.pipeline.opening import Say, check_engine, open_frame, say_nothing
from quakeida.pipeline.prepared_frame import (
    PackedFrame,
    PreparedFrame,
    pack,
    prepare_frame,
    variant_on_soil,
)
from quakeida.pipeline.preparing import Job, Spread, prepare_variants
from quakeida.pipeline.variants import variants_of
from quakeida.records.entries import Entry
from quakeida.workers.engine import LoadCase


@dataclass(frozen=True)
class Study:
    campaign: CampaignFile
    frames: dict[str, PackedFrame]
    entries: dict[str, Entry]
    measures: dict[str, Floats]  # by the store's names, in the order of `frames` and `entries`
    unscaled: dict[tuple[str, str], float]  # the level of a motion as recorded, by frame and record
    motions: dict[Shaking, dict[str, Motion]]  # by record
    invalid: list[dict[str, Any]] = field(default_factory=list)  # variants, as the store has them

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

    def without_models(self) -> "Study":
        """For the workers. A task brings its frame's own, and the frame's attributes stay here."""
        frames = {
            name: replace(packed, content=b"", attributes={}, variant=None)
            for name, packed in self.frames.items()
        }
        return replace(self, frames=frames)


def prepare(
    campaign: CampaignFile,
    folder: Path,
    source: str,
    engine: str | None = None,
    stored: dict[str, dict[str, Any]] | None = None,
    say: Say = say_nothing,
    command: str | None = None,
    spread: Spread | None = None,
) -> Study:
    """`stored` is what the campaign's store says of its frames, by name. `command` runs it.

    Without workers to `spread` a frame's variants over, the study has only a few of them.
    """
    engine = engine or campaign.analysis.engine
    check_engine(engine)
    if campaign.intensity.period:
        check_measure_period(campaign.intensity.period, f"{source}: intensity.period")
    entries = record_set.load_entries(campaign, folder, source)
    vertical = any(entry.record.vertical is not None for entry in entries.values())
    stored = stored or {}
    # A frame has one engine on all its soils.
    begun = {frame: item for name, item in stored.items() for frame in campaign.without_soil(name)}
    files = [read_frame_file(reference, folder) for reference in campaign.frames]
    names = [soil.under(file.name) for file in files for soil in campaign.soils]
    record_set.refuse_repeats(names, f"{source}: frames")
    limits.check_runs(campaign, 1, list(entries.values()), source)
    found, invalid, members = [], [], set[str]()
    for file in files:
        if campaign.has_variants:
            jobs = [
                Job(variant, campaign.analysis, engine, vertical, begun.get(variant.name))
                for variant in variants_of(file, campaign, source)
            ]
            variants, left_out = prepare_variants(jobs, spread, say)
            prepared = variants[0].unpacked()
            for soil in campaign.soils:
                invalid += [
                    one
                    | {"name": soil.under(one["name"])}
                    | {"variant": variant_on_soil(one["variant"], soil)}
                    for one in left_out
                ]
            found += [one.on_soil(soil) for one in variants for soil in campaign.soils]
        else:
            frame = open_frame(
                file, folder, vertical, engine, stored=begun, say=say, command=command
            )
            prepared = prepare_frame(frame, campaign.analysis, engine)
            check_measure_period(prepared.periods[0], f"{frame.source}: T1")
            for soil in campaign.soils:
                found.append(
                    pack(_as_begun(prepared, stored.get(soil.under(frame.name)))).on_soil(soil)
                )
        members |= {recorder.name for recorder in prepared.frame.model.recorders}
        facts = frame_facts.facts_of(
            prepared.frame, prepared.model, prepared.periods, prepared.engine
        )
        say(frame_facts.in_words(prepared.frame.name, facts))
    record_set.refuse_repeats([one.name for one in found], f"{source}: frames")
    frames = {one.name: one for one in found}
    _check(campaign, frames, entries, members, source)
    _warn_of_invalid(invalid)
    shaken = _motions(frames, entries, source)
    measured = _measure(campaign.intensity, frames, list(entries.values()), source)
    levels = intensities.levels_as_recorded(campaign.intensity, list(entries.values()), measured)
    unscaled = {
        (frame, record): level
        for frame, row in zip(frames, levels.tolist(), strict=True)
        for record, level in zip(entries, row, strict=True)
    }
    return Study(campaign, frames, entries, measured, unscaled, shaken, invalid)


def _check(
    campaign: CampaignFile,
    frames: dict[str, PackedFrame],
    entries: dict[str, Entry],
    members: set[str],
    source: str,
) -> None:
    storeys = max(packed.storeys for packed in frames.values())
    limits.check_runs(campaign, storeys, list(entries.values()), source)
    members = members.union(*(packed.attributes["members"] for packed in frames.values()))
    for word in campaign.analysis.members:
        if not any(fnmatchcase(name, word) for name in members):
            hint = (
                suggest(word, sorted(members)) if members else "These frames have no named members."
            )
            raise InputError(f"{source}: analysis.members: there is no '{word}'. {hint}")
    named = ({"name": name, "groups": one.attributes["groups"]} for name, one in frames.items())
    groups.check_names(named, record_set.record_labels(entries), source)
    for packed in frames.values():
        motions.check(entries.values(), packed.is_bidirectional, packed.source)


def _warn_of_invalid(invalid: list[dict[str, Any]]) -> None:
    if invalid:
        listed = first_few([invalid_in_words(one) for one in invalid], "\n  ", most=10)
        count = "One variant is" if len(invalid) == 1 else f"{len(invalid)} variants are"
        warn(f"{count} invalid, and left out. `quakeida status` lists them.\n  {listed}")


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
    frames: dict[str, PackedFrame], entries: dict[str, Entry], source: str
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
    intensity: Intensity, frames: dict[str, PackedFrame], entries: list[Entry], source: str
) -> dict[str, Floats]:
    if is_of_pairs := intensity.measure in layout.OF_A_PAIR:
        for entry in entries:
            motions.require_pair(entry, f"{source}: intensity.measure: {intensity.measure} needs")
    periods = [intensity.period or prepared.own_period for prepared in frames.values()]
    uses_pairs = is_of_pairs or any(prepared.is_bidirectional for prepared in frames.values())
    measured = intensities.measure(entries, periods, intensity.damping, uses_pairs)
    intensities.warn_of_their_offsets(intensity, entries, max(periods))
    return measured
