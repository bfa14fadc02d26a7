"""Which rows of a fragility table are results, and which of those reached the limit state."""

import re
from dataclasses import replace

import numpy as np

from quakeida.common.errors import InputError, first_few, say_read, warn
from quakeida.common.headings import Heading
from quakeida.common.sheets import Sheet, cell_number
from quakeida.results.table_columns import says_standing

_TRUE, _FALSE = ("true", "yes", "y", "t"), ("false", "no", "n", "f")
_SUMMARY = (
    r"((geo|geometric|log|ln|arithmetic|sample) )?"
    r"(mean|median|average|geomean|avg|std?( ?dev\w*)?|stdev|sd|standard deviation|dispersion|beta"
    r"|theta|sigma|total|sum|min(imum)?|max(imum)?|count|cov|μ|σ|θ|\d+ %)( (value|ln|log|rtr))?"
)
_LONGEST_SUMMARY = 12  # rows


def without_summary(sheet: Sheet) -> Sheet:
    """A median or a total beside the rows would be fitted as one of them."""
    labels = [next(filter(_is_summary, row), "") for _, row in sheet.rows]
    # A word that labels many rows is a group's name.
    marked = [at for at, label in enumerate(labels) if label and labels.count(label) == 1]
    left = {at for at, (_, row) in enumerate(sheet.rows) if re.match(r"#\s*[^\d\s]", row[0])}
    left.update(marked)
    below = [at for at in marked if at > 1 and len(labels) - at <= _LONGEST_SUMMARY]
    if below and (unknown := sorted(set(range(below[0], len(labels))) - left)):
        lines = first_few([sheet.rows[at][0] for at in unknown])
        warn(f"{sheet.place}: line {lines} follows '{labels[below[0]]}', and is left out with it.")
        left.update(unknown)
    if len(left) == len(labels):
        return sheet
    if left:
        lines = first_few([sheet.rows[at][0] for at in sorted(left)])
        say_read(f"{sheet.place}: summaries and comments are left out (line {lines}).")
    rows = [row for at, row in enumerate(sheet.rows) if at not in left]
    gaps = [at for at in range(1, len(rows)) if rows[at][0] > rows[at - 1][0] + 1]
    if not left and len(gaps) == 1 and gaps[0] > max(2, len(rows) - 4):
        warn(
            f"{sheet.place}: line {rows[gaps[0]][0]} is fitted too. If it is a summary, remove it."
        )
    return replace(sheet, rows=rows)


def _is_summary(cell: str) -> bool:
    return cell_number(cell.rstrip("% ")) is None and Heading(cell).is_only(_SUMMARY)


def tells_outcomes(sheet: Sheet, heading: Heading) -> bool:
    """Whether words in a column say that some rows stood, whatever its heading."""
    return any(
        _outcome(cell) is False and cell.lower() != "ok" for cell in set(sheet.cells(heading))
    )


def is_flag(sheet: Sheet, heading: Heading) -> bool:
    return all(_flag(cell, False) is not None for cell in set(sheet.cells(heading)))


def reached_by(sheet: Sheet, heading: Heading, true_is_reached: bool) -> np.ndarray:
    """Whether each row reached the limit state."""
    flags = []
    for (line, _), cell in zip(sheet.rows, sheet.cells(heading), strict=True):
        if (is_reached := _flag(cell, true_is_reached)) is None:
            raise InputError(
                f"line {line}: {heading.text} must be 0, 1, true or false, not '{cell[:20]}'. If "
                "it is a count, add the column 'runs'; if a capacity, head it 'collapse_im'."
            )
        flags.append(is_reached)
    return np.array(flags)


def _flag(cell: str, true_is_reached: bool) -> bool | None:
    if cell_number(cell) in (0, 1):
        return bool(cell_number(cell)) == true_is_reached
    if cell.lower() in (*_TRUE, *_FALSE) or not (cell or true_is_reached):
        return (cell.lower() in _TRUE) == true_is_reached
    return _outcome(cell)


def _outcome(cell: str) -> bool | None:
    """A 'failed' run may have crashed, and 'near collapse' is no collapse."""
    word = Heading(cell)
    if word.is_only(r"(\w+ )?collaps\w*|exceeded|reached|c") and not word.has(
        "near|no|non|not|never"
    ):
        return True
    return False if says_standing(word) or word.is_only("ok|stood|nc") else None
