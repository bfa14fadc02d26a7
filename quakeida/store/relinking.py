"""Finds runs' histories by their peaks, where the table has lost only their places."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quakeida.common import layout
from quakeida.common.location import Location
from quakeida.store import histories
from quakeida.store.histories import BatchReader
from quakeida.store.run_table import Cell, RunTable

_COMPARED = ("drift", "base_shear")


def relink(store: Location, store_id: str, table: RunTable, cells: list[Cell]) -> list[Cell]:
    """Gives those for which not exactly one history fits, as under a record and its negative."""
    places: dict[tuple[int, bytes], list[tuple[int, int]]] = {}
    for batch in histories.numbers(store) if cells else ():
        reader = BatchReader(store, store_id, batch)
        time, *demands = (reader.whole(name) for name in ("time", *_COMPARED))
        if time is None or any(values is None for values in demands):
            continue
        starts = np.flatnonzero(time == 0).tolist()
        for start, stop in zip(starts, [*starts[1:], len(time)], strict=True):
            peaks = [np.abs(values[start:stop]).max(axis=0) for values in demands]  # type: ignore[index]
            places.setdefault(_key(stop - start, peaks), []).append((batch, start))
    left = []
    for cell in cells:
        peaks = [table.values[layout.PEAKS[name]][cell] for name in _COMPARED]
        found = places.get(_key(table.values["samples"][cell], peaks), [])
        if len(found) == 1:
            table.update(cell, dict(zip(layout.LINKS, found[0], strict=True)))
        else:
            left.append(cell)
    return left


def _key(samples: float, peaks: list[Any]) -> tuple[int, bytes]:
    """In single precision, and without the storeys that a shorter frame lacks."""
    values: NDArray[np.float32] = np.hstack(peaks).astype(np.float32)
    return int(samples), values[~np.isnan(values)].tobytes()
