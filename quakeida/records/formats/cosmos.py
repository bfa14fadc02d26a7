"""COSMOS V0, V1 and V2, format 1.20. Header values are numbered from 1, as in its manual."""

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "COSMOS"
_START = r".{0,40}\(Format v\d+\.\d+ with\s*\d+ text lines"
_WIDTH = r"Format\s*=\s*\(\s*\d*[A-Z]+(\d+)"
_STAGE, _QUANTITY, _UNIT, _AZIMUTH, _OWN_AZIMUTH = 1, 2, 3, 54, 55
_MICROVOLTS_PER_COUNT, _VOLTS_PER_G, _GAIN, _MILLISECONDS = 22, 42, 47, 62
_UNITS = {2: "g", 4: "cm/s2", 7: "in/s2", 10: "gal", 11: "mg"}
_COUNTS = 50
_SENSES = {400: 1, 401: -1, 402: 1}


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], _START))


def read(lines: Lines) -> list[Trace]:
    traces = [trace for part in text.channels(lines, _START) if (trace := _channel(part))]
    if not traces:
        raise NotAcceleration("velocity, displacement or spectra")
    return traces


def _header(lines: Lines, kind: str, least: int) -> dict[int, float]:
    pattern = rf"{kind}[- ]header values follow on\s*(\d+) lines.*{_WIDTH}"
    at, match = text.need(lines, pattern, f"its {kind.lower()} values")
    values = text.header(lines[at + 1 : at + 1 + int(match[1])], least, int(match[2]))
    return dict(enumerate(values.tolist(), 1))


def _channel(lines: Lines) -> Trace | None:
    integers = _header(lines, "Integer", _OWN_AZIMUTH)
    if integers[_QUANTITY] != 1 or integers[_STAGE] > 2:
        return None
    reals = _header(lines, "Real", _MILLISECONDS)
    comments, _ = text.need(lines, r"Comment line", "its comment lines")
    after = [line for line in lines[comments + 1 :] if not line.text.lstrip().startswith("|")]
    at, size = text.need(after, rf"^\s*(\d+) .*{_WIDTH}", "the number of points")
    values = text.promised(
        text.until(after[at + 1 :], "^\\s*End-of-data"), int(size[1]), int(size[2])
    )
    unit = in_g(_UNITS.get(int(integers[_UNIT]), ""))
    if integers[_UNIT] == _COUNTS:
        values, unit = _from_counts(values, reals), 1.0
    name = text.said(lines, r"^\s*Sta Chan[^:]*:([^(]*)")
    code = text.said(lines, r"<SCNL>[^.]*\.(\w+)")
    sense = _SENSES.get(int(integers[_AZIMUTH])) or _SENSES.get(int(integers[_OWN_AZIMUTH]))
    station = text.said(lines, r"^\s*Statn No:(.*)") + text.said(lines, r"^\s*Origin:(.*)")
    return Trace(
        values,
        reals[_MILLISECONDS] / 1000 if reals[_MILLISECONDS] > 0 else None,
        unit,
        name,
        sense or upwards(name) or int(code.endswith("Z")),
        station + text.said(lines, r"Location:(.*)"),
        uncorrected=integers[_STAGE] < 2,
    )


def _from_counts(counts: Floats, reals: dict[int, float]) -> Floats:
    if reals[_MICROVOLTS_PER_COUNT] <= 0 or reals[_VOLTS_PER_G] <= 0 or not counts.size:
        raise InputError(
            "the file holds raw counts, and its header lacks the recorder's or the sensor's "
            "sensitivity. Use the V1 or V2 file."
        )
    gain = reals[_GAIN] if reals[_GAIN] > 0 else 1.0
    volts = (counts - counts.mean()) * reals[_MICROVOLTS_PER_COUNT] * 1e-6
    return volts / (gain * reals[_VOLTS_PER_G])
