"""Finds the runs that were scaled by a Sa that stopped at the record's last sample.

The first release measured it so. Few records are affected, so no revision of the numerics marks it.
"""

import numpy as np

from quakeida.common.errors import first_few, redo_options, warn
from quakeida.common.layout import AVERAGED_PERIODS
from quakeida.pipeline.study import Study
from quakeida.records.spectra import spectrum
from quakeida.store.reading import StoreReader
from quakeida.store.stored_table import StoredTable

_ROUNDING, _TOLERATED = 1e-6, 0.01


def outdated_frames(reader: StoreReader, study: Study, frames: list[str]) -> dict[str, str]:
    """Those that cannot go on, each with the reason. A slight change gets a warning."""
    refused, slight = {}, []
    for frame, rises in _rises(reader, study, frames).items():
        if max(rises.values()) <= _TOLERATED:
            slight.append(frame)
            continue
        refused[frame] = (
            f"'{frame}' was scaled without the free vibration after {first_few(list(rises))}, "
            f"which raises the measure by up to {100 * max(rises.values()):.0f} %"
        )
    if slight:
        warn(
            f"{reader.location}: runs of {first_few(slight)} were scaled without the free "
            f"vibration after a record, so new scale factors are up to {100 * _TOLERATED:g} % "
            f"lower. To replace those runs, run with {redo_options(slight)}."
        )
    return refused


def _rises(reader: StoreReader, study: Study, frames: list[str]) -> dict[str, dict[str, float]]:
    """The share by which the measure has risen, by frame and record."""
    intensity, attributes = study.campaign.intensity, reader.attributes
    if intensity.measure not in ("sa", "avgsa") or not frames:
        return {}
    arrays = {n: one for n, one in reader.arrays.items() if n in ("status", intensity.measure)}
    values = StoredTable(reader.files, arrays, attributes).values
    if len(values) < 2:  # the damage is reported later
        return {}
    rows, columns = (
        {item["name"]: n for n, item in enumerate(attributes[kind])}
        for kind in ("frames", "records")
    )
    multiples = np.array(AVERAGED_PERIODS if intensity.measure == "avgsa" else [1.0])
    found: dict[str, dict[str, float]] = {}
    for frame, measured in zip(study.frames, study.measures[intensity.measure], strict=True):
        if frame not in frames or not values["status"][rows[frame]].any():
            continue
        stored = values[intensity.measure][rows[frame]]
        periods = multiples * (intensity.period or study.frames[frame].own_period)
        for (name, entry), now in zip(study.entries.items(), measured, strict=True):
            if name not in columns or not now > (was := stored[columns[name]]) * (1 + _ROUNDING):
                continue
            # A script's T1 may have moved a little, which is no reason to refuse.
            during = spectrum(entry.record, periods, intensity.damping, free_vibration=False)
            without = np.exp(np.log(during).mean())
            if now > without * (1 + _ROUNDING) and abs(was - without) < now - was:
                found.setdefault(frame, {})[name] = now / without - 1
    return found
