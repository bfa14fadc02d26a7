"""Tables in text, CSV or xlsx, as people save them: titles, a row of headings, and rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, say_read, warn
from quakeida.common.headings import (
    Heading,
    is_a_rule,
    is_row_of_units,
    not_used,
    split_headings,
    with_units,
)
from quakeida.common.text import decode, is_legacy, plain_digits, read_bytes, to_number
from quakeida.common.workbooks import (
    MOST_CELLS,
    MOST_ROWS,
    Rows,
    hidden_gaps,
    is_workbook,
    workbook_sheets,
)

_LARGEST_TABLE = 20_000_000  # characters
_MOST_TITLE_ROWS = 100
_SPACES = " "
_DELIMITERS = (";", "\t", ",", "|", "؛", _SPACES)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")
_BROKEN_NUMBER = re.compile(r"|(\D+\s|[<>~])?[-+]?\.?\d\S*|nan|n/?a|inf|#.*[!?A]|-+", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    place: str  # the file, and its sheet if it is a workbook
    titles: list[str]
    headings: list[Heading]  # one for each column, and blank where the file has none
    rows: Rows  # each as wide as the headings

    def cells(self, heading: Heading) -> list[str]:
        column = self.headings.index(heading)
        return [row[column] for _, row in self.rows]

    def is_numeric(self, heading: Heading) -> bool:
        return all(_value(cell) is not None for cell in self.cells(heading))

    def numbers(self, heading: Heading) -> Floats:
        """A cell that ends in % is a ratio."""
        values = []
        for (line, _), cell in zip(self.rows, self.cells(heading), strict=True):
            if (value := _value(cell)) is None:
                name = heading.text or "a cell"
                raise InputError(f"line {line}: {name} is '{cell[:20]}', not a number.")
            values.append(value)
        self._refuse_thousands(self.cells(heading))
        return np.array(values)

    def _refuse_thousands(self, cells: list[str]) -> None:
        """A mark before three digits is in doubt if other numbers use the other mark, or none."""
        for mark, other in (",.", ".,"):
            marked = [cell for cell in cells if mark in cell]
            if not marked or not all(_THOUSANDS.fullmatch(cell) for cell in marked):
                continue
            has_hundreds = any(cell.isdigit() and len(cell) == 3 for cell in cells)
            others = (cell for _, row in self.rows for cell in row if other in cell)
            if has_hundreds or any(map(cell_number, others)):
                raise InputError(
                    f"the mark in '{marked[0]}' may be for decimals or thousands. Write numbers "
                    "with a decimal point, and with no mark for thousands."
                )

    @property
    def name(self) -> str:
        """Of a workbook's sheet."""
        return self.place.partition(", sheet ")[2]

    def say(self, taken: Iterable[str], used: Sequence[Heading]) -> None:
        """Says what the columns were taken to be, and which were left."""
        unused = not_used(heading for heading in self.headings if heading not in used)
        say_read(f"{self.place}: {'; '.join([*taken, *unused])}.")


class Page(NamedTuple):
    """A text file or a sheet of a workbook, before its table is found."""

    place: str
    lines: dict[int, str]  # by number
    readings: dict[str, Rows]  # by delimiter


def cell_number(cell: str) -> float | None:
    """Within one cell, a comma can only be a decimal mark."""
    return to_number(cell.replace(",", ".").replace("،", "."))


def _value(cell: str) -> float | None:
    number = cell_number(cell.removesuffix("%").rstrip())
    return number / 100 if number is not None and cell.endswith("%") else number


def read_pages(path: Path) -> list[Page]:
    raw = read_bytes(path)
    try:
        if not is_workbook(raw):
            return [_text_page(str(path), decode(raw))]
        sheets = workbook_sheets(raw)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for gap in hidden_gaps(raw):
        warn(f"{path}: {gap}.")
    return [
        Page(
            f"{path}, sheet '{name}'",
            {line: "\t".join(row) for line, row in rows},
            {"\t": rows},
        )
        for name, rows in sheets.items()
    ]


def _text_page(place: str, text: str) -> Page:
    cells = sum(map(text.count, ";\t,|\n"))
    if len(text) > _LARGEST_TABLE or text.count("\n") > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"the table is over the limit of {MOST_ROWS:,} rows, {MOST_CELLS:,} cells and "
            f"{_LARGEST_TABLE:,} characters. Keep the part that you need."
        )
    text = re.sub(r"(?m)^```\w*$", "", text)  # as pasted from Markdown
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')}
    readings = {}
    for delimiter in _DELIMITERS:
        if delimiter == _SPACES:
            split = ((n, line.split(maxsplit=1000)) for n, line in lines.items())
            readings[delimiter] = [(n, [cell.strip(',;"') for cell in row]) for n, row in split]
        elif delimiter in text or not readings:  # with one column, the first keeps decimal commas
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            try:
                rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
            except csv.Error as error:
                raise InputError(f"line {reader.line_num}: {error}.") from None
            readings[delimiter] = [(n, row) for n, row in rows if "".join(row).strip(",; ")]
    return Page(place, lines, readings)


def first_of(found: Sequence[Sheet], path: Path) -> Sheet:
    """The first of a workbook's tables. Whatever else could have been meant is reported."""
    if found[1:]:
        others = ", ".join(sheet.name for sheet in found[1:])
        warn(
            f"{found[0].place} is read, and not {others}. To use another, put it first or save it "
            "on its own."
        )
    words = str([found[0].rows, [heading.text for heading in found[0].headings]])
    if not words.isascii() and not is_workbook(raw := read_bytes(path)) and is_legacy(raw):
        warn(f"{path}: its words are not in Unicode, and may be misread. Save it as UTF-8.")
    return found[0]


