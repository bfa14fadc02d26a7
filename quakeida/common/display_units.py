"""The engineering units that people read, SI or US. Stores, JSON and exports stay in base SI."""

import contextlib
import math
import os
from collections.abc import Iterator
from contextvars import ContextVar
from typing import NamedTuple

from quakeida.common.errors import InputError, suggest

SYSTEMS, VARIABLE = ("si", "us"), "QUAKEIDA_UNITS"
_KIP, _POUND, _INCH, _FOOT = 4448.2216152605, 0.45359237, 0.0254, 0.3048


class Unit(NamedTuple):
    name: str
    size: float  # in base SI

    def text(self, value: float, style: str = "") -> str:
        """A value in base SI, with this unit's name."""
        shown = value / self.size
        return f"{format(shown, style) if style else number(shown)} {self.name}"

    def fixed(self, value: float, resolution: float) -> str:
        """With no name, and with the decimals that show `resolution`. Both are in base SI."""
        decimals = math.ceil(round(math.log10(self.size / resolution), 9))
        return f"{value / self.size:.{max(decimals, 0)}f}"


_UNITS = {
    "force": (Unit("kN", 1e3), Unit("kip", _KIP)),
    "moment": (Unit("kN m", 1e3), Unit("kip ft", _KIP * _FOOT)),
    "line load": (Unit("kN/m", 1e3), Unit("kip/ft", _KIP / _FOOT)),
    "length": (Unit("m", 1.0), Unit("ft", _FOOT)),
    "displacement": (Unit("mm", 1e-3), Unit("in", _INCH)),
    "mass": (Unit("t", 1e3), Unit("kip s²/in", _KIP / _INCH)),
    "energy": (Unit("kJ", 1e3), Unit("kip ft", _KIP * _FOOT)),
    "stress": (Unit("MPa", 1e6), Unit("ksi", _KIP / _INCH**2)),
    "stiffness": (Unit("kN/mm", 1e6), Unit("kip/in", _KIP / _INCH)),
    "velocity": (Unit("m/s", 1.0), Unit("in/s", _INCH)),
    "area": (Unit("m^2", 1.0), Unit("in^2", _INCH**2)),
    "second moment": (Unit("m^4", 1.0), Unit("in^4", _INCH**4)),
    "density": (Unit("kg/m^3", 1.0), Unit("lb/ft^3", _POUND / _FOOT**3)),
}
_OF_DEMANDS = {"N": "force", "N m": "moment", "m": "displacement"}
_OF_KEYS = {
    "N": "force",
    "N m": "moment",
    "N/m": "line load",
    "Pa": "stress",
    "m": "length",
    "kg": "mass",
    "m/s": "velocity",
    "m^2": "area",
    "m^4": "second moment",
    "kg/m^3": "density",
}
_chosen: ContextVar[str | None] = ContextVar("units", default=None)


@contextlib.contextmanager
def using(units: str | None) -> Iterator[None]:
    """None leaves the choice as it is."""
    token = _chosen.set(system() if units is None else _checked(units, "units"))
    try:
        yield
    finally:
        _chosen.reset(token)


def system() -> str:
    return _chosen.get() or _checked(os.environ.get(VARIABLE) or SYSTEMS[0], VARIABLE)


def _checked(units: str, place: str) -> str:
    if (name := str(units).lower()) not in SYSTEMS:
        raise InputError(f"{place}: there are no units '{units}'. {suggest(name, SYSTEMS)}")
    return name


def unit_of(quantity: str) -> Unit:
    return _UNITS[quantity][SYSTEMS.index(system())]


def unit_of_demand(stored: str) -> Unit:
    """From the unit that a demand or a history has in the store."""
    return unit_of(_OF_DEMANDS[stored]) if stored in _OF_DEMANDS else Unit(stored, 1.0)


def unit_of_key(stored: str) -> Unit:
    """From the unit that a varied key has in the store."""
    # An oscillator's mass is 1 kg unless it is given, which tonnes would hide.
    if stored not in _OF_KEYS or (stored == "kg" and system() == "si"):
        return Unit("" if stored == "1" else stored, 1.0)
    return unit_of(_OF_KEYS[stored])


def number(value: float) -> str:
    """To four digits or the nearest whole, and with no exponent for a large one."""
    return f"{value:,.0f}" if 999.95 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"
