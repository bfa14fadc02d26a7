"""The units that records come in."""

import re

from quakeida.common.errors import InputError
from quakeida.common.units import GRAVITY

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_NAMED = {"g": 1.0, "g/10": 0.1, "%g": 0.01, "mg": 0.001, "gal": 0.01 / GRAVITY}
_PER_SECOND_SQUARED = re.compile(r"(\w+?)/s(?:ec)?(?:\^?2|\*\*2|²|/s(?:ec)?)")


def in_g(unit: str) -> float | None:
    """The size of an acceleration unit in g, or None if it is not one."""
    unit = unit.lower().replace(" ", "")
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
