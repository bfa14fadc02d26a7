"""Repeats a sample of a campaign's runs, in OpenSees or with half the step."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import metadata
from typing import Any

import numpy as np

from quakeida.cluster.cpus import usable_cpus
from quakeida.common import layout
from quakeida.common.errors import InputError, warn
from quakeida.common.outcomes import Status
from quakeida.pipeline import identity
from quakeida.pipeline.engine_cache import new_engine
from quakeida.pipeline.study import Study
from quakeida.pipeline.summary import history_of
from quakeida.scripts import library
from quakeida.store import verification
from quakeida.store.reading import StoreReader


def verify(
    study: Study, reader: StoreReader, runs: int, half_step: bool, seed: int, workers: int | None
) -> dict[str, Any]:
    """`runs` of each frame. The comparison replaces the last of its kind in the store."""
    if runs < 1:
        raise InputError(f"The number of runs must be at least 1, not {runs}.")
    store, stored, dataset = reader.location, reader.attributes, reader.dataset()
    identity.continued(reader, study)
    if not half_step:
        library.require()
    names = ("status", "im", *layout.COMPARED)
    table: dict[str, Any] = {name: dataset[name].values for name in names if name in dataset}
    drifts = np.fmax(table["peak_drift"], table.get("peak_drift_y", np.nan))
    records = [item["name"] for item in stored["records"]]
    table["status"][:, [name not in study.entries for name in records]] = Status.NOT_RUN
    sample = [
        (
            item["name"],
            records[record],
            {n: values[frame, record, run] for n, values in table.items()},
        )
        for frame, item in enumerate(stored["frames"])
        if item["name"] in study.frames
        for record, run in _sample(table["status"][frame], drifts[frame], runs, seed)
    ]
    if not sample:
        raise InputError(f"{store}: there are no runs to repeat yet. Run the campaign.")
    with ThreadPoolExecutor(workers or usable_cpus()) as threads:
        repeated = list(threads.map(lambda run: _repeat(study, half_step, *run), sample))
    against = "half the step" if half_step else f"OpenSeesPy {metadata.version('openseespy')}"
    found = {"against": against, "seed": seed, "runs": repeated}
    kept = verification.read(store)[0] | {"half_step" if half_step else "opensees": found}
    try:
        verification.write(store, kept)
    except OSError as error:
        warn(f"{store}: the comparison was not kept: {error.strerror or error}.")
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
    prepared, load_case = study.frames[frame], study.load_case(frame, record, float(stored["im"]))
    settings = prepared.settings
    if half_step:
        settings = replace(settings, time_step=settings.step(load_case.record) / 2)
    engine = new_engine(prepared.unpacked(), prepared.engine if half_step else "opensees")
    ((_, response),) = engine.time_history([load_case], settings)
    statuses = [Status(int(status)).name.lower() for status in (stored["status"], response.status)]
    run = {"frame": frame, "record": record, "im": float(stored["im"]), "status": statuses}
    again: dict[str, Any] = dict(response.demands)
    for name, history in history_of(response, 0.0).items():
        if name in layout.PEAKS:
            again[layout.PEAKS[name]] = np.abs(history).max(axis=0, initial=0.0)
    for name in (name for name in layout.COMPARED if name in again):
        # Floor 0 is the ground, which is the same in both.
        above = slice(1 if name.startswith("peak_floor_acceleration") else 0, None)
        run[name] = [float(np.nanmax(np.atleast_1d(one[name])[above])) for one in (stored, again)]
    return run
