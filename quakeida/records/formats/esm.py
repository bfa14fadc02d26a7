"""The DYNA format of ESM and ITACA, which AFAD has used since 2020."""

import re

from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.stated_units import stated_unit
from quakeida.records.formats.trace import NotAcceleration, Trace, seed_sensor, upwards

NAME = "ESM"
_ENTRY = re.compile(r"\s*([A-Z][\w/^]*)\s*:(.*)")
_RAW = re.compile(r"NOT REMOVED|NOT PROCESSED|UNPROCESSED|^NONE", re.IGNORECASE)
_PROCESSING = ("BASELINE_CORRECTION", "PROCESSING", "DATA_TYPE")


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines, r"^\s*SAMPLING_INTERVAL_S\s*:"))


def read(lines: Lines) -> list[Trace]:
    entries = {
        at: match for at, line in enumerate(lines[:100]) if (match := _ENTRY.match(line.text))
    }
    said = {match[1]: match[2].strip() for match in entries.values()}
    kind = said.get("DATA_TYPE", "").upper()
    if "SPECTR" in kind:
        raise NotAcceleration("a response spectrum")
    if kind and "ACC" not in kind:
        raise NotAcceleration(kind)
    count = text.stated(lines, r"^\s*NDATA\s*:\s*#", "NDATA")
    stream = said.get("STREAM") or said.get("COMPONENT", "")  # the second is ITACA 1's
    keys = (
        "EVENT_ID",
        "EVENT_DATE_YYYYMMDD",
        "EVENT_TIME_HHMMSS",
        "NETWORK",
        "STATION_CODE",
        "LOCATION",
    )
    trace = Trace(
        text.promised(lines[max(entries, default=0) + 1 :], count),
        text.number(said.get("SAMPLING_INTERVAL_S", "")),
        stated_unit(said.get("UNITS", "")),
        stream,
        upwards(stream) or int(stream.upper().endswith(("Z", "U", "UP"))),
        " ".join([*(said.get(key, "") for key in keys), seed_sensor(stream)]),
        any(_RAW.search(said.get(key, "")) for key in _PROCESSING),
    )
    return [trace]
