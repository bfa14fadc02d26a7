"""A batch of histories: one Zarr group, with its runs end to end. It is written once."""

import functools
import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common import layout
from quakeida.common.location import WHOLE, Location
from quakeida.store import checksums, shards
from quakeida.store.damage import MISSING, UNREADABLE, Damage, DamageError, mismatch
from quakeida.store.zarr_files import Encoder, arrays_of, chunks_of, decoded, open_array

History = dict[str, NDArray[np.floating]]
# Zarr spends more on each chunk than on its bytes, so a narrow history gets longer chunks.
_FEWEST_SAMPLES_IN_A_CHUNK, _FEWEST_VALUES_IN_A_CHUNK = 16_384, 65_536
_DISAGREES = "disagrees with the run table"


class StoredRun(NamedTuple):
    """Where the run table says that a history is, and what it says of its peaks."""

    batch: int
    start: int
    samples: int
    peaks: dict[str, NDArray[np.float64]]  # by the history's name

    def agrees(self, name: str, values: NDArray[np.floating]) -> bool:
        if len(values) != self.samples:
            return False
        if name == "time":
            return bool(np.allclose(values, np.arange(len(values)) * values[:2].max(), 1e-9, 0))
        if name not in self.peaks:
            return not np.isnan(values).any() or any(np.isnan(p).any() for p in self.peaks.values())
        found = np.atleast_1d(np.abs(values.T, order="C").max(axis=-1))
        with np.errstate(over="ignore"):
            stated = np.atleast_1d(self.peaks[name]).astype(np.float32)[: found.size]
        return bool(np.array_equal(found, stated, equal_nan=True))


def names_of(frame: dict[str, Any]) -> list[str]:
    """The histories of a frame with these attributes."""
    across, members = [*layout.ACROSS_HISTORIES], [*layout.MEMBER_HISTORIES]
    return [
        *layout.HISTORY_VARIABLES,
        *across * frame["two_axes"],
        *[*layout.PLAN_HISTORIES] * bool(frame.get("corners")),
        *members * bool(frame["members"]),
    ]


def folder(batch: int) -> str:
    return f"{layout.HISTORIES}/{batch:06d}"


def numbers(store: Location) -> set[int]:
    return {int(name) for name in (store / layout.HISTORIES).names() if name.isdecimal()}


