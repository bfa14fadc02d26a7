"""Finds the hazard curve among a table's columns."""

import re
from dataclasses import replace

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, first_few, warn
from quakeida.common.headings import Heading, listed
from quakeida.common.sheets import Sheet, cell_number
from quakeida.results.hazard import (
    Hazard,
    falling_curve,
    looks_like_probabilities,
    looks_swapped,
    require_order,
    require_rates,
)
from quakeida.results.hazard_headings import (
    HEAD_THEM,
    Exceedance,
    may_give_a_span,
    stated_exceedance,
    stated_in_titles,
)
from quakeida.results.stated_measures import (
    first_stated,
    is_intensity,
    names_a_measure,
    require_plain,
    stated_unit,
    unit_in_titles,
)

_LABELS = (
    r"lon\w*|lat\w*|depth|site( \w+)?|name|id|index|no|#|imt|period|t|vs 30|unnamed \d+"
    r"|units?|investigation time"
)
_STATISTIC = r"mean|total|median|quantile|fractile|percentile|rlz|[\d.]+( %| th| st| nd)?|[qp] \d+"
_NOT_THE_MEAN = r"median|sigma|std|sd|[\d.]+ (th|st|nd|%)|quantile|fractile|percentile|rlz"
_SAYS_NOTHING = r"|[xy]|(var|v|col|column) \d|\d"
_AGREEMENT = 0.1  # between two columns that give the same curve in rounded figures


def curve_in(sheet: Sheet, name: str = "") -> Hazard:
    """`name` is the file's, which may give the measure or hint at probabilities."""
    sheet = _with_constants_as_titles(_without_title_as_headings(sheet))
    titles = [Heading(title) for title in sheet.titles]
    columns = _columns_of_the_curve(sheet)
    stated = {h: said for h in columns if (said := stated_exceedance(h, titles))}
    intensity = _intensity([heading for heading in columns if heading not in stated], bool(stated))
    others = [heading for heading in columns if heading is not intensity]
    im = sheet.numbers(intensity)
    if stated:
        heading, exceedance = _chosen(others, stated)
        if exceedance.kind != "return period" and looks_swapped(im, sheet.numbers(heading), True):
            raise InputError(
                f"the numbers under {intensity} look like rates, and those under {heading} like "
                "intensities. Check the order of the headings."
            )
    else:
        heading = _mean_of(others)
        names = [Heading(text) for text in (name, sheet.name) if re.search("(?i)poe|prob", text)]
        exceedance = _without_heading(sheet, intensity, heading, titles + names)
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
    texts = (intensity.text, heading.text, *reversed(sheet.titles), name)
    measure = first_stated(*texts)
    unit = stated_unit(intensity, sheet.cells(intensity)) or unit_in_titles(sheet.titles)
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
    """A title can split into two parts, as the headings of two columns do."""
    if len(sheet.headings) != 2 or not all(map(sheet.is_numeric, sheet.headings)):
        return sheet
    blank = replace(sheet, headings=[Heading(""), Heading("")])
    first, second = sheet.headings
    if first.is_only(_SAYS_NOTHING) and second.is_only(_SAYS_NOTHING):
        return blank
    if not sheet.titles:
        return sheet
    stated = [heading for heading in sheet.headings if is_exceedance(heading)]
    if len(stated) == 2 or (not stated and not is_intensity(first) and not is_intensity(second)):
        return blank
    if stated == [first] and not _may_come_first(
        first, sheet.numbers(first), sheet.numbers(second)
    ):
        return blank
    return blank if not stated and second.has(r"site|for|at|model|damp\w*") else sheet


def _may_come_first(heading: Heading, values: Floats, others: Floats) -> bool:
    """Whether a first column looks like the exceedances that its heading speaks of."""
    stated = stated_exceedance(heading, [])
    if stated and stated.kind == "return period":
        return bool(values.max() > others.max())
    return not looks_swapped(others, values / 100 if stated and stated.is_percent else values)


def is_exceedance(heading: Heading) -> bool:
    try:
        return stated_exceedance(heading, []) is not None
    except InputError:
        return True


def _with_constants_as_titles(sheet: Sheet) -> Sheet:
    """A column that has one value, such as a unit or a period, says what a title could."""
    said = []
    for heading in sheet.headings:
        if heading.text and len(values := set(sheet.cells(heading))) == 1:
            name = "T" if heading.is_only("period") else heading.text
            said.append(f"{name} = {values.pop()}")
    return replace(sheet, titles=said + sheet.titles)


