"""Whether a heading or a title speaks of rates, probabilities or return periods."""

import re
from typing import Literal, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.headings import Heading

_RETURN_PERIOD = (
    r"return ?periods?|return time|recurrence (interval|period)|rp|m?rp|mri|ari"
    r"|per[ií]odo d[ei] r[ei]torno|دوره بازگشت"
)
_PROBABILITY = r"prob(?!abilistic)\w*|poes?|po e|apoe|apo e|aep|ape|chance|احتمال"
_RATE = r"rates?|freq\w*|lam?b?da|nu|mafe?|mafoe|afe|afoe|afo e|mare|tasa|frecuencia|نرخ"
_YEARS = r"y|yrs?|years?|a[ñn]os|anni|ans|سال"
_ANNUAL = rf"annual\w*|yearly|anual|سالانه|apoe|apo e|aep|ape|(per|a|one) ({_YEARS})"
_SPAN = re.compile(
    rf"(?<!\S)(?:([\d.]+) (?:{_YEARS})|(?:investigation time|time ?span|exposure (?:time|period))"
    rf"(?: {_YEARS})? ([\d.]+))(?!\S)"
)
_LEVEL = re.compile(rf"[\d.]+ % (\w+ ){{0,4}}[\d.]+ ({_YEARS})(?!\S)")  # 2 % in 50 years
_NAMED_SPAN = re.compile(r"(?:poe|po e|pe|p) (\d+)")  # PoE50
_PER_YEAR = re.compile(r"/\s*(y|yr|year|a)\b|\b(yr|year)s?\s*\^?\s*\(?-1", re.IGNORECASE)
_MULTIPLE = re.compile(r"10\s*(\^|\*\*|-\d)|\de-\d|[x×]\s*10|per (100+|cent\w+)", re.IGNORECASE)


class Exceedance(NamedTuple):
    kind: Literal["rate", "probability", "return period"]
    years: float | None = 1.0  # None where a probability's span is not given
    is_percent: bool = False

    def __str__(self) -> str:
        if self.kind == "return period":
            return "the return period in years"
        unit = ", in %" if self.is_percent else ""
        if self.years == 1:
            return f"the annual {self.kind} of exceedance{unit}"
        return f"the {self.kind} of exceedance in {self.years:g} years{unit}"

    def annual_rates(self, values: Floats) -> Floats:
        if self.kind == "return period":
            with np.errstate(divide="ignore"):
                return 1 / values
        if not self.years:
            raise InputError("the probabilities have no time span. Head them 'PoE in 50 years'.")
        if self.is_percent and values.max() <= 1:
            raise InputError(
                f"{self} is never above 1, so it may be a ratio. Give ratios, and head them so."
            )
        values = values / 100 if self.is_percent else values
        if self.kind == "rate":
            return values / self.years
        if values.max() > 1:
            raise InputError(
                f"a probability cannot be {values.max():g}. Head the column 'PoE in 50 years (%)' "
                "if it is in per cent, or 'annual rate' if it holds rates."
            )
        with np.errstate(divide="ignore"):
            return -np.log1p(-values) / self.years


def stated_exceedance(heading: Heading, titles: list[Heading]) -> Exceedance | None:
    """What a column's heading says. Titles may give the time span of its probabilities."""
    years = span(heading)
    is_percent = bool(re.search(r"(?<![\d\s])\s*%(?!\s*g\b)|per ?cent\b", f"_{heading.text}", re.I))
    if heading.has(_RETURN_PERIOD) or heading.is_only(r"t ?r|yrs?|years?"):
        stated = Exceedance("return period")
    elif heading.has(_PROBABILITY) or re.match(r"(?!psa|pg)p[er]?( |$)", heading.words):
        named = _NAMED_SPAN.fullmatch(heading.words)
        about_it = (
            rf"{_PROBABILITY}|exceed\w*|investigation|exposure|time ?span|in [\d.]+ ({_YEARS})"
        )
        spans = {span(title) for title in titles if title.has(about_it)} - {None}
        years = years or (float(named[1]) if named else spans.pop() if len(spans) == 1 else None)
        stated = Exceedance("probability", years, is_percent)
    elif heading.has(_RATE) or years == 1:
        stated = Exceedance("rate", years or 1.0, is_percent)
    else:
        return None
    if _MULTIPLE.search(heading.text) or heading.has("ln|log|non|not|density|occurrence|[km]yr|ka"):
        raise InputError(
            f"{heading} is not understood. Give the annual rate or the probability of exceedance "
            "itself, and head it so."
        )
    return stated


def stated_in_titles(titles: list[Heading]) -> Exceedance | None:
    """For a column whose own heading does not say."""
    sentences = [Heading(_LEVEL.sub("", title.words)) for title in titles]
    telling = [s for s in sentences if s.has(f"{_PROBABILITY}|{_RATE}|{_RETURN_PERIOD}")]
    stated = {stated_exceedance(sentence, sentences) for sentence in telling}
    mixed = [s for s in telling if s.has(_PROBABILITY) + s.has(_RATE) + s.has(_RETURN_PERIOD) > 1]
    spans = {span(sentence) for sentence in sentences} - {None, 1.0}
    if len(stated) > 1 or mixed or (spans and not stated):
        raise InputError(
            "the titles leave open whether these are annual rates, probabilities or return "
            "periods. Head the columns, as 'Sa (g),annual rate' or 'Sa (g),PoE in 50 years'."
        )
    return stated.pop() if stated else None


def span(heading: Heading) -> float | None:
    """In years."""
    if found := _SPAN.search(_LEVEL.sub("", heading.words)):
        return float(found[1] or found[2])
    return 1.0 if heading.has(_ANNUAL) or _PER_YEAR.search(heading.text) else None
