"""What the lines above a record's numbers say of its time step, unit and length."""

import re
import unicodedata
from dataclasses import dataclass, field

from quakeida.common.acceleration_units import in_g
from quakeida.common.headings import Heading, in_metres_a_second
from quakeida.common.text import NUMBER, to_number
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.trace import NotAcceleration, upwards
from quakeida.records.plausibility import TIME_STEPS

USUAL_STEPS = (0.001, 0.002, 0.0025, 0.004, 0.005, 0.008, 0.01, 0.02, 0.025, 0.05)
_MOST_TITLES = 200
_LOWEST_RATE = 10  # Hz
_SIZE = rf"(?P<size>\d+\s*/\s*\d+(?![.\d])|0,\d+(?![.\d])|{NUMBER})"
_IS = r"""\s*(?:[\[(](?P<before>[^\])]{1,12})[\])])?(?:[\s:=,;"']|\b(?:is|of|in sec\w*)\b)*"""
_TIME_UNIT = r"\s*[\[(]?(?P<after>ms(?:ec)?\b|milli)?"
_STEP = (
    r"d_?t|delta[ _-]?t|[Δ∆] ?t|time[ _-]?(?:step|interval|increment|spacing)|step[ _]size"
    r"|sampl\w*[ _-](?:interval|period|time|step|spacing)|^\W*interval|equal spacing"
    r"|(?:paso|intervalo) de (?:tiempo|muestreo)|گام زمانی|时间间隔"
)
_RATE = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)"
    r"|(?:tasa|frecuencia) de muestreo|samples?[ _](?:per|a)[ _]sec\w*|sps"
)
_COUNT = (
    r"n_?(?:pts|points|data|steps)|n[uú]mero (?:total )?de (?:muestras|datos|puntos)"
    r"|(?:number|num|no)\.?[ _](?:of[ _])?(?:data[ _])?(?:points|samples|values|data|steps)"
)
_START = r"(?<![a-z])"
_STEPS = (
    rf"{_START}(?:{_STEP})(?:_(?P<suffix>m?s)(?:ec)?)?{_IS}{_SIZE}{_TIME_UNIT}",
    rf"{_START}(?:spaced at|every|sampled at){_IS}{_SIZE}\s*(?=m?s(?:ec\w*)?\b){_TIME_UNIT}",
    rf"(?<![\w.]){_SIZE}\s*(?P<after>ms)?(?:(?:s|ec\w*)\.?)+[ -](?:time )?(?:intervals?|steps?)",
)
_RATES = (
    rf"{_START}(?:{_RATE})(?:_hz)?{_IS}{_SIZE}\s*(?P<after>k?hz|s(?:ec\w*)?\b)?",
    rf"(?<![\w.]){_SIZE}\s*(?:sps\b|(?:samples|points|pts|muestras)\s*(?:/|per )\s*s)",
    rf"(?:sampled at|{_START}fs{_IS})\s*{_SIZE}\s*(?P<after>k?hz)",
)
_COUNTS = (
    r"\bN\s*=\s*(?P<size>\d+)(?=\W+dt\b)",
    rf"{_START}(?:{_COUNT}){_IS}(?P<size>\d+)(?![.\d]|,\d{{3}})",
    r"(?<![\w.,])(?P<size>\d\d+) (?:data )?(?:points|samples|values),? (?:at|equal|spaced)",
)
_A_UNIT = r"[\[(]?(?P<unit>[a-z%][\w/^*²'-]*(?:\s?/\s?s[\w/^*²]*|\ss\^?-2)?)"
_UNIT_KEY = (
    rf"""{_START}(?:units?|unidad(?:es)?|单位)\b(?:[\s:=,;"']|\b(?:of|are|is|in|acc\w*)\b)*"""
    rf"(?P<factor>[\d.][-\d.e^x×* ]*)?{_A_UNIT}"
)
_IN_UNIT = rf"{_START}in\s+{_A_UNIT}"
_PEAK = rf"{_START}(?:pga|peak|max)[a-z .]*{_IS}{_SIZE}\s*{_A_UNIT}?"
_FACTOR = (
    rf"{_START}(?:scal\w*[ _]factor|multiplier|gain|sensitivity"
    r"|(?:^|conversion |amplitude )factor)"
    rf"{_IS}{_SIZE}"
)
_MULTIPLIED = re.compile(
    r"(\b(g|gal)|/s\S*)[\s)\]]*(?<!\*)[x×*]\s*\.?\d"
    r"|[(\[\s][x×]\s*[\d.^e-]+\s*(g|gal|\w+/s\S*)\b"
    r"|(tenths|hundredths|thousandths) of|(multiply|divide) by [\d.]+"
    r"|^\s*1\.0e[-+]\d+ \*",  # the last is MATLAB's
    re.IGNORECASE,
)
# Such a line may give the step of something else than these numbers.
_INCIDENTAL = r"original\w*|resampl\w*|decimat\w*|downsampl\w*|analysis|recommend\w*|before"
_OF_A_FILTER = r"filter\w*|\w*pass|band\w*|corner|cut\w*|natural|range|nyquist|damping|lp|hp|pga"
_A_NUMBER = rf"(?<![\w.]){_SIZE}\s*(?P<after>hz|sps)?"
_USUAL_RATES = (50, 100, 125, 200, 250, 256, 400, 500, 1000)
_MENTIONED_UNIT = re.compile(
    r"(?<![\w/])(?<!\d )(gals?|(?:[cm]?m|in|ft)/s\S*|[см]?м/с\S*)(?<![)\],.;])", re.I
)
_CYRILLIC = str.maketrans("см", "cm")
_COMPONENT = (
    r"\b(?:comp\w*|direction|dir|chan\w*|canal|orientation)\b[\s.:=]*"
    r"(?P<name>[a-z][a-z-]*)\b(?! +[a-z]\b)",
    r"\b(?P<name>vertical) (?:comp|acc|direction|(?:ground )?motion)",
)
_OTHER_MOTION = r"vel|veloc\w*|disp|displ\w*|strain"
_NOT_OF_THE_VALUES = r"pulses?|shear wave|vs|peak|pg[vd]|max\w*|initial|acc|acce?l|accelerations?"
_OF_THE_VALUES = r"ac[ce]\w*|values?|data|records?|motions?|series|history|شتاب"
_OF_SOMETHING_ELSE = r"pga|peak|max\w*|min\w*|range|scale|vs|sensitivity|sa|trigger|from"
_NOT_A_VALUE = r"s|secs?|seconds?|time|si|hz"


