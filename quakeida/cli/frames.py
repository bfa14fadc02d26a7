"""Commands that look at one frame."""

from pathlib import Path
from typing import Annotated, Any

import typer

from quakeida.cli.output import AsJson, Force, Picture, Units, print_json, print_table, save_picture
from quakeida.common.display_units import unit_of
from quakeida.common.errors import InputError
from quakeida.common.outputs import write_outputs

FrameName = Annotated[str, typer.Argument(help="A frame file, or example:NAME.")]


def modes(
    frame: FrameName,
    plot: Picture = None,
    force: Force = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Show a frame's weight, masses, damping and periods under gravity."""
    from quakeida import modal
    from quakeida.pipeline import frame_facts

    found = modal.modes(frame)
    if plot is not None:
        save_picture(found._figure(), plot, f"{found.frame}-modes", force)
    facts = found.to_dict()
    if as_json:
        return print_json(facts)
    print(frame_facts.in_words(found.frame, facts))
    if "modes" in facts:
        return _print_modes_of_building(facts)
    print()
    print_table(
        ("mode", "period [s]", "share of the mass"),
        (
            (mode, f"{period:#.4g}", f"{100 * share:.1f} %")
            for mode, (period, share) in enumerate(
                zip(found.periods, found.mass_shares, strict=True), 1
            )
        ),
    )


def _print_modes_of_building(facts: dict[str, Any]) -> None:
    lengths = (*facts["centre_of_mass"], facts["radius_of_gyration"])
    x, y, radius = (unit_of("length").text(length, ".4g") for length in lengths)
    print(f"  centre of mass  x = {x}, y = {y}; radius of gyration {radius}\n")
    rows = []
    for mode in facts["modes"]:
        shares = (f"{100 * mode[along]:.1f} %" for along in ("x", "y", "torsion"))
        rows.append((mode["name"], f"{mode['period']:#.4g}", *shares))
    print_table(("mode", "period [s]", "mass along x", "along y", "in torsion"), rows)


def pushover(
    frame: FrameName,
    pattern: Annotated[
        str, typer.Option(help="first-mode, triangular, uniform or code.")
    ] = "first-mode",
    drift: Annotated[str, typer.Option(help="The roof drift to push to: 0.04 or 4%.")] = "0.10",
    coefficient: Annotated[str | None, typer.Option(help="Design base shear / weight.")] = None,
    engine: Annotated[str, typer.Option(help="auto, native or opensees.")] = "auto",
    limit: Annotated[
        list[str] | None,
        typer.Option(help="End δu here: drift=2%, hinge_rotation=0.03. May be repeated."),
    ] = None,
    collapse_drift: Annotated[
        str, typer.Option(help="The storey drift that ends δu at the latest.")
    ] = "0.10",
    plot: Picture = None,
    force: Force = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Push a frame over, and give its ductility and overstrength."""
    from quakeida import statics
    from quakeida.report import pushover_table
    from quakeida.report.display import figure_of

    curve = statics.pushover(
        frame,
        pattern,
        drift=drift,
        coefficient=coefficient,
        engine=engine,
        limits=limit or (),
        collapse_drift=collapse_drift,
    )
    if plot is not None:
        save_picture(figure_of(curve.plot), plot, f"{curve.frame}-pushover", force)
    if as_json:
        return print_json(curve.to_dict())
    curves = curve.by_axis if curve.across else {"value": curve}
    periods = " and ".join(f"{one.period:.3f}" for one in curves.values())
    weight = unit_of("force").text(curve.weight)
    print(f"{curve.frame}, {pattern} pattern: T1 = {periods} s, W = {weight}\n")
    tables = [pushover_table.rows(one) for one in curves.values()]
    rows = []
    for name, (label, _) in tables[0].items():
        values = [table[name][1] for table in tables]
        rows.append((name.replace("_", " "), *values, label))
    print_table(("", *curves, "definition"), rows)
    print()
    for axis, one in curve.by_axis.items():
        print(f"{f'Along the {axis}, ' * bool(axis)}δu is governed by {one.governed_in_words}.")


def script(
    frame: FrameName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Default: print it.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a frame as an OpenSeesPy script that stands alone."""
    from quakeida.frames.frame import build_frame
    from quakeida.frames.frame_file import read_frame_file
    from quakeida.scripts.translation import translate
    from quakeida.scripts.writing import as_script
    from quakeida.workers.native.cpu import native_engine

    definition, name, source, _ = read_frame_file(frame, Path())
    if definition.get("type") == "opensees":
        raise InputError(f"{source}: this frame is a script already: {definition.get('script')}.")
    model = native_engine(build_frame(definition, name, source)).model
    text, floors = as_script(translate(model), name), [floor + 1 for floor in model.floors]
    if output is None:
        return print_json({"script": text, "floors": floors}) if as_json else print(text, end="")
    write_outputs({output: text.encode()}, force)
    if as_json:
        return print_json({"file": str(output), "floors": floors})
    print(f"Wrote {output}. Its floors are the nodes {floors}.")
