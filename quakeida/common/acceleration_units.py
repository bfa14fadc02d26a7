"""The units that records come in."""

import functools
import re
import unicodedata

from quakeida.common.errors import InputError
from quakeida.common.units import GRAVITY, METRES

_LENGTHS = METRES | {"um": 1e-6, "nm": 1e-9}
_NAMED = {
    "g": 1.0,
    "g/10": 0.1,
    "g/100": 0.01,
    "%g": 0.01,
    "g/1000": 0.001,
    "mg": 0.001,
    "ug": 1e-6,
    "gal": 0.01 / GRAVITY,
    "mgal": 1e-5 / GRAVITY,
}
_SHORTENED = (
    (r"\s", ""),
    (r"μ|micro-?", "u"),
    (r"mill?i-?", "m"),
    (r"centi", "c"),
    (r"percent(of)?", "%"),
    (r"met(er|re)s?", "m"),
    (r"inch(es)?", "in"),
    (r"f(ee|oo)t", "ft"),
    (r"per|p(?=s)", "/"),
    (r"squared", "2"),
    (r"seconds?|secs?|seg|sn", "s"),
    (r"gravity|g['’]?s$", "g"),
    (r"gals$", "gal"),
)
_PER_SECOND_SQUARED = re.compile(
    r"([a-z]+?)(?:/\(?s(?:(?:\^|\*\*)?[{(]?2[})]?|[/*·]?s)\)?|[.*·]?s(?:\^|\*\*)?[{(]?[-−]2[})]?)"
)


@functools.lru_cache(maxsize=1000)
def in_g(unit: str) -> float | None:
    """The size of an acceleration unit in g, or None if it is not one."""
    unit = unicodedata.normalize("NFKC", unit).lower()  # raised and full-width characters
    for long, short in _SHORTENED:
        unit = re.sub(long, short, unit)
    match = _PER_SECOND_SQUARED.fullmatch(unit)
    if match and match[1] in _LENGTHS:
        return _LENGTHS[match[1]] / GRAVITY
    return _NAMED.get(unit)


def require_unit(unit: str) -> float:
    size = in_g(unit)
    if size is None:
        raise InputError(
            f"'{unit}' is not a unit of acceleration. Use g, m/s2, cm/s2, gal, mm/s2, in/s2 or "
            "ft/s2."
        )
    return size
