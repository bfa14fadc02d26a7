"""How far a campaign has come: a bar on standard error, and a note in the store."""

import time
from datetime import timedelta
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_SECONDS_BETWEEN_LINES = 10


def tell(text: str) -> None:
    Console(stderr=True).print(text, highlight=False, markup=False, emoji=False, soft_wrap=True)


class Meter:
    def __init__(self, visible: bool) -> None:
        self._visible = visible
        self._started = self._last_line = time.monotonic()
        self._console = Console(stderr=True)
        self._is_live = self._console.is_terminal or self._console.is_jupyter
        self._bar = Progress(
            BarColumn(),
            TimeElapsedColumn(),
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
            self._console.print(text, highlight=False)

    def update(self, done: int, left: int, work_done: float, work_left: float) -> dict[str, Any]:
        """The time left goes by the work, since frames and records differ many times over."""
        now = time.monotonic()
        seconds_left = round((now - self._started) / work_done * work_left) if work_done else None
        text = f"{done} of about {done + left} runs" if left else f"{done} runs"
        if left and seconds_left is not None:
            text += f", {timedelta(seconds=seconds_left)} left"
        self._bar.update(self._task, completed=done, total=done + left, description=text)
        # A log file gets a line now and then in place of the bar.
        is_due = not left or now - self._last_line > _SECONDS_BETWEEN_LINES
        if self._visible and not self._is_live and is_due:
            self._console.print(text, highlight=False)
            self._last_line = now
        return {
            "runs_left": left,
            "seconds_left": seconds_left if left else 0,
            "updated": time.time(),
        }
