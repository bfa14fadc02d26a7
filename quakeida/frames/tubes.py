"""Hollow sections by name: AISC's HSS and pipes, and the SHS, RHS and CHS of EN 10210 and 10219."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

from quakeida.common.errors import InputError, say_read
from quakeida.common.units import METRES
from quakeida.frames.catalogue import MM, no_such_size, rows
from quakeida.frames.section_names import Name, to_size
from quakeida.frames.shapes import RoundedBox, RoundTube, Section

EUROPEAN = ("SHS", "RHS", "CFSHS", "CFRHS", "CHS")
_INCH = METRES["in"]
_DESIGN_WALL = 0.93  # AISC 360, B4.2
_FULL_WALL = ("A1085", "G40", "G40.20", "G40.21")  # standards whose design wall is the nominal one
_SMALLEST_TUBE, _LARGEST_TUBE = 20, 10_000  # in mm
# Each weight's other names. A schedule is the same wall only up to some size, in inches.
_PIPE_WEIGHTS = {
    "STD": {"STANDARD": math.inf, "SCH40": 10, "SCHEDULE40": 10},
    "XS": {"XSTRONG": math.inf, "EXTRASTRONG": math.inf, "XH": math.inf, "SCH80": 8},
    "XXS": {"XXSTRONG": math.inf, "DOUBLEEXTRASTRONG": math.inf, "XXH": math.inf},
}


class _Pipe(NamedTuple):
    size: str
    weight: str
    metric_size: float
    diameter: float
    wall: float

    @property
    def name(self) -> str:
        return f"Pipe{self.size}{self.weight}"

    @property
    def metric_sizes(self) -> tuple[float, float]:
        """Pipe6STD is Pipe150STD, and in older tables Pipe152STD."""
        return self.metric_size, round(to_size(self.size) * _INCH / MM)


def hss(name: Name) -> Section:
    if len(name.words) not in (2, 3) or name.ending not in ("", "A500", *_FULL_WALL):
        raise InputError(
            f"unknown section '{name.given}'. Write HSS8x4x3/8 (depth, width, wall) or the round "
            "HSS6.625x0.500 (diameter, wall), in inches or in mm."
        )
    listed = {key: sizes for key, sizes in _hss().items() if len(sizes) == len(name.words)}
    # No HSS is over 34 in or under 38 mm, so no name could be in either unit.
    largest = max(sizes[0] for sizes in _hss().values())
    is_metric = max(name.sizes) > largest
    words = _deepest_first(name)
    found = [key for key, sizes in listed.items() if _is_written(sizes, words, is_metric)]
    if not found:
        wanted = [to_size(word) * (MM / _INCH if is_metric else 1) for word in words]
        raise no_such_size(name, "HSS", wanted, listed, _hss_hint(name, listed))
    if len(found) > 1:  # AISC drops the decimal from a wall of 6.0 mm
        exact = (*words[:-1], f"{to_size(words[-1]):.1f}")
        found = [key for key in found if _is_written(listed[key], exact, is_metric)] or found
    if len(found) > 1:
        raise InputError(f"section '{name.given}' may be {' or '.join(found)}. Write which.")
    if words != name.words:
        raise _wider_than_deep(name, found[0])
    *outside, nominal = (size * _INCH for size in listed[found[0]])
    if name.ending in _FULL_WALL:
        label, wall = f"{found[0]} {name.ending}", nominal
        say_read(f"section {name.given}: {found[0]}, with its full wall of {wall / MM:.3g} mm.")
    else:
        label, wall = found[0], _DESIGN_WALL * nominal
        say_read(
            f"section {name.given}: {found[0]} of ASTM A500, with a design wall of {wall / MM:.3g} "
            f"mm. Add A1085 or G40 to the name for the full {nominal / MM:.3g} mm."
        )
    if len(outside) == 1:
        return RoundTube(label, outside[0], wall)
    return _box(label, outside[0], outside[1], wall, (2.0, 1.0))


def pipe(name: Name) -> Section:
    in_inches, ending = name.ending.startswith("IN"), name.ending.removeprefix("IN")
    size = name.sizes[0] if len(name.words) == 1 else math.inf
    by_inches = [one for one in _pipes() if to_size(one.size) == size]
    by_mm = [one for one in _pipes() if size in one.metric_sizes and not in_inches]
    found = [one for one in by_inches + by_mm if _has_weight(one, ending)]
    if len(found) > 1:
        raise InputError(
            f"section '{name.given}' may be in inches or in mm. Write "
            f"Pipe{found[0].size}in{found[0].weight}, or {found[1].name} for {size:g} mm."
        )
    if not found:
        hint = "Give any other pipe by its outside diameter and wall in mm, as in CHS168.3x7.1."
        if size < math.inf and ending in _PIPE_WEIGHTS and not by_inches + by_mm:
            listed = {one.name: [to_size(one.size)] for one in _pipes() if one.weight == ending}
            inches = size if size < 40 else size * MM / _INCH
            raise no_such_size(name, "Pipe", [inches], listed, hint)
        choices = " or ".join(one.name for one in by_inches + by_mm) or "Pipe6STD or Pipe6XS"
        raise InputError(
            f"unknown section '{name.given}'. A pipe has a size and a weight, as in {choices}. "
            + hint
        )
    section = RoundTube(found[0].name, found[0].diameter, _DESIGN_WALL * found[0].wall)
    say_read(
        f"section {name.given}: {section.name}, {section.diameter / MM:.4g} mm across, with a "
        f"design wall of {section.wall / MM:.3g} mm."
    )
    return section


def european(name: Name) -> Section:
    """Of any size, since the name gives every dimension."""
    kind, sizes = name.family.removeprefix("CF"), name.sizes
    if kind == "SHS" and len(sizes) == 2:
        sizes = [sizes[0], *sizes]
    is_whole = len(sizes) == (2 if kind == "CHS" else 3) and not name.ending
    if not is_whole or (kind == "SHS" and sizes[0] != sizes[1]):
        raise InputError(
            f"unknown section '{name.given}'. Write SHS150x8 (side, wall), RHS200x100x8 (depth, "
            "width, wall) or CHS168.3x8 (diameter, wall), in mm."
        )
    if not _SMALLEST_TUBE <= max(sizes) <= _LARGEST_TUBE:
        raise InputError(
            f"section '{name.given}' would be {max(sizes):g} mm across: {kind} sizes are in mm. "
            "Tubes in inches are named as HSS6x6x1/2 or HSS6.625x0.500."
        )
    label = name.family + "x".join(f"{size:g}" for size in sizes)
    *outside, wall = (size * MM for size in sizes)
    misfit = InputError(f"the wall of section '{name.given}' does not fit inside it.")
    if kind == "CHS":
        if not 0 < 2 * wall < outside[0]:
            raise misfit
        return RoundTube(label, outside[0], wall)
    if sizes[0] < sizes[1]:
        raise _wider_than_deep(name, name.family + "x".join(_deepest_first(name)))
    if name.family == kind:
        radii, made = (1.5, 1.0), f"hot-finished (EN 10210). A cold-formed one is CF{label}"
    else:
        outer = 2.0 if sizes[2] <= 6 else 2.5 if sizes[2] <= 10 else 3.0
        radii, made = (outer, outer - 1), "cold-formed (EN 10219)"
    section = _box(label, outside[0], outside[1], wall, radii)
    if not section.plates_fit:
        raise misfit
    say_read(f"section {name.given}: {made}.")
    return section


def _box(
    label: str, depth: float, width: float, wall: float, radii: tuple[float, float]
) -> RoundedBox:
    """`radii` are those of its corners, outside and inside, in walls."""
    outer, inner = (radius * wall for radius in radii)
    return RoundedBox(label, depth, width, 2 * wall, wall, outer_radius=outer, inner_radius=inner)


def _deepest_first(name: Name) -> tuple[str, ...]:
    return (*sorted(name.words[:-1], key=to_size, reverse=True), name.words[-1])


def _wider_than_deep(name: Name, upright: str) -> InputError:
    return InputError(
        f"section '{name.given}' has its shorter side first, which leaves open how it stands. "
        f"Write {upright} for a brace, or to bend it about its strong axis. On its side, it is a "
        "BOX<depth>x<width>x<wall> in mm, or a table of its properties."
    )


def _is_written(inches: Sequence[float], words: Sequence[str], is_metric: bool) -> bool:
    """Whether the words are these sizes, rounded or cut short as tables print them."""
    for size, word in zip(inches, words, strict=True):
        decimals = len(word.partition(".")[2])
        if is_metric and word == f"{round(size, 1) * _INCH / MM:.2f}":
            continue  # AISC converts some diameters after it has rounded them
        if is_metric:  # CISC's 8.0 mm is 5/16 in, or 7.94 mm
            size, tolerance = size * _INCH / MM, 0.1 if decimals else 0.51
        else:
            tolerance = 0.0051 if decimals == 2 else 0.0011
        if abs(size - to_size(word)) > tolerance:
            return False
    return True


def _hss_hint(name: Name, listed: dict[str, list[float]]) -> str:
    *outside, wall = name.sizes
    for key, sizes in listed.items():
        if sizes == [*outside, wall / 16]:
            return f"If its wall is in sixteenths of an inch, write {key}."
    example = "CHS168.3x8" if len(outside) == 1 else "CFRHS200x100x8"
    return f"Give any other tube in mm, with its design wall, as in {example}."


def _has_weight(one: _Pipe, ending: str) -> bool:
    return ending == one.weight or to_size(one.size) <= _PIPE_WEIGHTS[one.weight].get(ending, 0)


@functools.cache
def _hss() -> dict[str, list[float]]:
    """The nominal sizes of each, in inches."""
    names = [f"{outside}x{wall}" for outside, walls in rows("hss.csv") for wall in walls.split()]
    return {f"HSS{name}": [to_size(word) for word in name.split("x")] for name in names}


@functools.cache
def _pipes() -> list[_Pipe]:
    return [
        _Pipe(size, weight, float(metric_size), float(diameter) * _INCH, float(wall) * _INCH)
        for size, metric_size, diameter, *walls in rows("pipes.csv")
        for weight, wall in zip(_PIPE_WEIGHTS, walls, strict=True)
        if wall
    ]
