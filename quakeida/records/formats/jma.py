"""The CSV format of the Japan Meteorological Agency: three components under six lines of keys."""

import re

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "JMA"
_RATE = r"^\W*SAMPLING (?:RATE|FREQ\w*)\s*=[\s,;]*#[\s,;]*Hz"
_NAME = r"(?:N-?S|E-?W|U-?D|[XYZ])"
_COMPONENTS = rf"^\W*({_NAME}(?:\W+{_NAME}){{0,2}})\W*$"


def recognise(lines: Lines) -> bool:
    top = lines[:20]
    keys = (r"^\W*(SITE CODE|INITIAL TIME)\s*=", _RATE, _COMPONENTS)
    return all(text.find(top, key) for key in keys)


def read(lines: Lines) -> list[Trace]:
    dt = text.per(1, text.stated(lines, _RATE, "the sampling rate"))
    unit = stated_unit(text.said(lines, r"^\W*UNIT\s*=(.*)"))
    at, heading = text.need(lines, _COMPONENTS, "the components")
    names = re.findall(_NAME, heading[1], re.IGNORECASE)
    columns = text.table(lines[at + 1 :], len(names)).T
    return [
        Trace(values, dt, unit, name, upwards(name), uncorrected=True)
        for name, values in zip(names, columns, strict=True)
    ]
