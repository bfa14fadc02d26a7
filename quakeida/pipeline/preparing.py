"""Prepares a frame's variants on the workers, and sets aside those that cannot be analysed."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from quakeida.common.errors import InputError, QuakeidaError, holding_warnings, warn
from quakeida.common.periods import check_measure_period
from quakeida.frames.frame import described_by
from quakeida.frames.script import ScriptFile
from quakeida.pipeline import groups, trial
from quakeida.pipeline.campaign import Analysis
from quakeida.pipeline.opening import Say, fallen_back, open_frame, say_nothing
from quakeida.pipeline.prepared_frame import PackedFrame, pack, prepare_frame
from quakeida.pipeline.variants import Variant
from quakeida.scripts import library
from quakeida.scripts.request import request_for

Item = TypeVar("Item")
# Gives a function's answer for each item, in their order.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]
_DIGITS = re.compile(r"[\d.,]*\d")


class _NoneValidError(InputError):
    pass


class Job(NamedTuple):
    variant: Variant
    analysis: Analysis
    engine: str
    vertical: bool
    stored: dict[str, Any] | None  # its attributes, if the store has it
    obstacles: tuple[str, ...] = ()  # that the trial of a variant like it found


class Outcome(NamedTuple):
    packed: PackedFrame | None
    reason: str  # why there is none
    warnings: list[str]
    commands: frozenset[tuple[str, str]] = frozenset()  # the kinds that its script uses


def prepare_variants(
    jobs: Sequence[Job], spread: Spread | None, say: Say
) -> tuple[list[PackedFrame], list[dict[str, Any]]]:
    """Of one frame: those that can run, and what the store is to say of the others.

    With no workers to `spread` them over, only a few are prepared.
    """
    if spread is None:
        few = [job.variant for job in _few([job for job in jobs if job.stored] or jobs)]
        names = {name for one in few for name in (one.name, one.attributes["base"])}
        try:
            return prepare_variants([job for job in jobs if job.variant.name in names], _here, say)
        except _NoneValidError:
            spread = _here
    first, frame = jobs[0].variant, jobs[0].variant.attributes["of"]
    _check_script(first)
    # Here, so that a mistake is found before any wait in a queue, and the kernels compile once.
    outcomes = {first.name: prepare_variant(jobs[0])}
    if outcomes[first.name].reason and not first.attributes["swept"]:
        raise InputError(f"{first.file.source}: {outcomes[first.name].reason}")
    say(f"{frame}: preparing {len(jobs)} variants")
    outcomes |= _prepared(jobs[1:], spread)
    outcomes |= _after_trials(jobs, outcomes, spread, say)
    _warn_once_of_each(outcomes)
    valid, invalid = _sorted_out(jobs, outcomes)
    has_samples = any(job.variant.attributes["sample"] for job in jobs)
    if not any(one.variant and (one.variant["sample"] or not has_samples) for one in valid):
        kind = "sample" if valid else "variant"
        raise _NoneValidError(
            f"No {kind} of {frame} can be analysed.\n{invalid[0]['name']}: {invalid[0]['reason']}"
        )
    _warn_of_idle_keys(frame, valid)
    return valid, invalid


def prepare_variant(job: Job) -> Outcome:
    file, stored = job.variant.file, {job.variant.name: job.stored} if job.stored else None
    engine = "opensees" if job.obstacles else job.engine
    with holding_warnings() as said:
        try:
            frame = open_frame(
                file, vertical=job.vertical, engine=engine, with_trial=False, stored=stored
            )
            frame = fallen_back(frame, job.obstacles, job.engine) if job.obstacles else frame
            prepared = prepare_frame(frame, job.analysis, job.engine)
            check_measure_period(prepared.periods[0], "T1")
        except InputError as error:
            return Outcome(None, " ".join(_own_words(str(error), file.source).splitlines()), [])
    calls = frame.script.calls if frame.script else ()
    kinds = ((call.name, word) for call in calls for word in call.arguments[:1])
    commands = frozenset((name, word if isinstance(word, str) else "") for name, word in kinds)
    warnings = [_own_words(text, file.source) for text in said]
    return Outcome(pack(prepared, job.variant.attributes), "", warnings, commands)


def _own_words(message: str, source: str) -> str:
    return message.replace(f"{source}: ", "")


def _on_a_worker(job: Job) -> Outcome:
    """What a worker lacks is no fault of the variant's."""
    try:
        _check_script(job.variant)
    except InputError as error:
        raise QuakeidaError(
            f"The workers read the variants of a script, and one of them cannot: {error}"
        ) from None
    return prepare_variant(job)


