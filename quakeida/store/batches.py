"""Which runs each batch of histories holds, as the run table has it."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common import layout
from quakeida.common.location import Location
from quakeida.store import histories
from quakeida.store.damage import Damage
from quakeida.store.histories import BatchReader, StoredRun
from quakeida.store.run_table import Cell, RunTable, cells_where

Values = Mapping[str, NDArray[Any]]
PLACE = (*layout.LINKS, "samples")
_READERS = 4


class Merge(NamedTuple):
    """Runs of one frame, to be copied into the new batch `number`."""

    number: int
    names: list[str]
    cells: list[Cell]
    runs: list[StoredRun]

    def write(self, store: Location, store_id: str) -> list[int | None]:
        return histories.merge(store, store_id, self.names, self.runs, self.number)

    def enter(self, table: RunTable, starts: list[int | None]) -> list[Cell]:
        """Points the table to the new batch, and gives the runs that were too damaged to copy."""
        left = []
        for cell, start in zip(self.cells, starts, strict=True):
            if start is None:
                left.append(cell)
            else:
                table.update(cell, {"history_batch": self.number, "history_start": start})
        return left


def claimed(values: Values) -> set[int]:
    """The batches that some run points to."""
    return set(np.unique(values["history_batch"][_has_history(values)]).astype(int).tolist())


def _has_history(values: Values) -> NDArray[np.bool_]:
    return (values["status"] > 0) & np.isfinite(sum(values[name] for name in PLACE))


def cells_by_batch(values: Values) -> dict[int, list[Cell]]:
    has_history = _has_history(values)
    found: dict[int, list[Cell]] = {}
    batches = values["history_batch"][has_history].tolist()
    for batch, cell in zip(batches, cells_where(has_history), strict=True):
        found.setdefault(int(batch), []).append(cell)
    return found


def stored_run(values: Values, cell: tuple[int, ...], names: list[str]) -> StoredRun:
    batch, start, samples = (int(values[name][cell]) for name in PLACE)
    peaks = {name: values[layout.PEAKS[name]][cell] for name in names if name in layout.PEAKS}
    return StoredRun(batch, start, samples, peaks)


def plan_merge(values: Values, attributes: dict[str, Any], cells: list[Cell], number: int) -> Merge:
    names = histories.names_of(attributes["frames"][cells[0][0]])
    return Merge(number, names, cells, [stored_run(values, cell, names) for cell in cells])


def examine(store: Location, attributes: dict[str, Any], values: Values) -> dict[int, list[Damage]]:
    """Reads every batch that a run points to, and gives those that are damaged."""
    cells = cells_by_batch(values)

    def damage_in(batch: int) -> list[Damage]:
        plan = plan_merge(values, attributes, cells[batch], batch)
        return BatchReader(store, attributes["store_id"], batch).examine(plan.names, plan.runs)

    with ThreadPoolExecutor(_READERS) as threads:
        found = dict(zip(cells, threads.map(damage_in, cells), strict=True))
    return {batch: found[batch] for batch in sorted(found) if found[batch]}
