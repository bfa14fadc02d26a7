"""Commands that read results."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakeida.cli.output import AsJson, Force, print_json, print_table, ratio, seconds_option, tell
from quakeida.common.errors import FitError, InputError

if TYPE_CHECKING:
    from quakeida.report.results import Results
    from quakeida.results.fragility import Fragility

MeasureName = Annotated[
    str | None,
    typer.Option(
        help="In place of the campaign's: sa, sa_geomean, sa_rotd50, avgsa, fiv3, pga, pgv, "
        "arias, cav."
    ),
]
Period = Annotated[float | None, seconds_option("One period of Sa or AvgSa for every frame.")]
FrameName = Annotated[str | None, typer.Option(help="Only this frame.")]
Listed = Annotated[
    bool, typer.Option("--listed", help="Leave out frames and records that the campaign dropped.")
]


def status(store: str, as_json: AsJson = False) -> None:
    """Show a campaign's progress, outcomes and time left."""
    from quakeida.results.status import campaign_status

    state = campaign_status(store)
    if as_json:
        return print_json(state)
    if state["finished"]:
        print(f"Finished: {state['runs_done']} runs.")
    else:
        to_go = f", about {state['runs_left']} to go" if state["runs_left"] else ""
        print(f"Not finished: {state['runs_done']} runs done{to_go}.")
        if state["records_left"]:
            records = state["records_done"] + state["records_left"]
            print(f"Records finished: {state['records_done']} of {records}.")
        if not state["running"]:
            print("No driver is running on it. Run its campaign to go on.")
    if state["seconds_left"]:
        left, age = (timedelta(seconds=state[k]) for k in ("seconds_left", "seconds_since_update"))
        print(f"About {left} left on {state['workers']} workers, as of {age} ago.")
    print_outcomes(state["outcomes"])
    for run in state["not_converged"]:
        print(
            f"{run['frame']}, {run['record']} at {run['im']:g} did not converge at "
            f"{run['time']:g} s, after a drift of {run['drift']:.1%}."
        )
    for run in state["failures"]:
        print(f"\n{run['frame']}, {run['record']} at {run['im']:g} failed: {run['log']}")


def check(store: str, as_json: AsJson = False) -> None:
    """Examine every file of a store. Exit 2 if any is damaged."""
    from quakeida.common.location import Location
    from quakeida.store import check, damage

    found = check.check(Location.of(store))
    if as_json:
        print_json(found)
    elif found["whole"]:
        print(f"{found['store']} is whole: {found['runs']} runs.", *found["notes"], sep="\n")
    else:
        tell(f"Error: {found['store']}: the store is damaged.")
        for one in found["damage"]:
            tell(f"  {one['file']} {one['problem']}.")
        for note in (*found["notes"], *[damage.CURE] * (found["runs"] is not None)):
            tell(note)
    if not found["whole"]:
        raise typer.Exit(2)


def fragility(
    source: Annotated[str, typer.Argument(metavar="STORE|TABLE")],
    limit_state: Annotated[
        list[str] | None, typer.Option(help="Fit this too, as drift=0.03. May be repeated.")
    ] = None,
    method: Annotated[
        str | None, typer.Option(help="likelihood, moments, empirical, stripes or cloud.")
    ] = None,
    modelling_dispersion: Annotated[
        str, typer.Option(metavar="RATIO", help="Added as a root sum of squares.")
    ] = "0",
    confidence: Annotated[
        str, typer.Option(metavar="RATIO", help="Of the bootstrap intervals.")
    ] = "0.9",
    seed: Annotated[int, typer.Option(help="Of the bootstrap.")] = 0,
    hazard: Annotated[Path | None, typer.Option(help="A hazard curve, for annual rates.")] = None,
    by: Annotated[str | None, typer.Option(help="Fit each value of this record column.")] = None,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    as_json: AsJson = False,
) -> None:
    """Fit lognormal fragility curves."""
    from quakeida.results.fragility import Options
    from quakeida.results.tables import fit_table

    added = ratio("--modelling-dispersion", modelling_dispersion)
    options = Options(method, added, ratio("--confidence", confidence), seed)
    if "://" in source or Path(source).is_dir() or source.lower().endswith((".zarr", ".zip")):
        results = _open(source, listed, frame, measure, period)
        fits = _fits_of_store(results, limit_state or [], by, vars(options))
    elif limit_state or by or frame or measure or period:
        raise InputError(f"{source}: a table has no frames, limit states or measures to choose.")
    else:
        fits = [(fit_table(Path(source), options), {})]
    for fit, more in fits if hazard else ():
        more |= fit.risk(str(hazard)).to_dict()
    if as_json:
        return print_json([fit.to_dict() | more for fit, more in fits])
    _print_fits(fits)


def p695(
    store: str,
    category: Annotated[str, typer.Option(help="Dmax, Dmin, Cmax, Cmin, Bmax or Bmin.")] = "Dmax",
    ratings: Annotated[str, typer.Option(help="Design, test data and model, A to D.")] = "BBB",
    period: Annotated[float | None, seconds_option("The code's, Cu·Ta.")] = None,
    frame: FrameName = None,
    listed: Listed = False,
    as_json: AsJson = False,
) -> None:
    """Give FEMA P695's collapse margin and verdict."""
    from quakeida.report.display import words

    results = _open(store, listed, frame)
    keys = {"category": category, "ratings": ratings.replace(",", ""), "period": period}
    verdicts = [results.p695(name, **keys).to_dict() for name in results.frames]  # type: ignore[arg-type]
    if as_json:
        return print_json(verdicts)
    header, *rows = (
        [key.replace("_", " "), *(words(v[key]) for v in verdicts)] for key in verdicts[0]
    )
    print_table(header, rows)