def _check_script(variant: Variant) -> None:
    """That this machine can read it, unless its files are what is swept."""
    try:
        with holding_warnings():
            described = described_by(variant.file.definition, variant.name)
    except InputError:  # which makes the variant invalid
        return
    if isinstance(described, ScriptFile):
        library.require()
        if not any(key.startswith(("script", "directory")) for key in variant.attributes["swept"]):
            request_for(described, variant.file.folder).check(variant.attributes["of"])


def _here(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


def _prepared(jobs: Sequence[Job], spread: Spread) -> dict[str, Outcome]:
    names = [job.variant.name for job in jobs]
    return dict(zip(names, spread(_on_a_worker, jobs), strict=True))


def _few(items: Sequence[Item]) -> list[Item]:
    """The first, the middle and the last, which in a sweep of rising values span it."""
    return [items[place] for place in sorted({0, len(items) // 2, len(items) - 1})]


def _after_trials(
    jobs: Sequence[Job], outcomes: Mapping[str, Outcome], spread: Spread, say: Say
) -> dict[str, Outcome]:
    """Those that must run on OpenSees after all. A few stand for all with the same commands."""
    alike: dict[frozenset[tuple[str, str]], list[Job]] = defaultdict(list)
    for job in jobs:
        packed, _, _, commands = outcomes[job.variant.name]
        if packed and packed.is_script and packed.engine == "native" and not job.stored:
            alike[commands].append(job)
    changed: dict[str, Outcome] = {}
    for group in alike.values():
        tried = [job.variant.name for job in _few(group)]
        say(f"Trials on the native engine and in OpenSees: {', '.join(tried)}")
        verdicts = spread(_trial, [outcomes[name].packed for name in tried])
        if failed := [(name, one) for name, one in zip(tried, verdicts, strict=True) if one]:
            name, reasons = failed[0]
            obstacles = tuple(f"with {name}, {reason}" for reason in reasons)
            changed |= _prepared([job._replace(obstacles=obstacles) for job in group], spread)
    return changed


def _trial(packed: PackedFrame) -> tuple[str, ...]:
    frame = packed.unpacked().frame
    assert frame.script
    model = groups.with_groups(frame.model, frame.script)
    return trial.disagreements(model, frame.script, True, say_nothing)


def _sorted_out(
    jobs: Sequence[Job], outcomes: Mapping[str, Outcome]
) -> tuple[list[PackedFrame], list[dict[str, Any]]]:
    valid, invalid = [], []
    for variant in (job.variant for job in jobs):
        outcome = outcomes[variant.name]
        base = outcomes[variant.attributes["base"] or variant.name].packed
        if outcome.packed and base:
            valid.append(replace(outcome.packed, own_period=base.periods[0]))
        elif base or not variant.attributes["sample"]:
            reason = outcome.reason + " Nor are its samples run." * (
                variant.attributes["sample"] == 0
            )
            invalid.append({"name": variant.name, "variant": variant.attributes, "reason": reason})
    return valid, invalid


def _warn_once_of_each(outcomes: Mapping[str, Outcome]) -> None:
    """Variants give the same warnings, with other figures."""
    alike: dict[str, dict[str, str]] = defaultdict(dict)
    for name, outcome in outcomes.items():
        for text in outcome.warnings:
            # The first variant's are all given, however much they are like each other.
            kind = _DIGITS.sub("#", text)
            alike[text if name in alike[kind] else kind][name] = text
    for said in alike.values():
        (name, text), *others = said.items()
        more = f" Likewise for {len(others)} more variant{'s' * (len(others) > 1)}."
        warn(f"{name}: {text}{more * bool(others)}")


def _warn_of_idle_keys(frame: str, valid: Sequence[PackedFrame]) -> None:
    for key in _idle_keys(valid):
        warn(f"{frame}: {key} changes nothing in the model, so its variants give the same runs.")


def _idle_keys(valid: Sequence[PackedFrame]) -> Iterator[str]:
    variants = [(one.variant, one.attributes["checksum"]) for one in valid if one.variant]
    bases = [
        (variant["swept"], checksum) for variant, checksum in variants if not variant["sample"]
    ]
    for key in bases[0][0]:
        by_the_rest = defaultdict(list)
        for swept, checksum in bases:
            by_the_rest[tuple(swept[other]["value"] for other in swept if other != key)].append(
                checksum
            )
        compared = [checksums for checksums in by_the_rest.values() if len(checksums) > 1]
        if compared and all(len(set(checksums)) == 1 for checksums in compared):
            yield f"the sweep of {key}"
    samples = {checksum for variant, checksum in variants if variant["sample"]}
    if samples and samples <= {checksum for _, checksum in bases}:
        yield "the sampling"
