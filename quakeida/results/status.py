"""How far a campaign has come."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from quakeida.common.errors import warn
from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.results.overview import count_outcomes, troubled_runs
from quakeida.results.selection import Selection
from quakeida.store import receipts
from quakeida.store.damage import in_words
from quakeida.store.lock import has_a_driver
from quakeida.store.reading import StoreReader
from quakeida.store.receipts import Receipt


def campaign_status(store: str | Path) -> dict[str, Any]:
    """It counts the runs that are finished and not yet in the table, as a kill leaves them."""
    location = Location.of(store)
    reader = StoreReader(location, warns=True)
    progress, is_running = reader.progress, has_a_driver(location)
    waiting, damage = receipts.read_all(location, progress)
    if damage:
        warn(f"{location}: the store is damaged: {in_words(damage)}. Those runs are not counted.")
    outcomes, troubled, invalid = count_outcomes(np.empty(0)), [], []
    runs_left = progress.get("runs_left")
    if reader.arrays or reader.damage:  # else it was stopped before its first save
        results = Selection(reader)
        status = results.runs.status.values
        outcomes, troubled = count_outcomes(status), troubled_runs(results)
        invalid = results.invalid_variants
        for ending in _not_in_the_table(waiting, results, status):
            outcomes[ending.name.lower()] += 1
            runs_left = runs_left and runs_left - 1
    is_finished = progress.get("runs_left") == 0
    return {
        "store": str(location),
        "finished": is_finished,
        "running": is_running,
        "runs_done": sum(outcomes.values()),
        "runs_left": runs_left,
        "records_done": progress.get("records_done"),  # which earlier versions did not count
        "records_left": progress.get("records_left"),
        "seconds_left": progress.get("seconds_left") if is_running or is_finished else None,
        "seconds_since_update": round(time.time() - progress.get("updated", time.time())),
        "workers": progress.get("workers", 0) if is_running or is_finished else 0,
        "outcomes": outcomes,
        "failures": [run for run in troubled if run["status"] == "failed"],
        "not_converged": [run for run in troubled if run["status"] == "not_converged"],
        "invalid_variants": invalid,
    }


def _not_in_the_table(
    waiting: list[Receipt], results: Selection, status: np.ndarray
) -> list[Status]:
    if not waiting:
        return []
    levels, endings = results.runs.im.values, {}
    frames, records = (results.runs.indexes[name] for name in ("frame", "record"))
    for _, frame, summaries in waiting:
        for record, values, _ in summaries:
            row = frames.get_loc(frame), records.get_loc(record)
            if values["im"] not in levels[row][status[row] > 0]:
                endings[row, values["im"]] = Status(values["status"])
    return list(endings.values())
