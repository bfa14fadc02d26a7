"""Takes the columns of words, dates or gaps out of a plain file whose headings tell them apart."""

import csv
import itertools
from datetime import datetime

from quakeida.common.errors import InputError
from quakeida.common.headings import Heading, is_row_of_units
from quakeida.common.sheets import cell_number
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.plain_headings import is_motion, is_time
from quakeida.records.formats.plain_numbers import refuse_thousands

_OF_A_RECORD = r"comp\w*|direction|dir|channel|record|station|name|event|variable|gm|id"
_MOST_TITLES, _ROWS_SAMPLED, _LONGEST_LINE = 100, 100, 10_000


def without_text_columns(lines: Lines) -> tuple[Lines, list[Heading]]:
    """With the headings of the columns that were taken out."""
    for at, (_, line) in enumerate(lines[:_MOST_TITLES]):
        for mark in "\t;,":
            if mark not in line or len(line) > _LONGEST_LINE:
                continue
            sample = [Line(n, text[:_LONGEST_LINE]) for n, text in lines[at : at + _ROWS_SAMPLED]]
            names, *rows = _cells(sample, mark)
            if not (numeric := _numeric_cells(names, rows)):
                continue
            if all(map(all, numeric)) and all(names):
                return lines, []
            kept, times = _kept(names, numeric)
            heading = Line(lines[at].number, "\t".join(names[n] or "index" for n in kept))
            left = [Heading(name) for n, name in enumerate(names) if n not in kept]
            table = _cells(lines[at + 1 :], mark)
            said = _constants(names, table, kept, lines[at].number)
            return [*lines[:at], *said, heading, *_only(lines[at + 1 :], table, kept, times)], left
    return lines, []


def _cells(lines: Lines, mark: str) -> list[list[str]]:
    try:
        rows = (next(csv.reader([line.text], delimiter=mark)) for line in lines)
        return [[cell.strip() for cell in row] for row in rows]
    except csv.Error as error:
        raise InputError(f"the table cannot be read: {error}.") from None


def _numeric_cells(names: list[str], rows: list[list[str]]) -> list[list[bool]]:
    """Which of the rows' cells are numbers. Empty unless `names` head accelerations in them."""
    motion = next(
        (n for n, name in enumerate(names) if is_motion(name) and not is_time(name)), None
    )
    if motion is None or not rows or not 2 <= max(map(len, rows)) <= len(names):
        return []
    rows = rows[1:] if is_row_of_units(rows[0]) else rows
    padded = (row + [""] * (len(names) - len(row)) for row in rows)
    numeric = [[cell_number(cell) is not None for cell in row] for row in padded]
    has_a_value = [row[motion] for row in numeric]
    return numeric if sum(has_a_value) > len(rows) / 2 and has_a_value[0] else []


def _kept(names: list[str], numeric: list[list[bool]]) -> tuple[list[int], int | None]:
    """The columns of the times and the motions, and which of them has dates or clock times."""
    times = [n for n, name in enumerate(names) if is_time(name)]
    # Columns of numbers whose headings are unknown are for the reader to judge.
    named = (n for n, name in enumerate(names) if name and n not in times)
    motions = [n for n in named if is_motion(names[n]) or all(row[n] for row in numeric)]
    if clocks := [n for n in times if numeric[0][n]]:
        return sorted(clocks + motions), None
    if times:  # perhaps with a date beside them
        return sorted([times[-1], *motions]), times[-1]
    has_an_index = motions[0] > 0 and all(row[0] for row in numeric)  # which pandas leaves unheaded
    return [0] * has_an_index + motions, None


def _constants(names: list[str], table: list[list[str]], kept: list[int], line: int) -> Lines:
    """A column that has one value says what a title could. One with a few parts several records."""
    said = []
    for n, name in enumerate(names):
        values = [row[n] for row in table if len(row) > n and row[n]] if n not in kept else []
        runs = [value for value, _ in itertools.groupby(values)]
        if len(runs) == 1:
            said.append(Line(line, f"{name}: {runs[0]}"))
        elif runs and Heading(name).has(_OF_A_RECORD) and len(runs) < len(values) / 2:
            raise InputError(
                f"the column '{name}' parts several records, such as '{runs[0]}' and '{runs[1]}'. "
                "Give each a column or a file of its own."
            )
    return said


def _only(lines: Lines, table: list[list[str]], kept: list[int], times: int | None) -> Lines:
    """Dates and clock times become seconds."""
    for column in kept:
        refuse_thousands("\n".join(row[column] for row in table if len(row) > column))
    result, start = [], None
    for (number, _), cells in zip(lines, table, strict=True):
        cells += [""] * max(kept)
        if times is not None and (moment := _moment(cells[times])):
            start = start or moment
            cells[times] = f"{(moment - start).total_seconds():.6f}"
        if any(cells[n] for n in kept):
            row = (cells[n].replace(",", ".") or "n/a" for n in kept)
            result.append(Line(number, "\t".join(row)))
    return result


def _moment(cell: str) -> datetime | None:
    if ":" not in cell:
        return None
    try:
        stamp = datetime.fromisoformat(cell if "-" in cell[:5] else f"2000-01-01T{cell}")
    except ValueError:
        return None
    return stamp.replace(tzinfo=None)
