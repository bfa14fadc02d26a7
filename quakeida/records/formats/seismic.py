"""miniSEED and SAC, through ObsPy. Counts need a StationXML file in the same folder."""

import contextlib
import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.acceleration_units import in_g
from quakeida.common.errors import InputError
from quakeida.records.formats.lines import within_limit
from quakeida.records.formats.trace import NotAcceleration, Trace

NAME = "miniSEED or SAC"
_MINISEED = re.compile(rb"[\d ]{6}[DRQM][ \0][\w ]{12}[\0-\x08].[\0\1]", re.DOTALL)
_SAC_VERSION = slice(304, 308)
_SAC_QUANTITIES = {6: "displacement", 7: "velocity"}


def recognise(raw: bytes) -> bool:
    versions = (int.from_bytes(raw[_SAC_VERSION], order) for order in ("little", "big"))  # type: ignore[arg-type]
    return bool(_MINISEED.match(raw)) or (len(raw) > 632 and any(v in (6, 7) for v in versions))


def is_station_xml(raw: bytes) -> bool:
    return b"FDSNStationXML" in raw[:1000]


def read(raw: bytes, folder: Path) -> list[Trace]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            import obspy
        except ImportError:
            raise InputError(
                "miniSEED and SAC need ObsPy. Install it with `pip install obspy`."
            ) from None
        kind = "MSEED" if _MINISEED.match(raw) else "SAC"
        try:
            stream = obspy.read(io.BytesIO(raw), format=kind).merge(method=-1)
        except Exception as error:  # ObsPy raises many kinds
            raise InputError(f"this {kind} file cannot be read ({error}).") from None
        if len({trace.id for trace in stream}) < len(stream):
            raise InputError("the record has gaps or overlaps. Fill them, or cut it to one piece.")
        return [_trace(obspy, trace, folder) for trace in stream]


def _trace(obspy: Any, trace: Any, folder: Path) -> Trace:
    stats, values, unit = trace.stats, np.array(trace.data, dtype=float), None
    within_limit(values.size)
    if quantity := _SAC_QUANTITIES.get(stats.get("sac", {}).get("idep")):
        raise NotAcceleration(quantity)
    if values.any() and (values % 1 == 0).all():
        sensitivity = _sensitivity(obspy, trace, folder)
        unit = in_g(sensitivity.input_units or "")
        if unit is None:
            raise NotAcceleration(f"a motion in {sensitivity.input_units}")
        values = (values - values.mean()) / sensitivity.value
    elif not values.any():
        unit = 1.0  # a dead channel is zero in any unit
    dt = float(f"{stats.delta:.7g}")  # SAC keeps it in single precision
    station = f"{trace.id[:-1]} {stats.starttime.date}"
    return Trace(values, dt, unit, stats.channel, int(stats.channel.endswith("Z")), station, True)


def _sensitivity(obspy: Any, trace: Any, folder: Path) -> Any:
    for path in sorted(folder.glob("*.[xX][mM][lL]")):
        # ObsPy raises a plain Exception for a channel that the file lacks.
        with contextlib.suppress(Exception), path.open("rb") as file:
            inventory = obspy.read_inventory(file, format="STATIONXML")
            found = inventory.get_response(trace.id, trace.stats.starttime).instrument_sensitivity
            if found.value:
                return found
    raise InputError(
        f"the file holds raw counts. Put the StationXML file of {trace.id} in the same folder."
    )