def headed_table(
    page: Page, is_key: Callable[[Heading], bool], is_value: Callable[[str], bool]
) -> Sheet | None:
    """The table under the row that has a key heading, with a value below it.

    A title may hold a key's words too, but has no value under them.
    """
    best: tuple[tuple[bool, int], Rows, list[str], int] | None = None
    for delimiter, rows in page.readings.items():
        for at, (line, names) in enumerate(rows[:_MOST_TITLE_ROWS]):
            below = rows[at + 1 : at + 3]
            if delimiter == _SPACES:
                widths = {len(row) for _, row in rows[at + 2 : at + _MOST_TITLE_ROWS] or below}
                names = (
                    []
                    if len(widths) != 1
                    else split_headings(page.lines[line], max(widths), True) or []
                )
            has_units = bool(below) and is_row_of_units(below[0][1])
            if has_units:
                names, below = with_units(names, below[0][1]), below[1:]
            if not (keys := [n for n, name in enumerate(names) if is_key(Heading(name))]):
                continue
            first = below[0][1] if below else []
            is_sound = any(is_value(first[n]) for n in keys if n < len(first))
            rank = (is_sound, len(names))
            if best is None or rank > best[0]:
                best = (rank, rows[at + 1 + has_units :], names, line)
            if is_sound:
                break
    if best is None:
        return None
    _, rows, names, line = best
    return _sheet(page, line, names, rows)


def _sheet(page: Page, line: int, names: Sequence[str], rows: Rows) -> Sheet:
    titles = [text.strip(" \t,;") for number, text in page.lines.items() if number < line]
    width = max([len(names), *(len(row) for _, row in rows)])
    headings = [Heading(name) for name in (*names, *[""] * (width - len(names)))]
    return Sheet(page.place, titles, headings, [(n, r + [""] * (width - len(r))) for n, r in rows])


def require_shape(sheet: Sheet) -> None:
    """Refuses a table that has no rows, or cells that cannot be told whose they are."""
    keys = Counter(heading.key for heading in sheet.headings if heading.key)
    if repeated := [key for key, count in keys.items() if count > 1]:
        raise InputError(f"two columns are named '{repeated[0]}'. Rename one.")
    if not sheet.rows:
        raise InputError("there are no rows under the header.")
    width = max(n for n, heading in enumerate(sheet.headings, 1) if heading.text)
    for line, row in sheet.rows:
        if any(row[width:]):
            raise InputError(f"line {line} has more cells than the header.")


def number_table(page: Page) -> Sheet | None:
    """The rows that have two or more numbers in the same columns, with or without headings.

    The line above them gives the headings if it has as many, and stays among the titles too.
    """
    best: tuple[int, Rows, tuple[int, ...]] = (0, [], ())
    for rows in page.readings.values():
        shapes = Counter(_numbered(row) for _, row in rows[: 3 * _MOST_TITLE_ROWS])
        for shape, count in shapes.items():
            if len(shape) > 1 and count * len(shape) > best[0]:
                best = (count * len(shape), rows, shape)
    _, rows, shape = best
    if not rows:
        return None
    fitting = [at for at, (_, row) in enumerate(rows) if set(shape) <= set(_numbered(row))]
    if (
        fitting[1:]
        and fitting[1] > fitting[0] + 1
        and not _is_broken(rows[fitting[0] + 1][1], shape)
    ):
        del fitting[0]  # a title that holds numbers, such as a site's coordinates
    start, end = fitting[0], fitting[-1] + 1
    while start and _is_broken(rows[start - 1][1], shape):
        start -= 1
    while end < len(rows) and _is_broken(rows[end][1], shape):
        end += 1
    body = [
        (n, row) for n, row in rows[start:end] if row[0][:1] != "#" or _is_broken(row, shape)
    ] or rows[start:end]
    width = max(n for _, row in body for n, cell in enumerate(row, 1) if cell)
    above = [text for n, text in page.lines.items() if n < body[0][0] and not is_a_rule(text)]
    above = list(map(plain_digits, above[-2:]))
    split = [split_headings(text, width, rows is page.readings.get(_SPACES)) for text in above]
    names = (split[-1] if split else None) or []
    if len(split) == 2 and split[0] and (is_row_of_units(names) or _opens_a_bracket(names)):
        names = with_units(split[0], names)
    sheet = _sheet(page, body[0][0], names, [(n, row[:width]) for n, row in body])
    sheet.titles.extend(text for n, text in page.lines.items() if n > body[-1][0])
    return sheet


def _opens_a_bracket(cells: list[str]) -> bool:
    return any(cell.startswith(("(", "[")) for cell in cells)


def _numbered(row: list[str]) -> tuple[int, ...]:
    return tuple(n for n, cell in enumerate(row) if _value(cell) is not None)


def _is_broken(row: list[str], shape: tuple[int, ...]) -> bool:
    """Such a row must be refused, and not passed over as a title."""
    cells = [row[n] if n < len(row) else "" for n in shape]
    has_a_number = any(_value(cell) is not None for cell in cells)
    return has_a_number and all(_BROKEN_NUMBER.fullmatch(cell) for cell in cells)
