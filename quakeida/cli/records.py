"""The command that shows what record files hold."""

import glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from quakeida.cli.output import AsJson, Force, Picture, print_json, print_table, save_picture
from quakeida.common.errors import InputError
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


def records(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files, or a suite's name.")
    ],
    dt: Annotated[float | None, typer.Option(help="Time step, where a file lacks it.")] = None,
    unit: Annotated[str | None, typer.Option(help="Unit, where a file lacks it.")] = None,
    periods: Annotated[str, typer.Option(metavar="T,T,...", help="Give Sa and Sd at these.")] = "",
    damping: Annotated[float, typer.Option(help="Damping ratio for the spectra.")] = 0.05,
    period: Annotated[float | None, typer.Option(help="Give AvgSa and FIV3 at this one.")] = None,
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
    from quakeida.records.code_spectra import code_spectrum

    at, corners = _numbers(periods, "--periods", "0.2,1,2"), _numbers(band, "--filter", "0.1,25")
    if len(corners) not in (0, 2):
        raise InputError(f"--filter {band}: give two corners in hertz, as 0.1,25.")
    if not 0 <= damping < 1:
        raise InputError(f"--damping {damping:g}: give a ratio below 1, such as 0.05.")
    if period is not None and not 0.01 <= period <= 100:
        raise InputError(f"--period {period:g}: give one from 0.01 to 100 s.")
    design = code_spectrum(code) if code else None
    found = _read(files, dt, unit, baseline, (corners[0], corners[1]) if corners else None)
    entries = [_describe(*one, at, period, damping) for one in found]
    if plot is not None or design:
        from quakeida.records.plots import draw

        shown = [record for record, is_vertical in found if not is_vertical] or [
            r for r, _ in found
        ]
        save_picture(draw(shown, damping, design), plot or "", "records", force)
    if as_json:
        return print_json(entries)
    headings = _HEADINGS | ({"avgsa": "AvgSa [g]", "fiv3": "FIV3 [m/s]"} if period else {})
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


def _read(
    names: list[str],
    dt: float | None,
    unit: str | None,
    baseline: bool,
    band: tuple[float, float] | None,
) -> list[tuple["Record", bool]]:
    from quakeida.records.entries import correct
    from quakeida.records.files import read_components
    from quakeida.records.suites import SUITES, load_suite

    found = [(record, False) for name in names if name in SUITES for record in load_suite(name)]
    paths = [
        Path(match)
        for name in names
        if name not in SUITES
        # Windows shells leave patterns to the program.
        for match in (not Path(name).exists() and sorted(glob.glob(name))) or [name]  # noqa: PTH207
    ]
    components = correct(read_components(list(dict.fromkeys(paths)), dt, unit), baseline, band)
    found += [(one.record, bool(one.upwards)) for one in components]
    if not found:
        raise InputError(f"{names[0]}: this describes a station, and holds no record.")
    return found


def _describe(
    record: "Record", is_vertical: bool, periods: list[float], period: float | None, damping: float
) -> dict[str, Any]:
    from quakeida.records import measures, spectra

    entry: dict[str, Any] = {"name": record.name, "dt": record.dt, "npts": record.npts}
    entry |= measures.of_the_ground(record) | {"vertical": is_vertical}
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
        if number is None or not 0 <= number <= 1e4:
            raise InputError(f"{option}: '{word}' will not do. Write, for example, {example}.")
        numbers.append(number)
    return numbers
