"""The ASCII format of K-NET and KiK-net: counts, with their scale."""

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace

NAME = "K-NET"
# KiK-net numbers its channels: the borehole's (1), then the surface's (2).
_CHANNELS = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


def recognise(lines: Lines) -> bool:
    keys = (r"Sampling Freq\(Hz\)", "(Scale Factor|Duration Time|Origin Time)")
    return all(text.find(lines, rf"^\s*{key}") for key in keys)


def read(lines: Lines) -> list[Trace]:
    rate = text.stated(lines, r"Sampling Freq\(Hz\)\s*#", "the sampling frequency")
    duration = text.stated(lines, r"Duration Time\(s\)\s*#", "the duration")
    _, scale = text.need(lines, r"Scale Factor\s*#\s*\((.+)\)\s*/\s*#", "the scale factor")
    direction = text.said(lines, r"^\s*Dir\.\s*(\S+)").replace("-", "")
    direction = _CHANNELS.get(direction, direction)
    data = lines[text.need(lines, r"^\s*Memo", "its last line, Memo")[0] + 1 :]
    counts = text.promised(data, duration * rate)
    size = text.per(text.number(scale[1]), text.number(scale[3]))
    values = (counts - counts.sum() / max(counts.size, 1)) * size
    station = text.said(lines, r"Station Code(.*)") + text.said(lines, r"Record Time(.*)")
    vertical = int(direction.startswith("UD"))
    unit, dt = stated_unit(scale[2]), text.per(1, rate)
    return [Trace(values, dt, unit, direction, vertical, station + direction[2:], uncorrected=True)]
