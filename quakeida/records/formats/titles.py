"""What the lines above a record's numbers say of its time step, unit and length."""

import re
from dataclasses import dataclass, field

from quakeida.common.acceleration_units import in_g
from quakeida.common.headings import Heading, in_metres_a_second
from quakeida.common.text import NUMBER, to_number
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.trace import NotAcceleration
from quakeida.records.plausibility import TIME_STEPS

USUAL_STEPS = (0.001, 0.002, 0.0025, 0.004, 0.005, 0.008, 0.01, 0.02, 0.025, 0.05)
_MOST_TITLES = 200
_SIZE = rf"(?P<size>\d+\s*/\s*\d+(?![.\d])|\d+,\d+(?![.\d])|{NUMBER})"
_IS = r"""\s*(?:[\[(](?P<before>[^\])]{1,12})[\])])?(?:[\s:=,;"']|\bis\b|\bof\b)*"""
_TIME_UNIT = r"\s*[\[(]?(?P<after>ms(?:ec)?\b|milli)?"
_STEP = (
    r"d_?t|delta[ _-]?t|[Δ∆] ?t|time[ _-]?(?:step|interval|increment|spacing)|step[ _]size"
    r"|sampl\w*[ _-](?:interval|period|time|step|spacing)|intervals?|paso de tiempo|گام زمانی"
)
_RATE = r"sampl\w*[ _-]?(?:rate|freq\w*)|fs|samples?[ _](?:per|a)[ _]sec\w*|sps"
_COUNT = r"n_?pts|n_?points|n_?data|n_?steps|(?:number|num|no)\.?[ _](?:of[ _])?(?:data[ _])?(?:points|samples|values|data|steps)"  # noqa: E501
_START = r"(?<![a-z])"
_STEPS = (
    rf"{_START}(?:{_STEP})(?:_(?P<suffix>m?s)(?:ec)?)?{_IS}{_SIZE}{_TIME_UNIT}",
    rf"{_START}(?:spaced at|every|sampled at){_IS}{_SIZE}\s*(?=m?s(?:ec\w*)?\b){_TIME_UNIT}",
    rf"(?<![\w.]){_SIZE}\s*(?P<after>ms)?(?:(?:s|ec\w*)\.?)+[ -](?:time )?(?:intervals?|steps?)",
)
_RATES = (
    rf"{_START}(?:{_RATE})(?:_hz)?{_IS}{_SIZE}\s*(?P<after>k?hz|s(?:ec\w*)?\b)?",
    rf"(?<![\w.]){_SIZE}\s*(?:sps\b|(?:samples|points|pts)\s*(?:/|per )\s*s)",
    rf"sampled at\s*{_SIZE}\s*(?P<after>k?hz)",
)
_COUNTS = (
    rf"{_START}(?:{_COUNT}){_IS}(?P<size>\d+)(?![.\d]|,\d{{3}})",
    r"(?<![\w.,])(?P<size>\d\d+) (?:data )?(?:points|samples|values)\b(?!\s*(?:/|per|a |each|on ))",
)
_A_UNIT = r"[\[(]?(?P<unit>[a-z%][\w/^*²'-]*(?:\s?/\s?s[\w/^*²]*|\ss\^?-2)?)"
_UNIT_KEY = rf"""{_START}units?\b(?:[\s:=,;"']|\b(?:of|are|is|in|acc\w*)\b)*(?P<factor>[\d.][-\d.e^x×* ]*)?{_A_UNIT}"""  # noqa: E501
_IN_UNIT = rf"{_START}in\s+{_A_UNIT}"
_PEAK = rf"{_START}(?:pga|peak|max)[a-z .]*{_IS}{_SIZE}\s*{_A_UNIT}?"
_FACTOR = rf"{_START}(?:scal\w*[ _]factor|multipl\w+(?: by)?|divide(?: by)?|gain|sensitivity|factor){_IS}{_SIZE}"  # noqa: E501
_OF_THE_VALUES = r"ac[ce]\w*|values?|data|records?|motions?|series|history|شتاب"
_OF_SOMETHING_ELSE = r"pga|peak|max\w*|min\w*|range|scale|vs|sensitivity|sa|trigger"
_NOT_A_VALUE = r"s|secs?|seconds?|time|si|hz"


