"""A campaign's run table, with its labels and the measures of its frames and records."""

import math
import re
from collections.abc import Container, Iterable
from typing import Any

import numpy as np

from quakeida.common import display_units, layout, variants
from quakeida.common.errors import InputError
from quakeida.pipeline.study import Study
from quakeida.store.run_table import Coordinate, RunTable
from quakeida.store.stored_table import StoredTable


def new_table(
    study: Study, attributes: dict[str, Any], stored: StoredTable, emptied: set[str]
) -> RunTable:
    """Frames and records that the campaign has dropped keep what the store has of them."""
    frames, records = (
        [item["name"] for item in attributes[kind]] for kind in ("frames", "records")
    )
    columns = _columns(study, records, stored)
    of_frames = _of_variants(attributes, columns)
    # An oscillator's key has the name of the store's T1, which it is unless there is P-delta.
    periods = [_first_period(item) for item in attributes["frames"]]
    has_own_period = "frame_period" in of_frames and of_frames["frame_period"].labels == periods
    # xarray reads this.
    attributes["coordinates"] = " ".join([*columns, *of_frames, *["period"] * has_own_period])
    intensity = study.campaign.intensity
    given = {name for prepared in study.frames.values() for name in prepared.variables}
    given |= study.measures.keys()
    optional = {n: v for n, v in layout.OPTIONAL_VARIABLES.items() if n in {*given, *stored.values}}
    table = RunTable(
        {"frame": frames, "record": records} | columns,
        of_frames,
        storeys=max(item["storeys"] for item in attributes["frames"]),
        runs=max(len(set(study.intensity(record).levels or ())) for record in study.entries),
        im_units=layout.MEASURE_UNITS[intensity.measure],
        optional=optional | layout.group_variables(attributes["frames"]),
        stored=stored,
    )
    of_records = {name: position for position, name in enumerate(records)}
    places = {
        "frame": [frames.index(name) for name in study.frames],
        "record": [of_records[name] for name in study.entries],
    }
    time_steps = [
        [prepared.settings.step(study.motion(name, record).record) for record in study.entries]
        for name, prepared in study.frames.items()
    ]
    constants: dict[str, Any] = study.measures | {"time_step": time_steps}
    _renormalise(table.values["normalisation"], places["record"], constants["normalisation"])
    for name, values in constants.items():
        dimensions = (layout.VARIABLES | layout.PAIR_VARIABLES)[name].dimensions
        if "frame" in dimensions:
            table.values[name][[frames.index(frame) for frame in emptied]] = np.nan
        table.values[name][np.ix_(*(places[d] for d in dimensions if d in places))] = values
    has_period = intensity.measure in layout.WITH_A_PERIOD
    for position, item in enumerate(attributes["frames"]):
        table.values["period"][position] = periods[position]
        table.values["im_period"][position] = item["measure_period"] if has_period else np.nan
    return table


def _first_period(frame: dict[str, Any]) -> float:
    """A varied `period` that differs from it only by rounding is given, to select by."""
    varied = variants.values_of(frame["variant"]) if frame.get("variant") else {}
    given = float(varied["period"]["value"]) if "period" in varied else 0.0
    return given if math.isclose(given, frame["periods"][0]) else frame["periods"][0]


def _of_variants(attributes: dict[str, Any], columns: Container[str]) -> dict[str, Coordinate]:
    """The coordinates along the frames, other than their names."""
    frames = attributes["frames"]
    varied = [variants.values_of(one["variant"]) if one.get("variant") else {} for one in frames]
    keys = dict.fromkeys(key for values in varied for key in values)
    attributes[variants.COORDINATES] = _coordinate_names(keys, columns)
    found = {}
    for key, name in attributes[variants.COORDINATES].items():
        known = [values[key] for values in varied if key in values]
        units = {one["unit"] for one in known}
        labels: list[Any]
        if any(isinstance(one["value"], str) for one in known):
            with display_units.using("si"):  # a store is the same in any units
                labels = [variants.value_in_words(own[key]) if key in own else "" for own in varied]
        else:
            labels = [float(own[key]["value"]) if key in own else np.nan for own in varied]
        found[name] = Coordinate(labels, units.pop() if len(units) == 1 else "", key)
    if keys:
        described = [one.get("variant") or {"of": one["name"], "sample": None} for one in frames]
        listed = [variant["of"] for variant in described]
        found[variants.VARIANT_OF] = Coordinate(listed, "1", "frame that the campaign lists")
        if any(numbers := [variant["sample"] for variant in described]):
            labels = [np.nan if number is None else number for number in numbers]
            found[variants.SAMPLE_NUMBER] = Coordinate(labels, "1", "sample, or 0 for a base frame")
    if taken := [name for name in found if name in columns]:
        raise InputError(f"The records have a column '{taken[0]}', which variants need. Rename it.")
    return found


def _coordinate_names(keys: Iterable[str], columns: Container[str]) -> dict[str, str]:
    """By key. One that the store or a column of the records has already begins with frame_."""
    reserved = {*layout.VARIABLES, *layout.OPTIONAL_VARIABLES, *layout.DIMENSIONS}
    found: dict[str, str] = {}
    for key in keys:
        name = re.sub(r"\W", "_", key).strip("_")
        name = f"frame_{name}" if name in reserved or name in columns else name
        # Each is a folder, and some file systems ignore case.
        if same := [other for other, taken in found.items() if taken.lower() == name.lower()]:
            raise InputError(f"{same[0]} and {key} would both be stored as {name}. Vary only one.")
        found[key] = name
    return found


def _renormalise(factors: np.ndarray, listed: list[int], new: np.ndarray) -> None:
    """The set's median has moved, and a dropped record's factor moves with the others."""
    ratios = new / factors[listed]
    if np.isfinite(ratios).any():
        factors *= np.nanmedian(ratios)


def _columns(study: Study, records: list[str], stored: StoredTable) -> dict[str, list[Any]]:
    """The coordinates along the records, other than their names."""
    columns: dict[str, dict[str, Any]] = {}
    for name, values in stored.values.items():
        is_column = name not in layout.VARIABLES and name not in layout.DIMENSIONS
        if is_column and stored.dimensions(name) == ("record",):
            cells = zip(records, values.tolist(), strict=False)
            if kept := {r: v for r, v in cells if r not in study.entries and v == v and v != ""}:
                columns[name] = kept
    labels = study.record_labels
    found = {}
    for name in labels | columns:
        known = columns.get(name, {}) | labels.get(name, {})
        if any(isinstance(value, str) for value in known.values()):
            found[name] = [_as_text(known.get(record, "")) for record in records]
        else:
            found[name] = [known.get(record, np.nan) for record in records]
    return found


def _as_text(value: str | float) -> str:
    return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.15g}"
