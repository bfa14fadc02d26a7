"""Commands that look at one frame."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from quakeida.cli.output import AsJson, Force, Picture, print_json, print_table, save_picture
from quakeida.common.errors import InputError
from quakeida.common.outputs import write_outputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from quakeida.frames.frame import Frame

FrameName = Annotated[str, typer.Argument(help="A frame file, or example:NAME.")]


def modes(
    frame: FrameName, plot: Picture = None, force: Force = False, as_json: AsJson = False
) -> None:
    """Show a frame's weight, masses, damping and periods under gravity."""
    from quakeida.frames.frame import check_period
    from quakeida.pipeline import frame_facts
    from quakeida.pipeline.opening import open_frame
    from quakeida.workers.native.cpu import native_engine

    loaded = open_frame(frame, with_trial=False)
    if loaded.obstacles and plot is not None:
        raise InputError(f"{loaded.source}: only what the native engine can run can be drawn.")
    if loaded.definition["type"] == "steel-building":
        return _modes_of_building(loaded, plot, force, as_json)
    if loaded.script:
        model = loaded.model
        periods, shares = list(loaded.script.periods), list(loaded.script.mass_shares)
    else:
        native = native_engine(loaded)
        model = native.model
        periods, shares = native.periods.tolist(), native.modes().mass_shares.tolist()
        check_period(loaded, periods[0])
    if plot is not None:
        save_picture(_drawn(loaded, periods), plot, f"{loaded.name}-modes", force)
    facts = frame_facts.facts_of(
        loaded, model, periods, "opensees" if loaded.obstacles else "native"
    )
    if as_json:
        return print_json({"periods": periods, "mass_shares": shares} | facts)
    print(frame_facts.in_words(loaded.name, facts), end="\n\n")
    print_table(
        ("mode", "period [s]", "share of the mass"),
        (
            (mode, f"{period:#.4g}", f"{100 * share:.1f} %")
            for mode, (period, share) in enumerate(zip(periods, shares, strict=True), 1)
        ),
    )


def _drawn(loaded: "Frame", periods: list[float]) -> "Figure":
    from quakeida.elements.dofs import SPACE
    from quakeida.frames import drawing, drawing_in_space
    from quakeida.pipeline import frame_modes
    from quakeida.workers.native.cpu import native_engine

    shapes = frame_modes.shapes_at(native_engine(loaded), periods)
    if loaded.model.node_dofs != SPACE:
        return drawing.draw(loaded.model, loaded.name, periods, shapes)
    named = [(str(n + 1), period, shapes[n]) for n, period in enumerate(periods)]
    return drawing_in_space.draw(loaded.model, loaded.name, named)


def _modes_of_building(loaded: "Frame", plot: str | None, force: bool, as_json: bool) -> None:
    from quakeida.frames.building_layout import BuildingLayout
    from quakeida.frames.frame import check_period
    from quakeida.frames.steel_building_file import SteelBuildingFile
    from quakeida.pipeline import frame_facts, frame_modes
    from quakeida.workers.native.cpu import native_engine

    native = native_engine(loaded)
    periods, found = native.periods.tolist(), frame_modes.of_building(native)
    check_period(loaded, periods[0])
    layout = BuildingLayout(SteelBuildingFile.model_validate(loaded.definition))
    if plot is not None:
        from quakeida.frames.drawing_in_space import draw

        named = [(mode.name, mode.period, mode.shape) for mode in found]
        figure = draw(loaded.model, loaded.name, named, layout)
        save_picture(figure, plot, f"{loaded.name}-modes", force)
    facts = frame_facts.facts_of(loaded, native.model, periods, "native")
    (x, y), radius = layout.plan.centre, layout.plan.radius_squared**0.5
    if as_json:
        shares = native.modes().mass_shares.tolist()
        rows = [
            {"name": mode.name, "period": mode.period}
            | dict(zip(("x", "y", "torsion"), mode.mass_shares, strict=True))
            for mode in found
        ]
        of_plan = {"centre_of_mass": [x, y], "radius_of_gyration": radius}
        return print_json({"mass_shares": shares, "modes": rows} | facts | of_plan)
    print(frame_facts.in_words(loaded.name, facts))
    print(f"  centre of mass  x = {x:.4g} m, y = {y:.4g} m; radius of gyration {radius:.4g} m\n")
    print_table(
        ("mode", "period [s]", "mass along x", "along y", "in torsion"),
        (
            (mode.name, f"{mode.period:#.4g}", *(f"{100 * one:.1f} %" for one in mode.mass_shares))
            for mode in found
        ),
    )


def pushover(
    frame: FrameName,
    pattern: Annotated[
        str, typer.Option(help="first-mode, triangular, uniform or code.")
    ] = "first-mode",
    drift: Annotated[str, typer.Option(help="The roof drift to push to: 0.04 or 4%.")] = "0.10",
    coefficient: Annotated[str | None, typer.Option(help="Design base shear / weight.")] = None,
    engine: Annotated[str, typer.Option(help="auto, native or opensees.")] = "auto",
    plot: Picture = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Push a frame over, and give its ductility and overstrength."""
    from quakeida import statics
    from quakeida.report.display import figure_of, words
    from quakeida.results.pushover import DEFINITIONS

    curve = statics.pushover(frame, pattern, drift=drift, coefficient=coefficient, engine=engine)
    if plot is not None:
        save_picture(figure_of(curve.plot), plot, f"{curve.frame}-pushover", force)
    if as_json:
        return print_json(curve.to_dict())
    curves = curve.by_axis if curve.across else {"value": curve}
    periods = " and ".join(f"{one.period:.3f}" for one in curves.values())
    print(f"{curve.frame}, {pattern} pattern: T1 = {periods} s, W = {curve.weight:.4g} N\n")
    rows = (
        (
            name.replace("_", " "),
            *(words(one.factors[name]) for one in curves.values()),
            DEFINITIONS[name],
        )
        for name in curve.factors
    )
    print_table(("", *curves, "definition"), rows)


def script(
    frame: FrameName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Default: print it.")
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write a frame as an OpenSeesPy script that stands alone."""
    from quakeida.frames.frame import build_frame, read_frame_file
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