def _columns_of_the_curve(sheet: Sheet) -> list[Heading]:
    columns = []
    for heading in sheet.headings:
        cells = sheet.cells(heading)
        numbers = [cell_number(cell.rstrip("% ")) for cell in cells]
        first = numbers[0] or 0.0
        is_index = first in (0, 1) and numbers == [first + n for n in range(len(cells))]
        if is_index and len(sheet.headings) > 2 and not names_a_measure(heading):
            continue
        is_label = (
            heading.is_only(_LABELS)
            or (len(set(cells)) == 1 < len(cells))
            or numbers.count(None) > len(cells) / 2
        )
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
    if len(candidates) == 1 or (len(candidates) == 2 and not is_other_known):
        return candidates[0]
    if named:
        raise InputError(f"{listed(named)} could each be the intensity. Keep one curve.")
    raise InputError(f"no heading says which column is the intensity. {HEAD_THEM}")


def _statistic(heading: Heading) -> str:
    found = re.search(rf"\b({_NOT_THE_MEAN})( [\d.]+)?(?!\S)", heading.words)
    return found[0] if found else ""


def _mean_of(headings: list[Heading]) -> Heading:
    plain = [heading for heading in headings if not _statistic(heading)]
    means = [heading for heading in plain if heading.has("mean|total")]
    for found in (headings, means, plain if all(map(is_exceedance, plain)) else []):
        if len(found) == 1:
            return found[0]
    names = listed(headings) if all(h.text for h in headings) else f"{len(headings)} columns"
    raise InputError(f"{names} could each be the curve. Keep one, or head it 'mean annual rate'.")


def _chosen(others: list[Heading], stated: dict[Heading, Exceedance]) -> tuple[Heading, Exceedance]:
    """Rates lose the least to rounding, and probabilities in a long span the most."""
    order = ("rate", "return period", "probability")
    best = min(stated.values(), key=lambda said: (order.index(said.kind), said.years or np.inf))
    alike = [heading for heading in stated if stated[heading] == best]
    # Beside a source's or a fractile's rate, a column may be headed only as the mean.
    means = [
        heading for heading in others if heading.is_only("mean|total") and heading not in stated
    ]
    return _mean_of(alike + means), best


def _without_heading(
    sheet: Sheet, intensity: Heading, heading: Heading, titles: list[Heading]
) -> Exceedance:
    exceedance = stated_in_titles(titles) or Exceedance("rate")
    im, values = sheet.numbers(intensity), sheet.numbers(heading)
    is_first = sheet.headings.index(intensity) < sheet.headings.index(heading)
    plain = f"({_STATISTIC}| |hazard|curve|value|[hy]|im)+"
    is_plain = not heading.text or heading.is_only(plain) or names_a_measure(heading)
    if may_give_a_span(heading) and not heading.has(_NOT_THE_MEAN):
        raise InputError(f"the heading {heading} is not understood. {HEAD_THEM}")
    if exceedance.kind == "rate":
        require_rates(values, HEAD_THEM)
        if is_intensity(heading) or not (is_intensity(intensity) and is_first):
            require_order(im, values, HEAD_THEM)
        if not is_plain:
            warn(f"{sheet.place}: {heading} is taken as an annual rate. {HEAD_THEM}")
    elif not is_intensity(intensity):
        # Which column is which must then show in the numbers.
        rates = exceedance.annual_rates(values)
        if exceedance.kind == "return period" and values.max() <= im.max():
            raise InputError(f"no heading says which column is the return period. {HEAD_THEM}")
        if exceedance.kind == "probability":
            require_order(im, rates, HEAD_THEM)
    return exceedance


def _rates(sheet: Sheet, heading: Heading, exceedance: Exceedance) -> Floats:
    values = sheet.numbers(heading)
    if any(cell.endswith("%") for cell in sheet.cells(heading)):
        exceedance = exceedance._replace(is_percent=False)
    if exceedance.kind == "return period" and values.max() <= 1:
        raise InputError(f"the return periods are all a year or less. {HEAD_THEM}")
    return exceedance.annual_rates(values)


def _require_agreement(one: Heading, rates: Floats, other: Heading, its_rates: Floats) -> None:
    both = (rates > 0) & (its_rates > 0) & np.isfinite(rates + its_rates)
    ratio = np.median(its_rates[both] / rates[both]) if both.any() else 1.0
    if abs(np.log(ratio)) > _AGREEMENT:
        raise InputError(
            f"{other} gives {ratio:.3g} times the annual rate that {one} does. Keep the right one."
        )
