"""The V1A and V2A formats of New Zealand's GeoNet."""

from quakeida.common.acceleration_units import in_g
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "GeoNet"
_START = r"\s*(un)?corrected accelerogram"
_INTEGER_LINES, _REAL_LINES, _WIDTH = 4, 6, 8
_COUNTS = slice(33, 36)  # of acceleration, velocity and displacement, which follow in turn


def recognise(lines: Lines) -> bool:
    top = lines[:25]
    return bool(text.find(top, f"^{_START}") and text.find(top, r"^\s*Number of points"))


def read(lines: Lines) -> list[Trace]:
    return [_channel(part) for part in text.channels(lines, _START)]


def _channel(lines: Lines) -> Trace:
    dt = text.stated(lines, r"(?:intervals of|data at)\s*#\s*s", "the time step")
    size, unit = 1.0, in_g("mm/s2")
    if found := text.find(lines, r"in units of\s*#?\s*(\S+)"):
        size, unit = text.number(found[1][1] or "1"), stated_unit(found[1][2])
    first = text.need(lines, r"^\s*Displacement", "its last line, Displacement")[0] + 1
    counts = text.header(lines[first : first + _INTEGER_LINES], _COUNTS.stop, _WIDTH)[_COUNTS]
    values = text.promised(lines[first + _INTEGER_LINES + _REAL_LINES :], counts.sum(), _WIDTH)
    name = text.said(lines, r"^\s*Component\s+(\S+)")
    is_raw = "uncorrected" in lines[0].text.lower()
    acceleration = size * values[: max(int(counts[0]), 0)]
    # V1A and V2A share the recording's name and the line of its site.
    recording = text.said(lines, r"accelerogram\s+(\S+)") + text.said(lines, r"^\s*Site(\s+\S+)")
    return Trace(acceleration, dt, unit, name, upwards(name), recording, is_raw)
