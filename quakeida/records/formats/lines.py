"""Finds headers and blocks of numbers among a file's lines."""

import contextlib
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.text import NUMBER, to_number

MOST_SAMPLES = 10_000_000
_HEADER_LINES = 100
_NOT_OF_A_NUMBER = re.compile(r"[^\d\s.eE+-]")
# Fixed-width numbers touch where a minus sign fills the gap.
_BETWEEN_NUMBERS = re.compile(r"[\s,;]+|(?<=[\d.])(?=[-+])")
_TWO_WORDS = re.compile(r"\S\s+\S|;")


class Line(NamedTuple):
    number: int
    text: str


Lines = list[Line]  # without the blank ones


def split(text: str) -> Lines:
    rows = enumerate(text.split("\n"), 1)
    return [Line(number, row.rstrip()) for number, row in rows if row.strip(" \t,;\f")]


def _compile(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace("#", f"({NUMBER})"), re.IGNORECASE)


def find(lines: Lines, pattern: str) -> tuple[int, re.Match[str]] | None:
    """The first match in the header, and its line's position. `#` stands for a number."""
    matches = (_compile(pattern).search(line.text[:300]) for line in lines[:_HEADER_LINES])
    return next(((at, match) for at, match in enumerate(matches) if match), None)


def need(lines: Lines, pattern: str, what: str) -> tuple[int, re.Match[str]]:
    found = find(lines, pattern)
    if found is None:
        place = f"the header from line {lines[0].number}" if lines else "the header"
        raise InputError(f"{place} does not give {what}. Download the file again.")
    return found


def stated(lines: Lines, pattern: str, what: str) -> float:
    return number(need(lines, pattern, what)[1][1])


def said(lines: Lines, pattern: str) -> str:
    found = find(lines, pattern)
    return found[1][1].strip() if found else ""


def number(word: str) -> float:
    value = to_number(word.replace(",", "."))
    if value is None:
        raise InputError(f"'{word[:20]}' in the header is not a number. Repair the file.")
    return value


def per(amount: float, divisor: float) -> float:
    if divisor <= 0:
        raise InputError("the header's rate or scale is not above zero. Download the file again.")
    return amount / divisor


def channels(lines: Lines, start: str) -> Iterator[Lines]:
    """The lines from each match of `start` up to the next."""
    pattern = _compile(start)
    starts = [at for at, line in enumerate(lines) if pattern.match(line.text)]
    for first, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield lines[first:end]


def until(lines: Lines, end: str) -> Lines:
    pattern = _compile(end)
    return lines[: next((at for at, line in enumerate(lines) if pattern.search(line.text)), None)]


def numbers(lines: Lines, width: int = 0) -> Floats:
    """All the numbers on these lines, whose fields may be `width` characters each."""
    text = "\n".join(line.text for line in lines)
    if not _NOT_OF_A_NUMBER.search(text):
        with contextlib.suppress(ValueError):
            if width == 0 or max(map(len, text.split()), default=0) <= width:
                quickly = np.array(text.split(), dtype=float)
                if np.isfinite(quickly).all():
                    return quickly
    return np.array([value for line in lines for value in _of_line(line, width)])


def _of_line(line: Line, width: int) -> list[float]:
    text = line.text
    if width and len(text) % width == 0:
        fields = [to_number(text[at : at + width].strip()) for at in range(0, len(text), width)]
        if None not in fields:
            return fields  # type: ignore[return-value]
    if "." not in text and not re.search(r",\d*,|,\s", text):
        text = text.replace(",", ".")
    values = []
    for word in filter(None, _BETWEEN_NUMBERS.split(text)):
        if (value := to_number(word)) is None:
            raise InputError(f"line {line.number}: '{word[:20]}' is not a number. Repair the file.")
        values.append(value)
    return values


def table(lines: Lines, columns: int, width: int = 0) -> Floats:
    """A row of `columns` numbers from each line."""
    within_limit(len(lines))
    rows = [Line(line.number, _spaced(line.text, columns)) for line in lines]
    if all(len(row.text.split()) == columns for row in rows):
        values = numbers(rows, width)
        if values.size == columns * len(rows):
            return values.reshape(-1, columns)
    found = [_of_line(row, width) for row in rows]
    for row, cells in zip(rows, found, strict=True):
        if len(cells) != columns:
            raise InputError(
                f"line {row.number} has {len(cells)} numbers, and the header names {columns} "
                "columns. It was cut short or edited: download it again."
            )
    return np.array(found)


def _spaced(row: str, columns: int) -> str:
    """Without a spreadsheet's quotes, and without commas where they part the columns."""
    row = row.replace('"', "").rstrip(",;\t ")
    cells = row.split(",")
    is_parted = len(cells) == columns and not any(map(_TWO_WORDS.search, cells))
    return " ".join(cells) if is_parted else row


def at_least(rows: Lines, count: float, spare: float = 0) -> None:
    """Refuses fewer rows than the header promises."""
    if len(rows) < within_limit(count) - spare:
        raise _not_as_promised(rows, round(count), len(rows))


def _not_as_promised(lines: Lines, count: int, found: int) -> InputError:
    place = f"line {lines[-1].number}: " if lines else ""
    return InputError(
        f"{place}the header promises {count} values, but the file holds {found}. It was cut short "
        "or edited: download it again."
    )


def within_limit(count: float) -> int:
    if count > MOST_SAMPLES:
        raise InputError(
            f"a component has {count:,.0f} samples, over the limit of {MOST_SAMPLES:,}. Cut the "
            "record to the earthquake."
        )
    return round(count)


def promised(lines: Lines, count: float, width: int = 0) -> Floats:
    """Exactly `count` values. Some writers fill the last line with zeros."""
    count = within_limit(count)
    values = numbers(lines, width)
    if len(values) < count or count < 0 or values[count:].any():
        raise _not_as_promised(lines, count, len(values))
    return values[:count]


def header(lines: Lines, count: int, width: int) -> Floats:
    """A numeric header of at least `count` values."""
    values = numbers(lines, width)
    if len(values) < count:
        raise InputError("the numeric header is cut short. Download the file again.")
    return values


def even_step(times: Floats, line_numbers: list[int]) -> float:
    if len(times) < 2:
        raise InputError("there is only one sample.")
    with np.errstate(all="ignore"):
        dt = (times[-1] - times[0]) / (len(times) - 1)
        # Rounded stamps stray from an even grid by a fraction of a step; a lost line, by more.
        steps = np.abs(np.diff(times) - dt)
        strays = np.abs(times - times[0] - dt * np.arange(len(times)))
    if not (dt > 0 and steps.max() <= 0.45 * dt and strays.max() <= 0.45 * dt):
        raise InputError(
            f"line {line_numbers[int(steps.argmax()) + 1]}: the times are not in even steps. "
            "Resample the record, or give a single column with dt."
        )
    # Where the stamps were rounded, the step is the simplest rate that they allow.
    rate = round(1 / dt) if dt > 1e-9 else 0
    if rate and abs(1 / rate - dt) * (len(times) - 1) <= 2 * strays.max():
        return 1 / rate
    return float(f"{dt:.9g}")
