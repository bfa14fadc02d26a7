"""How far a campaign has come: a bar on standard error, and a note in the store."""

import math
import time
from datetime import timedelta
from typing import Any, NamedTuple, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

_SECONDS_BETWEEN_LINES = 10


def _console() -> Console:
    """It prints text as it is. Rich would take "[gpu]" for a style, and drop it."""
    return Console(stderr=True, highlight=False, markup=False, emoji=False)


def tell(text: str) -> None:
    _console().print(text, soft_wrap=True)


class Counts(NamedTuple):
    """A record counts once for each frame."""

    runs_done: int
    runs_left: int
    records_done: int
    records_left: int
    collapses: int  # of the runs

    def in_words(self) -> str:
        runs, records = self.runs_done + self.runs_left, self.records_done + self.records_left
        parts = [_counted(runs, "run"), _counted(records, "record")]
        if self.runs_left:
            parts = [f"{self.runs_done} of about {parts[0]}", f"{self.records_done} of {parts[1]}"]
        return ", ".join([*parts, _counted(self.collapses, "collapse")])


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class Meter:
    def __init__(self, visible: bool) -> None:
        self._visible = visible
        self._last_line, self._last_text = time.monotonic(), ""
        self._console = _console()
        self._is_live = self._console.is_terminal or self._console.is_jupyter
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(
                Column(no_wrap=True)
            ),  # so that the bar gives way in a narrow terminal
            TextColumn("{task.description}"),
            console=self._console,
            disable=not (visible and self._is_live),
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("starting workers", total=None)

    def __enter__(self) -> Self:
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def say(self, text: str) -> None:
        if self._visible:
            self._console.print(text, soft_wrap=True)

    def update(self, counts: Counts, seconds_left: float | None) -> dict[str, Any]:
        """Gives the note for the store."""
        done, left = counts.runs_done, counts.runs_left
        seconds = None if seconds_left is None else math.ceil(seconds_left)
        text = counts.in_words()
        if left and seconds:
            text += f", {timedelta(seconds=seconds)} left"
        self._bar.update(self._task, completed=done, total=done + left, description=text)
        # A log file gets a line now and then in place of the bar.
        now = time.monotonic()
        is_due = not left or now - self._last_line > _SECONDS_BETWEEN_LINES
        if self._visible and not self._is_live and is_due and text != self._last_text:
            self.say(text)
            self._last_line, self._last_text = now, text
        return {
            "runs_left": left,
            "records_done": counts.records_done,
            "records_left": counts.records_left,
            "seconds_left": seconds if left else 0,
            "updated": time.time(),
        }
