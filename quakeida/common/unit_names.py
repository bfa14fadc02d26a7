"""Units as engineers type them. Pint looks up single names, and never parses a user's text.

A name may have several readings: `kg` is a mass or its weight, and `kn` a knot or a kilonewton. The
dimension that is wanted chooses between them.
"""

import functools
import itertools
import re
from typing import Any, NamedTuple

from quakeida.common.errors import InputError

Powers = tuple[tuple[str, float], ...]  # names, each with its power

_MOST_NAMES, _HIGHEST_POWER = 7, 6
# By their spelling in lower case. The first reading is the literal one.
_FORCES = {
    "n": ("N",),
    "dan": ("daN",),
    "kn": ("kN",),
    "mn": ("MN",),
    "kg": ("kg", "kgf"),
    "kgf": ("kgf",),
    "t": ("t", "tf"),
    "tf": ("tf",),
    "tonf": ("tf",),
    "tn": ("t", "tf"),
    "tnf": ("tf",),
    "lb": ("lb", "lbf"),
    "lbf": ("lbf",),
    "k": ("kip",),
    "kip": ("kip",),
}
_AFTER_A_FORCE = {name: (name,) for name in ("m", "cm", "mm", "ft", "in", "s")} | {"sec": ("s",)}
_NAMES = {
    **_FORCES,
    **_AFTER_A_FORCE,
    **{name.lower(): (name,) for name in ("Pa", "kPa", "MPa", "GPa", "Hz")},
    **{name: (name,) for name in ("psi", "ksi", "psf", "ksf", "ksc", "plf", "klf", "pcf")},
    **{name: (name,) for name in ("ms", "min", "h", "hr", "rad", "mrad", "deg", "feet", "inches")},
    **dict.fromkeys(("tonne", "tonnes", "mt"), _FORCES["t"]),
    **dict.fromkeys(("kgs", "kilogram", "kilograms"), _FORCES["kg"]),
    **dict.fromkeys(("lbs", "pound", "pounds"), _FORCES["lb"]),
    **dict.fromkeys(("kips", "kipf", "klb"), ("kip",)),
    "short_ton": ("short_ton", "short_ton_force"),
    "tonnef": ("tf",),
    "g": ("standard_gravity",),
    "gal": ("Gal",),
    "gr": ("gram",),
    "seg": ("s",),
}
# Pint takes these for a thousandth of a ton, and for a grain.
_MISREAD = ("mt", "gr")
# With these, almost any two letters are a unit: rm, a running metre, would be a rontometre.
_ABSURD_PREFIX = re.compile(
    "quecto|ronto|yocto|zepto|atto|femto|pico|nano|tera(?!pascal)|peta|exa|zetta|yotta|ronna|quetta"
    "|(ki|me|gi|te|pe|ze|yo)bi"
)
_PREFIX = re.compile("^(micro|milli|centi|deci|deca|hecto|kilo|mega|giga|tera)")
_OTHER_FAMILIAR = ("yard", "day", "week", "slug", "bar", "gf", "%")
_DEFINITIONS = (
    "plf = lbf / ft",
    "klf = kip / ft",
    "psf = lbf / ft ** 2",
    "ksf = kip / ft ** 2",
    "pcf = lb / ft ** 3",
    "ksc = kgf / cm ** 2",
)
_WEIGHTS = {"force_kilogram": "kgf", "force_metric_ton": "tf", "force_pound": "lbf"}

