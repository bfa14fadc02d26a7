"""The V1 format of Iran's BHRC."""

from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace

NAME = "BHRC"
_START = r"\W*VOL1DS"
_INTEGER_LINES = _REAL_LINES = 7


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], f"^{_START}"))


def read(lines: Lines) -> list[Trace]:
    return [_channel(part) for part in text.channels(lines, _START)]


def _channel(lines: Lines) -> Trace:
    count = text.stated(lines, r"NO\. OF POINTS\s*=\s*#", "the number of points")
    duration = text.stated(lines, r"DURATION\s*=\s*#", "the duration")
    at, unit = text.need(lines, r"UNITS ARE SECONDS AND\s+(\S.*)", "the unit")
    reals = lines[at + 1 + _INTEGER_LINES :]
    values = text.promised(text.until(reals[_REAL_LINES:], r"^\s*/&"), count, 13)
    # The sampling rate opens the second line of reals, and the duration must bear it out.
    rate = text.header(reals[1:2], 1, 13)[0]
    dt = 1 / rate if rate > 0 else text.per(duration, count)
    if abs(dt * count - duration) > 0.01 * duration + 2 * dt:
        raise InputError(
            f"line {reals[1].number}: {count:g} points at {rate:g} a second do not last "
            f"{duration:g} s. Download the file again."
        )
    name = text.said(lines, r"^\s*COMP\s+(\S+)")
    station = text.said(lines, r"FILE:(.*)")
    return Trace(
        values, dt, stated_unit(unit[1]), name, int(name.upper().startswith("V")), station, True
    )
