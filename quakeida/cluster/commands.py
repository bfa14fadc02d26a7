"""Runs a queue's commands."""

import os
import subprocess
from typing import NamedTuple

import psutil

from quakeida.common.errors import InputError

SECONDS_TO_ANSWER: float = 120
# These are filters for the user's own commands, and would hide our jobs from us.
_FILTERS = ("SQUEUE_", "SCANCEL_")


class Answer(NamedTuple):
    code: int | None  # None if the command ran out of time or was killed
    out: str
    error: str

    @property
    def words(self) -> str:
        return f"{self.error.strip()}\n{self.out.strip()}".strip() or "nothing"


def call(command: list[str], text: str = "") -> Answer:
    environment = {key: value for key, value in os.environ.items() if not key.startswith(_FILTERS)}
    if command[0] in ("bsub", "bjobs", "bkill"):
        environment.setdefault("LSB_NTRIES", "1")  # or they try for ever, even past a job limit
    try:
        done = subprocess.run(
            command,
            input=text.encode(errors="surrogateescape"),
            capture_output=True,
            env=environment,
            timeout=SECONDS_TO_ANSWER,
        )
    except FileNotFoundError:
        raise InputError(
            f"There is no {command[0]} on this machine. Run this on the cluster's login node, or "
            "give --workers to run here."
        ) from None
    except subprocess.TimeoutExpired as late:
        error = f"{_text(late.stderr)}\nno answer in {SECONDS_TO_ANSWER} s"
        return Answer(None, _text(late.stdout), error)
    code = done.returncode if done.returncode >= 0 else None
    return Answer(code, _text(done.stdout), _text(done.stderr))


def user() -> str:
    return psutil.Process().username()  # $USER can be stale, as after su


def _text(output: bytes | None) -> str:
    return (output or b"").decode(errors="replace")
