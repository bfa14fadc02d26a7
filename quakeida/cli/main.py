"""The `quakeida` command. Each command imports what it needs, so that help comes at once."""

import contextlib
import gc
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from quakeida.cli import answers, campaigns, failure, fire, frames, members, records
from quakeida.cli.output import PICTURE_SUFFIXES, tell
from quakeida.common import garbage
from quakeida.common.errors import READINGS, QuakeidaError, QuakeidaWarning
from quakeida.common.threads import ONE_THREAD
from quakeida.common.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    campaigns.demo,
    campaigns.init,
    campaigns.run,
    campaigns.submit,
    answers.status,
    answers.check,
    campaigns.verify,
    answers.fragility,
    answers.p695,
    failure.mechanisms,
    failure.damage,
    failure.animate,
    answers.report,
    answers.export,
    records.records,
    frames.modes,
    frames.pushover,
    members.capacity,
    fire.fire,
    members.cycle,
    frames.script,
):
    app.command()(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"quakeida {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Incremental dynamic analysis, from earthquake records to a fragility curve."""


def main(arguments: list[str] | None = None) -> None:
    # This must come before NumPy is imported.
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # names may be in any script
    with warnings.catch_warnings(), _showing_readings():
        warnings.simplefilter("once", QuakeidaWarning)
        warnings.showwarning = _show_warning
        try:
            app(
                _with_optional_pictures(sys.argv[1:] if arguments is None else arguments),
                prog_name="quakeida",
            )
        except QuakeidaError as error:
            tell(f"Error: {error}")
            sys.exit(2)


def start() -> None:
    """The process's whole life."""
    garbage.collect_seldom()
    try:
        main()
    finally:
        gc.freeze()  # or the exit would collect


def _with_optional_pictures(words: list[str]) -> list[str]:
    """Typer has no option whose value may be left out, so a bare --plot gets an empty one."""
    return [
        "--plot=" if word == "--plot" and not after.lower().endswith(PICTURE_SUFFIXES) else word
        for word, after in zip(words, [*words[1:], ""], strict=False)
    ]


@contextlib.contextmanager
def _showing_readings() -> Iterator[None]:
    said = set[str]()

    def is_new(record: logging.LogRecord) -> bool:
        was_said = record.getMessage() in said
        said.add(record.getMessage())
        return not was_said

    handler, level = logging.StreamHandler(sys.stderr), READINGS.level
    handler.setFormatter(logging.Formatter("Read %(message)s"))
    handler.addFilter(is_new)
    READINGS.addHandler(handler)
    READINGS.setLevel(logging.INFO)
    try:
        yield
    finally:
        READINGS.removeHandler(handler)
        READINGS.setLevel(level)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"Warning: {message}")
