"""Makes sure that a table's rows are capacities, and not runs, stripes or points of a curve."""

from collections import Counter

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError, warn
from quakeida.common.headings import Heading, listed
from quakeida.common.sheets import Sheet
from quakeida.results.table_columns import Role, Roles, describes_the_record, role_of, says_capacity

_FEWEST_TO_TELL, _FEWEST_IN_A_CLOUD = 4, 12
_WIDEST_SPREAD = 30  # of a capacity over the median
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


def require_capacities(
    sheet: Sheet, roles: Roles, intensity: Heading, flag: Heading | None
) -> None:
    """`flag` is the column that says which records are censored."""
    im, is_said = sheet.numbers(intensity), says_capacity(intensity)
    others = [h for h in sheet.headings if h not in (intensity, flag, *roles[Role.INTENSITY])]
    _one_row_a_record(sheet, roles, is_said)
    for heading in others:
        if doubt := _doubt(sheet, roles, heading, intensity, flag is None):
            _settle(sheet, heading, intensity, doubt)
        elif heading in roles[Role.WEIGHT] or _may_be_the_capacity(
            sheet, roles, heading, intensity
        ):
            _warn_unused(sheet, heading, intensity)
    if flag is None:
        _no_survivors(sheet, roles, others, im)
    if not is_said:
        _no_levels(sheet, intensity, im)


def _settle(sheet: Sheet, heading: Heading, intensity: Heading, doubt: str) -> None:
    """A heading that speaks of capacities settles most doubts, and `collapse_im` settles all."""
    is_said = says_capacity(intensity) and not intensity.has("median|mean|theta")
    if is_said and _is_rank(sheet.numbers(intensity), sheet, heading):
        return
    is_a_share = sheet.is_numeric(heading) and sheet.numbers(heading).max() <= 1
    is_a_share = is_a_share and role_of(heading) is not Role.DEMAND
    if not is_said or (is_a_share and not intensity.key.endswith("_im")):
        raise InputError(f"{heading} {doubt}. {CURE}")
    if is_a_share:
        _warn_unused(sheet, heading, intensity)


def _may_be_the_capacity(sheet: Sheet, roles: Roles, heading: Heading, intensity: Heading) -> bool:
    """A column headed only 'PGA' may describe the records as they were recorded."""
    is_open = heading in roles[Role.UNKNOWN] or heading.has("scale|scaling|sf")
    is_settled = says_capacity(intensity) or intensity.key == "im"
    return is_open and not is_settled and sheet.is_numeric(heading)


def _warn_unused(sheet: Sheet, heading: Heading, intensity: Heading) -> None:
    warn(
        f"{sheet.place}: {heading} is not used. Each row is taken as one record, with {intensity} "
        "as its capacity."
    )


def _no_survivors(sheet: Sheet, roles: Roles, others: list[Heading], im: Floats) -> None:
    """No column is known to mark them, so look for their signs."""
    for heading in others:
        _no_flag(sheet, heading, im)
    marks = [heading for heading in others if _may_mark(sheet, roles, heading)]
    if marks:
        warn(
            f"{sheet.place}: {listed(marks)} is not used. If it says which records collapsed, head "
            "it 'collapsed' or 'censored', with 1 and 0."
        )
    elif im.max() > _WIDEST_SPREAD * np.median(im) or 2 < (im == im.max()).sum() < im.size:
        warn(
            f"{sheet.place}: {im.max():g} is fitted as a capacity. If those records never "
            "collapsed, mark them with 1 in a column 'censored'."
        )


def _may_mark(sheet: Sheet, roles: Roles, heading: Heading) -> bool:
    cells = {cell.lower() for cell in sheet.cells(heading)}
    if heading in roles[Role.OUTCOME] or heading.has("reason|state"):
        return 1 < len(cells) <= 3
    return len(cells) > 1 and cells <= _FLAGS and bool(heading.text) and not heading.has("pulse")


def _doubt(
    sheet: Sheet, roles: Roles, heading: Heading, intensity: Heading, is_unmarked: bool
) -> str:
    """What a column shows, if it speaks against capacities."""
    if heading in roles[Role.FIT] and not roles[Role.RECORD]:
        return "belongs to a curve that is already fitted"
    if heading in roles[Role.PROBABILITY]:
        return "holds probabilities, so the intensities are not capacities"
    if heading.has("scale|scaling|sf|factor") and says_capacity(heading):
        return f"scales the records, so {intensity} may be the unscaled ones'"
    if (
        heading.is_only("frequency|count")
        and sheet.is_numeric(heading)
        and not (sheet.numbers(heading) % 1).any()
    ):
        return "counts the records, so this is a histogram"
    if heading in roles[Role.DEMAND]:
        if says_capacity(heading) or not is_unmarked:
            return ""
        values = np.abs(sheet.numbers(heading)) if sheet.is_numeric(heading) else np.array([0, 1])
        if values.max() > _WIDEST_AT_CAPACITY * values.min():
            return "varies widely, so a row is a run and not a capacity"
        if np.ptp(values) and not says_capacity(intensity):
            warn(f"{sheet.place}: a row is taken as a capacity, with {heading} the demand there.")
        return ""
    if not sheet.is_numeric(heading) or describes_the_record(heading):
        return ""
    values, is_unknown = sheet.numbers(heading), heading in roles[Role.UNKNOWN]
    if says_capacity(heading) and (values % 1).any():
        return f"may be the capacity, and not {intensity}"
    if heading.is_only("period") and values.size >= _FEWEST_TO_TELL and (np.diff(values) > 0).all():
        return "rises from row to row, so this is a spectrum"
    is_a_number = heading in roles[Role.RECORD] and not (values % 1).any()
    if (
        not is_a_number
        and values.size >= _FEWEST_TO_TELL - is_unknown
        and _follows(values, sheet.numbers(intensity))
    ):
        return "is not understood, and follows the intensity as a count or a response does"
    return ""


def _one_row_a_record(sheet: Sheet, roles: Roles, is_said: bool) -> None:
    counts = Counter(filter(str.strip, records_of(sheet, roles)))
    record, rows = counts.most_common(1)[0] if counts else ("", 0)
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
    if at_the_top.sum() > 1 and heading.text and len(top) == len(rest) == 1 and top != rest:
        raise InputError(
            f"{heading} marks the rows at {im.max():g}, which may not have collapsed. Head it "
            "'collapsed' or 'censored', with 1 and 0, or remove it."
        )


def _follows(values: Floats, im: Floats) -> bool:
    order = np.lexsort((values, im))
    values, im, steps = values[order], im[order], np.diff(values[order])
    is_count_or_share = values.min() >= 0 and (values.max() <= 1 or not (values % 1).any())
    is_a_copy = np.allclose(values / im, values[-1] / im[-1], rtol=0.02) and not is_count_or_share
    is_a_rank = set(np.abs(steps)) == {1} and values.min() <= 1
    if not steps.any() or is_a_copy or is_a_rank or set(values) <= {0, 1}:
        return False
    # Counts and shares may dip a little on their way, and a cloud of responses scatters.
    if np.abs(steps).sum() <= (1.25 if is_count_or_share else 1.0001) * abs(values[-1] - values[0]):
        return True
    if values.size < _FEWEST_IN_A_CLOUD:
        return False
    from scipy import stats  # slow to import, and few tables need it

    return stats.spearmanr(im, values).statistic > 0.7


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
