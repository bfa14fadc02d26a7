"""Takes the columns of words, dates or gaps out of a plain file whose headings tell them apart."""

import csv
from datetime import datetime

from quakeida.common.errors import InputError
from quakeida.common.headings import Heading, is_row_of_units
from quakeida.common.sheets import cell_number
from quakeida.records.formats.lines import Line, Lines
from quakeida.records.formats.plain_headings import is_motion, is_time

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
            return [*lines[:at], heading, *_only(lines[at + 1 :], mark, kept, times)], left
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
    if motion is None or not rows or len(names) < 2 or max(map(len, rows)) > len(names):
        return []
    rows = rows[1:] if is_row_of_units(rows[0]) else rows
    padded = (row + [""] * (len(names) - len(row)) for row in rows)
    numeric = [[cell_number(cell) is not None for cell in row] for row in padded]
    has_a_value = [row[motion] for row in numeric]
    return numeric if sum(has_a_value) > len(rows) / 2 and has_a_value[0] else []


def _kept(names: list[str], numeric: list[list[bool]]) -> tuple[list[int], int | None]:
    """The columns of the times and the motions, and which of them is the times'."""
    times = [n for n, name in enumerate(names) if is_time(name)]
    motions = [n for n, name in enumerate(names) if is_motion(name) and n not in times]
    if times:  # perhaps with a date beside them
        column = next((n for n in times if numeric[0][n]), times[-1])
        return sorted([column, *motions]), column
    has_an_index = motions[0] > 0 and all(row[0] for row in numeric)  # which pandas leaves unheaded
    return [0] * has_an_index + motions, None


def _only(lines: Lines, mark: str, kept: list[int], times: int | None) -> Lines:
    """Dates and clock times become seconds."""
    result, start = [], None
    for (number, _), cells in zip(lines, _cells(lines, mark), strict=True):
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
