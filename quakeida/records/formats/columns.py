"""Columns of acceleration, with or without times, under any title lines."""

import re

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.sheets import workbook_rows
from quakeida.common.text import plain_digits, to_number
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "plain text"
_ACCELERATION = re.compile(r"(?<![a-z])ac[ce]|شتاب|ivme|beschl", re.IGNORECASE)
_DIRECTION = re.compile(r"\W*a?_?([xyzneulvt]|n-?s|e-?w|u-?d|up|h[12])\W*([\[(].*)?", re.IGNORECASE)
_TIME = re.compile(r"\W*(t\b|t_|time|sec|zaman|zeit|temps|tiempo|زمان)", re.IGNORECASE)
_OTHER_MOTION = re.compile(
    r"(?<![a-z])(vel|disp|dis\b)|سرعت|[\[(]\s*(cm|mm|m|in)(/s(ec)?)?\s*[\])]", re.IGNORECASE
)
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]|[\s_](g|gal|\w+/s\S+)\W*$", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf)|#.*[!?A]|n/?a", re.IGNORECASE)


def read(lines: Lines) -> list[Trace]:
    first = next((at for at, line in enumerate(lines) if _starts_data(line.text)), None)
    if first is None:
        raise InputError(
            "this is in no format that quakeida knows, and no line holds only numbers. Give an "
            "acceleration file, with no columns of text."
        )
    titles, data = [line.text for line in lines[:first]], lines[first:]
    text.within_limit(len(data))
    table = _table(data)
    labels = _labels(titles, table.shape[1])
    if any(to_number(label) is not None for label in labels) and _is_heading(titles[-2:-1]):
        raise InputError(f"line {lines[first - 1].number} is not all numbers. Repair or remove it.")
    times, dt = _time_column(labels), None
    candidates = [column for column in range(len(labels)) if column != times]
    if not candidates:
        raise InputError("the only column is headed as time. Add the accelerations.")
    if times is not None:
        seconds = 1e-3 if re.search(r"\bms(ec)?\b", labels[times]) else 1.0
        dt = text.even_step(seconds * table[:, times], [line.number for line in data])
    wanted = [n for n in candidates if _is_motion(labels[n])]
    if not wanted:
        said = " ".join([*titles, labels[-1]])
        if _OTHER_MOTION.search(labels[-1]) or (
            _OTHER_MOTION.search(said) and not _ACCELERATION.search(said) and not _unit(labels[-1])
        ):
            raise NotAcceleration("velocity or displacement")
        if len(candidates) > 1:
            raise InputError(
                f"line {data[0].number}: there are {len(labels)} columns, and none is headed "
                "'acceleration'. Head them, or keep only time and acceleration."
            )
    traces = []
    for column in wanted or candidates:
        name = _UNIT.sub("", labels[column]).strip() if len(wanted) > 1 else ""
        traces.append(Trace(table[:, column], dt, _unit(labels[column]), name, upwards(name)))
    return traces


def read_workbook(raw: bytes) -> list[Trace]:
    rows = workbook_rows(raw)
    return read([Line(n, plain_digits("\t".join(row).strip())) for n, row in rows])


def _is_heading(titles: list[str]) -> bool:
    return any(_TIME.match(title) and _ACCELERATION.search(title) for title in titles)


def _time_column(labels: list[str]) -> int | None:
    if len(labels) == 1:
        return 0 if re.match(r"\W*time\s*($|[,;\t\[(])", labels[0], re.IGNORECASE) else None
    named = (n for n, label in enumerate(labels) if _TIME.match(label) and not _unit(label))
    return next(named, None if _is_motion(labels[0]) else 0)


def _is_motion(label: str) -> bool:
    says_so = _ACCELERATION.search(label) or _DIRECTION.fullmatch(label) or _unit(label)
    return bool(says_so) and not _OTHER_MOTION.search(label)


def _unit(label: str) -> float | None:
    units = (in_g(match[1] or match[2]) for match in _UNIT.finditer(label))
    return next(filter(None, units), None)


def _words(line: str, decimal_commas: bool) -> list[str]:
    if decimal_commas:
        line = re.sub(r"(?<![^\s;\"-]),(?=\d)|(?<=\d),(?=\d)", ".", line)
    return [word for word in re.split(r'[\s,;"|]+|(?<=[\d.])(?=-[\d.])', line) if word]


def _starts_data(line: str) -> bool:
    if re.match(r"\s*\d{4}-\d\d-\d\d", line):  # a date, and not three numbers that touch
        return False
    words = _words(line, decimal_commas=False)
    is_number = [to_number(word) is not None or _NOT_FINITE.fullmatch(word) for word in words]
    # A broken first row must be refused, and not skipped as a title.
    is_broken = len(words) == 2 and to_number(words[0]) == 0
    return bool(words) and (all(is_number) or is_broken)


def _labels(titles: list[str], width: int) -> list[str]:
    """Each column's heading, with its unit if that has a row of its own."""
    rows = []
    for title in titles[-2:]:
        title = title.strip().lstrip("#% ").strip(",;\t")
        marks = r"[,;\t|]" if re.search(r"[,;\t|]", title) else r"\s+(?![\[(])"
        rows.append([title] if width == 1 else [c.strip(' "') for c in re.split(marks, title)])
    if not rows:
        return [""] * width
    if len(rows[-1]) != width:
        return [""] * (width - 1) + [titles[-1] if width <= 2 else ""]
    if len(rows[0]) == width and in_g(rows[-1][-1].strip("[]()")) and len(rows) == 2:
        return [f"{name} [{unit.strip('[]()')}]" for name, unit in zip(*rows, strict=True)]
    return rows[-1]


def _table(data: Lines) -> Floats:
    whole = "\n".join(line.text for line in data)
    # With no point anywhere, a lone comma in a number is its decimal mark.
    commas = "." not in whole and not re.search(r",[-+\deE]*,|,-", whole)
    rows: list[list[float | None]] = []
    for number, line in data:
        words = _words(line, commas)
        rows.append([to_number(word) for word in words])
        if None in rows[-1]:
            word = words[rows[-1].index(None)][:20]
            raise InputError(f"line {number}: '{word}' is not a number. Repair or remove it.")
        if len(words) != len(rows[0]):
            raise InputError(
                f"line {number} has {len(words)} numbers, but line {data[0].number} has "
                f"{len(rows[0])}. Every line needs the same columns."
            )
    if len(rows) < 2:
        raise InputError("there is only one line of numbers. Put one sample on each line.")
    return np.array(rows)
