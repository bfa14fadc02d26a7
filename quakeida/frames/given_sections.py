"""Sections given by their properties. Each refuses a use that needs more than it was given."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from quakeida.common.errors import InputError, warn
from quakeida.common.schema import Table, validate
from quakeida.common.units import quantity
from quakeida.frames.shapes import Plated, Section

_Size = Annotated[float, quantity("m"), Field(gt=0)]
_Inertia = Annotated[float, quantity("m^4"), Field(gt=0)]
# How each is shown in a message.
_UNITS = {
    "area": (1e-4, "cm^2"),
    "inertia": (1e-8, "cm^4"),
    "weak_inertia": (1e-8, "cm^4"),
    "plastic_modulus": (1e-6, "cm^3"),
}
_MILLIMETRES = (1e-3, "mm")
_PLATES = ("depth", "width", "web_thickness", "flange_thickness")
_AREAS, _RADII, _SIZES = (2e-5, 2.0), (2e-3, 2.0), (1e-3, 5.0)
# Tables round, and the fillets and tapers of rolled sections are not among the plates.
_ROUNDING, _FILLETS = 1.01, 1.12
_TAPER, _WEAK_TAPER = 1.04, 1.4


class Properties(Table):
    name: Annotated[str, Field(pattern=r"^[^\p{C}$]{1,40}$")] | None = None
    area: Annotated[float, quantity("m^2"), Field(gt=0)]
    inertia: _Inertia
    plastic_modulus: Annotated[float, quantity("m^3"), Field(gt=0)] | None = None
    weak_inertia: _Inertia | None = None
    depth: _Size | None = None
    # Of an I section.
    width: _Size | None = None
    web_thickness: _Size | None = None
    flange_thickness: _Size | None = None
    root_radius: Annotated[float, quantity("m"), Field(ge=0)] = 0.0


@dataclass(frozen=True)
class GivenSection(Section):
    given: Properties

    @property
    def name(self) -> str:
        return self.given.name or f"A={self.area * 1e4:.4g}cm2,I={self.inertia * 1e8:.0f}cm4"

    @property
    def area(self) -> float:
        return self.given.area

    @property
    def inertia(self) -> float:
        return self.given.inertia

    @property
    def plastic_modulus(self) -> float:
        return self._needed("plastic_modulus", "members that yield, links and capacity design")

    @property
    def weak_radius(self) -> float:
        inertia = self._needed("weak_inertia", "capacity design and casings")
        return math.sqrt(inertia / self.area)

    @property
    def depth(self) -> float:
        return self._needed("depth", "panel zones, and the columns beside links,")

    def plated(self, use: str, otherwise: str) -> Plated:
        keys = ("plastic_modulus", "weak_inertia", *_PLATES)
        if missing := [key for key in keys if getattr(self.given, key) is None]:
            raise InputError(
                f"{use} need the shape of section {self.name}. If it is an I section, add "
                f"{', '.join(missing)}. Otherwise {otherwise}."
            )
        sizes = (getattr(self.given, key) for key in (*_PLATES, "root_radius"))
        return GivenI(self.name, *sizes, stated=self)  # type: ignore[misc]

    def _needed(self, key: str, uses: str) -> float:
        if (value := getattr(self.given, key)) is None:
            raise InputError(f"section {self.name} has no {key}, which {uses} need. Add it.")
        return float(value)


@dataclass(frozen=True)
class GivenI(Plated):
    """An I section whose properties are those stated, and not those of its plates."""

    stated: GivenSection = field(kw_only=True)

    @property
    def area(self) -> float:
        return self.stated.area

    @property
    def inertia(self) -> float:
        return self.stated.inertia

    @property
    def plastic_modulus(self) -> float:
        return self.stated.plastic_modulus

    @property
    def weak_radius(self) -> float:
        return self.stated.weak_radius


def given_section(table: dict[str, Any]) -> GivenSection:
    given = validate(Properties, table, "a section's properties")
    _check_sizes(given)
    _check_bending(given)
    if all(getattr(given, key) for key in _PLATES):
        _check_plates(given)
    return GivenSection(given)


def _check_sizes(given: Properties) -> None:
    _within(given, "area", *_AREAS, "for steel")
    for key in ("inertia", "weak_inertia"):
        low, high = (given.area * radius**2 for radius in _RADII)
        _within(given, key, low, high, f"with {_shown(given, 'area')}")
    for key in _PLATES:
        _within(given, key, *_SIZES, "for steel")


def _check_bending(given: Properties) -> None:
    # Z = ∫|y| dA is at most √(A·I), which two thin flanges reach. A tee has as little as half.
    most = math.sqrt(given.area * given.inertia)
    beside = f"with {_shown(given, 'area')} and {_shown(given, 'inertia')}"
    if given.depth:
        # No fibre is beyond d/2, and a thin cross has r = 0.2 d.
        radius = most / given.area
        _within(given, "depth", 2 * radius / _ROUNDING, radius / 0.15, beside)
    _within(given, "plastic_modulus", 0.45 * most, _ROUNDING * most, beside)
    if given.depth and given.plastic_modulus:
        elastic_modulus = 2 * given.inertia / given.depth
        stated = f"a section's {_shown(given, 'plastic_modulus')}"
        if given.plastic_modulus < elastic_modulus / _ROUNDING:
            raise InputError(
                f"{stated} is less than its elastic modulus, 2I/d = {elastic_modulus * 1e6:.4g} "
                "cm^3. Check the units, and that it is about the same axis as the inertia."
            )
        if given.plastic_modulus < elastic_modulus * _ROUNDING:  # a slender section may mean it
            warn(f"{stated} is its elastic modulus 2I/d. If it can yield fully, give Z (Wpl).")


def _check_plates(given: Properties) -> None:
    plates = Plated("", *(getattr(given, key) for key in (*_PLATES, "root_radius")))
    if not plates.plates_fit:
        raise InputError("a section's web, flanges and root radius do not fit inside it.")
    beside = "for an I section of that depth, width, web and flanges"
    for key in ("area", "inertia", "plastic_modulus"):
        own = getattr(plates, key)
        _within(given, key, own / _TAPER, own * _FILLETS, beside)
    weak = plates.area * plates.weak_radius**2
    _within(given, "weak_inertia", weak / _WEAK_TAPER, weak * _FILLETS, beside)


def _within(given: Properties, key: str, low: float, high: float, beside: str) -> None:
    value, (scale, unit) = getattr(given, key), _UNITS.get(key, _MILLIMETRES)
    if value is not None and not low <= value <= high:
        raise InputError(
            f"a section's {_shown(given, key)} is outside {low / scale:.4g} to {high / scale:.4g} "
            f"{unit}, the range {beside}. Check the units: a bare number is in metres."
        )


def _shown(given: Properties, key: str) -> str:
    scale, unit = _UNITS.get(key, _MILLIMETRES)
    return f"{key} = {getattr(given, key) / scale:.6g} {unit}"
