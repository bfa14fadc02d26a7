"""Runs Tcl files in order, and answers what the prelude asks."""

import glob
import os
import re
import types
from pathlib import Path
from typing import Any

from quakeida.common.errors import InputError
from quakeida.common.text import decode
from quakeida.scripts.events import ScriptError
from quakeida.scripts.interception import Interceptor
from quakeida.scripts.request import Request
from quakeida.scripts.tcl import interpreter, translation
from quakeida.scripts.tcl.interpreter import quoted
from quakeida.scripts.tcl.words import as_words

_PLACE = re.compile(r"^[^\n]*?, line \d+: ")
_FAILED_COMMAND = re.compile(r'(?:while executing|invoked from within)\n"(.*)')
_CONTEXT = re.compile(r'\((file|procedure) "(.*)" line (\d+)\)')
_TCLLIB = ("math", "struct", "csv", "json", "fileutil", "textutil", "simulation", "cmdline", "yaml")


class TclRun:
    def __init__(self, interceptor: Interceptor, request: Request) -> None:
        self._interceptor, self._request = interceptor, request
        self._workspace = interceptor.workspace
        self._translator = translation.Translator(interceptor)
        self._directory = Path.cwd()
        self._error = ""

    def run(self) -> str:
        """The error that ended it, if any."""
        ops = vars(self._interceptor.ops)
        names = [name for name, item in ops.items() if isinstance(item, types.BuiltinFunctionType)]
        lines = [f"::quakeida::define {' '.join([*names, *translation.WITHOUT_EFFECT])}"]
        lines.append(
            f"set argv0 {quoted(self._request.scripts[0].name)}; set argv {{}}; set argc 0"
        )
        for name, value in _globals(self._request.variables).items():
            lines.append(f"::quakeida::hold {quoted(name)} {_word(value)}")
            self._interceptor.note(_unused(name))
        scripts = (
            quoted(self._workspace.copy_of(path).as_posix()) for path in self._request.scripts
        )
        lines.append(f"::quakeida::run {' '.join(scripts)}")
        interpreter.evaluate("\n".join(lines) + "\n", self._answer)
        return self._error

    def _answer(self, words: list[str]) -> list[str]:
        try:
            return ["ok", *as_words(getattr(self, f"_on_{words[0]}")(*words[1:]))]
        except Exception as error:  # Tcl raises it, where the script may catch it
            return ["error", str(error)]

    def _on_command(self, place: str, name: str, *words: str) -> Any:
        try:
            return self._translator.command(place, name, list(words))
        except ScriptError as error:
            # The script must not catch this one, and go on with a part missing.
            self._interceptor.finish(f"{place}: {error}")
        except Exception:
            command = " ".join([name, *words])
            shown = command if len(command) < 100 else f"{command[:100]} ..."
            # This is shown only if the script catches the error.
            self._interceptor.note(
                f"{place}: OpenSeesPy refuses `{shown}`, and the script goes on."
            )
            raise ScriptError(f"{place}: OpenSees refuses `{shown}`.") from None

    def _on_has_body(self, name: str, *words: str) -> int:
        return int(translation.has_body(name, list(words)))

    def _on_locate(self, name: str, use: Any) -> str:
        return self._workspace.locate(name, use, confine=True)

    def _on_fetch(self, name: str) -> None:
        self._workspace.fetch(name)

    def _on_glob(self, base: str, pattern: str) -> None:
        folders = [Path(base, Path(pattern).anchor)]
        for part in Path(pattern).relative_to(Path(pattern).anchor).parts:
            listed = [self._on_locate(str(folder), "list") for folder in folders]
            matches = (glob.glob(f"{glob.escape(folder)}/{part}") for folder in listed)  # noqa: PTH207
            folders = [Path(name) for names in matches for name in names]

    def _on_cd(self, name: str, now: str) -> str:
        folder = self._workspace.locate(os.path.expanduser(name), "enter", confine=True)  # noqa: PTH111
        folder = os.path.normpath(Path(now, folder))
        if Path(folder).is_dir():
            os.chdir(folder)  # `tclsh` has a working folder of its own
        return folder

    def _on_source(self, name: str) -> list[str]:
        """Its path and its name in messages. A library's file has no such name."""
        path = Path(os.path.abspath(self._on_locate(name, "read")))  # noqa: PTH100
        if not path.is_relative_to(self._workspace.top):
            if path.exists() and re.search(r"tcl(tk|lib|\d)", str(path.parent)):
                return [name, ""]
            path = Path(self._on_locate(str(path), "write"))
        if not path.is_file():
            raise ScriptError(f'couldn\'t read file "{name}": no such file or directory')
        try:
            text = decode(path.read_bytes())
        except InputError:
            text = path.read_text(errors="replace")
        path.write_text(text, encoding="utf-8")  # only the copy changes
        shown = os.path.relpath(path, self._directory)
        self._interceptor.sources[shown] = text
        return [path.as_posix(), shown]

    def _on_random(self) -> None:
        self._interceptor.note(
            "it draws random numbers. They are seeded, so every run gets the same model."
        )

    def _on_used(self, name: str) -> None:
        self._interceptor.log.notes.remove(_unused(name))

    def _on_exit(self, place: str, code: str) -> None:
        self._interceptor.finish("" if code == "0" else f"{place}: it exits with the code {code}.")

    def _on_failed(self, message: str, trace: str) -> None:
        if _PLACE.match(message):
            self._error = message
            return
        cure = "."
        if package := re.match(r"can't find package (\w+)", message):
            cure = ". Install that Tcl package, or name its folder in TCLLIBPATH."
            if package[1] in _TCLLIB:
                cure = ". Install tcllib (`apt install tcllib`), or name its folder in TCLLIBPATH."
        elif re.match(r"can't read .*: no such (variable|element)", message):
            cure = ". If the script expects it to be set, give it in [variables]."
        elif message.startswith("invalid command name"):
            cure = ". It is neither a procedure of the script nor a command of OpenSeesPy."
        self._error = f"{self._place_of(trace)}: {message}{cure}"

    def _place_of(self, trace: str) -> str:
        """Tcl gives the line where a whole `if` begins, so the command is looked for."""
        sources = self._interceptor.sources
        commands = [
            text.removesuffix('"').removesuffix("...") for text in _FAILED_COMMAND.findall(trace)
        ]
        for kind, name, number in _CONTEXT.findall(trace):
            if kind == "file":
                # Tcl shortens a long path.
                shown = os.path.relpath(name, self._directory)
                starts = [(shown, int(number))] if shown in sources else []
            else:
                definition = re.compile(rf"\s*proc\s+(::)?{re.escape(name.lstrip(':'))}\s")
                starts = [
                    (file, line + int(number) - 1)
                    for file, text in sources.items()
                    for line, words in enumerate(text.split("\n"), 1)
                    if definition.match(words)
                ]
            for file, start in starts[-1:]:
                lines = list(enumerate(sources[file].split("\n"), 1))[start - 1 :]
                found = (n for command in commands for n, text in lines if command.strip() in text)
                return f"{file}, line {next(found, start)}"
        return next(reversed(sources), self._request.scripts[0].name)


def _unused(name: str) -> str:
    return f"variables: the script never uses {name}. Check its spelling."


def _globals(variables: dict[str, Any]) -> dict[str, Any]:
    """A table is an array."""
    found: dict[str, Any] = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            found |= {f"{name}({key})": item for key, item in value.items()}
        else:
            found[name] = value
    return found


def _word(value: Any) -> str:
    if isinstance(value, list):
        return f"[list {' '.join(map(_word, value))}]"
    return quoted(str(int(value) if isinstance(value, bool) else value))
