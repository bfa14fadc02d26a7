"""The block of numbers in a plain file: in columns, or several values of one series to a line."""

import re

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.text import to_number
from quakeida.records.formats.lines import MOST_SAMPLES, Lines, within_limit
from quakeida.records.formats.titles import USUAL_STEPS, Stated
from quakeida.records.plausibility import TIME_STEPS

Rows = list[list[float]]
_NOT_FINITE = re.compile(r"[-+]?(nan|inf)|#.*[!?A]|n/?a", re.IGNORECASE)
_LONGEST_TITLE = 10_000
_FEWEST_COUNTED, _MOST_COLUMNS, _WIDEST_LINE = 10, 4, 20


def words(line: str, decimal_commas: bool = False) -> list[str]:
    if decimal_commas:
        line = re.sub(r"(?<![^\s;\"-]),(?=\d)|(?<=\d),(?=\d)", ".", line)
    parts = re.split(r'[\s,;"|]+|(?<=[\d.])(?=-[\d.])', line, maxsplit=MOST_SAMPLES + 1)
    return [word for word in parts if word]


def starts_data(line: str) -> bool:
    if line == ",0":  # pandas's heading of a series that has no name
        return False
    if re.match(r"\s*\d{4}-\d\d-\d\d", line):  # a date, and not three numbers that touch
        return False
    found = words(line[:_LONGEST_TITLE])[:100]
    is_number = [to_number(word) is not None or _NOT_FINITE.fullmatch(word) for word in found]
    # A broken first row must be refused, and not skipped as a title.
    is_broken = len(found) == 2 and to_number(found[0]) == 0
    return bool(found) and (all(is_number) or is_broken)


def rows_of(data: Lines) -> Rows:
    whole = "\n".join(line.text for line in data)
    # With no point anywhere, a lone comma in a number is its decimal mark.
    commas = "." not in whole and not re.search(r",[-+\deE]*,|,-", whole)
    if commas:
        refuse_thousands(whole)
    rows, count = [], 0
    for number, line in data:
        found = words(line, commas)
        if len(found) > _MOST_COLUMNS:  # narrower lines are limited by their number
            count = within_limit(count + len(found))
        rows.append([to_number(word) for word in found])
        if None in rows[-1]:
            word = found[rows[-1].index(None)][:20]
            raise InputError(f"line {number}: '{word}' is not a number. Repair or remove it.")
    return rows  # type: ignore[return-value]


def refuse_thousands(text: str) -> None:
    """If every comma is before three digits, and other numbers have three digits and no comma."""
    if "," not in text or re.search(r"(?<!\d)0?,|,(?!\d{3}(?!\d))", text):
        return
    if re.search(r"(?<![\d,])\d{3}(?![\d,])", text):
        raise InputError(
            "its commas may mark decimals or thousands. Write the numbers without any."
        )


def as_table(rows: Rows, data: Lines) -> Floats:
    for row, line in zip(rows, data, strict=True):
        if len(row) != len(rows[0]):
            raise InputError(
                f"line {line.number} has {len(row)} numbers, but line {data[0].number} has "
                f"{len(rows[0])}. Every line needs the same columns."
            )
    if len(rows) < 2:
        raise InputError("there is only one line of numbers. Put one sample on each line.")
    return np.array(rows)


