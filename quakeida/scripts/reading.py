"""Reads a user's script: runs it, picks the model that it means, and inspects that."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from quakeida.common.errors import InputError
from quakeida.frames.script import Script, ScriptFile
from quakeida.scripts import cautions, library, missing_records
from quakeida.scripts.child import Child, OpenSeesError
from quakeida.scripts.events import Analysis, Build, Load, Log, ScriptError
from quakeida.scripts.gravity_state import CutShortError
from quakeida.scripts.inspection import inspect
from quakeida.scripts.request import Request, request_for
from quakeida.scripts.running import last_words, run_script

Found = TypeVar("Found")
_STRUCTURE = ("node", "element", "mass", "fix", "uniaxialMaterial", "section", "patch", "layer")


def read_script(described: ScriptFile, folder: Path, source: str) -> tuple[Script, list[str]]:
    """What it builds, and the cautions about it."""
    request = request_for(described, folder)
    request.check(source)
    try:
        (script, found), log = examine(
            request, lambda build: in_child(inspect, build, described), bool(described.damping)
        )
    except ScriptError as error:
        raise InputError(f"{source}: {error}") from None
    notes = list(dict.fromkeys([*log.notes, *found]))
    for at, note in enumerate(notes):
        if note.startswith(cautions.NO_DAMPING) and log.damping_places:
            notes[at] += (
                f" The script's own, at {log.damping_places[0]}, was not reached or has no effect."
            )
    return script, _shortened(notes)


def examine(
    request: Request, measure: Callable[[Build], Found], has_damping: bool
) -> tuple[Found, Log]:
    """Long analyses of the script's own are cut short, unless that turns out to matter."""
    library.require()
    log = run_script(request)
    if log.error:
        log = missing_records.with_stand_in(request, log) or log
    try:
        return measure(_chosen(log, request, has_damping)), log
    except ScriptError as error:
        events = (event for build in log.builds for event in build.events)
        was_cut = any(isinstance(event, Analysis) and event.was_cut_short for event in events)
        if not (was_cut and (log.error or isinstance(error, CutShortError))):
            raise
    return examine(replace(request, patience=None), measure, has_damping)


def in_child(function: Callable[..., Any], *arguments: Any) -> Any:
    with Child() as child:
        try:
            answer = child.call(function, *arguments)
        except OpenSeesError:
            answer = ScriptError("OpenSees ended the process while the model was being checked.")
        if isinstance(answer, ScriptError) and "OpenSees" in str(answer) and child.printed():
            raise ScriptError(f"{answer}{last_words(child.printed())}")
    if isinstance(answer, ScriptError):
        raise answer
    return answer


def _chosen(log: Log, request: Request, has_damping: bool) -> Build:
    """The one that its earthquake shakes. Without one, the most complete that has the floors."""
    if log.builds and log.builds[-1].earthquake:
        return log.builds[-1]
    builds = [build for build in log.builds if build.nodes.keys() >= set(request.floors)]
    if not request.floors:
        builds = [
            build for build in builds if len(build.nodes) == max(len(b.nodes) for b in builds)
        ]
    if log.error:
        _excuse(log, builds, has_damping)
    if not log.builds:
        raise ScriptError("the script built no model. If a function builds it, set function.")
    if not builds:
        largest = max(log.builds, key=lambda build: len(build.nodes))
        missing = next(floor for floor in request.floors if floor not in largest.nodes)
        raise ScriptError(f"floors: the model has no node {missing}.")
    best = max(reversed(builds), key=lambda build: (_is_loaded(build), build.is_damped))
    if any(_structure(build) != _structure(best) for build in builds):
        log.notes.append(
            f"it builds {len(builds)} models that differ, and shakes none. Number "
            f"{builds.index(best) + 1} is taken. To choose, build just one."
        )
    if not (best.is_damped or has_damping) and any(build.is_damped for build in builds):
        raise ScriptError(
            "it gives gravity to one model and damping to another. Set both in one, or give a "
            "[damping] table."
        )
    return best


def _excuse(log: Log, builds: list[Build], has_damping: bool) -> None:
    """An error is harmless after the script's own pushover, if no damping can be still to come."""
    pushed = [build for build in builds if _was_pushed(build)]
    if not pushed:
        raise ScriptError(log.error)
    if log.damping_places and not (has_damping or any(build.is_damped for build in pushed)):
        raise ScriptError(
            f"{log.error}\nThe damping at {log.damping_places[0]} may be still to come. Mend "
            "that error, or give a [damping] table."
        )
    builds[:] = pushed
    first_line = log.error.splitlines()[0].rstrip(".")
    log.notes.append(f"it was read only up to a stop after its own pushover. {first_line}.")


def _was_pushed(build: Build) -> bool:
    analyses = (event for event in build.events if isinstance(event, Analysis))
    return any(not one.is_transient and one.integrator[0] != "LoadControl" for one in analyses)


def _is_loaded(build: Build) -> bool:
    return any(isinstance(event, Load) and min(event.force) < 0 for event in build.events)


def _structure(build: Build) -> list[str]:
    return [repr(call[:2]) for call in build.calls if call.name in _STRUCTURE]


def _shortened(notes: list[str]) -> list[str]:
    """A loop can make one mistake at every node."""
    kinds: dict[str, list[str]] = {}
    for note in notes:
        is_ignored = "OpenSees ignores" in note
        kinds.setdefault(note.split(": ")[1] if is_ignored else note, []).append(note)
    return [first + f" So too {len(rest)} more." * bool(rest) for first, *rest in kinds.values()]
