"""The command that shows what record files hold."""

import glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakeida.cli.output import (
    AsJson,
    Force,
    Picture,
    print_json,
    print_table,
    ratio,
    save_picture,
    seconds_option,
)
from quakeida.common.errors import InputError, warn
from quakeida.common.periods import check_measure_period
from quakeida.common.text import to_number

if TYPE_CHECKING:
    from quakeida.records.record import Record

_HEADINGS = {
    "pga": "PGA [g]",
    "pgv": "PGV [m/s]",
    "arias": "Arias [m/s]",
    "cav": "CAV [m/s]",
    "significant_duration": "D5-95 [s]",
}
_AT_A_PERIOD = {"avgsa": "AvgSa [g]", "fiv3": "FIV3 [m/s]"}


def records(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files, or a suite's name.")
    ],
    dt: Annotated[float | None, seconds_option("Time step, where a file lacks it.")] = None,
    unit: Annotated[str | None, typer.Option(help="Unit, where a file lacks it.")] = None,
    periods: Annotated[str, typer.Option(metavar="T,T,...", help="Give Sa and Sd at these.")] = "",
    given_damping: Annotated[
        str, typer.Option("--damping", metavar="RATIO", help="Damping ratio for the spectra.")
    ] = "0.05",
    period: Annotated[float | None, seconds_option("Give AvgSa and FIV3 at this one.")] = None,
    baseline: Annotated[bool, typer.Option("--baseline", help="Correct the baseline.")] = False,
    band: Annotated[str, typer.Option("--filter", metavar="LOW,HIGH", help="Band-pass, Hz.")] = "",
    plot: Picture = None,
    force: Force = False,
    code: Annotated[
        str, typer.Option(help="Draw a code's spectrum: 2800:0.35,III  asce7:1.0,0.6  ec8:0.25,C")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Show what record files hold."""
    from quakeida.design.spectra import code_spectrum
    from quakeida.records.offsets import warn_of_offsets

    at, corners = _numbers(periods, "--periods", "0.2,1,2"), _numbers(band, "--filter", "0.1,25")
    for wanted in filter(None, at):  # Sa at 0 s is the PGA
        check_measure_period(wanted, "--periods")
    if len(corners) not in (0, 2):
        raise InputError(f"--filter {band}: give two corners in hertz, as 0.1,25.")
    damping = ratio("--damping", given_damping)
    if not 0 <= damping < 1:
        raise InputError(f"--damping {damping:g}: give a ratio below 1, such as 0.05 or 5%.")
    if period is not None and not 0.01 <= period <= 100:
        raise InputError(f"--period {period:g}: give one from 0.01 to 100 s.")
    design = code_spectrum(code) if code else None
    found = _read(files, dt, unit, baseline, (corners[0], corners[1]) if corners else None)
    entries = [_describe(record, at, period, damping) | facts for record, facts in found]
    if at:
        _add_pairs(found, entries, at, damping)
    warn_of_offsets(
        (record for record, _ in found),
        lambda record: _labelled(_describe(record, at, period, damping), at),
    )
    if plot is not None or design:
        from quakeida.records.plots import draw

        horizontals = [record for record, facts in found if not facts["vertical"]]
        shown = horizontals or [record for record, _ in found]
        save_picture(draw(shown, damping, design), plot or "", "records", force)
    if as_json:
        return print_json(entries)
    headings = _HEADINGS | (_AT_A_PERIOD if period else {})
    print_table(
        ("name", "dt [s]", "samples", *headings.values(), *(f"Sa({t:g} s) [g]" for t in at)),
        (
            (
                *(
                    entry["name"] + " (vertical)" * entry["vertical"],
                    f"{entry['dt']:g}",
                    entry["npts"],
                ),
                *(f"{value:#.4g}" for value in (*map(entry.get, headings), *entry.get("sa", ()))),
            )
            for entry in entries
        ),
    )
    _print_pairs(entries, at)


def _add_pairs(
    found: list[tuple["Record", dict[str, Any]]],
    entries: list[dict[str, Any]],
    periods: list[float],
    damping: float,
) -> None:
    from quakeida.records import pairs

    by_name = {record.name: record for record, _ in found}
    for (record, _), entry in zip(found, entries, strict=True):
        if other := by_name.get(entry["pair"]):
            entry["sa_geomean"] = pairs.geometric_mean(record, other, periods, damping).tolist()
            entry["sa_rotd50"] = pairs.rotd50(record, other, periods, damping).tolist()


def _print_pairs(entries: list[dict[str, Any]], periods: list[float]) -> None:
    rows = [
        (f"{one['name']} and {one['pair']}", label, *(f"{sa:#.4g}" for sa in one[key]))
        for one in entries
        if "sa_rotd50" in one and one["name"] < one["pair"]
        for key, label in (("sa_geomean", "geometric mean"), ("sa_rotd50", "RotD50"))
    ]
    if rows:
        print()
        print_table(("pair", "measure", *(f"Sa({t:g} s) [g]" for t in periods)), rows)


def _read(
    names: list[str],
    dt: float | None,
    unit: str | None,
    baseline: bool,
    band: tuple[float, float] | None,
) -> list[tuple["Record", dict[str, Any]]]:
    """Each with what is known of it beside its measures."""
    from quakeida.records import processings, readings
    from quakeida.records.entries import correct, from_components
    from quakeida.records.files import read_components
    from quakeida.records.suites import SUITES, suite_entries

    found = [
        (entry.record, _facts(False, name, "suite", "g", ()) | {"pair": entry.pair})
        for name in names
        if name in SUITES
        for entry in suite_entries(name)
    ]
    paths = [
        Path(match)
        for name in names
        if name not in SUITES
        # Windows shells leave patterns to the program.
        for match in (not Path(name).exists() and sorted(glob.glob(name))) or [name]  # noqa: PTH207
    ]
    components = read_components(list(dict.fromkeys(paths)), dt, unit)
    readings.report(components)
    if earlier := processings.superseded(components):
        warn(f"{processings.in_words(components, earlier)}. A campaign runs only the later one.")
    components = correct(components, baseline, band)
    pairs = {entry.record.name: entry.pair for entry in from_components(components, False, False)}
    for one in components:
        read = (one.reading.format, one.reading.unit, one.reading.taken)
        facts = _facts(bool(one.upwards), str(one.path), *read)
        found.append((one.record, facts | {"pair": pairs.get(one.record.name, "")}))
    if not found:
        raise InputError(f"{names[0]}: this describes a station, and holds no record.")
    return found


def _facts(
    is_vertical: bool, file: str, form: str, unit: str, taken: tuple[str, ...]
) -> dict[str, Any]:
    return {"vertical": is_vertical, "file": file, "format": form, "file_unit": unit, "read": taken}


def _labelled(entry: dict[str, Any], periods: list[float]) -> dict[str, float]:
    """The measures that a record may be scaled by."""
    headings = {key: _HEADINGS[key] for key in ("pga", "pgv")} | _AT_A_PERIOD
    found = {heading: entry[key] for key, heading in headings.items() if key in entry}
    spectrum = zip(periods, entry.get("sa", ()), strict=True)
    return found | {f"Sa({period:g} s) [g]": sa for period, sa in spectrum}


def _describe(
    record: "Record", periods: list[float], period: float | None, damping: float
) -> dict[str, Any]:
    from quakeida.records import measures, spectra

    entry: dict[str, Any] = {"name": record.name, "dt": record.dt, "npts": record.npts}
    entry |= measures.of_the_ground(record)
    if period:
        entry["avgsa"] = measures.average_spectral_acceleration(record, period, damping)
        entry["fiv3"] = measures.filtered_incremental_velocity(record, period)
    if periods:
        sa = spectra.spectrum(record, periods, damping)
        entry |= {"sa": sa.tolist(), "sd": spectra.displacements(sa, periods).tolist()}
    return entry


def _numbers(text: str, option: str, example: str) -> list[float]:
    numbers = []
    for word in filter(None, map(str.strip, text.split(","))):
        number = to_number(word)
        if number is None or number < 0:
            raise InputError(f"{option}: '{word}' will not do. Write, for example, {example}.")
        numbers.append(number)
    return numbers
