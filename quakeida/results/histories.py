"""Reads time histories from a store's batches."""

import functools
from typing import Any, NamedTuple

import dask.array
import numpy as np
import xarray as xr

from quakeida.common.errors import InputError
from quakeida.common.layout import ALL_HISTORIES, PEAKS
from quakeida.common.location import Location
from quakeida.store.batches import PLACE, stored_run
from quakeida.store.damage import DamageError
from quakeida.store.histories import BatchReader, StoredRun, folder, names_of
from quakeida.store.manifest import read_manifest
from quakeida.store.reading import StoreReader

_OF_RUN = ["im", "scale", "status"]


class _Source(NamedTuple):
    store: Location
    store_id: str
    generation: int  # of the table that says where the histories are


def _source(reader: StoreReader) -> _Source:
    return _Source(reader.location, reader.attributes["store_id"], reader.files.generation)


def _coordinates(runs: xr.Dataset, frame: dict[str, Any]) -> xr.Dataset:
    runs = runs[["storey", "floor", *_OF_RUN]].set_coords(_OF_RUN)
    return runs.assign_coords(member=frame["members"]) if frame["members"] else runs


def read_run(reader: StoreReader, run: xr.Dataset, frame: dict[str, Any]) -> xr.Dataset:
    """`run` is one cell of the run table."""
    names = names_of(frame)
    needed = [*PLACE, *(PEAKS[name] for name in names if name in PEAKS)]
    while True:
        source, cell = _source(reader), run[needed].compute()
        stored = stored_run({name: cell[name].values for name in needed}, (), names)
        try:
            histories = _read(source, names, stored)
            break
        except InputError:
            reader.files.refresh()  # a driver may have merged its batch just now
            if _source(reader) == source:
                raise
    variables = {
        name: (("time", *ALL_HISTORIES[name].dimensions[1:]), values, _attributes(name))
        for name, values in histories.items()
    }
    attributes = {"storey_heights": frame["storey_heights"], "groups": [*frame.get("groups", ())]}
    return xr.Dataset(variables, _coordinates(run, frame).coords, attributes)


def read_runs(reader: StoreReader, runs: xr.Dataset, frame: dict[str, Any]) -> xr.Dataset:
    """All of one frame's runs, padded with NaN to the longest. A chunk is one run."""
    source, places = _source(reader), np.stack([runs[name].values for name in PLACE], axis=-1)
    longest = int(np.nanmax(places[..., -1], initial=1))
    variables, coordinates = {}, _coordinates(runs, frame).coords
    for name in names_of(frame)[1:]:
        across = ALL_HISTORIES[name].dimensions[1:]
        shape = (longest, *(coordinates.sizes[dimension] for dimension in across))
        peaks = np.atleast_3d(runs[PEAKS.get(name, PEAKS["drift"])].values)
        cells = dask.array.from_array(np.concatenate([places, peaks], axis=-1), chunks=(1, 1, -1))
        lazy = cells.map_blocks(
            functools.partial(_padded, source, name, shape),
            chunks=(1, 1, *shape),
            new_axis=[3] if across else None,
            meta=np.empty((0,) * (2 + len(shape)), np.float32),
        )
        variables[name] = (("record", "run", "sample", *across), lazy, _attributes(name))
    times = runs.time_step.data[:, None] * dask.array.arange(longest)
    time = (("record", "sample"), times, _attributes("time"))
    return xr.Dataset(variables, coordinates).assign_coords(time=time)


class DriftReader:
    """Reads one storey's drift from many of a frame's runs, opening each batch once."""

    def __init__(self, reader: StoreReader, runs: xr.Dataset, frame: dict[str, Any]) -> None:
        self._source, self._batches = _source(reader), dict[int, BatchReader]()
        self._names = ["drift", "drift_y"][: 1 + frame["two_axes"]]
        needed = runs[[*PLACE, *(PEAKS[name] for name in self._names)]].compute()
        self._values = {str(name): values.values for name, values in needed.items()}

    def read(self, record: int, run: int, storey: int) -> tuple[np.ndarray, int]:
        """With the axis on which it is larger, from 0. The arguments are positions too."""
        if not all(np.isfinite(self._values[name][record, run]) for name in PLACE):
            raise InputError(f"{self._source.store}: a run has lost its history.")
        stored = stored_run(self._values, (record, run), self._names)
        name = max(self._names, key=lambda name: stored.peaks[name][storey])
        if stored.batch not in self._batches:
            self._batches[stored.batch] = BatchReader(*self._source[:2], stored.batch)
        return self._batches[stored.batch].read(name, stored)[:, storey], self._names.index(name)


def _attributes(name: str) -> dict[str, str]:
    return {"units": ALL_HISTORIES[name].units, "long_name": ALL_HISTORIES[name].meaning}


def _read(source: _Source, names: list[str], run: StoredRun) -> dict[str, Any]:
    try:
        batch = BatchReader(source.store, source.store_id, run.batch)
        return {name: batch.read(name, run) for name in names}
    except DamageError:
        latest, _ = read_manifest(source.store)
        is_gone = not (source.store / folder(run.batch)).names()
        if is_gone and latest and latest.generation != source.generation:
            raise InputError(
                f"{source.store}: {folder(run.batch)} is missing, and the store has changed since "
                "these results were opened. Open them again."
            ) from None
        raise


def _padded(source: _Source, name: str, shape: tuple[int, ...], cell: np.ndarray) -> np.ndarray:
    """The cell holds the run's place, and then the peaks of this history or else of the drift."""
    values = np.full((1, 1, *shape), np.nan, np.float32)
    place, peaks = np.split(cell.ravel(), [len(PLACE)])
    if np.isfinite(place).all():
        batch, start, samples = map(int, place)
        run = StoredRun(batch, start, samples, {name if name in PEAKS else "drift": peaks})
        values[0, 0, :samples] = _read(source, [name], run)[name]
    return values
