"""Whether a heading or a title speaks of rates, probabilities or return periods."""

import re
from typing import Literal, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.headings import Heading

HEAD_THEM = "Head the columns, as 'Sa (g),annual rate' or 'Sa (g),PoE in 50 years'."
_RETURN_PERIOD = (
    r"return ?periods?|return time|recurrence (interval|period)"
    r"|per[ií]odo d[ei] r[ei]torno|دوره بازگشت"
)
_PROBABILITY = r"prob(?!abilistic)\w*|poes?|po e|apoe|apo e|aep|ape|chance|احتمال"
_RATE = r"rates?|freq\w*|lam?b?da|nu|mafe?|mafoe|afe|afoe|afo e|mare|tasa|frecuencia|نرخ"
_YEARS = r"y|yrs?|years?|a[ñn]os|anni|ans|سال"
_ANNUAL = rf"annual\w*|yearly|anual|سالانه|apoe|apo e|aep|ape|mafe?|afe|(per|a|one) ({_YEARS})"
_SPAN = re.compile(
    rf"(?<!\S)(?:([\d.]+) (?:{_YEARS})|(?:investigation time|time ?(?:span|frame)|duration"
    r"|exposure (?:time|period))"
    rf"(?: {_YEARS})? ([\d.]+))(?!\S)"
)
_LEVEL = re.compile(rf"[\d.]+ % (\w+ ){{0,4}}[\d.]+ ({_YEARS})(?!\S)")  # 2 % in 50 years
_OF_A_SPAN = rf"{_PROBABILITY}|exceed\w*"
_NOT_AN_EXCEEDANCE = "non|not|density|occurrence|[km]yr|ka"
_LONGEST_SPAN = 200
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
    stated = _stated(heading, titles)
    is_logarithm = heading.has("ln|log") and not heading.has("log (scale|log)")
    is_changed = _MULTIPLE.search(heading.text) or heading.has(_NOT_AN_EXCEEDANCE)
    if stated and (is_logarithm or is_changed):
        raise InputError(
            f"{heading} is not understood. Give the annual rate or the probability of exceedance "
            "itself, and head it so."
        )
    if stated and stated.kind == "rate" and stated.years == 1 and not _is_annual(heading):
        others = [title for title in _sentences(titles) if _speaks_of_a_span(title)]
        if may_give_a_span(heading) or others:
            raise InputError(
                f"by {others[0] if others else 'its heading'}, {heading} may not be annual. Head "
                "it 'annual rate', or as 'PoE in 50 years'."
            )
    return stated


def _stated(heading: Heading, titles: list[Heading]) -> Exceedance | None:
    years, is_annual = span(heading), _is_annual(heading)
    is_percent = bool(re.search(r"(?<![\d\s])\s*%(?!\s*g\b)|per ?cent\b", f"_{heading.text}", re.I))
    if re.search(r"1\s*/\s*(t_?r|rp|return)", heading.text, re.IGNORECASE):
        return Exceedance("rate")
    if heading.has(_RETURN_PERIOD) or heading.is_only(
        rf"(t ?r|m?rp|mri|ari)( ({_YEARS}))?|yrs?|years?"
    ):
        return Exceedance("return period")
    if heading.has(_PROBABILITY) or re.match(r"p[er]?( |$)", heading.words):
        if is_annual:
            return Exceedance("probability", None if years not in (None, 1) else 1.0, is_percent)
        named = _NAMED_SPAN.fullmatch(heading.words)
        about_it = [title for title in _sentences(titles) if span(title) or title.has(_OF_A_SPAN)]
        spans = {span(title) or (1.0 if _is_annual(title) else None) for title in about_it} - {None}
        years = years or (float(named[1]) if named else spans.pop() if len(spans) == 1 else None)
        return Exceedance("probability", years, is_percent)
    if heading.has(_RATE) or is_annual:
        return Exceedance("rate", 1.0 if is_annual else years or 1.0, is_percent)
    return None


def stated_in_titles(titles: list[Heading]) -> Exceedance | None:
    """For a column whose own heading does not say."""
    sentences = _sentences(titles)
    kinds = (_PROBABILITY, _RATE, _RETURN_PERIOD)
    telling = [s for s in sentences if any(map(s.has, kinds)) and not s.has(r"hz|spectral freq\w*")]
    stated = {_stated(sentence, sentences) for sentence in telling}
    is_mixed = any(sum(map(sentence.has, kinds)) > 1 for sentence in telling)
    is_annual = any(map(_is_annual, telling)) or stated == {Exceedance("return period")}
    has_a_span = any(span(sentence) not in (None, 1) for sentence in sentences)
    is_open = has_a_span and not is_annual and stated <= {Exceedance("rate")}
    if (
        len(stated) > 1
        or is_mixed
        or is_open
        or any(_MULTIPLE.search(t.text) for t in titles if t.has(_RATE))
    ):
        raise InputError(
            "the titles leave open whether these are annual rates, probabilities or return "
            f"periods. {HEAD_THEM}"
        )
    return stated.pop() if stated else None


def _sentences(titles: list[Heading]) -> list[Heading]:
    """Without their design levels, such as 2 % in 50 years, or their formulas."""
    plain = (re.sub(r"=\s*-\s*(ln|log)\b.*", "", title.text) for title in titles)
    return [Heading(_LEVEL.sub("", Heading(text).words)) for text in plain]


def _speaks_of_a_span(title: Heading) -> bool:
    is_about_it = title.has(rf"{_PROBABILITY}|{_RATE}|exceed\w*") and not _is_annual(title)
    return is_about_it and span(title) not in (None, 1)


def _is_annual(heading: Heading) -> bool:
    return heading.has(_ANNUAL) or bool(_PER_YEAR.search(heading.text))


def span(heading: Heading) -> float | None:
    """In years. A longer one than any design life is a return period."""
    found = _SPAN.search(_LEVEL.sub("", heading.words))
    years = float(found[1] or found[2]) if found else None
    return (
        years if years and (years <= _LONGEST_SPAN or heading.has(f"(in|per) {years:g}")) else None
    )


def may_give_a_span(heading: Heading) -> bool:
    """In words that are not understood."""
    return bool(
        span(heading) not in (None, 1) or heading.has("10|25|30|50|75|100|%|life\\w*")
    ) and not heading.has(r"[\d.]+ (th|st|nd)|vs? 30|rot ?d \d+")
