"""A store's run table, read into memory, with what cannot be trusted left blank."""

from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from quakeida.store import checksums
from quakeida.store.damage import MISSING, UNREADABLE, Damage, DamageError
from quakeida.store.table_files import TableFiles
from quakeida.store.zarr_files import Metadata, Region, chunks_of, decoded, open_array


class StoredTable:
    def __init__(
        self, files: TableFiles, arrays: dict[str, Metadata], attributes: dict[str, Any]
    ) -> None:
        self.files = files
        self.arrays: dict[str, zarr.Array] = {}
        self.values: dict[str, NDArray[Any]] = {}
        self.damage: list[Damage] = []
        self._blanks: list[tuple[str, Region]] = []
        self._sizes = {kind: len(attributes[f"{kind}s"]) for kind in ("frame", "record")}
        # The status first, because a driver of format 1 may be saving, and it writes that last.
        for name in sorted(arrays, key=lambda name: name != "status"):
            self._load(name, arrays[name])

    def dimensions(self, name: str) -> tuple[str, ...]:
        return self.arrays[name].metadata.dimension_names  # type: ignore[union-attr,return-value]

    def lost(self, but_for: tuple[str, ...] = ()) -> NDArray[np.bool_]:
        """The cells, by frame, record and run, that lie in a chunk that was left blank."""
        cells = np.zeros(self.values["status"].shape, bool)
        for name, region in self._blanks:
            if name not in but_for and self.dimensions(name)[:3] == ("frame", "record", "run"):
                cells[region[:3]] = True
        return cells

    def blank_constants(self) -> set[str]:
        return {name for name, _ in self._blanks if "run" not in self.dimensions(name)}

    def distrust(self, name: str, key: str, region: Region, problem: str) -> None:
        if all(damage.file != key for damage in self.damage):
            self.damage.append(Damage(key, problem))
        self.values[name][region] = self.arrays[name].fill_value
        self._blanks.append((name, region))

    def _load(self, name: str, metadata: Metadata) -> None:
        array = self._open(name, metadata)
        if self.files.manifest is None:
            array = self._compared(name, metadata, array)
        if array is None:
            return
        self.arrays[name] = array
        if (whole := self._decode(array, ())) is not None:
            self.values[name] = whole
            return
        self.values[name] = np.full(array.shape, array.fill_value, array.dtype)
        for key, region in chunks_of(array):
            if (part := self._decode(array, region)) is not None:
                self.values[name][region] = part
            else:
                is_missing = (self.files.store / key).read() is None
                self.distrust(name, key, region, MISSING if is_missing else UNREADABLE)

    def _compared(
        self, name: str, metadata: Metadata, array: zarr.Array | None
    ) -> zarr.Array | None:
        """With no checksums, the array's own metadata is set beside the root's copy."""
        key = f"{name}/zarr.json"
        own = checksums.load_unchecked(content := self.files.read(key))
        if not isinstance(own, dict):
            self.damage.append(Damage(key, MISSING if content is None else UNREADABLE))
        elif own | {"shape": None} != metadata | {"shape": None} or array is None:
            self.damage.append(Damage(key, "differs from its copy in zarr.json"))
            if array is None or self._decode(array, ()) is None:
                return self._open(name, own)
        return array

    def _open(self, name: str, metadata: Metadata) -> zarr.Array | None:
        """None unless it has the store's frames and records."""
        array = decoded(lambda: open_array(lambda key, _: self.files.read(key), name, metadata))
        sizes = dict(
            zip(metadata.get("dimension_names", ()), metadata.get("shape", ()), strict=False)
        )
        fits = all(sizes.get(kind, size) == size for kind, size in self._sizes.items())
        return array if sizes and fits else None

    def _decode(self, array: zarr.Array, region: Region) -> NDArray[Any] | None:
        try:
            return decoded(lambda: np.asarray(array[region]))
        except DamageError:
            return None
