"""Calls functions of OpenSees in a child process, so that a crash costs only the call."""

import contextlib
import faulthandler
import os
import pickle
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from typing import Any, Self

from quakeida.common.errors import QuakeidaError
from quakeida.common.threads import ONE_THREAD
from quakeida.scripts import library

_LOG_TAIL = 2000


class OpenSeesError(QuakeidaError):
    """OpenSees raised an error or ended its process. The message ends with what it printed."""


class Child:
    """Starts on first use, and again after a failure."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        self._log = tempfile.TemporaryFile("a+b")
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        self._log.close()

    def call(
        self, function: Callable[..., Any], *arguments: Any, seconds: float | None = None
    ) -> Any:
        """The result of `function(ops, *arguments)`. After `seconds`, the process is ended."""
        self._log.seek(0)
        self._log.truncate()
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=os.environ
                | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
                | ONE_THREAD
                | {"MPLBACKEND": "Agg", "PYTHONHASHSEED": "0"},
            )
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((function, arguments, seconds), self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._stop()
            raise OpenSeesError(f"OpenSees stopped. Its last words:\n{self.printed()}") from None

    def printed(self) -> str:
        """The end of what the last call printed."""
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL))
        return self._log.read().decode(errors="replace").strip()

    def _stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            with contextlib.suppress(OSError):
                self._process.communicate()
            self._process = None


def serve() -> None:
    # OpenSees prints and a script may ask, so the calls and the answers get channels of their own.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    try:
        ops = library.load()
        while True:
            function, arguments, seconds = pickle.load(calls)
            if seconds:  # this timer works even while OpenSees holds the interpreter
                faulthandler.dump_traceback_later(seconds, exit=True)
            answer = function(ops, *arguments)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()
    except Exception:
        traceback.print_exc()
        sys.stderr.flush()
        os._exit(1)
