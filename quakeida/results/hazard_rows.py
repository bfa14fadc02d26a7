"""Hazard curves that run along a row, as OpenQuake and nshmp-haz write them."""

import re

import numpy as np

from quakeida.common.errors import InputError, first_few, say_read, warn
from quakeida.common.headings import Heading
from quakeida.common.sheets import Page, Sheet, cell_number
from quakeida.common.text import NUMBER
from quakeida.common.workbooks import Rows
from quakeida.results.hazard_columns import is_exceedance
from quakeida.results.stated_measures import is_intensity, stated_measure

_FEWEST_LEVELS, _MOST_TITLES = 4, 30
_IN_CENTIMETRES = ("pgv", "fiv3")


def as_columns(page: Page, folder: str) -> Sheet | None:
    """The curve turned on its side, with the headings that its source implies."""
    found = [
        (len(levels), rows[at:], levels)
        for rows in page.readings.values()
        for at, (_, row) in enumerate(rows[:_MOST_TITLES])
        if (levels := _levels(row, len(rows) - at - 1))
    ]
    if not found:
        return None
    _, ((line, names), *sites), levels = max(found, key=lambda one: one[0])
    first = min(levels)
    titles = [text for number, text in page.lines.items() if number < line]
    if len(sites) != 1:
        named = first_few([" ".join(row[:first]) or f"line {n}" for n, row in sites], "; ", 3)
        raise InputError(
            f"there are {len(sites)} sites{f' ({named})' * bool(sites)}. Keep the row of one."
        )
    line, cells = sites[0]
    if any(cells[max(levels) + 1 :]) or len(cells) <= max(levels):
        raise InputError(f"line {line} does not hold a value for each level.")
    imt = ""
    if _is_openquake(names):
        imt, heading = _openquakes(" ".join(titles))
        _check_kind(page.place, " ".join(titles))
        headings, titles = [imt, heading], []
    elif _has_a_site(names):
        # nshmp-haz names the measure only in the folder.
        imt = folder if re.fullmatch(r"PG[AV]|SA\d+P\d+", folder) else ""
        label = next((c for c in cells[:first] if is_exceedance(Heading(c))), "")
        headings = [imt or "intensity", label or ("" if titles else "annual rate")]
    else:
        headings = [" ".join(names[:first]), " ".join(cells[:first])]
    rows: Rows = [(line, [level, cells[column]]) for column, level in levels.items()]
    if stated_measure(imt).name in _IN_CENTIMETRES:
        say_read(f"{page.place}: its program gives {imt} in cm/s.")
        for _, row in rows:
            row[0] = repr(0.01 * size) if (size := cell_number(row[0])) else row[0]
    return Sheet(page.place, titles, list(map(Heading, headings)), rows)


def _is_openquake(names: list[str]) -> bool:
    return any(name.startswith("poe-") for name in names)


def _has_a_site(names: list[str]) -> bool:
    return any(Heading(name).is_only("lon|longitude") for name in names[:5])


def _levels(row: list[str], rows_below: int) -> dict[int, str]:
    """A row's intensities by column, if it is a row of them."""
    if _is_openquake(row):
        return {n: name[4:] for n, name in enumerate(row) if name.startswith("poe-")}
    levels = {n: cell for n, cell in enumerate(row) if cell_number(cell) is not None}
    values = [cell_number(cell) or 0.0 for cell in levels.values()]
    if len(values) < _FEWEST_LEVELS or values != sorted(set(values)):
        return {}
    label = Heading(" ".join(row[: min(levels)]))
    is_pair = rows_below == 1 and (not label.text or is_intensity(label))
    return levels if is_pair or _has_a_site(row) else {}


def _check_kind(place: str, title: str) -> None:
    kind = re.search(r"""kind=['"]+([^'"]*)""", title)
    if kind and kind[1] == "std":
        raise InputError("it holds the curves' standard deviation. Export the mean curve.")
    if kind and kind[1].startswith(("quantile", "max")):
        warn(f"{place}: the curve is the {kind[1]} and not the mean, and so is the rate.")


def _openquakes(title: str) -> tuple[str, str]:
    """The measure, and the heading of its probabilities."""
    years = re.search(rf"investigation_time=({NUMBER})", title)
    if not (years and float(years[1]) > 0):
        raise InputError("the first line, with investigation_time, is missing. Export it again.")
    imt = re.search(r"""imt=['"]+([^'"]*)""", title)
    span = np.format_float_positional(float(years[1]), trim="-")
    return imt[1] if imt else "intensity", f"PoE in {span} years"
