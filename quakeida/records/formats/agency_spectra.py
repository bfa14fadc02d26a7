"""The files of spectra that agencies deliver beside their records, under like headers."""

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import NotAcceleration, Trace

NAME = "spectra"
_OWN_TITLES = r"DATABASE SPECTR|^\s*Per ?\(s\)\s*PSA @"  # PEER's, and the early ITACA's
# CSMIP's V3 and GeoNet's V3A go on with the header of the record that they were made from.
_TITLE = r"^\W*(\w+\W+)?(response|fourier)( and \w+)?( amplitude)? spectr"
_RECORDS_HEADER = r"corrected accelerogram|GNS Science"


def recognise(lines: Lines) -> bool:
    if text.find(lines[:3], _OWN_TITLES):
        return True
    return bool(text.find(lines[:3], _TITLE) and text.find(lines[:20], _RECORDS_HEADER))


def read(lines: Lines) -> list[Trace]:
    raise NotAcceleration("spectra")
