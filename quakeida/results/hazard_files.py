"""Hazard curves from columns, from OpenQuake's and nshmp-haz's rows, and from arrays."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common import sheets
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, first_few, warn
from quakeida.common.headings import Heading, listed
from quakeida.common.sheets import Page, Sheet, cell_number
from quakeida.results import hazard_rows
from quakeida.results.hazard import (
    Hazard,
    falling_curve,
    looks_like_probabilities,
    require_order,
    require_rates,
)
from quakeida.results.hazard_headings import Exceedance, stated_exceedance, stated_in_titles
from quakeida.results.measure import Measure
from quakeida.results.stated_measures import (
    first_stated,
    is_intensity,
    require_plain,
    stated_unit,
    unit_in_titles,
)

_HEAD_THEM = "Head the columns, as 'Sa (g),annual rate' or 'Sa (g),PoE in 50 years'."
_LABELS = r"lon\w*|lat\w*|depth|site( \w+)?|name|id|index|no|#|imt|period|t|vs 30|unnamed \d+"
_STATISTIC = r"mean|total|median|quantile|fractile|percentile|rlz|[\d.]+( %| th| st| nd)?|[qp] \d+"
_AGREEMENT = 0.1  # between two columns that give the same curve in rounded figures


def as_hazard(given: Any, rates: Any = None) -> Hazard:
    if rates is None and isinstance(given, str | PathLike):
        return read_hazard(Path(given).expanduser())
    try:
        return _from_python(given if rates is None else (given, rates))
    except InputError as error:
        raise InputError(f"The hazard curve: {error}") from None


def read_hazard(path: Path) -> Hazard:
    pages = sheets.read_pages(path)
    found = [sheet for page in pages if (sheet := _table(page, path))]
    # A workbook's other tables are no rivals of one that is headed as a hazard curve.
    found = [sheet for sheet in found if _is_headed(sheet)] or found
    if not found:
        raise InputError(
            f"{path}: no line holds two numbers: an intensity and its annual rate of exceedance."
        )
    sheet = sheets.first_of(found, path)
    try:
        return _from_sheet(sheet, path)
    except InputError as error:
        raise InputError(f"{sheet.place}: {error}") from None


def _table(page: Page, path: Path) -> Sheet | None:
    try:
        return hazard_rows.as_columns(page, path.absolute().parent.name) or sheets.number_table(
            page
        )
    except InputError as error:
        raise InputError(f"{page.place}: {error}") from None


def _is_headed(sheet: Sheet) -> bool:
    try:
        return any(stated_exceedance(heading, []) for heading in sheet.headings)
    except InputError:
        return True


def _from_python(given: Any) -> Hazard:
    """A table's headings count as a file's do."""
    given = given.to_series() if hasattr(given, "dims") else given
    if hasattr(given, "to_frame"):
        given = {given.index.name or "": given.index, given.name or " ": given}
    names = ["", ""]
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        names = [name if isinstance(name, str) else "" for name in given]
        given = [given[name] for name in given]
    try:
        columns = np.array(given, dtype=float)
    except (TypeError, ValueError):
        columns = np.empty(0)
    if columns.ndim == 2 and len(columns) != len(names):
        columns = columns.T
    if columns.ndim != 2 or len(columns) != len(names) or not np.isfinite(columns).all():
        raise InputError(
            "give a file, or intensities and their annual rates as two equal arrays of finite "
            "numbers."
        )
    if not any(name.strip() for name in names):
        cure = "Give the intensities, and then their annual rates."
        require_rates(columns[1], cure)
        require_order(columns[0], columns[1], cure)
        return Hazard("The hazard curve", *falling_curve(*columns), Measure(""))
    rows = [(n, list(map(repr, row))) for n, row in enumerate(columns.T.tolist(), 1)]
    return _from_sheet(Sheet("The hazard curve", [], list(map(Heading, names)), rows), Path())


def _from_sheet(sheet: Sheet, path: Path) -> Hazard:
    sheet = _without_title_as_headings(sheet)
    titles = [Heading(title) for title in sheet.titles]
    columns = _columns_of_the_curve(sheet)
    stated = {h: said for h in columns if (said := stated_exceedance(h, titles))}
    intensity = _intensity([heading for heading in columns if heading not in stated], bool(stated))
    others = [heading for heading in columns if heading is not intensity]
    im = sheet.numbers(intensity)
    if stated:
        heading = _chosen(stated)
        exceedance = stated[heading]
    else:
        heading = _mean_of(others)
        exceedance = _without_heading(sheet, intensity, heading, titles)
    rates = _rates(sheet, heading, exceedance)
    for other, said in stated.items():
        if said.kind != exceedance.kind and said.years and _statistic(other) == _statistic(heading):
            _require_agreement(heading, rates, other, _rates(sheet, other, said))
    if stated and exceedance.kind == "rate" and looks_like_probabilities(sheet.numbers(heading)):
        warn(
            f"{sheet.place}: {heading} is taken as a rate, but levels off at 1 as a probability "
            "does. If it is one, head it so, as 'PoE in 50 years'."
        )
    require_plain(intensity)
    labels = [f"{h.text} {sheet.cells(h)[0]}" for h in sheet.headings if h.is_only("imt")]
    labels += [f"T = {sheet.cells(h)[0]}" for h in sheet.headings if h.is_only("period")]
    texts = (intensity.text, heading.text, *labels, *reversed(sheet.titles), path.stem)
    measure = first_stated(*texts)
    unit = stated_unit(intensity) or unit_in_titles(sheet.titles)
    if unit:
        measure = measure._replace(unit=unit[2])
    what = measure.label.rpartition(" [")[0] or "the intensity"
    taken = [f"{_name(sheet, intensity)} is {what}{f', in {unit[0]}' if unit else ''}"]
    sheet.say([*taken, f"{_name(sheet, heading)} is {exceedance}"], [intensity, heading])
    curve = falling_curve(im * unit[1] if unit else im, rates)
    return Hazard(sheet.place, *curve, measure, unit and unit[:2])


def _name(sheet: Sheet, heading: Heading) -> str:
    return str(heading) if heading.text else f"column {sheet.headings.index(heading) + 1}"


def _without_title_as_headings(sheet: Sheet) -> Sheet:
    """A title can split into as many parts as there are columns."""
    of_a_title = r"site|for|at|model|damp\w*"
    is_title = any(heading.has(of_a_title) for heading in sheet.headings)
    if is_title and len(sheet.headings) == 2 and not _is_headed(sheet):
        return replace(sheet, headings=[Heading("") for _ in sheet.headings])
    return sheet


def _columns_of_the_curve(sheet: Sheet) -> list[Heading]:
    columns = []
    for heading in sheet.headings:
        cells = sheet.cells(heading)
        numbers = [cell_number(cell.rstrip("% ")) for cell in cells]
        first = numbers[0] or 0.0
        is_index = first in (0, 1) and numbers == [first + n for n in range(len(cells))]
        if is_index and len(sheet.headings) > 2 and not is_intensity(heading):
            continue
        is_label = heading.is_only(_LABELS) or numbers.count(None) > len(cells) / 2
        if not is_label or len(sheet.headings) == 2:
            columns.append(heading)
        elif len(values := list(dict.fromkeys(filter(None, cells)))) > 1 and heading.has(
            "lon\\w*|lat\\w*|site|name|imt|period|vs 30"
        ):
            raise InputError(
                f"{heading} has {len(values)} values ({first_few(values, most=3)}), so there are "
                "several curves. Keep the rows of one."
            )
    if len(columns) < 2:
        raise InputError("a hazard curve needs a column of intensities and one of annual rates.")
    return columns


def _intensity(candidates: list[Heading], is_other_known: bool) -> Heading:
    named = [heading for heading in candidates if is_intensity(heading)]
    if len(named) == 1:
        return named[0]
    if len(candidates) == 1 or (len(candidates) == 2 and not (is_other_known or named)):
        return candidates[0]
    if named:
        raise InputError(f"{listed(named)} could each be the intensity. Keep one curve.")
    raise InputError(f"no heading says which column is the intensity. {_HEAD_THEM}")


def _statistic(heading: Heading) -> str:
    found = re.search(r"\b(median|\d+ (th|st|nd)|(quantile|fractile|rlz) [\d.]+)\b", heading.words)
    return found[0] if found else ""


def _mean_of(headings: list[Heading]) -> Heading:
    means = [
        heading
        for heading in headings
        if heading.has("mean|total") and not _statistic(heading) and not heading.has("sigma|std")
    ]
    if len(headings) == 1 or len(means) == 1:
        return headings[0] if len(headings) == 1 else means[0]
    names = listed(headings) if all(h.text for h in headings) else f"{len(headings)} columns"
    raise InputError(f"{names} could each be the curve. Keep one, or head it 'mean annual rate'.")


def _chosen(stated: dict[Heading, Exceedance]) -> Heading:
    """Rates lose the least to rounding."""
    for kind in ("rate", "return period"):
        if alike := [heading for heading in stated if stated[heading].kind == kind]:
            return _mean_of(alike)
    shortest = min(said.years or np.inf for said in stated.values())
    return _mean_of([h for h in stated if (stated[h].years or np.inf) == shortest])


def _without_heading(
    sheet: Sheet, intensity: Heading, heading: Heading, titles: list[Heading]
) -> Exceedance:
    exceedance = stated_in_titles(titles) or Exceedance("rate")
    im, values = sheet.numbers(intensity), sheet.numbers(heading)
    is_plain = not heading.text or heading.is_only(f"({_STATISTIC}| |hazard|curve|value|[hy])+")
    if not is_plain and re.search(r"[\d%]", heading.text):
        raise InputError(f"the heading {heading} is not understood. {_HEAD_THEM}")
    if exceedance.kind == "rate":
        require_rates(values, _HEAD_THEM)
        if not is_intensity(intensity):
            require_order(im, values, _HEAD_THEM)
        if not is_plain:
            warn(f"{sheet.place}: {heading} is taken as an annual rate. {_HEAD_THEM}")
    elif not is_intensity(intensity):
        # Which column is which must then show in the numbers.
        rates = exceedance.annual_rates(values)
        if exceedance.kind == "return period" and values.max() <= im.max():
            raise InputError(f"no heading says which column is the return period. {_HEAD_THEM}")
        if exceedance.kind == "probability":
            require_order(im, rates, _HEAD_THEM)
    return exceedance


def _rates(sheet: Sheet, heading: Heading, exceedance: Exceedance) -> Floats:
    values = sheet.numbers(heading)
    if any(cell.endswith("%") for cell in sheet.cells(heading)):
        exceedance = exceedance._replace(is_percent=False)
    if exceedance.kind == "return period" and values.max() <= 1:
        raise InputError(f"the return periods are all a year or less. {_HEAD_THEM}")
    return exceedance.annual_rates(values)


def _require_agreement(one: Heading, rates: Floats, other: Heading, its_rates: Floats) -> None:
    both = (rates > 0) & (its_rates > 0) & np.isfinite(rates + its_rates)
    ratio = np.median(its_rates[both] / rates[both]) if both.any() else 1.0
    if abs(np.log(ratio)) > _AGREEMENT:
        raise InputError(
            f"{other} gives {ratio:.3g} times the annual rate that {one} does. Keep the right one."
        )
