"""The SMC format of the USGS. Header values are numbered from 1, as in its description."""

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "USGS SMC"
_KIND = r"^\s*\d ((?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER)"
_INTEGER_LINES, _REAL_LINES = 6, 10
_FROM_THE_VERTICAL, _COUNT, _RATE = 13, 17, 2
_UNDEFINED = 1e38


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines[:10], _KIND))


def read(lines: Lines) -> list[Trace]:
    kind = text.said(lines, _KIND).upper()
    if "ACCELEROGRAM" not in kind:
        raise NotAcceleration("spectra" if kind in ("RESPONSE SPECTRA", "FOURIER") else kind)
    first, _ = text.need(lines, r"^(\s+-?\d+){8}$", "its integer values")
    reals, end = first + _INTEGER_LINES, first + _INTEGER_LINES + _REAL_LINES
    integers = text.header(lines[first:reals], _COUNT, 10)
    rate = text.header(lines[reals:end], _RATE, 15)[_RATE - 1]
    if rate > _UNDEFINED:
        raise InputError("the times are not in even steps. Use the corrected file.")
    data = [line for line in lines[end:] if not line.text.lstrip().startswith("|")]
    name = text.said(lines, r"component\s*=\s*(\S+)")
    station = text.said(lines, r"station\s*=(.*)component") + text.said(
        lines, r"^\s*(\d{4} +\d+ .*)"
    )
    sense = {0: 1, 180: -1}.get(int(integers[_FROM_THE_VERTICAL - 1]), upwards(name))
    values = text.promised(data, integers[_COUNT - 1], 10)
    return [Trace(values, text.per(1, rate), in_g("gal"), name, sense, station, "UN" in kind)]
