"""PEER's AT2 format, in its old and new header forms."""

import re

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "PEER AT2"
_STEP = r"(\d*,\d+(?:E[-+]?\d+)?|#)"
_SIZES = (
    rf"NPTS\s*[=:]\s*(\d+)[\s,;]*DT\s*[=:]\s*{_STEP}",
    rf"^\s*(\d+)[\s,;]+{_STEP}[\s,;]+NPTS\s*[,;]?\s*DT",
)
_REMARK = re.compile(r"\W*[a-z]{3,}\W+[a-z]|\W*end\b", re.IGNORECASE)


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:30], r"NPTS.*\bDT\b"))


def read(lines: Lines) -> list[Trace]:
    found = text.find(lines, _SIZES[0]) or text.find(lines, _SIZES[1])
    if found is None:
        raise InputError("the header's NPTS and DT cannot be read. Write: NPTS= 2000, DT= 0.01")
    at, sizes = found
    header, data = lines[: at + 1], lines[at + 1 :]
    if wrong := text.said(header, r"(VELOCITY|DISPLACEMENT)\s+TIME"):
        raise NotAcceleration(wrong)
    unit = text.said(header, r"UNITS\s+(?:OF|ARE)\s+\(?([\w/^*²]+)")
    if re.fullmatch(r"(cm|m|in)(/s(ec)?)?", unit, re.IGNORECASE):
        raise NotAcceleration(f"values in {unit}")
    while data and _REMARK.match(data[-1].text):
        data = data[:-1]
    # The line of the event and the station ends with the component.
    title = header[max(at - 2, 0)].text
    station, _, component = re.sub(r"\([^()]*\)\s*$", "", title).rpartition(",")
    component = component.strip()
    is_named = len(component.split()) == 1 or "VERT" in component.upper()
    values, dt = text.promised(data, int(sizes[1])), text.number(sizes[2])
    return [Trace(values, dt, in_g(unit), component, is_named * upwards(component), station)]
