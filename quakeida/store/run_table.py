"""The run table: held in memory by the driver, its only writer, and saved chunk by chunk."""

from typing import Any, NamedTuple

import numpy as np
import zarr
from numpy.typing import NDArray

from quakeida.common.layout import (
    DIMENSIONS,
    SPECTRAL_PERIODS,
    VARIABLES,
    Variable,
)
from quakeida.common.outcomes import Status
from quakeida.store.stored_table import StoredTable
from quakeida.store.zarr_files import Encoder

Cell = tuple[int, int, int]  # frame, record and run
RECORDS_IN_A_CHUNK, RUNS_IN_A_CHUNK, _LABELS_IN_A_CHUNK = 256, 32, 4096
_FLAGS = {
    "flag_values": [int(status) for status in Status],
    "flag_meanings": " ".join(status.name.lower() for status in Status),
}


class Coordinate(NamedTuple):
    """Along the frames."""

    labels: list[Any]
    units: str
    meaning: str


class RunTable:
    """`labels` holds the frames, the records, and any other coordinates along the records.

    It starts with the values of the `stored` table, whose frames and records keep their places.
    """

    def __init__(
        self,
        labels: dict[str, list[Any]],
        of_frames: dict[str, Coordinate],
        storeys: int,
        runs: int,
        im_units: str,
        optional: dict[str, Variable],
        stored: StoredTable,
    ) -> None:
        old, self._of_frames = stored.values, of_frames
        labels = labels | {name: coordinate.labels for name, coordinate in of_frames.items()}
        self._variables, self._im_units = optional | VARIABLES, im_units
        self.per_run = [name for name, one in self._variables.items() if "run" in one.dimensions]
        self._labels: dict[str, NDArray[Any]] = {
            name: np.array(values, dtype=object if isinstance(values[0], str) else float)
            for name, values in labels.items()
        } | {
            "run": np.arange(max(runs, old["status"].shape[2] if old else 0)),
            "storey": np.arange(1, storeys + 1),
            "floor": np.arange(storeys + 1),
            "spectral_period": np.array(SPECTRAL_PERIODS),
        }
        self.values = {name: self._fitted(name, old.get(name)) for name in self._variables}
        self._chunks = {"frame": 1, "record": RECORDS_IN_A_CHUNK, "run": RUNS_IN_A_CHUNK}
        if old:  # results that are open go on reading with the chunks that they know
            self._chunks["storey"] = stored.arrays["peak_drift"].chunks[-1]
            self._chunks["floor"] = stored.arrays["peak_floor_acceleration"].chunks[-1]
        self._encoder = Encoder()
        self._arrays: dict[str, zarr.Array] = {}
        self._dirty: set[Cell] = set()  # the first cell of each chunk

    @property
    def is_run(self) -> NDArray[np.bool_]:
        return self.values["status"] > Status.NOT_RUN

    def outcomes(self, frame: int, record: int) -> dict[float, int]:
        status, levels = self.values["status"][frame, record], self.values["im"][frame, record]
        return dict(zip(levels[status > 0].tolist(), status[status > 0].tolist(), strict=True))

    def add(self, frame: int, record: int, values: dict[str, Any], run: int | None = None) -> Cell:
        """At the position `run` if that is free, and else at the first that is."""
        if self.values["status"][frame, record].all():
            self._labels["run"] = np.arange(len(self._labels["run"]) * 9 // 8 + 1)
            self.values = {name: self._fitted(name, old) for name, old in self.values.items()}
        if run is None or self.values["status"][frame, record, run]:
            run = int(np.argmin(self.values["status"][frame, record]))
        cell = (frame, record, run)
        self.update(cell, values)
        return cell

    def update(self, cell: Cell, values: dict[str, Any]) -> None:
        for name, value in values.items():
            levels = (slice(len(value)),) if isinstance(value, list) else ()
            self.values[name][*cell, *levels] = value
        self._touch(*cell)

    def clear(self, cells: NDArray[np.bool_]) -> None:
        for cell in cells_where(cells & self.is_run):
            self._touch(*cell)
        for name in self.per_run:
            self.values[name][cells] = _fill(name)

    def encode(self, attributes: dict[str, Any]) -> dict[str, bytes]:
        """The files that have changed since the last call, or at first all of them."""
        if not self._arrays:
            self._arrays = {name: self._create(name) for name in (*self._labels, *self._variables)}
            corners = np.unique(_corners(*self.is_run.nonzero()), axis=1)
            self._dirty, changed = set(map(tuple, corners.T.tolist())), list(self._arrays)
        else:
            changed = [
                n for n, array in self._arrays.items() if array.shape != self._whole(n).shape
            ]
        for name in changed:
            self._arrays[name].resize(self._whole(name).shape)
            if name not in self.per_run and self._whole(name).size:
                self._arrays[name][...] = self._whole(name)
        for name in self.per_run:
            for frame, record, run in self._dirty:
                records = slice(record, record + RECORDS_IN_A_CHUNK)
                region = (frame, records, slice(run, run + RUNS_IN_A_CHUNK))
                self._arrays[name][region] = self.values[name][region]
        self._dirty.clear()
        files = self._encoder.take()
        return files | ({"zarr.json": self._encoder.group(attributes)} if changed else {})

    def _touch(self, frame: int, record: int, run: int) -> None:
        self._dirty.add(_corners(frame, record, run))

    def _whole(self, name: str) -> NDArray[Any]:
        return self._labels[name] if name in self._labels else self.values[name]

    def _fitted(self, name: str, old: NDArray[Any] | None) -> NDArray[Any]:
        """At the table's present size."""
        shape = [len(self._labels[dimension]) for dimension in self._variables[name].dimensions]
        new = np.full(shape, _fill(name), "int8" if name == "status" else "float64")
        if old is not None:
            common = tuple(slice(min(sizes)) for sizes in zip(shape, old.shape, strict=True))
            new[common] = old[common]
        return new

    def _create(self, name: str) -> zarr.Array:
        values, chunks = self._whole(name), self._chunks
        if name in self._labels:
            along = name if name in DIMENSIONS else "record"
            units = "s" if name == "spectral_period" else "1"
            variable = Variable((along,), units, DIMENSIONS.get(name, name))
            if coordinate := self._of_frames.get(name):
                along = "frame"
                variable = Variable((along,), coordinate.units, coordinate.meaning)
            fill, chunks = (
                {"O": "", "f": np.nan, "i": -1}[values.dtype.kind],
                {along: _LABELS_IN_A_CHUNK},
            )
        else:
            variable, fill = self._variables[name], _fill(name)
        return self._encoder.array(
            name,
            variable._replace(units=self._im_units) if variable.units == "im" else variable,
            shape=values.shape,
            chunks=tuple(chunks.get(d) or len(self._labels[d]) for d in variable.dimensions),
            dtype=str if values.dtype == object else values.dtype,
            fill_value=fill,
            attributes=_FLAGS if name == "status" else {},
        )


def cells_where(flags: NDArray[np.bool_]) -> list[Cell]:
    return [(frame, record, run) for frame, record, run in np.argwhere(flags).tolist()]


def _fill(name: str) -> float:
    return 0 if name == "status" else np.nan


def _corners(frame: Any, record: Any, run: Any) -> Any:
    return frame, record - record % RECORDS_IN_A_CHUNK, run - run % RUNS_IN_A_CHUNK
