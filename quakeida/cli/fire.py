"""The command that checks concrete-filled columns in fire."""

from pathlib import Path
from typing import Annotated, Any

import typer

from quakeida.cli.frames import FrameName
from quakeida.cli.output import AsJson, Units, print_json, print_table
from quakeida.common.display_units import unit_of
from quakeida.common.errors import InputError, warn

_HEADER = ("storey", "line", "section", "N", "e", "KL", "formula", "core", "factor", "strength")


def fire(
    frame: FrameName,
    coefficient: Annotated[
        str | None, typer.Option(metavar="F", help="Kodur and Lie's f, from your code.")
    ] = None,
    time: Annotated[
        str | None, typer.Option("--time", metavar="TIME", help="Required, such as 90min.")
    ] = None,
    braced: Annotated[
        bool | None, typer.Option("--braced/--unbraced", help="Take every storey so.")
    ] = None,
    effective_length_factor: Annotated[
        str | None, typer.Option(metavar="K", help="In place of 0.5 if braced, and else 1.")
    ] = None,
    out_of_plane_eccentricity: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Such as 50mm.")
    ] = None,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Check concrete-filled columns in fire. Each option replaces its key in [fire]."""
    options = {
        "coefficient": coefficient,
        "time": time,
        "braced": braced,
        "effective_length_factor": effective_length_factor,
        "out_of_plane_eccentricity": out_of_plane_eccentricity,
    }
    found = _check(frame, {key: value for key, value in options.items() if value is not None})
    if as_json:
        return print_json(found)
    used = sorted({part["coefficient"] for part in found["columns"] if "coefficient" in part})
    force, displacement, length = (unit_of(one).name for one in ("force", "displacement", "length"))
    displacement = "inches" if displacement == "in" else displacement
    print(
        f"{found['required_time'] / 60:g} min of fire under D + {found['live_factor']:g}L, with "
        f"f = {', '.join(f'{one:g}' for one in used)}. Forces are in {force}, "
        f"e in {displacement}, KL in {length} and time in min.\n"
        "strength = factor for e × the lesser of formula and core; "
        "ratio = N / strength.\n"
    )
    # Far past the formula's two hours, a time would only mislead.
    rows = (_row(part, max(7200, found["required_time"])) for part in found["columns"])
    print_table((*_HEADER, "ratio", "time", "result", "marks"), rows)
    share = "" if found["failing_share"] is None else f" ({found['failing_share']:.0%})"
    print(
        f"\nColumns that fail: {found['failing']} of {found['passing'] + found['failing']} "
        f"checked{share}. Not checked: {found['not_checked']}. "
        f"Marked as outside the method's range: {found['marked']}."
    )
    for mark, meaning in found["marks"].items():
        print(f"  {mark}: {meaning}")
    for note in found["notes"]:
        print(f"Note: {note}")


def _check(frame: str, options: dict[str, Any]) -> dict[str, Any]:
    from quakeida import examples
    from quakeida.common.schema import validate
    from quakeida.design.fire import check
    from quakeida.frames import cautions
    from quakeida.frames.fire_file import Fire
    from quakeida.frames.frame_file import read_frame_file
    from quakeida.frames.steel_frame_file import SteelFrameFile

    definition, _, source, _ = read_frame_file(frame, Path())
    if (kind := definition.get("type")) != "steel-frame":
        given = f', and this is "{kind}"' if kind else ""
        raise InputError(f'{source}: the fire check needs type = "steel-frame"{given}.')
    chosen = validate(Fire, options, "the command line")
    described = validate(SteelFrameFile, definition, source)
    rule = (described.fire or Fire()).model_copy(update={k: getattr(chosen, k) for k in options})
    for caution in cautions.of_steel_frame(described, definition):
        warn(f"{source}: {caution}")
    try:
        found = check(described.model_copy(update={"fire": rule}))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if frame.startswith(examples.PREFIX) and "coefficient" not in options:
        found["notes"].insert(0, "The example's f is illustrative. Take yours from your code.")
    return found


def _row(part: dict[str, Any], longest: float) -> tuple[Any, ...]:
    section = part["section"] + ("" if part["part"] == "whole" else f" ({part['part']})")
    force = unit_of("force")
    start = (part["storey"], part["line"], section, force.fixed(part["compression"], 1e3))
    if part["reason"]:
        return (*start, *["-"] * 8, "not checked", part["reason"])
    time = part["resistance_time"]
    return (
        *start,
        unit_of("displacement").fixed(part["eccentricity"], 1e-3),
        unit_of("length").fixed(part["effective_length"], 0.01),
        *(force.fixed(part[key], 1e3) for key in ("formula_strength", "core_strength")),
        f"{part['eccentricity_factor']:.2f}",
        force.fixed(part["strength"], 1e3),
        f"{part['ratio']:.2f}",
        "-" if time is None else f">{longest / 60:g}" if time > longest else int(time // 60),
        "passes" if part["passes"] else "FAILS",
        ", ".join(part["marks"]),
    )
