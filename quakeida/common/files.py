"""Writes a file so that it appears whole or not at all."""

import contextlib
import os
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
PARTIAL = ".partial"
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0, 2.0)  # s


def with_retries(action: Callable[[], T]) -> T:
    """Windows refuses a file while a reader, a virus scanner or a cloud drive has it open."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


@contextlib.contextmanager
def replacing(path: Path, content: bytes, durable: bool = False) -> Iterator[None]:
    """The content is written on entry, and takes the file's place on exit.

    `durable` content is on the disk itself by then, and outlasts a power cut.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        yield
        with_retries(lambda: partial.replace(path))
    except BaseException:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise
