"""Quantities in input files: a bare number is SI, and a string carries its unit."""

import math
import numbers
import operator
import re
import reprlib
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator

from quakeida.common.errors import InputError, say_read, warn
from quakeida.common.schema import Count, Number
from quakeida.common.text import NUMBER, plain_digits, to_number
from quakeida.common.unit_names import FROM_SUPERSCRIPT, Reading, is_obscure, read_unit, registry

GRAVITY = 9.80665
METRES = {"m": 1.0, "in": 0.0254, "mm": 0.001, "ft": 0.3048, "cm": 0.01}  # in each unit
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
# Those who write these units never write a decimal comma.
_US_NAME = r"(?:[kp]s[if]|[kp]lf|pcf|kips?|lb[fs]?|in|inch|inches|ft|feet)(?![a-z])"
_US_THOUSANDS = re.compile(
    rf"[1-9]\d{{0,2}},\d{{3}} ?{_US_NAME}(?:[\W\d²³⁴]|{_US_NAME}|s|sec|rad)*", re.IGNORECASE
)
# Elsewhere a slash may be the decimal mark, as it is in Iran.
_WITH_FRACTIONS = re.compile(
    r"(sq\.? ?)?(in|inch|inches|ft|foot|feet)\.?(\^?[2-4]|[²³⁴])?|rad", re.I
)
_ONE_SLASH = re.compile(r"(\d+) ?/ ?(\d+)( ?[^\d.,].*)?")
_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_LIMITS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}
_SLIPS_OF_CASE = {"millinewton": "MN", "millipascal": "MPa", "milligram": "Mg", "megameter": "mm"}


class Typed(NamedTuple):
    number: float | None
    unit: str = ""
    is_fraction: bool = False


def to_si(value: object, unit: str) -> float:
    """The value in `unit`, from a number already in it or a string such as "13 ft"."""
    number, typed, is_fraction = as_typed(value)
    if number is None or (is_fraction and not typed and unit != "rad"):
        cure = _decimal_cure(value) or f'Write a number in {unit}, or "2.5 {unit}"'
        raise InputError(f"{reprlib.repr(value)} is not a quantity. {cure}")
    if not typed:
        return number
    try:
        reading = read_unit(typed, unit)
    except InputError as error:
        raise InputError(f"{value!r}: {error}") from None
    if reading.remark:
        say_read(f"{value!r} as {number:g} {reading.remark}.")
    return _converted(value, number, reading, unit)


def size_of_unit(name: object, unit: str) -> float:
    """Of a unit that is named alone, such as "kip", in `unit`."""
    if not isinstance(name, str) or len(name) > _LONGEST_TEXT:
        raise InputError(f'{reprlib.repr(name)} is not a unit. Name one, such as "{unit}"')
    reading = read_unit(name.strip(), unit)
    if reading.remark:
        say_read(f"{name!r} as {reading.remark}.")
    return _converted(name, 1.0, reading, unit)


def _converted(value: object, number: float, reading: Reading, unit: str) -> float:
    given = registry().Quantity(number, reading.unit)
    try:
        converted = float(given.to(unit).magnitude)
    except TypeError:  # Pint's error for a product with decibels
        raise InputError(f"{value!r}: it is not a unit that converts to {unit}") from None
    except ArithmeticError:
        converted = math.inf
    if not math.isfinite(converted):
        raise InputError(f"{value!r} is too large")
    for name, _ in given.unit_items():
        if name in _SLIPS_OF_CASE:
            warn(f"{value!r} is read in {name}s. Did you mean {_SLIPS_OF_CASE[name]}?")
        elif name == "force_ton" and "short" not in str(value):
            warn(f"{value!r} is read in short tons. Write tf for the metric ton.")
        elif is_obscure(name):
            warn(f"{value!r} is read with the rare unit '{name}', as {converted:g} {unit}.")
    return converted


def to_ratio(value: object) -> float:
    """From 0.05, "0.05", "5 %" or "1/20". Each gives the very same number."""
    number, typed, _ = as_typed(value)
    if number is None or (typed and not is_percent(typed)):
        cure = _decimal_cure(value) or 'Write a number such as 0.05, or a percentage such as "5 %"'
        raise InputError(f"{reprlib.repr(value)} is not a ratio. {cure}")
    # Division would round 0.7 % to another number than 0.007.
    return float(Decimal(repr(number)).scaleb(-2)) if typed else number


def to_drift(value: object) -> float:
    """A ratio, which may be written as an angle."""
    return to_si(value, "rad") if as_typed(value).unit in ("rad", "mrad") else to_ratio(value)


def to_factor(value: object) -> float:
    """A ratio that is often over 1, so that "1/2" may stand for 1.2."""
    if as_typed(value).is_fraction:
        raise InputError(f"{value!r}: {_decimal_cure(value) or 'write it with decimals'}")
    return to_ratio(value)


def to_g(value: object) -> float:
    """An acceleration, or a force over a weight: from 0.35, "35 %", "0.35 g" or "3.4 m/s2"."""
    typed = as_typed(value).unit
    if not typed or is_percent(typed):
        return to_factor(value)
    return to_si(value, "standard_gravity")


