"""A campaign's run table, with its labels and the measures of its frames and records."""

from typing import Any

import numpy as np

from quakeida.common import layout
from quakeida.pipeline.study import Study
from quakeida.store.run_table import RunTable
from quakeida.store.stored_table import StoredTable


def new_table(
    study: Study, attributes: dict[str, Any], stored: StoredTable, emptied: set[str]
) -> RunTable:
    """Frames and records that the campaign has dropped keep what the store has of them."""
    frames, records = (
        [item["name"] for item in attributes[kind]] for kind in ("frames", "records")
    )
    columns = _columns(study, records, stored)
    attributes["coordinates"] = " ".join(columns)  # xarray reads this
    intensity = study.campaign.intensity
    given = {name for prepared in study.frames.values() for name in prepared.variables}
    given |= study.measures.keys()
    optional = {n: v for n, v in layout.OPTIONAL_VARIABLES.items() if n in {*given, *stored.values}}
    table = RunTable(
        {"frame": frames, "record": records} | columns,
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
        table.values["period"][position] = item["periods"][0]
        table.values["im_period"][position] = item["measure_period"] if has_period else np.nan
    return table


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
