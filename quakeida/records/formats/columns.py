"""Plain accelerations, with or without times, under any title lines."""

import contextlib
import re
from dataclasses import replace

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.headings import Heading, not_used
from quakeida.common.text import plain_digits, to_number
from quakeida.common.workbooks import Rows, workbook_sheets
from quakeida.records.formats import lines as text
from quakeida.records.formats import plain_headings as headings
from quakeida.records.formats import plain_numbers, titles
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.text_columns import without_text_columns
from quakeida.records.formats.titles import Stated
from quakeida.records.formats.trace import Hints, NotAcceleration, Trace

NAME = "plain numbers"
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]|[\s_](g|gal|\w+/s\S+)\W*$", re.IGNORECASE)
_UNKNOWN_UNIT = re.compile(r"counts?|[mµu]?v|volts?|\S*/s\S*|[\d.e^x×* -]+(g|gal|\S+/s\S*)", re.I)
_END = re.compile(r"\W*(end|eof)\D*$", re.IGNORECASE)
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
    notes = [
        line for other, rows in sheets.items() if other not in filled for line in _as_lines(rows)
    ]
    with contextlib.suppress(NotAcceleration):
        said = titles.read(notes if filled else [])
        if said.steps or said.units:
            doubts += ("a time step or a unit on another sheet is not used.",)
    return [
        replace(trace, taken=taken + trace.taken, doubts=doubts + trace.doubts)
        for trace in read(_as_lines(workbook_sheets(raw, only=name)[name]))
    ]


def _as_lines(rows: Rows) -> Lines:
    margin = min(next(n for n, cell in enumerate(row) if cell) for _, row in rows)
    return [Line(number, plain_digits("\t".join(row[margin:]).rstrip())) for number, row in rows]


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
    table, labels, places, taken = _table(rows, data, above, stated)
    _refuse_a_spectrum(table, labels, above)
    times = headings.time_columns(labels, table)
    if above and _is_a_title(labels, times, above[-1].text):
        labels = headings.under_a_title(above[-1].text, len(labels))
    if not (wanted := headings.motion_columns(labels, table, times, stated.doubts)):
        raise _unheaded(data[0].number, len(labels), bool(times))
    if stated.other_motion and not any(headings.is_motion(labels[n]) for n in wanted):
        raise NotAcceleration(stated.other_motion)
    unused = [n for n in range(len(labels)) if n not in times + wanted]
    constants = (n for n in unused if not np.ptp(table[:, n]))
    titles.read([Line(data[0].number, f"{labels[n]}: {table[0, n]}") for n in constants], stated)
    _check_count(len(table), stated, taken)
    taken += not_used([*left, *(Heading(labels[n]) for n in unused)])
    traces = []
    for column in wanted:
        label, values = labels[column], table[:, column]
        name = _UNIT.sub("", label).strip() if len(wanted) > 1 else ""
        said = [f"{_named(label, column)} is the acceleration"] if len(labels) > 1 else []
        dt = _step(table, labels, _times_of(column, times, table), places, stated, said)
        unit = _unit(label, values, stated, said)
        sense = headings.sense(label) or (stated.sense if len(wanted) == 1 else 0)
        said += ["it is said to be vertical"] * bool(sense and len(wanted) == 1)
        traces.append(Trace(values, dt, unit, name, sense, taken=(*said, *taken)))
    peaks = tuple(peak * (in_g(unit) or 0) for peak, unit, _ in stated.peaks)
    hints = Hints(stated.possible_steps, stated.possible_units, peaks * (len(wanted) == 1))
    doubts = tuple(dict.fromkeys(stated.doubts))
    return [replace(trace, doubts=doubts, hints=hints) for trace in traces]


def _table(
    rows: plain_numbers.Rows, data: Lines, above: Lines, stated: Stated
) -> tuple[Floats, list[str], list[int], list[str]]:
    """With each column's label, each row's line, and what is to be said of the layout."""
    width, places = len(rows[0]), [line.number for line in data]
    labels = headings.column_labels([line.text for line in above], width, data[0].text)
    has_a_number = any(to_number(label) is not None for label in labels)
    if has_a_number and len(above) > 1 and headings.is_a_row_of_headings(above[-2].text):
        raise InputError(f"line {above[-1].number} is not all numbers. Repair or remove it.")
    is_headed = width > 1 and all(map(headings.is_known, labels))
    series = None if is_headed else plain_numbers.one_series(rows, stated)
    if series is None:
        return plain_numbers.as_table(rows, data), labels, places, []
    table = series.reshape(len(series), -1)
    labels = headings.under_a_title(above[-1].text if above else "", table.shape[1])
    places = np.repeat(places, width // table.shape[1]).tolist()
    return table, labels, places, [f"the values run along the lines, {width} to a line"]


def _is_a_title(labels: list[str], times: list[int], line: str) -> bool:
    """A title may split into as many parts as there are columns."""
    if len(labels) == 1 or (all(map(headings.is_known, labels)) and not times):
        return False
    if times:
        return len(labels) == 2 and not headings.heads_the_times(labels[times[0]])
    return labels == line.lstrip("#% ").split()


def _unheaded(line: int, width: int, has_times: bool) -> InputError:
    cure = "Head them, or keep only time and acceleration."
    if not has_times:
        cure = (
            "If they are components, head them. If the lines continue one series, put the number "
            "of values above them, as 'NPTS = 2000', or put one value on each line."
        )
    return InputError(
        f"line {line}: there are {width} columns, and none is headed 'acceleration'. {cure}"
    )


def _named(label: str, column: int) -> str:
    return f"column {Heading(label)}" if 0 < len(label) < 30 else f"column {column + 1}"


def _times_of(column: int, times: list[int], table: Floats) -> int | None:
    """Records side by side each have their times to their left. Times count before a counter."""
    clocks = [n for n in times if not headings.is_counter(table[:, n])] or times
    return max((n for n in clocks if n < column), default=clocks[0] if clocks else None)


def _refuse_a_spectrum(table: Floats, labels: list[str], above: Lines) -> None:
    if Heading(labels[0]).is_only(_ABSCISSA) and len(labels) > 1:
        raise NotAcceleration(
            f"a spectrum (its first column is '{labels[0]}', a period or a frequency)"
        )
    if table.min() >= 0 and any(Heading(line).has(_ORDINATE) for _, line in above[-_MOST_TITLES:]):
        raise NotAcceleration("a spectrum (a title says so, and no value is negative)")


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
        if seconds == 1 and headings.is_counter(column):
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
    if stated.is_multiplied:
        return None
    if (unit := headings.headed_unit(label)) and not heading.has(r"pga|peak|max\w*|unit\w*|from"):
        said.append(f"its heading gives the unit, {unit}")
        return in_g(unit)
    odd = [unit for unit in heading.bracketed() if _UNKNOWN_UNIT.fullmatch(unit)]
    if odd and heading.is_only(r"\S*"):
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
