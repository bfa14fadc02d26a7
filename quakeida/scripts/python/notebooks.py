"""Runs a notebook's code cells from the top, with no kernel."""

import ast
import json
import linecache
import os
import re
import runpy
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from quakeida.scripts.events import ScriptError
from quakeida.scripts.python.imports import NameOf

_MAGIC = re.compile(r"^([ \t]*)([%!].*)$", re.MULTILINE)
_TIMED = re.compile(r"^([ \t]*)%time +", re.MULTILINE)
_WRAPPERS = ("%%time", "%%capture", "%%prun")
_TEXT_CELLS = ("%%html", "%%markdown", "%%latex", "%%javascript", "%%js", "%%svg")
_HARMLESS = re.compile(
    r"%(matplotlib|config|(re)?load_ext|autoreload|precision|reset|clear|whos?|pwd|ls|watermark)\b"
    r"|[%!]\s*(pip3?|conda|mamba|ls|pwd|python3? -m pip)\b"
)


def run(path: Path, names: dict[str, Any], note: Callable[[str], None], name_of: NameOf) -> None:
    def magic(line: str, file: str) -> None:
        word, _, rest = line.partition(" ")
        target = rest.removeprefix("-i ").strip().strip("'\"")
        if word == "%cd":
            os.chdir(target)
        elif word == "%run" and target.endswith(".ipynb"):
            run(Path(target).absolute(), names, note, name_of)
        elif word == "%run":
            script = str(Path(target if target.endswith(".py") else f"{target}.py").absolute())
            given = runpy.run_path(script, names if rest.startswith("-i") else None, "__main__")
            names.update({key: value for key, value in given.items() if not key.startswith("__")})
        elif line.startswith("!") and not _HARMLESS.match(line):
            note(f"{name_of(file)}: the shell command `{line[1:].strip()}` was not run.")
        elif not _HARMLESS.match(line):
            raise ScriptError(f"{name_of(file)}: {word} needs IPython. Write it in plain Python.")

    shell = types.SimpleNamespace(
        run_line_magic=lambda name, rest: magic(f"%{name} {rest}", str(path))
    )
    names.update(_magic=magic, display=lambda *_, **__: None, get_ipython=lambda: shell)
    cells = {f"{path}, cell {number}": text for number, text in _code_cells(path)}
    sources = {file: _as_python(text, file) for file, text in cells.items()}
    for file, source in sources.items():
        linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
        name_of(file)
    for file, source in sources.items():
        if header := re.match(r"\s*%%(?:writefile|file) +(\S+).*\n", cells[file]):
            Path(header[1]).write_text(cells[file][header.end() :], encoding="utf-8")
        else:
            exec(compile(source, file, "exec"), names)


def _code_cells(path: Path) -> list[tuple[int, str]]:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return [
            (number, "".join(cell["source"]))
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, KeyError, TypeError):
        raise ScriptError(f"{path.name}: this is not a notebook of Jupyter's format 4.") from None


def _as_python(text: str, file: str) -> str:
    """Each line keeps its number."""
    first = text.lstrip()
    if first.startswith((*_TEXT_CELLS, "%%writefile", "%%file")):
        return ""
    if first.startswith(_WRAPPERS):
        text = text.replace("%%", "# ", 1)
    elif first.startswith("%%"):
        return f"_magic({first.split()[0]!r}, {file!r})"
    try:
        ast.parse(text)
    except SyntaxError:
        text = _MAGIC.sub(lambda m: f"{m[1]}_magic({m[2]!r}, {file!r})", _TIMED.sub(r"\1", text))
    return text
