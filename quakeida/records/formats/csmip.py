"""The V1 and V2 formats of California's CSMIP."""

from dataclasses import replace

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import Trace, upwards

NAME = "CSMIP"
_V1, _V2 = r"\s*Uncorrected Accelerogram Data", r"\s*Corrected accelerogram"
_END = r"^\s*/&|points of (veloc|displ)"
_WIDTH = r"\(\s*\d*[FE](\d+)\."
_CHANNEL = r"^\s*Chan\s*\d+\s*:\s*(\S+(?: deg)?)"
_EQUALLY_SPACED = r"(\d+) points of accel data equally spaced at\s*#\s*sec"
_NUMERIC_HEADER_LINES = 14
_OF_THE_RECORDING = 48  # characters of a line
_LONGEST_STEP = 0.1  # s; more is a gap in the record


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], f"^{_V1}"))


def read(lines: Lines) -> list[Trace]:
    is_corrected = bool(text.find(lines[:20], f"^{_V2}"))
    traces = []
    for part in text.channels(lines, _V2 if is_corrected else _V1):
        name = text.said(part, _CHANNEL)
        # The V1 files of the late 1990s announce their values as V2 files do, in narrower fields.
        if is_corrected or text.find(part, _EQUALLY_SPACED):
            trace = _equally_spaced(part, width=10 if is_corrected else 9)
        else:
            trace = _uncorrected(part)
        trace = replace(trace, component=name, upwards=upwards(name), station=_recording(part))
        traces.append(replace(trace, uncorrected=not is_corrected))
    return traces


def _recording(lines: Lines) -> str:
    """The earthquake, the station and the place in it. A V2 header repeats these lines of V1's."""
    first, last = text.find(lines, f"^{_V1}"), text.find(lines, _CHANNEL)
    if not (first and last):
        return ""
    # What stands in brackets or far to the right tells of the processing.
    said = [line.text.split("(")[0][:_OF_THE_RECORDING] for line in lines[first[0] + 1 : last[0]]]
    said.append(text.said(lines, r"(?:Start|Trigger) time:([^(]*)"))
    said.append(text.said([lines[last[0]]], r"Location:(.*)"))
    return " ".join(" ".join(said).split())


def _equally_spaced(lines: Lines, width: int) -> Trace:
    at, match = text.need(lines, _EQUALLY_SPACED, "the acceleration's number of points")
    unit = text.said([lines[at]], r"(?:\bin\s|units:)(.*)")
    width = int(text.said([lines[at]], _WIDTH) or width)
    values = text.promised(text.until(lines[at + 1 :], _END), int(match[1]), width)
    return Trace(values, text.number(match[2]), stated_unit(unit))


def _uncorrected(lines: Lines) -> Trace:
    pattern = r"(\d+) Accelerogram points at\s*#\s*pts/sec in units of\s+(.*)"
    if found := text.find(lines, pattern):
        at, match = found
        width = int(text.said([lines[at]], _WIDTH) or 9)
        values = text.promised(text.until(lines[at + 1 :], _END), int(match[1]), width)
        return Trace(values, text.per(1, text.number(match[2])), stated_unit(match[3]))
    # Older files give a time with each value.
    count = text.stated(lines, r"No\. of Points\s*=\s*#", "the number of points")
    unit = stated_unit(text.said(lines, r"Units of .* are sec and\s+(.*)"))
    at, _ = text.need(lines, r"^\s*RMS", "its last line, RMS")
    data = text.until(lines[at + 1 + _NUMERIC_HEADER_LINES :], _END)
    times, values = text.promised(data, 2 * count, 7).reshape(-1, 2).T
    places = [data[min(n // 5, len(data) - 1)].number for n in range(len(times))]
    try:
        return Trace(values, text.even_step(times, places), unit)
    except InputError:
        steps = np.diff(times)
        if not steps.size or steps.min() < 0 or not 0 < steps.max() <= _LONGEST_STEP:
            raise
    return _from_film(times, values, unit)


def _from_film(times: Floats, values: Floats, unit: float | None) -> Trace:
    """Film was digitised at uneven times, with straight lines meant between the points."""
    dt = max(round(float(np.median(np.diff(times))), 3), 0.001)
    count = text.within_limit(int((times[-1] - times[0]) / dt + 1e-6) + 1)
    even = np.interp(times[0] + dt * np.arange(count), times, values)
    return Trace(even, dt, unit, taken=(f"its uneven times are interpolated to {dt:g} s",))
