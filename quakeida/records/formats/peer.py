"""PEER's AT2 format, in its old and new header forms, and as other programs imitate it."""

import re

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import known_unit, stated_unit
from quakeida.records.formats.trace import NotAcceleration, Trace, seed_sensor, upwards

NAME = "PEER AT2"
_STEP = r"(\d*,\d+(?:E[-+]?\d+)?|#)"
_SIZES = (
    rf"NPTS\s*[=:]\s*(\d+)[\s,;]*DT\s*[=:]\s*{_STEP}",
    rf"^\s*(\d+)[\s,;]+{_STEP}[\s,;]+NPTS\s*[,;]?\s*DT",
)
_SERIES = r"TIME (SERIES|HISTORY) IN UNITS"
_OTHER_MOTION = r"(VELOCITY|DISPLACEMENT)\s+TIME|^\W*(VELOCITY|DISPLACEMENT)\s*(?:in\b|[(\[]|$)"
_UNIT = r"\bUNITS?\s*(?:(?:OF|ARE|IS)\b(?: in\s)?|[=:])(.*)"
_UNIT_IN_PASSING = (
    r"\b(?:ACC|VALUES|DATA|UNITS?)[a-z .:]*?(?:\sin\s|[(\[]|(?<=UNITS)\s|(?<=UNIT)\s)(.*)"
)
_REMARK = re.compile(r"\W*[a-z]{3,}\W+[a-z]|\W*end\b", re.IGNORECASE)
_SOURCE = re.compile(r"\s*\([^()]*\)?[\s,]*$|,\s*[A-Z]+ STATION [\w-]+$")


def recognise(lines: Lines) -> bool:
    top = lines[:30]
    if not text.find(top, r"NPTS.*\bDT\b"):
        return False
    if text.find(top, _SERIES):
        return True
    # Plain files state a count and a step too, and may go on with other lines.
    found = _sizes(top)
    return found is not None and not text.find(lines[found[0] + 1 :][:1], r"^\W*[a-z]")


def read(lines: Lines) -> list[Trace]:
    found = _sizes(lines)
    if found is None:
        raise InputError("the header's NPTS and DT cannot be read. Write: NPTS= 2000, DT= 0.01")
    at, sizes = found
    header, data = lines[: at + 1], lines[at + 1 :]
    if other := text.find(header, _OTHER_MOTION):
        raise NotAcceleration(other[1][1] or other[1][2])
    unit = _unit(header)
    while data and _REMARK.match(data[-1].text):
        data = data[:-1]
    dt = text.number(sizes[2])
    if re.match(r"\s*(ms|millis)", sizes.string[sizes.end() :], re.IGNORECASE):
        dt /= 1000
    station, component = _names(header)
    factor = text.said(header, r"Scal(?:e|ed|ing) factor\s*[=:]?\s*#")
    is_scaled = factor and text.number(factor) != 1
    doubts = (f"the header's scale factor of {factor} is not applied.",) if is_scaled else ()
    values = _values(data, text.within_limit(text.number(sizes[1])), dt)
    return [Trace(values, dt, unit, component, _sense(component), station, doubts=doubts)]


def _sizes(lines: Lines) -> tuple[int, re.Match[str]] | None:
    return text.find(lines, _SIZES[0]) or text.find(lines, _SIZES[1])


def _values(data: Lines, count: int, dt: float) -> Floats:
    """Some programs keep the header, and write a time before each value."""
    if len(data) == count > 1 and len(text.numbers(data[:1])) == 2:
        times, values = text.table(data, 2).T
        if np.abs(times - times[0] - dt * np.arange(count)).max() > dt / 2:
            raise InputError(
                f"there are two columns, but the first is not the time in steps of DT = {dt:g}. "
                "Correct DT, or keep only the accelerations."
            )
        return values
    return text.promised(data, count)


def _unit(header: Lines) -> float | None:
    sizes = set()
    for line in header:
        phrase = text.said([line], _UNIT_IN_PASSING)
        if said := text.said([line], _UNIT):
            sizes.add(stated_unit(said))
        elif known_unit(phrase) or re.match(r"\S*/s|g\s*[*/x]\s*\d", phrase, re.IGNORECASE):
            sizes.add(stated_unit(phrase))
    sizes.discard(None)
    if len(sizes) > 1:
        raise InputError("the header gives two units. Remove the one that is wrong.")
    return next(iter(sizes), None)


def _names(header: Lines) -> tuple[str, str]:
    """The recording and the component, from the title that ends with the component."""
    if source := text.said(header, r"H1 for rotation:(.*)"):
        component = text.said(header, r"^\s*(\w+) component")
        return f"{_split(source)[0]} rotated", component
    series = text.find(header[1:], _SERIES)
    title = header[series[0] if series else max(len(header) - 3, 0)].text
    station, component = _split(title)
    if "=" in component or not (station or _sense(component)):
        return "", ""
    return f"{station} {seed_sensor(component)}".strip(), component


def _split(title: str) -> tuple[str, str]:
    title = _SOURCE.sub("", " ".join(title[:300].split()))
    station, _, component = title.rstrip(", ").rpartition(",")
    return station, component.strip()


def _sense(component: str) -> int:
    """Among several words, a lone letter is more likely a part of a place's name."""
    words = re.sub(r"\bcomp\w*", "", component, flags=re.IGNORECASE).split()
    return upwards(component) if len(words) == 1 or "VERT" in component.upper() else 0
