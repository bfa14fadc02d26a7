"""Plain accelerations, with or without times, under any title lines."""

import re
from dataclasses import replace

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.headings import Heading, listed
from quakeida.common.text import plain_digits, to_number
from quakeida.common.workbooks import Rows, workbook_sheets
from quakeida.records.formats import lines as text
from quakeida.records.formats import plain_numbers, titles
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.plain_headings import (
    ACCELERATION,
    DIRECTION,
    OTHER_MOTION,
    column_labels,
    has_headings,
    headed_unit,
    is_known,
    is_motion,
    is_time,
)
from quakeida.records.formats.text_columns import without_text_columns
from quakeida.records.formats.titles import Stated
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "plain numbers"
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]|[\s_](g|gal|\w+/s\S+)\W*$", re.IGNORECASE)
_UNKNOWN_UNIT = re.compile(r"counts?|[mµu]?v|volts?|\S*/s\S*|[\d.e^x×* -]+(g|gal|\S+/s\S*)", re.I)
_END = re.compile(r"\W*(end|eof)\b\D*$", re.IGNORECASE)
_ABSCISSA = r"(natural |spectral )?(periods?|per[ií]odo|freq\w*)( [tf])?( s| sec| hz)?|t ?n|f hz"
_ORDINATE = r"p?sa|spectr\w*|espectr\w*|طیف"
_MOST_TITLES, _FEWEST_IN_A_SHEET = 100, 5


def read_workbook(raw: bytes) -> list[Trace]:
    """The first sheet that has numbers."""
    sheets = workbook_sheets(raw, most_rows=2 * _MOST_TITLES)
    filled = [name for name, rows in sheets.items() if _has_numbers(_as_lines(rows))]
    name, *others = filled or list(sheets)[:1]
    taken = (f"the sheet is '{name}'",) if len(sheets) > 1 else ()
    left = ", ".join(f"'{other}'" for other in others)
    doubts = (f"sheet '{name}' is read, and not {left}. Save each record on its own.",) * bool(left)
    return [
        replace(trace, taken=taken + trace.taken, doubts=doubts + trace.doubts)
        for trace in read(_as_lines(workbook_sheets(raw, only=name)[name]))
    ]


def _as_lines(rows: Rows) -> Lines:
    return [Line(number, plain_digits("\t".join(row).rstrip())) for number, row in rows]


def _has_numbers(lines: Lines) -> bool:
    start = without_text_columns(lines)[0]
    return sum(plain_numbers.starts_data(line.text) for line in start) >= _FEWEST_IN_A_SHEET


