"""Makes sure that a table's rows are capacities, and not runs, stripes or points of a curve."""

from collections import Counter

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, warn
from quakeida.common.headings import Heading, listed
from quakeida.common.sheets import Sheet
from quakeida.results.table_columns import Role, Roles, says_capacity

_FEWEST_TO_TELL = 4
_WIDEST_AT_CAPACITY = 2.0  # largest over smallest, of a demand at which a limit state is reached
_FLAGS = {"0", "1", "0.0", "1.0", "true", "false", "yes", "no", "y", "n", ""}
CURE = (
    "Give each record's capacity under 'collapse_im', or count the runs at each intensity under "
    "'im', 'runs' and 'exceeded'."
)


def records_of(sheet: Sheet, roles: Roles) -> list[str]:
    """Each row's record, or nothing if the table names none."""
    columns = [sheet.cells(heading) for heading in (*roles[Role.RECORD], *roles[Role.COMPONENT])]
    return list(map(" ".join, zip(*columns, strict=True))) if roles[Role.RECORD] else []


def require_capacities(sheet: Sheet, roles: Roles, intensity: Heading, is_marked: bool) -> None:
    """`is_marked` tells that a column says which records are censored."""
    im, is_said = sheet.numbers(intensity), says_capacity(intensity)
    _one_row_a_record(sheet, roles, is_said)
    if roles[Role.WEIGHT]:
        warn(f"{sheet.place}: {listed(roles[Role.WEIGHT])} is not used. Each record counts alike.")
    for heading in roles[Role.PROBABILITY]:
        if not (is_said and _is_rank(im, sheet, heading)):
            raise InputError(
                f"{heading} holds probabilities, so the intensities are not capacities. {CURE}"
            )
    for heading in (*roles[Role.UNKNOWN], *roles[Role.OUTCOME]) if not is_marked else ():
        _no_flag(sheet, heading, im)
    if is_said:
        return
    for heading in filter(sheet.is_numeric, roles[Role.UNKNOWN]):
        _no_count(sheet, heading, im)
    if not is_marked:
        for heading in roles[Role.DEMAND]:
            _no_response(sheet, heading)
    _no_levels(sheet, intensity, im)


def _one_row_a_record(sheet: Sheet, roles: Roles, is_said: bool) -> None:
    record, rows = (
        Counter(filter(str.strip, records_of(sheet, roles))).most_common(1) or [("", 0)]
    )[0]
    if rows > 2 and not is_said:
        raise InputError(
            f"the record '{record}' has {rows} rows, so a row is a run and not a capacity, or "
            f"there are several models. {CURE}"
        )
    if rows > 1:
        warn(
            f"{sheet.place}: the record '{record}' has {rows} rows, and each is taken as a "
            "capacity. Check that they are its components, and not runs or other models."
        )


def _is_rank(im: Floats, sheet: Sheet, heading: Heading) -> bool:
    """Whether it is the capacities' own empirical curve, which rises by about 1/n a row."""
    if not sheet.is_numeric(heading) or im.size < _FEWEST_TO_TELL:
        return False
    shares = sheet.numbers(heading)
    shares = shares / 100 if shares.max() > 1 else shares
    ranks = (np.argsort(np.lexsort((shares, im))) + 0.5) / im.size
    steps = np.diff(np.sort(shares)) * im.size
    return bool(np.abs(shares - ranks).max() < 1.1 / im.size and np.ptp(steps) < 0.5)


def _no_flag(sheet: Sheet, heading: Heading, im: Floats) -> None:
    cells = np.array([cell.lower() for cell in sheet.cells(heading)])
    at_the_top = im == im.max()
    top, rest = set(cells[at_the_top]), set(cells[~at_the_top])
    if at_the_top.sum() > 1 and len(top) == len(rest) == 1 and top != rest:
        raise InputError(
            f"{heading} marks the rows at {im.max():g}, which may not have collapsed. Head it "
            "'collapsed' or 'censored', with 1 and 0, or remove it."
        )
    if len(top | rest) > 1 and top | rest <= _FLAGS:
        warn(
            f"{sheet.place}: {heading} is not used. If it says which records collapsed, head it "
            "'collapsed' or 'censored'."
        )


def _no_count(sheet: Sheet, heading: Heading, im: Floats) -> None:
    values = sheet.numbers(heading)
    order = np.lexsort((values, im))
    values, steps = values[order], np.diff(values[order])
    is_a_copy = np.allclose(values / im[order], values[-1] / im.max(), rtol=0.02)
    is_a_rank = set(np.abs(steps)) == {1} and values.min() <= 1
    is_count_or_share = values.min() >= 0 and (values.max() <= 1 or not (values % 1).any())
    moves = np.abs(steps).sum()
    # Counts and shares may dip a little on their way, and any measure of response rises steadily.
    is_steady = moves <= (1.25 if is_count_or_share else 1.0001) * abs(values[-1] - values[0])
    is_flag = set(values) <= {0, 1}
    if im.size >= 3 and moves and is_steady and not (is_a_rank or is_flag):
        if is_a_copy and not is_count_or_share:
            return
        raise InputError(
            f"{heading} is not understood, and follows the intensity as a count, a probability or "
            f"a response does. {CURE}"
        )


def _no_response(sheet: Sheet, heading: Heading) -> None:
    if says_capacity(heading):
        return
    values = np.abs(sheet.numbers(heading)) if sheet.is_numeric(heading) else np.array([0, 1])
    if values.max() > _WIDEST_AT_CAPACITY * values.min():
        raise InputError(f"{heading} varies widely, so a row is a run and not a capacity. {CURE}")
    if np.ptp(values):
        warn(f"{sheet.place}: each row is taken as a capacity, and {heading} as the demand there.")


def _no_levels(sheet: Sheet, intensity: Heading, im: Floats) -> None:
    levels, counts = np.unique(im, return_counts=True)
    is_even = any(
        np.ptp(s) < 1e-3 * s.max() for s in map(np.diff, (levels, np.log(levels))) if s.size
    )
    is_a_grid = levels.size >= _FEWEST_TO_TELL and is_even and counts.max() == 1
    if is_a_grid or (levels.size > 1 and counts.min() == counts.max() > 2):
        warn(
            f"{sheet.place}: {intensity} looks like the levels that were run, and is taken as "
            "capacities. If each is where a record collapsed, head it 'collapse_im'."
        )