def sizes_above(rows: Rows, data: Lines, stated: Stated) -> int:
    """Takes the first lines' bare count and time step, and returns how many lines they fill."""
    count, *others = rows[0]
    if others[1:] and count >= _FEWEST_COUNTED and count == sum(map(len, rows[1:])):
        stated.counts[int(count)] = data[0].number
        stated.possible_steps.update((v, data[0].number) for v in others if v in USUAL_STEPS)
        return 1
    for lines in (2, 1):
        head, body = rows[:lines], rows[lines:]
        if len(body) < 2 or sum(map(len, head)) > 2:
            continue
        sizes = [(value, data[n].number) for n, row in enumerate(head) for value in row]
        whole = [(int(v), line) for v, line in sizes if v % 1 == 0 and v >= _FEWEST_COUNTED]
        steps = [(value, line) for value, line in sizes if TIME_STEPS[0] <= value <= TIME_STEPS[1]]
        if len(whole) > 1 or len(steps) > 1 or len(whole) + len(steps) < len(sizes):
            continue
        is_the_count = bool(whole) and whole[0][0] in (len(body), sum(map(len, body)))
        # A line of another width than the rest holds no samples. Otherwise it could hold the first.
        is_apart = len(body[0]) == len(body[1]) and all(len(row) != len(body[0]) for row in head)
        is_usual = all(step in USUAL_STEPS for step, _ in steps)
        if (is_apart and (whole or is_usual)) or (is_the_count and is_usual):
            stated.counts.update(whole)
            stated.steps.update(steps)
            return lines
    _check_first_value(rows, data, stated)
    return 0


def _check_first_value(rows: Rows, data: Lines, stated: Stated) -> None:
    if len(rows) <= _FEWEST_COUNTED or any(len(row) != 1 for row in rows[:5]):
        return
    first, *after = (line.text.strip().lstrip("+-") for line in data[:_FEWEST_COUNTED])
    stands_out = rows[0][0] >= max(_FEWEST_COUNTED, *(5 * abs(row[0]) for row in rows[1:4]))
    is_odd = not "".join(after).isdigit() or rows[0][0] > max(abs(row[0]) for row in rows[1:])
    if first.isdigit() and stands_out and is_odd:
        raise InputError(
            f"line {data[0].number}: {first} looks like the number of values, but {len(rows) - 1} "
            "follow. The file was cut short or edited: repair or remove the line."
        )
    if rows[0][0] in USUAL_STEPS and len(first) + 2 <= np.median(list(map(len, after))):
        stated.doubts.append(
            f"line {data[0].number}: {first} is taken as a sample. If it is the time step, write "
            f"dt = {first}."
        )


def rises(values: Floats) -> bool:
    """As times do, allowing for a few that are wrong or rounded alike."""
    steps = np.diff(values)
    return bool(steps.size and (steps >= 0).mean() >= 0.9 and (steps > 0).mean() >= 0.5)


def one_series(rows: Rows, stated: Stated) -> Floats | None:
    """The values line by line, if the lines continue one series and are not a table's rows."""
    width = len(rows[0])
    if width > 3 and len(rows) > _FEWEST_COUNTED and all(r[-1] == n for n, r in enumerate(rows, 1)):
        return one_series([row[:-1] for row in rows], stated)  # SHAKE's cards are numbered
    if width > _WIDEST_LINE and len(rows) > 1 and sum(map(len, rows)) not in stated.counts:
        return None  # each line may be a record
    if width < 2 or any(len(row) != width for row in rows[:-1]) or len(rows[-1]) > width:
        return None
    values = np.concatenate(rows)
    if len(rows) == 1:
        return values if width >= _FEWEST_COUNTED else None
    if width > 2 and values.size % 2 == 0 and rises(values[::2]) and not rises(values):
        return values.reshape(-1, 2)  # a time before each value
    full = np.array(rows if len(rows[-1]) == width else rows[:-1])
    if len(full) > 1 and any(map(rises, full.T[: 2 if len(full) > _FEWEST_COUNTED else 1])):
        is_short = len(full) <= _FEWEST_COUNTED and len(rows[-1]) < width
        if not is_short or full[0, 0] == 0:
            return None
    # A motion changes less from one sample to the next than over a whole line of them.
    with np.errstate(all="ignore"):
        along = np.mean(np.diff(values) ** 2)
        around = np.mean((full[1:, 0] - full[:-1, -1]) ** 2) if len(full) > 1 else along
        down = np.mean(np.diff(full, axis=0) ** 2) if len(full) > 1 else np.inf
    if values.size in stated.counts and not down < along / 4:
        return values
    if len(rows[-1]) < width and width > 3:
        return values if len(full) <= _FEWEST_COUNTED or along < 2 * down else None
    return values if len(full) > _FEWEST_COUNTED and max(along, around) < 0.6 * down else None
