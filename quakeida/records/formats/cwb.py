"""The text format of Taiwan's CWB (now CWA): time and three components, with the offset removed."""

import re

from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_peak import held_to_peak
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "CWB"
_SEQUENCE = r"Data ?Sequence\s*:(.*)"
_RATE = r"Sampl(?:e|ing) ?Rate ?\(Hz\)\s*:\s*#"
_COLUMN = re.compile(r"([a-z][\w-]*)\s*(?:\(([^)]*)\))?", re.IGNORECASE)
_WIDTH = 10


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines, _SEQUENCE) and text.find(lines, _RATE))


def read(lines: Lines) -> list[Trace]:
    dt = text.per(1, text.stated(lines, _RATE, "the sample rate"))
    unit = stated_unit(text.said(lines, r"Amplitude ?Unit\s*:(.*)"))
    at, sequence = text.need(lines, _SEQUENCE, "the order of its columns")
    headings = _COLUMN.findall(sequence[1])
    if len(headings) < 2 or headings[0][0].lower() != "time":
        raise InputError(f"line {lines[at].number} should read: Time U(+); N(+); E(+)")
    data = [line for line in lines[at + 1 :] if not line.text.lstrip(' "').startswith("#")]
    times, *columns = text.table(data, len(headings), _WIDTH).T
    step = text.even_step(times, [line.number for line in data])
    if abs(step - dt) * len(times) > dt:
        raise InputError(
            f"the sample rate gives a time step of {dt:g} s, but the times are {step:g} s apart. "
            "Correct the one that is wrong."
        )
    if length := text.said(lines, r"Record ?Length ?\(sec\)\s*:\s*#"):
        # The length may be rounded to a second.
        text.at_least(data, text.number(length) / dt, spare=1 / dt)
    traces = []
    for (name, sign), values in zip(headings[1:], columns, strict=True):
        sense = -upwards(name) if sign == "-" else upwards(name)
        trace = Trace(values, dt, unit, name, sense, uncorrected=True)
        if extremes := text.find(lines[:at], rf"AmplitudeMAX\.? *{name}\s*:\s*#\s*~\s*#"):
            peak = max(abs(text.number(word)) for word in extremes[1].groups())
            trace = held_to_peak(trace, peak, unit)
        traces.append(trace)
    return traces
