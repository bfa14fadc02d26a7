"""A real Tcl interpreter: tkinter's, or else `tclsh` in a child process."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from quakeida.scripts.events import ScriptError

Answer = Callable[[list[str]], list[str]]

_SEPARATOR = "\x1f"
_SHELLS = ("tclsh", "tclsh8.6", "tclsh86", "tclsh86t", "tclsh8.5", "tclsh9.0")
_MARK = "quakeida:"
_THROUGH_PIPES = f"""
namespace eval ::quakeida {{}}
proc ::quakeida::exchange {{message}} {{
    tcl_puts stdout "\\n{_MARK}$message"
    flush stdout
    return [tcl_gets stdin]
}}
"""


def evaluate(program: str, answer: Answer) -> None:
    """Runs the prelude and then `program`. `answer` replies to each of their messages."""

    def exchange(message: str) -> str:
        words = bytes.fromhex(message).decode(errors="replace").split(_SEPARATOR)
        return _SEPARATOR.join(answer(words)).encode().hex()

    program = Path(__file__).with_name("prelude.tcl").read_text(encoding="utf-8") + program
    try:
        import tkinter

        interpreter = tkinter.Tcl()
    except Exception:  # it may be absent, or lack its Tcl library
        _in_tclsh(program, exchange)
    else:
        interpreter.eval("namespace eval ::quakeida {}")
        interpreter.createcommand("::quakeida::exchange", exchange)
        interpreter.eval(program)


def quoted(text: str) -> str:
    """As one word of a Tcl command."""
    escaped = (c if c.isascii() and c.isalnum() else f"\\u{ord(c):04x}" for c in text)
    return f'"{"".join(escaped)}"'


def _in_tclsh(program: str, exchange: Callable[[str], str]) -> None:
    shell = next(filter(None, map(shutil.which, _SHELLS)), None)
    if shell is None:
        raise ScriptError(
            "a Tcl model needs Tcl on the machine that reads it, and this Python has no tkinter "
            "and there is no tclsh. Install Tcl: `apt install tcl`, `dnf install tcl`, "
            "`brew install tcl-tk` or `conda install tk`."
        )
    with tempfile.TemporaryDirectory(dir=".") as folder:
        path = Path(folder, "program.tcl").absolute()
        path.write_text(_THROUGH_PIPES + program, encoding="ascii")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([shell, path], text=True, errors="replace", **pipes) as process:  # type: ignore[call-overload]
            for line in process.stdout:
                if line.startswith(_MARK):
                    print(
                        exchange(line.removeprefix(_MARK).strip()), file=process.stdin, flush=True
                    )
    if process.returncode:
        raise ScriptError(f"{shell} ended with the code {process.returncode}.")
