"""Finds the bare numbers in a file that were probably meant in another unit."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from quakeida.common.units import bare_number


class Usual(NamedTuple):
    """The range of a key's values, and the units in which people give it otherwise."""

    low: float
    high: float
    unit: str  # none for a ratio
    if_small: str = ""
    if_large: str = ""


def usual_ratio(high: float) -> Usual:
    return Usual(0, high, "", if_large="%")


def slips(given: Mapping[str, Any], usual: Mapping[str, Usual]) -> dict[str, str]:
    """A caution by dotted key. A value with its unit is taken to be meant, and so is a zero."""
    found = {}
    for key, rule in usual.items():
        for place, value in _values(given, key.split(".")):
            number = bare_number(value)
            if number and not rule.low <= number <= rule.high:
                found[key] = _caution(key + place, number, rule)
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


def _caution(key: str, number: float, rule: Usual) -> str:
    size, other = ("small", rule.if_small) if number < rule.low else ("large", rule.if_large)
    read = f"{number:g} {rule.unit}" if rule.unit else f"{100 * number:g} %"
    is_likely = other and not (other == "%" and number > 100)
    cure = f'If you mean {other}, write "{number:g} {other}". ' if is_likely else ""
    return (
        f"{key}: a bare {number:g} is read as {read}, which is unusually {size}. {cure}"
        f'If it is right, write "{read}".'
    )
