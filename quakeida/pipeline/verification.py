"""Repeats a sample of a campaign's runs, in OpenSees or with half the step."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import metadata
from typing import Any

import numpy as np
import zarr

from quakeida.cluster.connect import usable_cpus
from quakeida.common import layout
from quakeida.common.errors import InputError
from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.pipeline import identity
from quakeida.pipeline.study import Study
from quakeida.pipeline.tasks import new_engine
from quakeida.pipeline.zarr_files import write_group
from quakeida.workers.opensees import library

_PEAKS = {
    "peak_drift": "drift",
    "peak_floor_acceleration": "floor_acceleration",
    "peak_base_shear": "base_shear",
}


def verify(
    study: Study, store: Location, runs: int, half_step: bool, seed: int, workers: int | None
) -> dict[str, Any]:
    """`runs` of each frame. The comparison replaces the last of its kind in the store."""
    if runs < 1:
        raise InputError(f"The number of runs must be at least 1, not {runs}.")
    stored = layout.read_attributes(store)
    identity.continued(stored, study, store)
    if not half_step:
        library.require()
    names = ("status", "im", *_PEAKS)
    table: dict[str, Any] = {
        name: zarr.open_array((store / name).for_zarr(True), mode="r")[...] for name in names
    }
    records = [item["name"] for item in stored["records"]]
    sample = [
        (
            item["name"],
            records[record],
            {n: values[frame, record, run] for n, values in table.items()},
        )
        for frame, item in enumerate(stored["frames"])
        for record, run in _sample(table["status"][frame], table["peak_drift"][frame], runs, seed)
    ]
    if not sample:
        raise InputError(f"{store}: there are no runs to repeat yet. Run the campaign.")
    with ThreadPoolExecutor(workers or usable_cpus()) as threads:
        repeated = list(threads.map(lambda run: _repeat(study, half_step, *run), sample))
    against = "half the step" if half_step else f"OpenSeesPy {metadata.version('openseespy')}"
    found = {"against": against, "seed": seed, "runs": repeated}
    kept = layout.read_verification(store) | {"half_step" if half_step else "opensees": found}
    write_group(store / layout.VERIFICATION, kept)
    return found


def _sample(status: Any, drifts: Any, count: int, seed: int) -> list[tuple[int, int]]:
    """One at random from each band of peak drift, so that they span elastic to collapse."""
    cells = np.argwhere((status == Status.COMPLETED) | (status == Status.COLLAPSED))
    ranked = cells[np.argsort(np.nanmax(drifts[tuple(cells.T)], axis=1, initial=0), kind="stable")]
    random = np.random.default_rng(seed)
    bands = np.array_split(ranked, min(count, len(ranked))) if len(ranked) else []
    return [tuple(random.choice(band).tolist()) for band in bands]


def _repeat(
    study: Study, half_step: bool, frame: str, record: str, stored: dict[str, Any]
) -> dict[str, Any]:
    subject, shaking = study.subjects[frame], study.shaking(frame, record, float(stored["im"]))
    settings = subject.settings
    if half_step:
        settings = replace(settings, time_step=settings.step(shaking.record) / 2)
    engine = new_engine(subject, subject.engine if half_step else "opensees")
    ((_, response),) = engine.shake([shaking], settings)
    statuses = [Status(int(status)).name.lower() for status in (stored["status"], response.status)]
    run = {"frame": frame, "record": record, "im": float(stored["im"]), "status": statuses}
    for name, history in _PEAKS.items():
        # Floor 0 is the ground, which is the same in both.
        above = slice(name == "peak_floor_acceleration", None)
        again = np.abs(getattr(response, history)).max(axis=0, initial=0.0)
        run[name] = [
            float(np.nanmax(np.atleast_1d(peaks)[above])) for peaks in (stored[name], again)
        ]
    return run
