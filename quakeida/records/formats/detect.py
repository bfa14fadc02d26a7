"""Chooses the reader by a file's content."""

from dataclasses import replace
from pathlib import Path
from types import ModuleType

from quakeida.common.errors import InputError
from quakeida.common.text import decode, plain_digits
from quakeida.common.workbooks import is_workbook
from quakeida.records.formats import (
    afad,
    bhrc,
    columns,
    cosmos,
    csmip,
    esm,
    geonet,
    knet,
    peer,
    seismic,
    smc,
)
from quakeida.records.formats.lines import Lines, split, within_limit
from quakeida.records.formats.trace import Trace

_HEADED = (cosmos, esm, knet, bhrc, afad, smc, geonet, csmip, peer)


def read_traces(raw: bytes, folder: Path) -> list[Trace]:
    reader: ModuleType
    if seismic.recognise(raw):
        reader, traces = seismic, seismic.read(raw, folder)
    elif is_workbook(raw):
        reader, traces = columns, columns.read_workbook(raw)
    else:
        text = plain_digits(decode(raw))
        reader = _reader(split(text[:50_000]))
        if reader is columns:
            within_limit(text.count("\n") - 1000)
        traces = reader.read(split(text))
    return [replace(trace, format=reader.NAME) for trace in traces]


def has_a_format(start: bytes) -> bool:
    try:
        return seismic.recognise(start) or _reader(split(decode(start))) is not columns
    except InputError:
        return False


def _reader(start: Lines) -> ModuleType:
    return next((reader for reader in _HEADED if reader.recognise(start)), columns)
