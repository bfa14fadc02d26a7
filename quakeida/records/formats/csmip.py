"""The V1 and V2 formats of California's CSMIP."""

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import Trace, upwards

NAME = "CSMIP"
_V1, _V2 = r"\s*Uncorrected Accelerogram Data", r"\s*Corrected accelerogram"
_END = r"^\s*/&|points of (veloc|displ)"
_WIDTH = r"\(\s*\d*[FE](\d+)\."
_NUMERIC_HEADER_LINES = 14


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], f"^{_V1}"))


def read(lines: Lines) -> list[Trace]:
    is_corrected = bool(text.find(lines[:20], f"^{_V2}"))
    traces = []
    for part in text.channels(lines, _V2 if is_corrected else _V1):
        name = text.said(part, r"^\s*Chan\s*\d+\s*:\s*(\S+(?: deg)?)")
        motion = _corrected(part) if is_corrected else _uncorrected(part)
        station = " ".join(
            text.said(part, rf"^\s*{key}(.*)") for key in ("Station No", "Record of")
        )
        traces.append(Trace(*motion, name, upwards(name), station, not is_corrected))
    return traces


def _corrected(lines: Lines) -> tuple[Floats, float, float | None]:
    pattern = r"(\d+) points of accel data equally spaced at\s*#\s*sec(.*)"
    at, match = text.need(lines, pattern, "the acceleration's number of points")
    unit = text.said([lines[at]], r"(?:\bin|units:)\s+([\w/^]+)")
    width = int(text.said([lines[at]], _WIDTH) or 10)
    values = text.promised(text.until(lines[at + 1 :], _END), int(match[1]), width)
    return values, text.number(match[2]), in_g(unit)


def _uncorrected(lines: Lines) -> tuple[Floats, float, float | None]:
    pattern = r"(\d+) Accelerogram points at\s*#\s*pts/sec in units of\s+([\w/^]+)"
    if found := text.find(lines, pattern):
        at, match = found
        width = int(text.said([lines[at]], _WIDTH) or 9)
        values = text.promised(text.until(lines[at + 1 :], _END), int(match[1]), width)
        return values, text.per(1, text.number(match[2])), in_g(match[3])
    # Older files give a time with each value.
    count = text.stated(lines, r"No\. of Points\s*=\s*#", "the number of points")
    unit = text.said(lines, r"Units of .* are sec and\s+([\w/]+)")
    at, _ = text.need(lines, r"^\s*RMS", "its last line, RMS")
    data = text.until(lines[at + 1 + _NUMERIC_HEADER_LINES :], _END)
    times, values = text.promised(data, 2 * count, 7).reshape(-1, 2).T
    places = [data[min(n // 5, len(data) - 1)].number for n in range(len(times))]
    return values, text.even_step(times, places), in_g(unit)
