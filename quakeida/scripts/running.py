"""Runs a script in a child process and in a workspace, and brings back its log."""

import os
import pickle
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, NoReturn

from quakeida.scripts.child import Child, OpenSeesError
from quakeida.scripts.events import Log, ScriptError
from quakeida.scripts.interception import Interceptor
from quakeida.scripts.request import Request
from quakeida.scripts.workspace import Workspace

_LAST_LINES = 8


def run_script(request: Request) -> Log:
    with (
        tempfile.TemporaryDirectory(prefix="quakeida-", ignore_cleanup_errors=True) as name,
        Child() as child,
    ):
        scratch = Path(name).resolve()
        (scratch / "trail").touch()
        try:
            child.call(_run, request, scratch)
        except OpenSeesError:  # the process always ends, with its log or without
            printed = child.printed().replace(str(scratch / "files"), "")
        if (scratch / "log").exists():
            log: Log = pickle.loads((scratch / "log").read_bytes())
        else:
            place = (scratch / "trail").read_text(errors="replace").strip()
            log = Log(error=f"{place or request.scripts[0].name}: OpenSees ended the process.")
    if re.search(r"OpenSees(Error| refuses| ended)", log.error):
        log.error += last_words(printed)
    return log


def last_words(printed: str) -> str:
    lines = [line for line in printed.splitlines() if line.strip()]
    return "\nOpenSees's last words:\n" + "\n".join(lines[-_LAST_LINES:])


def _run(ops: Any, request: Request, scratch: Path) -> NoReturn:
    def finish(log: Log) -> NoReturn:
        (scratch / "log").write_bytes(pickle.dumps(log))
        sys.stderr.flush()
        os._exit(0)

    homes = [request.directory, request.home, *(script.parent for script in request.scripts)]
    workspace = Workspace(scratch, homes, request.stand_ins)
    os.chdir(workspace.locate(str(request.directory), "enter"))
    interceptor = Interceptor(
        ops, workspace, request.floors, request.patience, scratch / "trail", finish
    )
    try:
        if request.is_tcl:
            from quakeida.scripts.tcl.running import TclRun

            error = TclRun(interceptor, request).run()
        else:
            from quakeida.scripts.python.running import PythonRun

            error = PythonRun(ops, interceptor, request).run()
    except ScriptError as raised:
        error = str(raised)
    interceptor.finish(error)
