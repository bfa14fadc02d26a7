"""The ten-line format of the early ITACA: one component, five values a line."""

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_peak import held_to_peak
from quakeida.records.formats.stated_units import known_unit, stated_unit
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "old ITACA"
_STEP = r"^\s*Time Increment \(s\)\s*:\s*(\S+)"
_SERIES = r"^\s*(\w+) time series in (.*)"  # the files spell it "Accelaration"
_WIDTH = 14


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], _STEP) and text.find(lines[:20], _SERIES))


def read(lines: Lines) -> list[Trace]:
    at, series = text.need(lines, _SERIES, "what it holds")
    if not series[1].lower().startswith("acc"):
        raise NotAcceleration(series[1])
    count = text.stated(lines, r"Number of Data\s*:\s*#", "the number of data")
    name = text.said(lines, r"^\s*Orientation\s*:(.*)")
    event = text.said(lines, r"Event Date & Time\s*:(.*)")
    site = text.said(lines, r"Station Code / Name\s*:(.*)")
    trace = Trace(
        text.promised(lines[at + 1 :], count, _WIDTH),
        text.number(text.said(lines, _STEP)),
        stated_unit(series[2]),
        name,
        upwards(name),
        f"{event} {site}" if site else "",
        bool(text.find(lines[:at], r"Processing Info\s*:\s*(none|not? |raw|unproc|uncorr)")),
    )
    if peak := text.find(lines[:at], r"^\s*PGA\s*\((.*)\)\s*:\s*(\S+)"):
        trace = held_to_peak(trace, text.number(peak[1][2]), known_unit(peak[1][1]))
    return [trace]
