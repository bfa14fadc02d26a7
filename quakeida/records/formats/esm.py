"""The DYNA format of ESM and ITACA, which AFAD has used since 2020."""

import re

from quakeida.common.acceleration_units import in_g
from quakeida.records.formats import lines as text
from quakeida.records.formats.lines import Lines
from quakeida.records.formats.trace import NotAcceleration, Trace

NAME = "ESM"
_ENTRY = re.compile(r"\s*([A-Z][\w/^]*)\s*:(.*)")
_RAW = re.compile(r"NOT REMOVED|NOT PROCESSED|UNPROCESSED|^NONE", re.IGNORECASE)


def recognise(lines: Lines) -> bool:
    return bool(text.find(lines, r"^\s*SAMPLING_INTERVAL_S\s*:"))


def read(lines: Lines) -> list[Trace]:
    entries = {
        at: match for at, line in enumerate(lines[:100]) if (match := _ENTRY.match(line.text))
    }
    said = {match[1]: match[2].strip() for match in entries.values()}
    if said.get("DATA_TYPE", "").upper() not in ("ACCELERATION", ""):
        raise NotAcceleration(said["DATA_TYPE"])
    count = text.stated(lines, r"^\s*NDATA\s*:\s*#", "NDATA")
    stream = said.get("STREAM", "")
    keys = ("EVENT_ID", "EVENT_TIME_HHMMSS", "NETWORK", "STATION_CODE", "LOCATION")
    trace = Trace(
        text.promised(lines[max(entries, default=0) + 1 :], count),
        text.number(said.get("SAMPLING_INTERVAL_S", "")),
        in_g(said.get("UNITS", "")),
        stream,
        int(stream.upper().endswith(("Z", "U", "UP"))),
        " ".join([*(said.get(key, "") for key in keys), stream[:2]]),
        any(_RAW.search(said.get(key, "")) for key in ("BASELINE_CORRECTION", "PROCESSING")),
    )
    return [trace]
