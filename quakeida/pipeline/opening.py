"""Opens a frame of any type, and settles which engine can run it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from quakeida.common.arguments import UnsupportedError
from quakeida.common.errors import InputError, redo_options, warn
from quakeida.common.schema import validate
from quakeida.common.version import fingerprint
from quakeida.frames.frame import BuiltFrame, build_frame
from quakeida.frames.frame_file import Reference, read_frame_file
from quakeida.frames.script import Script, ScriptFile
from quakeida.model.model import Model, Node
from quakeida.pipeline import groups, trial
from quakeida.scripts import library
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.reading import read_script

ENGINES = ("auto", "native", "opensees")
NOT_ASKED_FOR = "it was not asked for"
_UNSUPPORTED = "it does not support"
_BEGUN_ON_OPENSEES = "the store's runs were made on OpenSees"

Say = Callable[[str], None]


def say_nothing(_: str) -> None:
    pass


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"There is no engine '{engine}'. Choose from {', '.join(ENGINES)}.")
    if engine == "opensees":
        library.require()


def open_frame(
    reference: Reference,
    folder: Path = Path(),
    vertical: bool = False,
    engine: str = "auto",
    *,
    with_trial: bool = True,
    stored: Mapping[str, dict[str, Any]] | None = None,
    say: Say = say_nothing,
    command: str | None = None,
) -> BuiltFrame:
    """`stored` is what a store says of its frames, by name. One that it has keeps its engine.

    `command` is the one that runs the campaign, if that is in a file.
    """
    check_engine(engine)
    definition, name, source, home = read_frame_file(reference, folder)
    if definition.get("type") != "opensees":
        return build_frame(definition, name, source, vertical)
    described = validate(ScriptFile, definition, source)
    say(f"{name}: reading {', '.join(Path(path).name for path in described.script)}")
    script, notes = read_script(described, home, source)
    if vertical and not script.has_vertical_mass:
        raise InputError(f"{source}: it has no vertical mass, so it cannot be shaken vertically.")
    for note in notes:
        warn(f"{source}: {note}")
    floors = _floors_of(script)
    frame = BuiltFrame(
        name, source, definition, floors, notes, described.design, described.braced, script
    )
    if engine == "opensees":
        return replace(frame, obstacles=(NOT_ASKED_FOR,))
    before = (stored or {}).get(name, {})
    was_run_on = before["engine"] if before.get("checksum") in script.checksums() else None
    stays = was_run_on == "opensees" and engine == "auto"
    try:
        model = capture(script)
        with_groups = groups.with_groups(model, script)
    except UnsupportedError as error:
        obstacles = tuple(f"{_UNSUPPORTED} {reason}" for reason in error.args)
    else:
        if was_run_on == "native":
            obstacles = ()
        elif stays and (verdict := _stored_verdict(before)) is not None:
            obstacles = verdict
        else:
            obstacles = trial.disagreements(
                with_groups, script, with_trial, lambda text: say(f"{name}: {text}")
            )
        if stays and not obstacles:
            redo = f"{command} {redo_options([name])}" if command else f"run(..., redo={name!r})"
            if with_trial:
                warn(
                    f"{source}: the native engine can now run it, but {_BEGUN_ON_OPENSEES}, so it "
                    f"goes on there. To replace them with runs on the native engine: {redo}"
                )
            return replace(frame, obstacles=(_BEGUN_ON_OPENSEES,))
        if not obstacles:
            return replace(frame, model=model)
    return fallen_back(frame, obstacles, engine)


def fallen_back(frame: BuiltFrame, obstacles: tuple[str, ...], engine: str) -> BuiltFrame:
    """A script that the native engine cannot run, on OpenSees if `engine` allows that."""
    source = frame.source
    reasons = "; ".join(obstacles).replace(f"; {_UNSUPPORTED}", ",")
    if engine == "native":
        raise InputError(
            f'{source}: the native engine cannot run it: {reasons}. Use engine = "auto".'
        )
    warn(f"{source}: it runs on OpenSees, not on the native engine: {reasons}.")
    return replace(frame, obstacles=obstacles)


def _stored_verdict(before: dict[str, Any]) -> tuple[str, ...] | None:
    """What the trial of a frame that runs on OpenSees found, if this very version made one."""
    reasons = before.get("fall_back", ())
    is_untried = any(one.startswith((_UNSUPPORTED, NOT_ASKED_FOR)) for one in reasons)
    if is_untried or before.get("opened_by") != fingerprint():
        return None
    return tuple(reason for reason in reasons if reason != _BEGUN_ON_OPENSEES)


def _floors_of(script: Script) -> Model:
    levels = zip(
        accumulate(script.storey_heights, initial=0.0), (0.0, *script.floor_masses), strict=True
    )
    nodes = tuple(Node(0.0, height, mass=(mass, 0.0, 0.0)) for height, mass in levels)
    return Model(nodes, (), tuple(range(len(nodes))))