@dataclass
class Stated:
    """Each value with the line that first gives it."""

    steps: dict[float, int] = field(default_factory=dict)
    units: dict[float, tuple[str, int]] = field(default_factory=dict)
    counts: dict[int, int] = field(default_factory=dict)
    peaks: list[tuple[float, str, int]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def read(titles: Lines) -> Stated:
    stated = Stated()
    for number, whole in titles[-_MOST_TITLES:]:
        line = Line(number, whole[:300])
        _read_steps(line, stated)
        _read_units(line, stated)
        for match in _matches(_COUNTS, line):
            stated.counts.setdefault(int(match["size"]), number)
        for match in _matches([_FACTOR], line):
            if _size(match) not in (1.0, None):
                stated.doubts.append(
                    f"line {number} says '{match[0]}', and the values are taken as they stand. If "
                    "it is still to be applied, give it as a record table's factor."
                )
    return stated


def _matches(patterns: tuple[str, ...] | list[str], line: Line) -> list[re.Match[str]]:
    return [match for one in patterns for match in re.finditer(one, line.text, re.IGNORECASE)]


def _size(match: re.Match[str]) -> float | None:
    above, _, below = match["size"].replace(",", ".").partition("/")
    size, divisor = to_number(above.strip()), to_number(below.strip() or "1")
    return size / divisor if size and divisor else None


def _unit_beside(match: re.Match[str]) -> str:
    parts = match.groupdict()
    return (parts.get("after") or parts.get("before") or parts.get("suffix") or "").lower()


def _read_steps(line: Line, stated: Stated) -> None:
    found = []
    for match in _matches(_STEPS, line):
        seconds = 1e-3 if _unit_beside(match).startswith(("ms", "milli")) else 1.0
        found.append((match, seconds * (_size(match) or 0)))
    for match in _matches(_RATES, line):
        size, unit = _size(match) or 0, _unit_beside(match)
        # Some call the time step a sampling rate.
        is_a_step = size < 1 and not unit.endswith("hz")
        found.append(
            (match, size if is_a_step or not size else 1 / (size * 1000 ** (unit == "khz")))
        )
    for match, step in found:
        if TIME_STEPS[0] <= step <= TIME_STEPS[1]:
            stated.steps.setdefault(float(f"{step:.9g}"), line.number)
        else:
            stated.doubts.append(
                f"line {line.number} says '{match[0].strip()}', which is no time step of a record "
                "and is not used."
            )


def _read_units(line: Line, stated: Stated) -> None:
    title = Heading(line.text)
    units = []
    for match in _matches([_UNIT_KEY], line):
        rest = re.split(r"[\s,;]+", line.text[match.end() :])
        named = [unit.strip("()[].") for unit in (match["unit"], *rest)]
        factor = to_number((match["factor"] or "1").strip(" x×*"))
        if factor and (unit := next(filter(in_g, named), None)):
            units.append(
                (f"{factor:g} {unit}" if factor != 1 else unit, factor * (in_g(unit) or 0))
            )
        elif in_metres_a_second(named[0]) and not title.has("vs|ac[ce]\\w*"):
            raise NotAcceleration(f"values in {named[0]}")
        elif not re.fullmatch(_NOT_A_VALUE, named[0], re.IGNORECASE):
            stated.doubts.append(f"line {line.number} says '{match[0]}', which is not understood.")
    for match in _matches([_PEAK], line):
        size, unit = _size(match), str(match["before"] or match["unit"] or "")
        if size and in_g(unit):
            stated.peaks.append((abs(size), unit, line.number))
    if not units and not title.has(_OF_SOMETHING_ELSE):
        named = [match["unit"] for match in _matches([_IN_UNIT], line)] + title.bracketed()
        if title.has(_OF_THE_VALUES) or in_g(title.text.strip("#%[]() ")):
            named += [*title.units(), title.text.strip("#%[]() ")]
        units = [(unit, size) for unit in named if (size := in_g(unit))]
    for unit, size in units:
        stated.units.setdefault(size, (unit, line.number))
