"""Finds the values in a file that were probably meant in another unit."""

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from quakeida.common.text import plain_digits
from quakeida.common.units import as_typed, is_percent, to_drift, to_g, to_si, unlike_thousands

_POINT_FOR_THOUSANDS = re.compile(r"\s*([1-9]\d{0,2})\.(\d{3})(?![\deE])(.*)")
# The upper ends are set to tell feet from metres. A slip beside a unit is tenfold or more.
_MARGIN_WITH_A_UNIT = 2


class Usual(NamedTuple):
    """The range of a key's values, and the units in which people give it otherwise."""

    low: float
    high: float
    unit: str  # none for a ratio
    if_small: str = ""
    if_large: str | tuple[str, ...] = ""
    typical: float = 1.0  # chooses between several units
    least_percentage: float = 0.0  # as a ratio. Below it, the sign % is probably one too many


def usual_ratio(high: float, least_percentage: float = 0.0) -> Usual:
    return Usual(0, high, "", if_large="%", least_percentage=least_percentage)


def slips(given: Mapping[str, Any], usual: Mapping[str, Usual]) -> dict[str, str]:
    """A caution by dotted key. A value in the key's own unit is meant, and so is a zero."""
    found = {}
    for key, rule in usual.items():
        for place, value in _values(given, key.split(".")):
            if caution := _caution(value, rule):
                found[key] = f"{key}{place}: {caution}"
                break
    return found


def _values(given: Any, steps: list[str], place: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(given, list | tuple):
        for number, item in enumerate(given, 1):
            yield from _values(item, steps, place if steps else f"{place} (item {number})")
    elif not steps:
        yield place, given
    elif isinstance(given, Mapping) and steps[0] in given:
        yield from _values(given[steps[0]], steps[1:], place)


def _caution(value: Any, rule: Usual) -> str:
    number, typed, is_fraction = as_typed(value)
    if not number or (is_fraction and not typed):
        return ""
    size = _in_unit(value, rule.unit) if typed else number
    is_percentage = is_percent(typed) and not rule.unit
    is_small = size < max(rule.low, rule.least_percentage * is_percentage)
    is_large = size > rule.high * (_MARGIN_WITH_A_UNIT if typed else 1) and not is_percentage
    thousands = (
        is_small and isinstance(value, str) and _POINT_FOR_THOUSANDS.match(plain_digits(value))
    )
    if not (is_small or is_large) or (typed and size == number and not thousands):
        return ""
    if thousands:
        whole = "".join(thousands.groups())
        cure = f'A point marks decimals. If it is a thousands mark, write "{whole}". '
    elif is_percentage:
        cure = f'If you mean {100 * number:g} %, write "{100 * number:g} %" or {number:g}. '
    elif typed:
        cure = "Check its unit. "
    else:
        other = rule.if_small if is_small else _likeliest(number, rule)
        cure = f'If you mean {other}, write "{number:g} {other}". ' if other else ""
    if rule.unit:
        read = sure = f"{unlike_thousands(size)} {rule.unit}"
    elif is_small:
        read = f"a ratio of {size:g}"
        sure = str(Fraction(f"{size:g}")) if size < rule.low else f"{size:g}"
    else:
        read = sure = f"{100 * size:g} %"
    quoted = f'"{value}"' if typed else f"a bare {number:g}"
    return (
        f"{quoted} is read as {read}, which is unusually {'small' if is_small else 'large'}. "
        f'{cure}If it is right, write "{sure}".'
    )


def _likeliest(number: float, rule: Usual) -> str:
    """The other unit for a bare number that is too large, if any would mend it."""
    others = (rule.if_large,) if isinstance(rule.if_large, str) else rule.if_large
    sizes = {other: _in_unit(f"{number!r} {other}", rule.unit) for other in others if other}
    fitting = [other for other, size in sizes.items() if size <= _MARGIN_WITH_A_UNIT * rule.high]
    return min(fitting, key=lambda other: abs(math.log(sizes[other] / rule.typical)), default="")


def _in_unit(value: str, unit: str) -> float:
    if unit not in ("", "g"):
        return to_si(value, unit)
    return to_drift(value) if as_typed(value).unit.endswith("rad") else to_g(value)