_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹][⁰¹²³⁴⁵⁶⁷⁸⁹]*(?:[.⋅·˙][⁰¹²³⁴⁵⁶⁷⁸⁹]+)?")
FROM_SUPERSCRIPT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹⋅·˙", "-0123456789...")
_PHRASES = (
    (r"#.*", ""),
    (r"[\s.,;!]+$", ""),
    (r"\bmetric ton(ne)?s?\b", "tonne"),
    (r"\bshort tons?\b", "short_ton"),
    (r"\b(kg|kilogram)s?[- ]f(orce)?\b", "kgf"),
    (r"\b(t|tonne)s?[- ]f(orce)?\b", "tf"),
    (r"\b(lb|pound)s?[- ]f(orce)?\b", "lbf"),
    (r"\bper\b", "/"),
    (r"\b(?:square |sq\.? |sq\.?(?=(?:[cm]?m|in|ft)\b))(\w+)", r"\1^2"),
    (r"\b(?:cubic|cu\.?) (\w+)", r"\1^3"),
    (r" squared\b", "^2"),
    (r" cubed\b", "^3"),
    (r"\b(in|ft|sec)\.(?=[\^2-4])", r"\1"),
)
_DECIMAL = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)"
_POWER = (
    rf"\s*(?:\^|\*\*)\s*(?:({_DECIMAL})|\(\s*({_DECIMAL})\s*(?:/\s*([1-9]\d*)\s*)?\))|(-\d|[2-9])"
)
_ONE = r"1(?=\s*/)|(?:(?<=[*/(])|(?<=[*/(] ))1(?:\.0+)?(?![\d.])"  # in 1/s and kN/(1 m)
_FACTOR = re.compile(
    r"(?P<sign>[\s*.·⋅•×-]*/\s*|[\s*.·⋅•×-]*)"
    r"(?:(?P<opening>[(\[])|"
    rf"(?:(?P<name>[^\W\d]+(?:(?<=g_)0|(?<=\bg)0)?|[%°]|{_ONE})|[)\]])(?:{_POWER})?)"
)


class Reading(NamedTuple):
    unit: Any  # Pint's
    remark: str = ""  # what a name was taken for, if it might be taken for something else


@functools.cache
def registry() -> Any:
    import pint  # slow to import, and most campaign files need none of it

    units: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        units.define(definition)
    return units


@functools.lru_cache(maxsize=1000)
def read_unit(text: str, wanted: str) -> Reading:
    """The one reading of `text` that converts to `wanted`."""
    typed = _split(text)
    _refuse_ambiguous([name for name, _ in typed or ()])
    found = _readings_like(typed, wanted) if typed else []
    if not found:
        raise InputError(f"'{text}' is not a unit that converts to {wanted}{_cure(typed, wanted)}")
    assert typed is not None
    literal = tuple((_known(name), power) for name, power in typed)
    if literal in found:
        return Reading(_unit_of(literal))
    if len(choices := sorted({f"{_unit_of(powers):~C}" for powers in found})) > 1:
        raise InputError(f"'{text}' may be {' or '.join(choices)}. Write the one that you mean")
    is_plain = any(name.lower() in _WEIGHTS.values() for name, _ in typed)
    weights = [_WEIGHTS[name] for name, _ in found[0] if name in _WEIGHTS and not is_plain]
    remark = f"{_unit_of(found[0]):~C}" if weights else ""
    return Reading(_unit_of(found[0]), remark)


def _split(text: str) -> Powers | None:
    """Its names and their powers. Products and quotients go from left to right."""
    if _known(text):
        return ((text, 1),)
    text = _SUPERSCRIPT.sub(lambda m: f"^({m[0].translate(FROM_SUPERSCRIPT)})", text)
    text = " ".join(text.split())
    for phrase, plain in _PHRASES:
        text = re.sub(phrase, plain, text, flags=re.IGNORECASE)
    powers: list[tuple[str, float]] = []
    brackets: list[tuple[int, int]] = []  # where each open one starts in `powers`, and its sign
    position = 0
    while position < len(text):
        if (factor := _FACTOR.match(text, position)) is None:
            return None
        position, sign = factor.end(), -1 if "/" in factor["sign"] else 1
        plain_power, bracketed, divisor, digit = factor.groups()[-4:]
        power = float(plain_power or bracketed or digit or 1) / float(divisor or 1)
        if factor["opening"]:
            brackets.append((len(powers), sign))
        elif factor["name"]:
            powers += [(factor["name"], sign * power)] * (factor["name"][0] != "1")
        elif brackets and sign == 1:
            start, sign = brackets.pop()
            powers[start:] = [(name, sign * power * own) for name, own in powers[start:]]
        else:
            return None
    is_sane = len(powers) <= _MOST_NAMES and all(0 < abs(p) <= _HIGHEST_POWER for _, p in powers)
    return tuple(powers) if is_sane and not brackets else None


