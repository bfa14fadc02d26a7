"""Chooses the reader by a file's content."""

from dataclasses import replace
from pathlib import Path
from types import ModuleType

from quakeida.common.errors import InputError
from quakeida.common.text import decode, plain_digits
from quakeida.common.workbooks import is_workbook
from quakeida.records.formats import (
    afad,
    agency_spectra,
    bhrc,
    columns,
    cosmos,
    csmip,
    cwb,
    esm,
    foreign,
    geonet,
    itaca,
    jma,
    knet,
    peer,
    seismic,
    simcenter,
    smc,
    unam,
)
from quakeida.records.formats.lines import Lines, split, within_limit
from quakeida.records.formats.trace import Trace

_HEADED = (
    agency_spectra,
    cosmos,
    esm,
    knet,
    bhrc,
    afad,
    smc,
    geonet,
    csmip,
    cwb,
    jma,
    unam,
    itaca,
    peer,
)


def read_traces(raw: bytes, folder: Path) -> list[Trace]:
    try:
        return _read(raw, folder)
    except InputError:
        if kind := foreign.described(raw):
            raise InputError(kind) from None
        raise


def _read(raw: bytes, folder: Path) -> list[Trace]:
    reader: ModuleType
    if seismic.recognise(raw):
        reader, traces = seismic, seismic.read(raw, folder)
    elif is_workbook(raw):
        reader, traces = columns, columns.read_workbook(raw)
    elif simcenter.is_json(text := plain_digits(decode(raw))):
        reader, traces = simcenter, simcenter.read(text)
    else:
        reader = _reader(split(text[:50_000]))
        if reader is columns:
            within_limit(text.count("\n") - 1000)
        traces = reader.read(split(text))
    return [replace(trace, format=reader.NAME) for trace in traces]


def has_a_format(start: bytes) -> bool:
    try:
        if seismic.recognise(start):
            return True
        text = decode(start)
        return simcenter.recognise(text) or _reader(split(text)) is not columns
    except InputError:
        return False


def _reader(start: Lines) -> ModuleType:
    return next((reader for reader in _HEADED if reader.recognise(start)), columns)
