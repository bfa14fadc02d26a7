"""The errors and warnings that users see."""

import contextlib
import difflib
import logging
import shlex
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar

_MOST_NAMED = 5
READINGS = logging.getLogger("quakeida.input")
_HELD: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


class QuakeidaError(Exception):
    """A problem whose message is meant for the user, with no traceback."""


class InputError(QuakeidaError, ValueError):
    """A mistake in the input. The message names the file, the place and the cure."""


class FitError(QuakeidaError):
    """The data cannot support a fit. The message says why, and what to run next."""


class QuakeidaWarning(UserWarning):
    """Something that does not stop the work but bears on how far to trust it."""


def warn(message: str, stacklevel: int = 3) -> None:
    if (held := _HELD.get()) is None:
        warnings.warn(message, QuakeidaWarning, stacklevel=stacklevel)
    else:
        held.append(message)


@contextlib.contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Those of this thread alone, which `warnings.catch_warnings` cannot do."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def say_read(message: str) -> None:
    """Says what a file's columns and header were taken to be. Commands print it."""
    READINGS.info(message)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or else lists them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    names = list(by_lower_case.values())
    return f"Choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."


def first_few(items: Sequence[object], separator: str = ", ", most: int = _MOST_NAMED) -> str:
    """The start of a list that may be long, and how many are left out."""
    named = separator.join(map(str, items[:most]))
    return f"{named}{separator}and {len(items) - most} more" if items[most:] else named


def redo_options(frames: Sequence[str]) -> str:
    options = " ".join(f"--redo {shlex.quote(name)}" for name in frames[:_MOST_NAMED])
    more = len(frames) - _MOST_NAMED
    return f"{options} (and likewise for {more} more)" if more > 0 else options
