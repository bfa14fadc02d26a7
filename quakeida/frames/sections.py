"""Finds a steel section: in a table, from the sizes in its name, or from its properties."""

from typing import Any

from quakeida.common.errors import InputError
from quakeida.frames import catalogue, channels, tubes
from quakeida.frames.catalogue import MM
from quakeida.frames.given_sections import given_section
from quakeida.frames.section_names import Name, read_name, refuse_a_decimal_slash
from quakeida.frames.shapes import Plated, Section

__all__ = ["Section", "find_section"]

_FORMS = (
    "Built-up sections are BOX<depth>x<wall>, BOX<depth>x<width>x<wall> or "
    "I or C<depth>x<width>x<web>x<flange>, in mm. 2UNP120 is two channels, toe to toe."
)
_PROPERTIES = (
    'Any section can be given by its properties, as in { area = "84.5 cm^2", '
    'inertia = "23130 cm^4", plastic_modulus = "1307 cm^3", depth = "400 mm" }.'
)
# Japanese, Korean and Chinese names, which leave out the root radius.
_ROLLED_H = ("H", "HW", "HM", "HN", "RH")
SIZED_IN_MM = ("BOX", "I", "C", *_ROLLED_H, *tubes.EUROPEAN)
_SMALLEST, _LARGEST = 0.001, 1_000_000  # in mm


def find_section(given: str | dict[str, Any]) -> Section:
    if isinstance(given, dict):
        return given_section(given)
    name = read_name(given)
    if name.family in (*SIZED_IN_MM, *catalogue.ROLLED):
        refuse_a_decimal_slash(name)
    if name.is_pair and name.family in ("UNP", "C") and not name.ending:
        one = catalogue.rolled(name) if name.family == "UNP" else _built_up(name)
        return channels.pair(given, one)
    if name.is_pair:
        raise _unknown(name, "Only channels come in pairs.")
    if name.family == "HE" and len(name.words) == 1:
        raise InputError(f"section '{given}' needs its series. Write HEA, HEB or HEM.")
    if name.family == "HSS":
        return tubes.hss(name)
    if name.family == "PIPE":
        return tubes.pipe(name)
    if name.family in tubes.EUROPEAN:
        return tubes.european(name)
    if name.family in catalogue.ROLLED and not name.ending:
        return catalogue.rolled(name)
    if name.family in ("BOX", "I", "C", *_ROLLED_H) and not name.ending:
        return _built_up(name)
    families = ", ".join([*catalogue.ROLLED, "HSS", "Pipe", "SHS", "RHS"])
    known = f"The families are {families} and CHS."
    if name.family not in ("", "X") and name.words and not name.ending:
        raise _unknown(name, f"There is no table of {name.family} sections. {known}")
    raise _unknown(name, f"A name is a family and its sizes, and nothing more. {known}")


def _built_up(name: Name) -> Plated:
    label = name.given
    if not all(size == 0 or _SMALLEST <= size <= _LARGEST for size in name.sizes):
        raise InputError(
            f"section '{label}' has a size outside {_SMALLEST:g} to {_LARGEST:,} mm. {_FORMS}"
        )
    match name.family, [size * MM for size in name.sizes]:
        case "BOX", [depth, wall]:
            section = Plated(label, depth, depth, 2 * wall, wall, is_box=True)
        case "BOX", [depth, width, wall]:
            section = Plated(label, depth, width, 2 * wall, wall, is_box=True)
        case "I" | "C", [depth, width, web, flange]:
            section = Plated(label, depth, width, web, flange, is_channel=name.family == "C")
        case family, [depth, width, web, flange, fillet] if family in ("I", *_ROLLED_H):
            section = Plated(label, depth, width, web, flange, fillet)
        case family, [_, _, _, _] if family in _ROLLED_H:
            sizes = "x".join(name.words)
            raise InputError(
                f"section '{label}' does not give its root radius, which adds a few percent to its "
                f"strength. Write H{sizes}x<root radius> if it is rolled, or I{sizes} if welded."
            )
        case "C", [_, _]:
            raise _unknown(name, "There is no table of American channels.")
        case _:
            raise InputError(f"section '{label}' has the wrong number of sizes. {_FORMS}")
    if not section.plates_fit:
        raise InputError(f"the plates of section '{label}' do not fit inside it. {_FORMS}")
    return section


def _unknown(name: Name, reason: str) -> InputError:
    return InputError(f"unknown section '{name.given}'. {reason} {_FORMS} {_PROPERTIES}")
