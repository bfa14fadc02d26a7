"""Quantities in input files: a bare number is SI, and a string carries its unit."""

import math
import numbers
import operator
import re
import reprlib
from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator

from quakeida.common.errors import InputError, say_read, warn
from quakeida.common.text import NUMBER, plain_digits, to_number
from quakeida.common.unit_names import FROM_SUPERSCRIPT, read_unit, registry

GRAVITY = 9.80665
LONGEST_PERIOD = 1000.0  # s
_SHORTEST_PERIOD = 1e-4
_LONGEST_TEXT = 200
_TYPESET = str.maketrans(
    dict.fromkeys("′’‘´", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("％٪", "%")
    | {"–": "-", "⁄": "/", "½": " 1/2", "¼": " 1/4", "¾": " 3/4"}
    | {"⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
)
_FRACTION = r"(?:(?P<whole>\d+)[ -]+)?(?P<above>\d+) ?/ ?(?P<below>[1-9]\d*)"
# With one comma and no point, the comma may be the decimal mark.
_GROUPED = r"[1-9]\d{0,2}(?:(?:,\d{3}){2,}(?:\.\d+)?|,\d{3}\.\d+|(?: \d{3})+(?:\.\d+)?)"
_TIMES_TEN = r" ?[x×*·] ?10(?:(?:\^|\*\*)(?P<tens>[-+]?\d+)|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
_QUANTITY = re.compile(
    rf"(?:{_FRACTION}|(?P<grouped>{_GROUPED})|(?P<plain>{NUMBER})(?:{_TIMES_TEN})?)"
    r" ?(?P<unit>[^\d\s.,].*)?"
)
_FEET_AND_INCHES = re.compile(
    r"(?:(?P<feet>\d+(?:\.\d+)?) ?(?:'(?!')|(?:ft|feet|foot)\.?) ?[-+,]? ?)?"
    r"""(?:(?P<inches>[\d.][\d./ -]*?) ?(?:"|''|(?:in|inch|inches)\.?))?""",
    re.IGNORECASE,
)
_ONE_COMMA = re.compile(r"([-+]?\d+),(\d+)( ?[^\d.,].*)?")
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_LIMITS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}
_SLIPS_OF_CASE = {"millinewton": "MN", "millipascal": "MPa", "milligram": "Mg", "megameter": "mm"}


def to_si(value: object, unit: str) -> float:
    """The value in `unit`, from a number already in it or a string such as "13 ft"."""
    number, typed = _number_and_unit(value)
    if number is None:
        cure = _comma_cure(value) or f'Write a number in {unit}, or "2.5 {unit}"'
        raise InputError(f"{reprlib.repr(value)} is not a quantity. {cure}")
    if not typed:
        return number
    try:
        reading = read_unit(typed, unit)
    except InputError as error:
        raise InputError(f"{value!r}: {error}") from None
    if reading.remark:
        say_read(f"{value!r} as {number:g} {reading.remark}.")
    given = registry().Quantity(number, reading.unit)
    for name, _ in given.unit_items():
        if name in _SLIPS_OF_CASE:
            warn(f"{value!r} is read in {name}s. Did you mean {_SLIPS_OF_CASE[name]}?")
        elif name == "force_ton" and "short" not in typed:
            warn(f"{value!r} is read in short tons. Write tf for the metric ton.")
    try:
        converted = float(given.to(unit).magnitude)
    except TypeError:  # Pint's error for a product with decibels
        raise InputError(f"{value!r}: '{typed}' is not a unit that converts to {unit}") from None
    if not math.isfinite(converted):
        raise InputError(f"{value!r} is too large")
    return converted


def size_of_unit(name: object, unit: str) -> float:
    """Of a unit that is named alone, such as "kip", in `unit`."""
    if not isinstance(name, str) or len(name) > _LONGEST_TEXT:
        raise InputError(f'{reprlib.repr(name)} is not a unit. Name one, such as "{unit}"')
    reading = read_unit(name.strip(), unit)
    if reading.remark:
        say_read(f"{name!r} as {reading.remark}.")
    return float(registry().Quantity(1.0, reading.unit).to(unit).magnitude)


def to_ratio(value: object) -> float:
    """From 0.05, "0.05", "5 %" or "1/20". Each gives the very same number."""
    is_sign_first = isinstance(value, str) and value.lstrip().startswith(("%", "٪"))
    number, typed = _number_and_unit(f"{str(value).lstrip()[1:]}%" if is_sign_first else value)
    if number is None or (typed and not _PERCENT.fullmatch(typed)):
        cure = _comma_cure(value) or 'Write a number such as 0.05, or a percentage such as "5 %"'
        raise InputError(f"{reprlib.repr(value)} is not a ratio. {cure}")
    # Division would round 0.7 % to another number than 0.007.
    return float(Decimal(repr(number)).scaleb(-2)) if typed else number


def to_g(value: object) -> float:
    """An acceleration, or a force over a weight: from 0.35, "35 %", "0.35 g" or "3.4 m/s2"."""
    typed = _number_and_unit(value)[1]
    if not typed or _PERCENT.fullmatch(typed):
        return to_ratio(value)
    return to_si(value, "standard_gravity")


def to_period(value: object) -> float:
    period = to_si(value, "s")
    if not _SHORTEST_PERIOD <= period <= LONGEST_PERIOD:
        raise InputError(
            f"{period:g} s is outside {_SHORTEST_PERIOD:g} to {LONGEST_PERIOD:g} s. A bare number "
            'is in s; write any other unit, as in "500 ms"'
        )
    return period


def bare_number(value: object) -> float | None:
    """The number, if it was typed with no unit."""
    number, typed = _number_and_unit(value)
    return None if typed else number


def _number_and_unit(value: object) -> tuple[float | None, str]:
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            return (float(value) if math.isfinite(value) else None), ""
        except OverflowError:
            return None, ""
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        return None, ""
    text = " ".join(plain_digits(value).translate(_TYPESET).split())
    if text and (length := _FEET_AND_INCHES.fullmatch(text)):
        inches, rest = _number_and_unit(length["inches"] or 0)
        if inches is None or rest or (length["feet"] and inches >= 12):
            return None, ""
        return (float(length["feet"]) + inches / 12, "ft") if length["feet"] else (inches, "in")
    if (match := _QUANTITY.fullmatch(text)) is None:
        return None, ""
    if match["below"]:
        share = int(match["above"]) / int(match["below"])
        number = None if match["whole"] and share >= 1 else int(match["whole"] or 0) + share
    elif match["grouped"]:
        number = to_number(re.sub("[, ]", "", match["grouped"]))
    else:
        tens = match["tens"] or (match["raised"] or "").translate(FROM_SUPERSCRIPT)
        number = to_number(f"{match['plain']}e{tens}" if tens else match["plain"])
    return number, match["unit"] or ""


def _comma_cure(value: object) -> str:
    match = _ONE_COMMA.fullmatch(value.strip()[:_LONGEST_TEXT]) if isinstance(value, str) else None
    if match is None:
        return ""
    before, after, unit = match.groups("")
    decimal = f'"{before}.{after}{unit}"'
    if len(after) == 3 and int(before):
        return (
            f'Its comma may mark thousands or decimals: write "{before}{after}{unit}" or {decimal}'
        )
    return f"Write decimals with a point: {decimal}"


def quantity(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: to_si(value, unit))


def share(**limits: float) -> BeforeValidator:
    """Reads a ratio or a percentage, within `limits` named as pydantic's: gt, ge, lt and le."""

    def broken(ratio: float) -> list[str]:
        return [
            f"{_LIMITS[name]} {limit:g}"
            for name, limit in limits.items()
            if not getattr(operator, name)(ratio, limit)
        ]

    def read(value: object) -> float:
        if not (problems := broken(ratio := to_ratio(value))):
            return ratio
        lacks_its_sign = bare_number(value) and not broken(ratio / 100)
        cure = f'. For a percentage, write "{ratio:g} %"' if lacks_its_sign else ""
        raise InputError(f"should be {problems[0]}, not {ratio:g}{cure}")

    return BeforeValidator(read)


Length = Annotated[float, quantity("m")]
Time = Annotated[float, quantity("s")]
Period = Annotated[float, BeforeValidator(to_period)]
Mass = Annotated[float, quantity("kg")]
Force = Annotated[float, quantity("N")]
LineLoad = Annotated[float, quantity("N/m")]
Stress = Annotated[float, quantity("Pa")]
Share = Annotated[float, BeforeValidator(to_ratio)]
InG = Annotated[float, BeforeValidator(to_g)]
