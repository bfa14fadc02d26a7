"""Zarr encodes and decodes in memory. quakeida moves the bytes, and so can check each file."""

import asyncio
import itertools
import json
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from typing import Any

import zarr
from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import MemoryStore, StorePath

from quakeida.common.errors import QuakeidaError
from quakeida.common.layout import Variable
from quakeida.common.location import WHOLE

Read = Callable[[str, slice], bytes | None]  # part of the file with this key
Metadata = dict[str, Any]
Region = tuple[slice, ...]


class Encoder:
    """Makes arrays in memory, and hands over their files."""

    def __init__(self) -> None:
        self._files: dict[str, Any] = {}
        self._metadata: dict[str, Metadata] = {}

    def array(self, name: str, variable: Variable, **options: Any) -> zarr.Array:
        attributes = {"units": variable.units, "long_name": variable.meaning}
        # With its own checksum, a chunk is checked by plain xarray too.
        compressor = options.pop("compressor", ZstdCodec())
        return zarr.create_array(
            StorePath(MemoryStore(self._files), name),
            dimension_names=variable.dimensions,
            attributes=attributes | options.pop("attributes", {}),
            compressors=(compressor, Crc32cCodec()),
            config={"write_empty_chunks": True},
            **options,
        )

    def take(self) -> dict[str, bytes]:
        """What has been written since the last call."""
        self._files.pop("zarr.json", None)  # Zarr makes a parent group
        files = {key: self._files.pop(key).to_bytes() for key in list(self._files)}
        for key, content in files.items():
            if key.endswith("/zarr.json"):
                self._metadata[key.partition("/")[0]] = json.loads(content)
        return files

    def group(self, attributes: dict[str, Any]) -> bytes:
        return group_file(attributes, self._metadata)


def group_file(attributes: dict[str, Any], arrays: dict[str, Metadata] | None = None) -> bytes:
    """With the copy of its arrays' metadata that xarray reads.

    Zarr's own consolidation would walk every batch of histories, and be stale after the next.
    """
    group: dict[str, Any] = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
    if arrays:
        listed = {"kind": "inline", "must_understand": False, "metadata": arrays}
        group["consolidated_metadata"] = listed
    return json.dumps(group, default=str).encode()


def arrays_of(group: Any) -> dict[str, Metadata]:
    try:
        return dict(group["consolidated_metadata"]["metadata"])
    except (KeyError, TypeError, ValueError):
        return {}


def open_array(read: Read, name: str, metadata: Metadata) -> zarr.Array:
    return zarr.Array.from_dict(StorePath(ReadOnlyStore(read), name), metadata)


def chunks_of(array: zarr.Array) -> Iterator[tuple[str, Region]]:
    """The key that each chunk has if the array is not sharded, and its place."""
    counts = (-(-size // chunk) for size, chunk in zip(array.shape, array.chunks, strict=True))
    for index in itertools.product(*map(range, counts)):
        region = (
            slice(n * size, (n + 1) * size) for n, size in zip(index, array.chunks, strict=True)
        )
        yield "/".join([array.path, "c", *map(str, index)]), tuple(region)


def decoded(action: Callable[[], Any]) -> Any:
    """None if Zarr cannot make sense of the bytes, which it says in many ways."""
    try:
        return action()
    except (QuakeidaError, MemoryError):
        raise
    except Exception:
        return None


class ReadOnlyStore(Store):
    supports_writes = supports_deletes = supports_listing = False  # type: ignore[assignment]

    def __init__(self, read: Read) -> None:
        super().__init__(read_only=True)
        self._read = read

    def __eq__(self, other: object) -> bool:
        return self is other

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await asyncio.to_thread(self._read, key, _as_slice(byte_range))
        return None if content is None else prototype.buffer.from_bytes(content)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, part) for key, part in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self._read, key, WHOLE) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list(self) -> AsyncIterator[str]:
        raise NotImplementedError("A group's own file lists its arrays.")

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        return self.list()

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        return self.list()


def _as_slice(request: ByteRequest | None) -> slice:
    if request is None:
        return WHOLE
    if isinstance(request, RangeByteRequest):
        return slice(request.start, request.end)
    return slice(
        request.offset if isinstance(request, OffsetByteRequest) else -request.suffix, None
    )