@dataclass
class Stated:
    """Each value with the line that first gives it."""

    steps: dict[float, int] = field(default_factory=dict)
    units: dict[float, tuple[str, int]] = field(default_factory=dict)
    counts: dict[int, int] = field(default_factory=dict)
    peaks: list[tuple[float, str, int]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    possible_steps: dict[float, int] = field(default_factory=dict)
    possible_units: dict[float, tuple[str, int]] = field(default_factory=dict)
    is_multiplied: bool = False  # its unit is
    sense: int = 0  # 1 or −1 for a vertical
    other_motion: str = ""


def read(titles: Lines, earlier: Stated | None = None) -> Stated:
    stated = earlier or Stated()
    for number, whole in titles[-_MOST_TITLES:]:
        line = Line(number, unicodedata.normalize("NFKC", whole[:300]))
        _read_steps(line, stated)
        _read_units(line, stated)
        _read_kind(line, stated)
        if multiple := _MULTIPLIED.search(line.text):
            stated.is_multiplied = True
            stated.doubts.append(
                f"line {number} says '{multiple[0].strip()}', so its unit is not understood."
            )
        for match in _matches(_COUNTS, line):
            stated.counts.setdefault(int(match["size"]), number)
        for match in _matches([_FACTOR], line):
            if _size(match) not in (1.0, None):
                stated.doubts.append(
                    f"line {number} says '{match[0]}', and the values are taken as they stand. If "
                    "it is still to be applied, give it as a record table's factor."
                )
    if any(re.search(r"\bacc(el\w*ion)?s?\b", title, re.IGNORECASE) for _, title in titles):
        stated.other_motion = ""
    return stated


def _read_kind(line: Line, stated: Stated) -> None:
    title = Heading(line.text)
    if not title.has(_NOT_OF_THE_VALUES) and title.has(_OTHER_MOTION):
        stated.other_motion = f"velocity, displacement or strain (by line {line.number})"
    if not title.has(r"horizontal|[ns] ?s|e ?w"):
        for match in _matches(_COMPONENT, line):
            stated.sense = stated.sense or upwards(match["name"])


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
        rate = 1000 * size if unit == "khz" else size
        found.append((match, size if is_a_step else 1 / rate if rate >= _LOWEST_RATE else 0.0))
    title = Heading(line.text)
    steps = stated.possible_steps if title.has(_INCIDENTAL) else stated.steps
    for match, step in found:
        if not TIME_STEPS[0] <= step <= TIME_STEPS[1]:
            stated.doubts.append(
                f"line {line.number} says '{match[0].strip()}', which is no time step of a record "
                "and is not used."
            )
            continue
        steps.setdefault(float(f"{step:.9g}"), line.number)
        # A row of a table may go on with the steps of the other columns.
        cells = re.split(r"[,;\t]", line.text[match.end("size") :])[1:]
        for size in filter(None, map(to_number, map(str.strip, cells))):
            steps.setdefault(size if size < 1 else 1 / size, line.number)
    for match in _matches([_A_NUMBER], line) if not title.has(_OF_A_FILTER) else ():
        size = _size(match) or 0
        if size in USUAL_STEPS:
            stated.possible_steps.setdefault(size, line.number)
        elif size in _USUAL_RATES and (match["after"] or title.has("hz|fs")):
            stated.possible_steps.setdefault(1 / size, line.number)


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
        is_of_acceleration = title.has(r"ac[ce]\w*|in g")
        named = [unit for unit in named if unit != "G" or is_of_acceleration]
        units = [(unit, size) for unit in named if (size := in_g(unit))]
    for unit in _MENTIONED_UNIT.findall(line.text) if not title.has(_OF_SOMETHING_ELSE) else ():
        if size := in_g(unit.lower().replace("/с", "/s").translate(_CYRILLIC)):
            stated.possible_units.setdefault(size, (unit, line.number))
    for unit, size in units:
        stated.units.setdefault(size, (unit, line.number))