def report(
    store: str,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Default: report.html beside the store.")
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure as SVG, PDF and PNG.")
    ] = None,
    demand: Annotated[
        list[str] | None, typer.Option(help="Draw this too, as roof_drift. May be repeated.")
    ] = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the results as one HTML file."""
    results = _open(store, listed, None, measure, period)
    options: dict[str, Any] = {"demand": demand or (), "force": force}
    path = results.report(output or _beside(results) / "report.html", **options)
    saved = results.save_figures(figures, **options) if figures else []
    if as_json:
        return print_json({"report": str(path), "figures": list(map(str, saved))})
    print(f"Report: {path}" + (f"\nFigures: {len(saved)} files in {figures}" if saved else ""))


def export(
    store: str,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", help="A folder for CSV files, or FILE.xlsx. Default: tables/."
        ),
    ] = None,
    pelicun: Annotated[
        float | None, typer.Option(metavar="IM", help="Write pelicun's demands at this intensity.")
    ] = None,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write tables for other tools."""
    results = _open(store, listed, frame, measure, period)
    if pelicun is None:
        files = results.export(output or _beside(results) / "tables", force=force)
    else:
        files = [
            results.to_pelicun(output or _beside(results) / "demands.csv", pelicun, force=force)
        ]
    if as_json:
        return print_json({"files": list(map(str, files))})
    print(f"Wrote {', '.join(map(str, files))}")


def print_outcomes(outcomes: dict[str, int]) -> None:
    print(", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in outcomes.items()) + ".")


def print_overview(results: "Results") -> None:
    from quakeida.results.overview import general_cautions, overview, said_once

    frames = overview(results)
    print()
    if fits := [(fit, dict[str, Any]()) for frame in frames for fit in frame.fits]:
        _print_fits(fits)
    for line in said_once({frame.name: frame.no_fits + frame.cautions for frame in frames}):
        print(line)
    print(*general_cautions(results), sep="\n")


def _open(
    store: str,
    listed: bool,
    frame: str | None,
    measure: str | None = None,
    period: float | None = None,
) -> "Results":
    from quakeida.common.layout import SPECTRA
    from quakeida.report.results import open_results

    results = open_results(store).listed() if listed else open_results(store)
    if measure or period is not None:
        own = results._measure.name
        results = results.with_measure(measure or (own if own in SPECTRA else "sa"), period)
    return results.select(frame=frame) if frame else results


def _beside(results: "Results") -> Path:
    return results.store.parent if isinstance(results.store, Path) else Path()


def _fits_of_store(
    results: "Results", extra: list[str], by: str | None, options: dict[str, Any]
) -> list[tuple["Fragility", dict[str, Any]]]:
    from quakeida.results.limit_states import PREVENTION, STANDARD
    from quakeida.results.overview import general_cautions, overview

    by_runs = options["method"] in ("stripes", "cloud")
    standard = [name for name in STANDARD if not (by_runs and name == PREVENTION)]
    fits, reasons, cautions = [], [], general_cautions(results)
    for value, part in (results.groupby(by) if by else {None: results}).items():
        group = f"{by} {value}: " if by else ""
        for frame in overview(part, list(dict.fromkeys(standard + extra)), **options):
            fits += [(fit, {"group": value} if by else {}) for fit in frame.fits]
            reasons += [group + reason for reason in frame.no_fits]
            cautions += [f"{group}{frame.name}: {caution}" for caution in frame.cautions]
    if not fits:
        raise FitError("\n".join(reasons))
    for caution in cautions + reasons:
        tell(f"Warning: {caution}")
    return fits


def _print_fits(fits: list[tuple["Fragility", dict[str, Any]]]) -> None:
    def span(interval: tuple[float, float] | None) -> str:
        return f" ({interval[0]:#.3g} to {interval[1]:#.3g})" if interval else ""

    rows = []
    for fit, more in fits:
        row = {"frame": fit.frame} | ({"group": more["group"]} if "group" in more else {})
        row |= {"limit state": fit.limit_state, "measure": fit._measure.label}
        row["median"] = f"{fit.median:#.4g}{span(fit.median_interval)}"
        row["dispersion"] = f"{fit.dispersion:.3f}{span(fit.dispersion_interval)}"
        row |= {"records": fit.n, "censored": fit.n_censored, "misfit": f"{fit.misfit:.2f}"}
        if "annual_rate" in more:
            row["annual rate"] = f"{more['annual_rate']:.3e}"
            row["in 50 years"] = f"{100 * more['probability_in_50_years']:.3g} %"
        rows.append(row)
    print_table(list(rows[0]), (list(row.values()) for row in rows))
    methods = " and ".join(dict.fromkeys(fit.method for fit, _ in fits))
    print(
        f"Fitted by {methods}, with {100 * (fits[0][0].confidence or 0):g} % intervals in brackets."
    )