def _refuse_ambiguous(names: list[str]) -> None:
    lower = {name.lower() for name in names}
    if lower & {"ton", "tons"} or ("tn" in lower and not lower & {"m", "cm", "mm"}):
        raise InputError(
            "a ton may be metric or short. Write tonne (mass) or tf (force) for the metric one, "
            "short_ton or kip for US units"
        )
    if "mn" in names:
        raise InputError("mn may be MN or mN. Write the one that you mean")
    if "k" in lower and not lower & {"ft", "in", "feet", "inches"}:
        raise InputError("k may be kips or thousands. Write kip, kN or the whole number")


def _readings_like(typed: Powers, wanted: str) -> list[Powers]:
    target = _dimension(tuple((_known(name), power) for name, power in _split(wanted) or ()))
    # Pint takes these for plain numbers, so they would scale any other unit without a word.
    scales = {
        name for name, _ in typed if (known := _known(name)) and not _dimension(((known, 1),))
    }
    if wanted != "Hz":  # which is not rad/s
        scales = {name for name in scales if _known(name.lower()) != "radian"}
    is_angle = wanted in ("rad", "dimensionless")
    if scales and not is_angle and {name for name, _ in typed} != {"%", "g"}:
        per_angle = wanted == "N*m" and all(p == -1 for name, p in typed if name in scales)
        if not per_angle or "%" in scales:
            return []
    choices = itertools.product(*(_readings_of(name, power) for name, power in typed))
    return [powers for choice in choices if _dimension(powers := sum(choice, ())) == target]


def _readings_of(word: str, power: float) -> list[Powers]:
    """Letter case counts where it tells two units of one kind apart, as in mN and MN."""
    exact, lower = _known(word), word.lower()
    names = [exact] if exact else []
    for usual in map(_known, _NAMES.get(lower, ())):
        if not exact or _dimension(((usual, 1),)) != _dimension(((exact, 1),)):
            names.append(usual)
    readings: list[Powers] = [((name, power),) for name in names]
    for cut in range(1, len(word)) if lower not in _NAMES else ():  # as in kNm and kNs
        force, rest = word[:cut], lower[cut:]
        is_clear = force != "mn" and (force.lower() != "k" or rest in ("ft", "in"))
        if force.lower() in _FORCES and rest in _AFTER_A_FORCE and is_clear:
            last = (_known(_AFTER_A_FORCE[rest][0]), power)
            readings += [(*first, last) for first in _readings_of(force, 1 if power > 0 else -1)]
    return readings


@functools.lru_cache(maxsize=1000)
def _known(word: str) -> str:
    """Pint's own name for it, or nothing."""
    if word in _MISREAD:
        return ""
    try:
        name = str(registry().get_name({"%": "percent", "°": "degree"}.get(word, word)))
    except (AttributeError, TypeError):  # Pint's errors of an unknown name, or of a prefixed °C
        return ""
    return "" if _ABSURD_PREFIX.match(name) else name


def is_obscure(name: str) -> bool:
    """Of Pint's own name. It knows a thousand, and a typing slip may be any of them."""
    return _PREFIX.sub("", name) not in _familiar()


@functools.cache
def _familiar() -> set[str]:
    words = itertools.chain(_OTHER_FAMILIAR, *_NAMES.values())
    return {_PREFIX.sub("", _known(word)) for word in words}


def _dimension(powers: Powers) -> dict[str, float]:
    total: dict[str, float] = {}
    for name, power in powers:
        for base, own in registry().get_dimensionality(name).items():
            total[base] = total.get(base, 0) + power * own
    return {base: round(power, 9) for base, power in total.items() if round(power, 9)}


def _unit_of(powers: Powers) -> Any:
    unit = registry().Unit("")
    for name, power in powers:
        unit *= registry().Unit(name) ** (int(power) if power == int(power) else power)
    return unit


def _cure(typed: Powers | None, wanted: str) -> str:
    if typed and wanted == "kg" and _readings_like(typed, "N"):
        return ". It is a force: give the mass, which is the weight over g, in kg or t"
    if typed and wanted in ("N", "N/m") and _readings_like(typed, "Pa"):
        carried = "area" if wanted == "N" else "width"
        return f". It is a load on an area: multiply it by the tributary {carried}"
    return ""
