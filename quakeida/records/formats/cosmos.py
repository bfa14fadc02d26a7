"""COSMOS V0, V1 and V2, format 1.20. Header values are numbered from 1, as in its manual."""

from quakeida.common.acceleration_units import in_g
from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "COSMOS"
_START = r".{0,40}\(Format v\d+\.\d+ with\s*\d+ text lines"
_WIDTH = r"Format\s*=\s*\(\s*\d*[A-Z]+(\d+)"
_STAGE, _QUANTITY, _UNIT, _AZIMUTH, _OWN_AZIMUTH = 1, 2, 3, 54, 55
_MICROVOLTS_PER_COUNT, _VOLTS_PER_G, _GAIN, _MILLISECONDS = 22, 42, 47, 62
_UNITS = {2: "g", 4: "cm/s2", 7: "in/s2", 10: "gal", 11: "mg", 12: "ug"}
_UNIT_IN_WORDS = r"units\s*=\s*([^(,]*)"
_QUANTITIES = {2: "velocity", 3: "displacement", 4: "displacement"}
_COUNTS = 50
_SENSES = {400: 1, 401: -1, 402: 1}


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:20], _START))


def read(lines: Lines) -> list[Trace]:
    parts = list(text.channels(lines, _START))
    contents = [_other_content(part) for part in parts]
    if all(contents):
        raise NotAcceleration(" and ".join(dict.fromkeys(contents)))
    parts = [part for part, other in zip(parts, contents, strict=True) if not other]
    return [_channel(part, is_alone=len(parts) == 1) for part in parts]


def _other_content(lines: Lines) -> str:
    integers = _header(lines, "Integer", _OWN_AZIMUTH)
    if integers[_STAGE] > 2:
        return "spectra"
    if integers[_QUANTITY] == 1:
        return ""
    return _QUANTITIES.get(int(integers[_QUANTITY]), "another quantity")


def _header(lines: Lines, kind: str, least: int) -> dict[int, float]:
    pattern = rf"{kind}[- ]header values follow on\s*(\d+) lines.*{_WIDTH}"
    at, match = text.need(lines, pattern, f"its {kind.lower()} values")
    values = text.header(lines[at + 1 : at + 1 + int(match[1])], least, int(match[2]))
    return dict(enumerate(values.tolist(), 1))


def _channel(lines: Lines, is_alone: bool) -> Trace:
    integers = _header(lines, "Integer", _OWN_AZIMUTH)
    reals = _header(lines, "Real", _MILLISECONDS)
    comments, _ = text.need(lines, r"Comment line", "its comment lines")
    after = [line for line in lines[comments + 1 :] if not line.text.lstrip().startswith("|")]
    at, size = text.need(after, rf"^\s*(\d+) .*{_WIDTH}", "the number of points")
    values = text.promised(
        text.until(after[at + 1 :], r"^\s*(End-of-data|/&)"), int(size[1]), int(size[2])
    )
    unit = in_g(_UNITS.get(int(integers[_UNIT]), ""))
    if integers[_UNIT] == _COUNTS:
        values, unit = _from_counts(values, reals), 1.0
    elif unit is None:
        coded = f"code {integers[_UNIT]:g}" if integers[_UNIT] > 0 else ""
        unit = stated_unit(text.said([after[at]], _UNIT_IN_WORDS) or coded)
    name = text.said(lines, r"^\s*Sta Chan[^:]*:([^(]*)")
    code = text.said(lines, r"<SCNL>[^.]*\.(\w+)")
    sense = _SENSES.get(int(integers[_AZIMUTH])) or _SENSES.get(int(integers[_OWN_AZIMUTH]))
    if is_alone and name.lower() in ("", "other"):  # among several, the name is the record's too
        name = code or name
    # The second line names the earthquake, which tells recordings apart where the origin does not.
    event = text.said(lines[1:2], r"^(?!\s*Sta Cha)(.*)")
    keys = (r"^\s*Statn No:(.*)", r"^\s*Origin:(.*)", r"Location:(.*)")
    station = " ".join([event, *(text.said(lines, key) for key in keys)])
    return Trace(
        values,
        reals[_MILLISECONDS] / 1000 if reals[_MILLISECONDS] > 0 else None,
        unit,
        name,
        sense or upwards(name) or int(code.endswith("Z")),
        " ".join(station.split()),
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