def to_level(value: object, unit: str) -> float:
    """An intensity, in its measure's unit: "g", "1" for a scale factor, or another."""
    if unit == "1":
        return to_factor(value)
    return to_g(value) if unit == "g" else to_si(value, unit)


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
    number, typed, _ = as_typed(value)
    return None if typed else number


def is_percent(unit: str) -> bool:
    return bool(_PERCENT.fullmatch(unit))


def as_typed(value: object) -> Typed:
    """Its number, or None if it has none that is sure, and the text of its unit."""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            return Typed(float(value) if math.isfinite(value) else None)
        except OverflowError:
            return Typed(None)
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        return Typed(None)
    text = " ".join(plain_digits(value).translate(_TYPESET).split())
    if text.startswith("%"):
        text = f"{text[1:].lstrip()}%"
    if _US_THOUSANDS.fullmatch(text):
        text = text.replace(",", "", 1)
    if text and (length := _FEET_AND_INCHES.fullmatch(text)):
        inches, rest, _ = _split(f"{length['inches'] or 0} in")
        if inches is None or rest != "in" or (length["feet"] and inches >= 12):
            return Typed(None)
        if length["feet"]:
            return Typed(float(length["feet"]) + inches / 12, "ft")
        return Typed(inches, "in")
    return _split(text)


def _split(text: str) -> Typed:
    if (match := _QUANTITY.fullmatch(text)) is None:
        return Typed(None)
    unit = match["unit"] or ""
    if match["below"]:
        share = int(match["above"]) / int(match["below"])
        is_sure = _WITH_FRACTIONS.fullmatch(unit) if unit else share < 1
        if not (share and is_sure) or (match["whole"] and share >= 1):
            return Typed(None, unit)
        return Typed(int(match["whole"] or 0) + share, unit, is_fraction=True)
    if match["grouped"]:
        return Typed(to_number(re.sub("[, ]", "", match["grouped"])), unit)
    tens = match["tens"] or (match["raised"] or "").translate(FROM_SUPERSCRIPT)
    return Typed(to_number(f"{match['plain']}e{tens}" if tens else match["plain"]), unit)


def _decimal_cure(value: object) -> str:
    text = value.strip()[:_LONGEST_TEXT] if isinstance(value, str) else ""
    if (match := _ONE_SLASH.fullmatch(text)) and int(match[2]):
        above, below, unit = match.groups("")
        return (
            f'Its slash may mark decimals or a fraction: write "{above}.{below}{unit}" or '
            f'"{int(above) / int(below):g}{unit}"'
        )
    if (match := _ONE_COMMA.fullmatch(text)) is None:
        return ""
    before, after, unit = match.groups("")
    number = unlike_thousands(float(f"{before}.{after}"))
    decimal = f'"{number}{unit}"'
    if len(after) == 3 and int(before):
        return (
            f'Its comma may mark thousands or decimals: write "{before}{after}{unit}" or {decimal}'
        )
    return f"Write decimals with a point: {decimal}"


def unlike_thousands(number: float) -> str:
    """For a message to offer: never as 1.200 or 1.234, which many would read as thousands."""
    text = f"{number:.7g}"
    return f"{text}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text


def unquoted(value: object) -> object:
    """A number in quotes as that number. Anything else is left for its key to refuse."""
    if not isinstance(value, str) or (number := to_number(value.strip())) is None:
        return value
    return int(number) if value.strip().isdigit() else number


def quantity(unit: str) -> BeforeValidator:
    return BeforeValidator(lambda value: to_si(value, unit))


def share(to_share: Callable[[object], float] = to_ratio, /, **limits: float) -> BeforeValidator:
    """Reads a ratio or a percentage, within `limits` named as pydantic's: gt, ge, lt and le."""

    def broken(ratio: float) -> list[str]:
        return [
            f"{_LIMITS[name]} {limit:g}"
            for name, limit in limits.items()
            if not getattr(operator, name)(ratio, limit)
        ]

    def read(value: object) -> float:
        if not (problems := broken(ratio := to_share(value))):
            return ratio
        lacks_its_sign = bare_number(value) and not broken(ratio / 100)
        cure = f'. For a percentage, write "{ratio:g} %"' if lacks_its_sign else ""
        raise InputError(f"should be {problems[0]}, not {ratio:g}{cure}")

    return BeforeValidator(read)


Plain = Annotated[Number, BeforeValidator(unquoted)]
Whole = Annotated[Count, BeforeValidator(unquoted)]
Length = Annotated[float, quantity("m")]
Time = Annotated[float, quantity("s")]
Period = Annotated[float, BeforeValidator(to_period)]
Mass = Annotated[float, quantity("kg")]
Force = Annotated[float, quantity("N")]
Stress = Annotated[float, quantity("Pa")]
Share = Annotated[float, BeforeValidator(to_ratio)]
InG = Annotated[float, BeforeValidator(to_g)]
