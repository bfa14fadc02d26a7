"""The text format that Türkiye's AFAD used until 2020: three columns in gal."""

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "AFAD"


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:10], r"STRONG GROUND MOTION RECORDS OF T"))


def read(lines: Lines) -> list[Trace]:
    count = text.stated(lines, r"NUMBER OF DATA\s*:\s*#", "the number of data")
    dt = text.number(text.need(lines, r"SAMPLING INTERVAL[^:]*:\s*(\S+)", "the interval")[1][1])
    unit = stated_unit(text.said(lines, r"PGA VALUES\s*\(([^)]+)\)"))
    at, match = text.need(lines, r"^\s*([NEU]-[SWD])\s+(\S+)\s+(\S+)$", "the components")
    columns = text.promised(lines[at + 1 :], 3 * round(count)).reshape(-1, 3).T
    return [
        Trace(values, dt, unit, name, upwards(name), uncorrected=True)
        for name, values in zip(match.groups(), columns, strict=True)
    ]
