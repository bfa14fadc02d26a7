"""A commented frame file and campaign for a script that exists."""

import ast
import json
import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from quakeida import examples
from quakeida.common.errors import InputError
from quakeida.common.outputs import write_outputs
from quakeida.frames.script import AXES
from quakeida.scripts.events import ScriptError
from quakeida.scripts.inference import Guess, guess
from quakeida.scripts.reading import examine, in_child
from quakeida.scripts.request import Request

CONFIRM = "CONFIRM"
_LEVELS_ABOVE = 2
_NOT_FOUND = re.compile(r"FileNotFound|ModuleNotFound|no such file")


def write_starter(
    scripts: Sequence[Path],
    folder: Path,
    directory: Path | None = None,
    function: str | None = None,
    settings: Sequence[str] = (),
    force: bool = False,
) -> list[Path]:
    """The campaign, and then the frame file. `settings` are NAME=VALUE."""
    paths = tuple(path.parent.resolve() / path.name for path in scripts)
    request = Request(paths, (directory or paths[0].parent).resolve(), folder.resolve(), function)
    values = dict(map(_setting, settings))
    request = replace(request, **{"variables" if request.is_tcl else "arguments": values})  # type: ignore[arg-type]
    if request.arguments and not function:
        raise InputError("--set gives a Python function its arguments. Name it with --function.")
    request.check("--from")
    request, found = _first_that_runs(request, is_directory_given=directory is not None)
    stem = paths[0].stem
    name = f"{re.sub(r'[^-.A-Za-z0-9_]+', '-', stem).strip('-.') or 'frame'}.toml"
    name = "frame.toml" if name.lower() == examples.CAMPAIGN else name
    texts = {examples.CAMPAIGN: _campaign(name), name: _frame(request, found, name)}
    return write_outputs({folder / file: text.encode() for file, text in texts.items()}, force)


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise InputError(f"--set takes NAME=VALUE, and not '{text}'.")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.strip(), value


def _first_that_runs(request: Request, is_directory_given: bool) -> tuple[Request, Guess]:
    """Its author may run it from a folder above, or build the model by a function."""
    folders = [Path.cwd(), *request.directory.parents[:_LEVELS_ABOVE]]
    folders = (
        [] if is_directory_given else [f for f in dict.fromkeys(folders) if f != request.directory]
    )
    errors = []
    while True:
        try:
            return request, examine(request, lambda build: in_child(guess, build), True)[0]
        except ScriptError as error:
            errors.append(str(error))
        if "built no model" in errors[-1] and (function := _builder(request)):
            request = replace(request, function=function)
        elif _NOT_FOUND.search(errors[-1]) and folders:
            request = replace(request, directory=folders.pop(0))
        else:
            message = errors[0] if _NOT_FOUND.search(errors[-1]) else errors[-1]
            message = message.replace("in [variables]", "with --set NAME=VALUE")
            raise InputError(re.sub(r"set (function|directory)", r"give --\1", message))


def _builder(request: Request) -> str | None:
    """The one function that needs no arguments, or the one of them that is named for the job."""
    if request.function or request.scripts[-1].suffix != ".py":
        return None
    names = [
        node.name
        for node in ast.parse(request.scripts[-1].read_bytes()).body
        if isinstance(node, ast.FunctionDef) and len(node.args.args) == len(node.args.defaults)
    ]
    names = [name for name in names if re.search("build|model|create", name, re.I)] or names
    return names[0] if len(names) == 1 else None


def _campaign(frame: str) -> str:
    example = examples.study_path("moment-3").read_text(encoding="utf-8").partition("\n")[2]
    title = f"# {frame}, taken to collapse by the FEMA P695 far-field records.\n"
    return title + example.replace("moment-3.toml", frame)


def _frame(request: Request, found: Guess, name: str) -> str:
    names = [_from(request.home, path) for path in request.scripts]
    lines = [
        f"# Each line marked {CONFIRM} is a guess. Check it, and then: quakeida modes {name}",
        "# Paths are relative to this file.",
        'type = "opensees"',
        f"script = {_toml(names if names[1:] else names[0])}",
    ]
    if request.directory != request.scripts[0].parent:
        lines.append(
            f"directory = {_toml(_from(request.home, request.directory))}  # where it runs"
        )
    if request.function:
        lines.append(f"function = {_toml(request.function)}  # it builds the model")
    lines += ["", *_floors(found), ""]
    lines.append(f'length_unit = "{found.length_unit}"  # {CONFIRM}: {found.length_reason}')
    lines.append(f'force_unit = "{found.force_unit}"  # {CONFIRM}: {found.force_reason}')
    if len(found.places[0]) == 3 and found.up is not None:
        doubt = "" if found.is_up_sure else ", which the model leaves in doubt"
        lines.append(f'up = "{AXES[found.up]}"  # {CONFIRM}: the vertical axis{doubt}')
        lines.append(f'# axes = ["x", "{AXES[3 - found.up]}"]  # to shake it both ways')
    lines.append("# braced = true  # sets the drift of immediate occupancy")
    for table, values in (("arguments", request.arguments), ("variables", request.variables)):
        if values:
            lines += [
                "",
                f"[{table}]",
                *(f"{_toml(key)} = {_toml(v)}" for key, v in values.items()),
            ]
    if request.is_tcl and not request.variables:
        lines += ["", "# [variables]  # Tcl globals, held against the script's own `set`"]
        lines.append('# analysisType = "dynamic"')
    why = "This would replace the script's own damping."
    if not found.has_damping:
        why = f"{CONFIRM}: the script sets NO DAMPING. To add some, take the # from these lines."
    modes = [1, min(3, len(found.floors) - 1)]
    lines += ["", f"# {why}", "# [damping]", "# ratio = 0.02", f"# modes = {modes}", ""]
    return "\n".join(lines)


def _floors(found: Guess) -> Iterator[str]:
    yield f"floors = [  # {CONFIRM}: one node at the base, and one on each level that has mass"
    for node, place in zip(found.floors, found.places, strict=True):
        yield f"    {node},  # at {', '.join(f'{value:g}' for value in place)}"
    yield "]"
    if found.up is None or found.places[0][found.up] == found.places[-1][found.up]:
        heights = _toml(["3 m"] * (len(found.floors) - 1))
        yield f"storey_heights = {heights}  # {CONFIRM}: made up, since the model has none"


def _from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # it is on another drive
        return path.as_posix()


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(item)}' for key, item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False, default=str)
