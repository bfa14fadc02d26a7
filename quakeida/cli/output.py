"""Results go to standard output, and everything else to standard error."""

import contextlib
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from quakeida.common import display_units
from quakeida.common.errors import InputError
from quakeida.common.outputs import is_our_picture, picture, write_outputs

AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
Force = Annotated[
    bool, typer.Option("--force", help="Overwrite a file that quakeida did not write.")
]


def _choose_units(context: typer.Context, units: str | None) -> str | None:
    # On the root, because a command's own context is not closed if a later option is refused.
    context.find_root().with_resource(display_units.using(units))
    return units


# A command only declares it. The choice then holds until the command ends.
Units = Annotated[
    str | None,
    typer.Option(
        "--units",
        metavar="si|us",
        callback=_choose_units,
        help=f"Of what is printed and drawn. Default: ${display_units.VARIABLE}, or si.",
    ),
]


def ratio(option: str, given: str) -> float:
    from quakeida.common.units import to_ratio

    try:
        return to_ratio(given)
    except InputError as error:
        raise InputError(f"{option}: {error}.") from None


def seconds_option(help_text: str) -> Any:
    """An option that takes a time: 0.02, or 20ms."""
    return typer.Option(parser=_seconds, metavar="TIME", help=help_text)


def _seconds(given: str) -> float:
    from quakeida.common.units import to_si

    with contextlib.suppress(ValueError):
        return float(given)
    try:
        return to_si(given, "s")
    except InputError as error:
        raise typer.BadParameter(f"{error}.") from None


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    # Not Rich's table, which cuts names and digits short to fit the window.
    lines = [header, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def tell(message: str) -> None:
    print(message, file=sys.stderr)


Picture = Annotated[
    str | None,
    typer.Option("--plot", metavar="[FILE]", help="Draw it, in a PNG, SVG or PDF file."),
]
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg")


def save_picture(figure: Any, given: str, default: str, force: bool) -> None:
    path = Path(given or f"{default}.png").expanduser()
    path = path if path.suffix else path.with_suffix(".png")
    write_outputs(
        {path: picture(figure, path, dpi=150, bbox_inches="tight")}, force, is_our_picture
    )
    tell(f"Picture: {path}")
