"""The intensity measure and unit that a heading, a title or a file's name states."""

import re
from collections.abc import Sequence

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.common.headings import Heading, in_metres_a_second
from quakeida.common.text import plain_digits
from quakeida.results.measure import NAMES, Measure

_SIZE = r"(\d+(?:\.\d*)?|\.\d+)"
_SA = r"p?s_?a(?:_?t1?|col\w*)?|spectral[ _]acc\w*"
# The first that matches counts. Those in capitals are not among ours.
_NAMES = {
    "Sa_avg2": r"sa_?avg_?2(?![.\d])",
    "avgsa": rf"sa[_, ]?av(?:g|e|erage)(?:_?3(?![.\d]))?|(?:avg|average)[_ ]?(?:{_SA})",
    "fiv3": "fiv_?3",
    "pga": "pga|peak[ _]ground[ _]acc\\w*",
    "pgv": "pgv|peak[ _]ground[ _]vel\\w*",
    "sa": _SA,
    "cav": "cav",
    "arias": "arias|^ia",
    "PGD": "pgd",
    "Sd": r"sdi?(?=\s*\(\s*(?:T|\d))|spectral[ _]disp\w*",
    "Sv": r"p?sv(?=\s*\(\s*(?:T|\d))|spectral[ _]vel\w*",
    "MMI": "mmi",
    "Significant duration": r"(?:rsd|ds)5[79]5",
}
_WITH_A_PERIOD = ("sa", "avgsa", "Sa_avg2", "fiv3")
_PERIODS = (  # as they follow the name
    rf"_?(?:RotD\d+|geomean)?\s*[(\[]\s*(?:T_?1?\s*=\s*)?{_SIZE}(?![\d.]|\s*[%g])",
    r"_?(\d+p\d+)",  # nshmp-haz's SA1P0
    r"[ _]?(\d+\.\d+)(?![\d.]|\s*(?:g|%))",
)
_SECONDS = re.compile(
    rf"(?<![a-z])T_?1?\s*=\s*{_SIZE}(?![\d.]|\s*y)"
    rf"|(?<![\d.]){_SIZE}[ _]?s(?:ecs?|econds?)?(?![a-z\d])",
    re.IGNORECASE,
)
_DAMPING = re.compile(rf"{_SIZE}\s*%[\s-]*damp|damping\W+{_SIZE}\s*%|,\s*{_SIZE}\s*%\s*\)", re.I)
_UNIT_LIKE = re.compile(
    r"[\d.e^-]*\s*[x×*]?\s*(g|[cm]?m|in|ft|\S+/\S+)(\s*[x×*]\s*\d.*)?", re.IGNORECASE
)
# Anywhere in a heading, and as R and MATLAB rename it too: Sa..m.s2. or Sa_m_s_2_
_PER_SECOND_SQUARED = re.compile(
    r"(?<![a-z])(?<!\d )([cm]?m|in|ft)[/._ ]*p?s(?:ec)?(?:[._^*-]*[2²]|/s)(?![\da-z]|\.\d)", re.I
)
_GENERAL = (
    "im|imls?|ims|intensity|intensities|intensidad|ground motions?|acc|accel|acceleration|شتاب|شدت"
)


def stated_measure(text: str) -> Measure:
    text = plain_digits(text)
    seconds = _SECONDS.search(text)
    period = float(seconds[1] or seconds[2]) if seconds else None
    for name, pattern in _NAMES.items():
        found = _named(pattern, text)
        if found is None:
            continue
        if name not in _WITH_A_PERIOD:
            return Measure(name)
        for form in _PERIODS:
            if stated := re.match(form, text[found.end() :], re.IGNORECASE):
                period = float(stated[1].lower().replace("p", "."))
                break
        if name == "sa" and period == 0:
            return Measure("pga")
        measure = Measure(name, period, component=_component(text))
        if damping := _DAMPING.search(text):
            return measure._replace(damping=float(next(filter(None, damping.groups()))) / 100)
        return measure
    return Measure("sa", period) if period else Measure("")


def _component(text: str) -> str:
    found = re.search(r"(rotd\d+)|geo(?:metric)?[ _]?mean", text, re.IGNORECASE)
    return (found[1] or "geomean").lower() if found else ""


def _named(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?<![a-z])(?:{pattern})(?=rotd|[^a-z]|$)", text, re.IGNORECASE)


def first_stated(*texts: str) -> Measure:
    """Later texts may give the period of the measure that an earlier one names."""
    stated = [measure for measure in map(stated_measure, texts) if measure.name]
    if not stated:
        return Measure("")
    first = stated[0]
    alike = [one for one in stated if one.name == first.name and one.period]
    return (alike[0] if alike else first)._replace(component=_component(" ".join(texts)))


def names_a_measure(heading: Heading) -> bool:
    """A period alone does not."""
    texts = (heading.text, heading.words)
    return any(_named(pattern, text) for pattern in _NAMES.values() for text in texts)


def is_intensity(heading: Heading) -> bool:
    return names_a_measure(heading) or heading.has(_GENERAL) or bool(stated_unit(heading))


def stated_unit(heading: Heading, cells: Sequence[str] = ()) -> tuple[str, float, str] | None:
    """The unit as written, and its size in g or in m/s, with which of those."""
    if re.search(r"(%|per ?cent|pct)\s*(of\s*)?g\b", heading.text, re.IGNORECASE):
        are_ratios = any(cell.endswith("%") for cell in cells)  # and are read as such
        return "% of g", 1.0 if are_ratios else 0.01, "g"
    spelt = [f"{match[1].lower()}/s2" for match in _PER_SECOND_SQUARED.finditer(heading.text)]
    for unit in (*spelt, *heading.units()):
        if (size := in_g(unit)) and unit not in ("MG", "UG", "Mg"):
            return unit, size, "g"
        if size := in_metres_a_second(unit):
            return unit, size, "m/s"
    return None


def unit_in_titles(titles: list[str]) -> tuple[str, float, str] | None:
    """From a title that speaks of the intensity, and not of Vs30, say."""
    for title in titles:
        text = re.sub(r"(?i)(from|vs_?30)\W+[^,;]*", "", title)
        heading = Heading(text)
        is_about_it = names_a_measure(heading) or heading.has(f"{_GENERAL}|units?|values")
        if is_about_it and (unit := stated_unit(heading)):
            return unit
    return None


def require_plain(heading: Heading) -> None:
    """Refuses a column whose heading changes the meaning of its numbers in some unknown way."""
    if heading.has("ln|log") and not heading.has("log scale"):
        raise InputError(f"{heading} is a logarithm. Give the values themselves.")
    measure = stated_measure(heading.text)
    if stated_unit(heading) or (measure.name and measure.name not in NAMES):
        return
    if odd := [unit for unit in heading.bracketed() if _UNIT_LIKE.fullmatch(unit)]:
        raise InputError(
            f"the unit '{odd[0]}' of {heading} is not understood. Use g, m/s2, cm/s2, m/s or cm/s."
        )