def read(lines: Lines) -> list[Trace]:
    lines, left = without_text_columns(lines)
    first = next(
        (at for at, (_, line) in enumerate(lines) if plain_numbers.starts_data(line)), None
    )
    if first is None:
        raise InputError(
            "this is in no format that quakeida knows, and no line holds only numbers. Give an "
            "acceleration file, and head its columns if any holds text."
        )
    above, data = lines[:first], lines[first : -1 if _END.match(lines[-1].text) else None]
    text.within_limit(len(data))
    stated, rows = titles.read(above), plain_numbers.rows_of(data)
    skipped = plain_numbers.sizes_above(rows, data, stated)
    rows, data = rows[skipped:], data[skipped:]
    labels = column_labels([line.text for line in above], len(rows[0]), data[0].text)
    if any(to_number(label) is not None for label in labels) and has_headings(above[-2:-1]):
        raise InputError(f"line {above[-1].number} is not all numbers. Repair or remove it.")
    is_headed = len(labels) > 1 and all(map(is_known, labels))
    series = None if is_headed else plain_numbers.one_series(rows, stated)
    places, taken = [line.number for line in data], []
    if series is None:
        table = plain_numbers.as_table(rows, data)
    else:
        table = series.reshape(len(series), -1)
        labels = [""] * (table.shape[1] - 1) + [above[-1].text if above else ""]
        places = np.repeat(places, len(rows[0]) // table.shape[1]).tolist()
        taken.append(f"the values run along the lines, {len(rows[0])} to a line")
    _refuse_a_spectrum(table, labels, above)
    times = _time_column(labels, table)
    if times is None and not is_headed and len(labels) > 1 and labels == _words(above):
        labels = [""] * len(labels)  # a title that has as many words as there are columns
    wanted = _motions(labels, times, above, data[0].number)
    dt = _step(table, labels, times, places, stated, taken)
    _check_count(len(table), stated, taken)
    left += [Heading(label) for n, label in enumerate(labels) if n != times and n not in wanted]
    if left := [heading for heading in left if heading.text]:
        taken.append(f"{listed(left)} {'are' if left[1:] else 'is'} not used")
    traces = []
    for column in wanted:
        label, values = labels[column], table[:, column]
        # A heading alone can name a vertical, and a longer title cannot.
        name = _UNIT.sub("", label).strip() if len(wanted) > 1 else ""
        said = [f"{_named(label, column)} is the acceleration"] if len(labels) > 1 else []
        unit = _unit(label, values, stated, said)
        trace = Trace(values, dt, unit, name, upwards(name), taken=(*said, *taken))
        traces.append(replace(trace, doubts=tuple(dict.fromkeys(stated.doubts))))
    return traces


def _named(label: str, column: int) -> str:
    return f"column {Heading(label)}" if 0 < len(label) < 30 else f"column {column + 1}"


def _words(above: Lines) -> list[str]:
    return above[-1].text.lstrip("#% ").split() if above else []


def _refuse_a_spectrum(table: Floats, labels: list[str], above: Lines) -> None:
    if Heading(labels[0]).is_only(_ABSCISSA) and len(labels) > 1:
        raise NotAcceleration(
            f"a spectrum (its first column is '{labels[0]}', a period or a frequency)"
        )
    if table.min() >= 0 and any(Heading(line).has(_ORDINATE) for _, line in above[-_MOST_TITLES:]):
        raise NotAcceleration("a spectrum (a title says so, and no value is negative)")


def _time_column(labels: list[str], table: Floats) -> int | None:
    if len(labels) == 1:
        return 0 if re.match(r"\W*time\s*($|[,;\t\[(])", labels[0], re.IGNORECASE) else None
    named = [n for n, label in enumerate(labels) if is_time(label)]
    rising = [n for n in range(len(labels)) if plain_numbers.rises(table[:, n])]
    # T may head the times or the transverse component, and X the times or a direction.
    named = [n for n in named if n in rising or not DIRECTION.fullmatch(labels[n]) or n == 0]
    if named:
        return named[0]
    if rising[:1] == [0] and not ACCELERATION.search(labels[0]) and not headed_unit(labels[0]):
        return 0 if not is_motion(labels[0]) or len(table) > _FEWEST_IN_A_SHEET else None
    unheaded = [n for n in rising if not is_motion(labels[n])]
    return unheaded[0] if len(unheaded) == 1 and len(table) > _FEWEST_IN_A_SHEET else None


def _motions(labels: list[str], times: int | None, above: Lines, first: int) -> list[int]:
    candidates = [column for column in range(len(labels)) if column != times]
    if not candidates:
        raise InputError("the only column is headed as time. Add the accelerations.")
    if wanted := [n for n in candidates if is_motion(labels[n])]:
        if len(labels) > 1 and not any(labels[:-1]) and times is None:
            wanted = []  # the last label is a title, and no heading
        else:
            return wanted
    said = " ".join(line for _, line in above)
    is_other = OTHER_MOTION.search(said) and not ACCELERATION.search(said)
    if OTHER_MOTION.search(labels[candidates[-1]]) or is_other:
        raise NotAcceleration("velocity or displacement")
    if len(candidates) > 1:
        cure = "Head them, or keep only time and acceleration."
        if times is None:
            cure = (
                "If they are components, head them. If the lines continue one series, put the "
                "number of values above them, as 'NPTS = 2000', or put one value on each line."
            )
        raise InputError(
            f"line {first}: there are {len(labels)} columns, and none is headed "
            f"'acceleration'. {cure}"
        )
    return candidates


def _step(
    table: Floats,
    labels: list[str],
    times: int | None,
    places: list[int],
    stated: Stated,
    taken: list[str],
) -> float | None:
    steps = " and ".join(f"{dt:g} s on line {line}" for dt, line in stated.steps.items())
    if times is not None:
        column, name = table[:, times], _named(labels[times], times)
        seconds = 1e-3 if Heading(labels[times]).has("ms|msec|millis\\w*") else 1.0
        if seconds == 1 and column[0] in (0, 1) and (np.diff(column) == 1).all():
            taken.append(f"{name} numbers the samples")
        else:
            dt = text.even_step(seconds * column, places)
            taken.append(f"{name} is the time, in {'s' if seconds == 1 else 'ms'}")
            if any(abs(other / dt - 1) > 0.01 for other in stated.steps):
                stated.doubts.append(f"its times step by {dt:g} s, and are used. It says {steps}.")
            return dt
    if not stated.steps:
        return None
    if max(stated.steps) > 1.01 * min(stated.steps):
        stated.doubts.append(f"it gives time steps of {steps}, so neither is used.")
        return None
    dt, line = next(iter(stated.steps.items()))
    taken.append(f"line {line} gives the time step")
    return dt


def _check_count(samples: int, stated: Stated, taken: list[str]) -> None:
    # Some count the steps, of which there is one less.
    if agreeing := [line for count, line in stated.counts.items() if abs(count - samples) <= 1]:
        taken.append(f"line {agreeing[0]} gives the number of values")
    elif stated.counts:
        count, line = next(iter(stated.counts.items()))
        if count > samples:
            raise InputError(
                f"line {line} promises {count} values, but the file holds {samples}. It was cut "
                "short or edited: download it again, or correct that line."
            )
        stated.doubts.append(f"line {line} promises {count} values, and all {samples} are used.")


def _unit(label: str, values: Floats, stated: Stated, said: list[str]) -> float | None:
    """In g. A column's own heading counts before the titles, and they before a stated peak."""
    heading = Heading(label)
    if (unit := headed_unit(label)) and not heading.has(r"pga|peak|max\w*|unit\w*"):
        said.append(f"its heading gives the unit, {unit}")
        return in_g(unit)
    if odd := [unit for unit in heading.bracketed() if _UNKNOWN_UNIT.fullmatch(unit)]:
        stated.doubts.append(f"the unit '{odd[0]}' in its heading is not understood.")
        return None
    if len(stated.units) > 1:
        units = " and ".join(f"{unit} on line {line}" for unit, line in stated.units.values())
        stated.doubts.append(f"it gives the units {units}, so neither is used.")
        return None
    for size, (unit, line) in stated.units.items():
        said.append(f"line {line} gives the unit, {unit}")
        return size
    for peak, unit, line in stated.peaks:
        if any(abs(abs(end) / peak - 1) < 0.03 for end in (values.min(), values.max())):
            said.append(f"the peak on line {line} shows the unit to be {unit}")
            return in_g(unit)
    return None
