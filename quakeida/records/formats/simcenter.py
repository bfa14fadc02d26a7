"""The JSON files of the NHERI SimCenter's tools: events, and single records."""

import json
import re
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.text import to_number
from quakeida.records.formats import lines as text
from quakeida.records.formats.stated_units import known_unit, stated_unit
from quakeida.records.formats.trace import NotAcceleration, Trace, upwards

NAME = "SimCenter JSON"
_START = re.compile(r'\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})')
_KEYS = re.compile(r'"(timeSeries|data_[xyz]|accel_data)"\s*:')
_RECORD_KEYS = {"accel_data": "", "data_x": "x", "data_y": "y", "data_z": "z"}
_DIRECTIONS = {1: "x", 2: "y", 3: "z"}  # by degree of freedom

Object = dict[str, Any]


def is_json(content: str) -> bool:
    return bool(_START.match(content))


def recognise(content: str) -> bool:
    return is_json(content) and bool(_KEYS.search(content))


def read(content: str) -> list[Trace]:
    try:
        document = json.loads(content, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is broken ({error.msg}).") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a record.") from None
    top = document if isinstance(document, dict) else {"Events": document}
    events = _objects(top, "Events") or [top]
    traces = []
    for number, event in enumerate(events, 1):
        unit = _unit({**top, **event})
        found = _of_event(event, unit) if "timeSeries" in event else _of_record(event, unit)
        if len(events) > 1:
            # Events of one name in two files need not be one recording.
            station = f"event {number} of {zlib.crc32(content.encode(errors='replace')):x}"
            found = [replace(t, component=f"{number}{t.component}", station=station) for t in found]
        traces += found
    if not traces:
        raise InputError(
            "this is JSON, but it holds no motion in SimCenter's forms (timeSeries, data_x or "
            "accel_data), and other JSON is not read. Save the accelerations as a column of text."
        )
    return traces


def _of_record(record: Object, unit: float | None) -> list[Trace]:
    factor = _factor(record)
    return [
        _trace(_values(record, key), factor, _number(record, "dT"), unit, name)
        for key, name in _RECORD_KEYS.items()
        if key in record
    ]


def _of_event(event: Object, unit: float | None) -> list[Trace]:
    kind = str(event.get("type", "Seismic"))
    if re.search("wind|tsunami|hydro|water", kind, re.IGNORECASE):
        raise NotAcceleration(f"{kind} loads")
    listed = _objects(event, "timeSeries")
    patterns = _objects(event, "pattern")
    if not patterns:
        return [_of_series(event, one, unit, str(one.get("name", ""))) for one in listed]
    traces = []
    for pattern in patterns:
        kind = str(pattern.get("type", "UniformAcceleration"))
        if "accel" not in kind.lower():
            other = re.search("velocity|displacement", kind, re.IGNORECASE)
            raise NotAcceleration(other[0] if other else "loads")
        named = [one for one in listed if one.get("name") == pattern.get("timeSeries")]
        if len(named) != 1:
            raise InputError(
                f"a pattern uses the series '{pattern.get('timeSeries')}', and {len(named)} have "
                "that name. Repair the file."
            )
        direction = _DIRECTIONS.get(int(_number(pattern, "dof", 1.0) or 0))
        if direction is None:
            raise InputError("a pattern's dof is not 1, 2 or 3. Remove the rotations.")
        if _factor(pattern) != 1:
            raise InputError(
                "a pattern has a factor, which SimCenter does not apply to a ground motion. Remove "
                "it, or move it to the time series."
            )
        traces.append(_of_series(event, named[0], unit, direction))
    return traces


def _of_series(event: Object, series: Object, unit: float | None, name: str) -> Trace:
    if other := re.match("(vel|dis)", str(series.get("name", "")), re.IGNORECASE):
        raise NotAcceleration("velocity" if other[0].lower() == "vel" else "displacement")
    values = _values(series, "data")
    if "time" in series:
        times = _values(series, "time")
        try:
            dt: float | None = text.even_step(times, [0] * len(times))
        except InputError:
            raise InputError("the series' times are not in even steps. Resample it.") from None
    else:
        dt = _number(series, "dT", _number(event, "dT"))
    factor = _factor(event) * _factor(series)
    return _trace(values, factor, dt, _unit(series) or unit, name)


def _trace(values: Floats, factor: float, dt: float | None, unit: float | None, name: str) -> Trace:
    taken = () if factor == 1 else (f"multiplied by its factor of {factor:g}",)
    with np.errstate(over="ignore", invalid="ignore"):  # the record's own checks refuse these
        return Trace(factor * values, dt, unit, name, upwards(name), taken=taken)


def _unit(entry: Object) -> float | None:
    """Where a file has none, SimCenter takes it from the workflow's own settings."""
    units = entry.get("units", entry.get("unit"))
    if units is None:
        said = re.search(r"UNITS OF (.*)", str(entry.get("info", "")), re.IGNORECASE)
        return known_unit(said[1]) if said else None
    if isinstance(units, dict):
        of_motion = [v for k, v in units.items() if re.match("acc|TH_file", k, re.IGNORECASE)]
        if of_motion:
            units = of_motion[0]
        elif "length" in units:
            units = f"{units['length']}/{units.get('time', 's')}2"
        else:
            return None
    return stated_unit(str(units))


def _objects(entry: Object, key: str) -> list[Object]:
    found = entry.get(key)
    return [one for one in (found if isinstance(found, list) else [found]) if isinstance(one, dict)]


def _factor(entry: Object) -> float:
    factor = _number(entry, "factor")
    return 1.0 if factor is None else factor


def _number(entry: Object, key: str, default: float | None = None) -> float | None:
    value = entry.get(key)
    if value is None:
        return default
    number = to_number(str(value).strip())  # some tools write numbers as text
    if number is None:
        raise InputError(f"{key} is '{str(value)[:20]}', which is not a number. Give its value.")
    return number


def _values(entry: Object, key: str) -> Floats:
    values = entry.get(key)
    if not isinstance(values, list) or not all(isinstance(value, float) for value in values):
        raise InputError(f"'{key}' is not a list of numbers. Repair the file.")
    text.within_limit(len(values))
    return np.array(values, dtype=float)