class BatchWriter:
    def __init__(self) -> None:
        self._pieces: dict[str, list[NDArray[np.floating]]] = {}
        self.samples = 0

    def add(self, history: History) -> int:
        """Takes a run, and gives its first sample's position."""
        for name, values in history.items():
            kind = np.float64 if name == "time" else np.float32
            self._pieces.setdefault(name, []).append(values.astype(kind))
        self.samples += len(history["time"])
        return self.samples - len(history["time"])

    def write(self, store: Location, store_id: str, batch: int) -> None:
        place, encoder, files = store / folder(batch), Encoder(), {}
        for name in list(self._pieces):
            values = np.concatenate(self._pieces.pop(name))
            chunk = max(_FEWEST_SAMPLES_IN_A_CHUNK, _FEWEST_VALUES_IN_A_CHUNK // values[0].size)
            chunk = min(chunk, self.samples)
            encoder.array(
                name,
                layout.ALL_HISTORIES[name],
                shape=values.shape,
                dtype=values.dtype,
                chunks=(chunk, *values.shape[1:]),
                # One shard is one file, and a run can still be read without the others.
                shards=(-(-self.samples // chunk) * chunk, *values.shape[1:]),
                compressor=shards.CODEC,
                fill_value=np.nan,
            )
            contents = encoder.take() | {_shard_key(name): shards.shard(values, chunk)}
            for key, content in contents.items():
                (place / key).write(content)
                files[key] = checksums.crc32c(content)
        attributes = checksums.OWN | {"store_id": store_id, "files": files}
        (place / "zarr.json").write(checksums.signed(encoder.group(attributes)))


class BatchReader:
    def __init__(self, store: Location, store_id: str, batch: int) -> None:
        self._store, self._folder = store, folder(batch)
        content = self._file("zarr.json")
        group, self._checksums = checksums.load(content), {}
        self._damage: list[Damage] = []
        if group and group["attributes"]["store_id"] == store_id:
            self._checksums = group["attributes"]["files"]
        elif group:
            self._damage.append(self._named("zarr.json", "belongs to another store"))
        else:
            group = checksums.load_unchecked(content)
            if not isinstance(group, dict) or group.get("attributes") != {}:  # as in format 1
                self._damage.append(mismatch(f"{self._folder}/zarr.json", content))
        self._arrays = arrays_of(group)

    @property
    def has_checksums(self) -> bool:
        return bool(self._checksums or self._damage)

    def read(self, name: str, run: StoredRun) -> NDArray[np.floating]:
        if self._damage:
            raise DamageError(self._store, self._damage)
        samples = slice(run.start, run.start + run.samples)
        values = decoded(lambda: open_array(self._shard, name, self._arrays[name])[samples])
        if values is None or not run.agrees(name, values):
            problem = UNREADABLE if values is None else _DISAGREES
            raise DamageError(self._store, [self._named(_shard_key(name), problem)])
        return values

    def whole(self, name: str) -> NDArray[np.floating] | None:
        """What is left of one history of all the runs."""
        return decoded(lambda: self._what_is_left(name, self._arrays[name]))

    def examine(self, names: list[str], runs: list[StoredRun]) -> list[Damage]:
        """Every file against its checksum, or else every run against the table."""
        if not self.has_checksums:
            return self.salvage(names, runs)[1]
        damage = list(self._damage)
        for key, checksum in self._checksums.items():
            if (content := self._file(key)) is None or checksums.crc32c(content) != checksum:
                damage.append(mismatch(f"{self._folder}/{key}", content))
        return damage

    def salvage(
        self, names: list[str], runs: list[StoredRun]
    ) -> tuple[list[History | None], list[Damage]]:
        """Each run's history, or None if any of it is damaged."""
        found: list[History] = [{} for _ in runs]
        damage = []
        for name in names:
            key = f"{name}/zarr.json"
            listed, own = self._arrays.get(name), checksums.load_unchecked(self._file(key))
            if own != listed:
                problem = "differs from its copy in the batch's zarr.json"
                damage.append(self._named(key, problem if self._file(key) else MISSING))
            for metadata in [listed] if own == listed else [listed, own]:
                values = decoded(functools.partial(self._what_is_left, name, metadata))
                for run, history in zip(runs, found, strict=True) if values is not None else ():
                    piece = values[run.start : run.start + run.samples]
                    if run.agrees(name, piece):
                        history[name] = piece
            if any(name not in history for history in found):
                is_there = self._file(_shard_key(name), slice(1)) is not None
                damage.append(self._named(_shard_key(name), _DISAGREES if is_there else MISSING))
        return [history if len(history) == len(names) else None for history in found], damage

    def _what_is_left(self, name: str, metadata: Any) -> NDArray[np.floating]:
        """With NaN in place of each chunk that cannot be decoded."""
        shard = self._file(_shard_key(name))
        array = open_array(lambda _, part: shard and shard[part], name, metadata)
        if (values := decoded(lambda: array[...])) is not None:
            return values
        values = np.full(array.shape, np.nan, array.dtype)
        for _, region in chunks_of(array):
            if (part := decoded(functools.partial(array.__getitem__, region))) is not None:
                values[region] = part
        return values

    def _shard(self, key: str, part: slice) -> bytes:
        """Zarr would take a missing file for NaN."""
        if not (content := self._file(key, part)):
            raise DamageError(self._store, [mismatch(f"{self._folder}/{key}", content)])
        return content

    def _file(self, key: str, part: slice = WHOLE) -> bytes | None:
        return (self._store / self._folder / key).read(part)

    def _named(self, key: str, problem: str) -> Damage:
        return Damage(f"{self._folder}/{key}", problem)


def merge(
    store: Location, store_id: str, names: list[str], runs: Iterable[StoredRun], batch: int
) -> list[int | None]:
    """Copies runs, given batch by batch, into a new one. Gives their starts: None if damaged."""
    writer, starts = BatchWriter(), list[int | None]()
    for number, group in itertools.groupby(runs, lambda run: run.batch):
        histories, _ = BatchReader(store, store_id, number).salvage(names, list(group))
        starts += [None if history is None else writer.add(history) for history in histories]
    if writer.samples:
        writer.write(store, store_id, batch)
    return starts


def _shard_key(name: str) -> str:
    return f"{name}/c" + "/0" * len(layout.ALL_HISTORIES[name].dimensions)
