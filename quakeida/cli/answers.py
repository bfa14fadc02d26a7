"""Commands that read results."""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakeida.cli.fits import Row, print_fits, print_pooled, print_sweep, rows_of
from quakeida.cli.output import (
    AsJson,
    Force,
    Units,
    print_json,
    print_table,
    ratio,
    seconds_option,
    tell,
)
from quakeida.cli.stores import (
    CampaignPath,
    FrameName,
    Listed,
    MeasureName,
    Period,
    beside,
    open_store,
)
from quakeida.common.errors import FitError, InputError
from quakeida.common.variants import INVALID, plain_values, value_in_words, values_of

if TYPE_CHECKING:
    from quakeida.report.results import Results


def status(store: str, units: Units = None, as_json: AsJson = False) -> None:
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
    if state["invalid_variants"]:
        _print_invalid_variants(store)


def _print_invalid_variants(store: str) -> None:
    """From the store, which has the units of their values."""
    from quakeida.common.location import Location
    from quakeida.store.reading import StoreReader

    for one in StoreReader(Location.of(store)).attributes.get(INVALID, []):
        values = values_of(one["variant"])
        listed = ", ".join(f"{key} = {value_in_words(value)}" for key, value in values.items())
        print(f"{one['name']} is invalid, with {listed}: {one['reason']}")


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
    pool: Annotated[
        bool, typer.Option("--pool", help="Fit each frame's samples together.")
    ] = False,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    units: Units = None,
    as_json: AsJson = False,
) -> None:
    """Fit lognormal fragility curves."""
    from quakeida.results.fragility import Options
    from quakeida.results.tables import fit_table

    added = ratio("--modelling-dispersion", modelling_dispersion)
    options = Options(method, added, ratio("--confidence", confidence), seed)
    results, unshown = None, 0
    if "://" in source or Path(source).is_dir() or source.lower().endswith((".zarr", ".zip")):
        results = open_store(source, listed, None if pool else frame, measure, period)
        if pool:
            results = _with_its_samples(results, frame)
        elif not as_json:
            count, results = len(results.frames), results._without_samples()
            unshown = count - len(results.frames)
        rows = _fits_of_store(results, limit_state or [], by, pool, vars(options))
    elif limit_state or by or frame or measure or period or pool:
        raise InputError(f"{source}: a table has no frames, limit states or measures to choose.")
    else:
        rows = [Row(fit_table(Path(source), options), {})]
    for row in rows:
        row.more.update(row.fit.risk(str(hazard)).to_dict() if hazard else {})
        row.more.update({"varied": plain_values(row.variant)} if row.variant else {})
    if as_json:
        return print_json([row.fit.to_dict() | row.more for row in rows])
    if pool:
        print_pooled(rows)
    else:
        print_fits(rows)
    if results and not by:
        print_sweep(results, rows)
    if unshown:
        print(f"Without the {unshown} samples. --pool fits them together, and --frame takes one.")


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

    results = open_store(store, listed, frame)._without_samples()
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
    im: Annotated[
        str | None, typer.Option(help="The intensity of the damage map and the profiles.")
    ] = None,
    hazard: Annotated[Path | None, typer.Option(help="A hazard curve, for annual rates.")] = None,
    p695: Annotated[bool, typer.Option("--p695", help="Add FEMA P695's verdict.")] = False,
    category: Annotated[str | None, typer.Option(help="For --p695. Default: Dmax.")] = None,
    ratings: Annotated[str | None, typer.Option(help="For --p695. Default: BBB.")] = None,
    code_period: Annotated[float | None, seconds_option("For --p695: Cu·Ta.")] = None,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    campaign: CampaignPath = None,
    store_only: Annotated[
        bool, typer.Option("--store-only", help="Read no script, and repeat no run.")
    ] = False,
    units: Units = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the results as one HTML file."""
    results = open_store(store, listed, frame, measure, period, campaign)
    keys = {"category": category, "ratings": ratings and ratings.replace(",", "")}
    given = {key: one for key, one in (keys | {"period": code_period}).items() if one is not None}
    options: dict[str, Any] = {"demand": demand or (), "im": im, "hazard": hazard}
    options |= {"p695": given or p695, "store_only": store_only, "force": force}
    path = results.report(output or beside(results) / "report.html", **options)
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
    pool: Annotated[
        bool, typer.Option("--pool", help="Only frames that have samples, with all of those.")
    ] = False,
    frame: FrameName = None,
    measure: MeasureName = None,
    period: Period = None,
    listed: Listed = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write tables for other tools."""
    results = open_store(store, listed, None if pool else frame, measure, period)
    results = _with_its_samples(results, frame) if pool else results
    if pelicun is None:
        files = results.export(output or beside(results) / "tables", force=force)
    else:
        path = output or beside(results) / "demands.csv"
        files = [results.to_pelicun(path, pelicun, pool=pool, force=force)]
    if as_json:
        return print_json({"files": list(map(str, files))})
    print(f"Wrote {', '.join(map(str, files))}")


def print_outcomes(outcomes: dict[str, int]) -> None:
    print(", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in outcomes.items()) + ".")


def print_overview(results: "Results") -> None:
    from quakeida.results import samples
    from quakeida.results.limit_states import COLLAPSE
    from quakeida.results.overview import general_cautions, overview, said_once

    frames = overview(results._without_samples())
    print()
    if rows := rows_of(results, [fit for frame in frames for fit in frame.fits]):
        print_fits(rows)
        print_sweep(results, rows)
    for line in said_once({frame.name: frame.no_fits + frame.cautions for frame in frames}):
        print(line)
    pooled, remarks = samples.standard_fits(results, [COLLAPSE])
    if pooled:
        print("\nThe samples together:")
        print_pooled(rows_of(results, pooled))
    print(*remarks, *general_cautions(results), sep="\n")


def _limit_states(extra: list[str], method: str | None) -> list[str]:
    from quakeida.results.limit_states import PREVENTION, STANDARD

    by_runs = method in ("stripes", "cloud")
    standard = [name for name in STANDARD if not (by_runs and name == PREVENTION)]
    return list(dict.fromkeys(standard + extra))


def _fits_of_store(
    results: "Results", extra: list[str], by: str | None, pool: bool, options: dict[str, Any]
) -> list[Row]:
    from quakeida.results import samples
    from quakeida.results.overview import general_cautions, overview

    limit_states = _limit_states(extra, options["method"])
    rows, reasons, cautions = [], [], general_cautions(results)
    for value, part in (results.groupby(by) if by else {None: results}).items():
        group, more = (f"{by} {value}: ", {"group": value}) if by else ("", {})
        if pool:
            pooled, remarks = samples.standard_fits(part, limit_states, **options)
            rows += rows_of(part, pooled, **more)
            reasons += [group + remark for remark in remarks]
            continue
        for frame in overview(part, limit_states, **options):
            rows += rows_of(part, frame.fits, **more)
            reasons += [group + reason for reason in frame.no_fits]
            cautions += [f"{group}{frame.name}: {caution}" for caution in frame.cautions]
    if not rows:
        raise FitError("\n".join(reasons))
    for caution in cautions + reasons:
        tell(f"Warning: {caution}")
    return rows


def _with_its_samples(results: "Results", frame: str | None) -> "Results":
    """All the frames that have samples, or this one."""
    from quakeida.results import samples

    bases = samples.base_frames(results)
    bases = bases if bases and not frame else [samples.choose_base(results, frame)]
    variants = {item["name"]: item.get("variant") or {} for item in results._items("frames")}
    return results.select(frame=[n for n, one in variants.items() if one.get("base") in bases])
