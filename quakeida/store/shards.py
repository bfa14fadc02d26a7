"""Encodes a history as one Zarr shard. Zarr's own encoder copies each value many times over."""

import google_crc32c
import numpy as np
from numcodecs import Blosc
from numpy.typing import NDArray
from zarr.codecs import BloscCodec

# One codec, as an array's metadata names it and as it is called.
CODEC = BloscCodec(cname="lz4", clevel=1, shuffle="shuffle")
_BLOSC = Blosc(cname="lz4", clevel=1, shuffle=Blosc.SHUFFLE)


def shard(values: NDArray[np.floating], chunk: int) -> bytes:
    """Chunks of this many samples, and then their index. Each is followed by its checksum."""
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
    parts, index, offset = [], [], 0
    for start in range(0, len(values), chunk):
        samples = values[start : start + chunk]
        if len(samples) < chunk:
            filling = np.full((chunk - len(samples), *values.shape[1:]), np.nan, values.dtype)
            samples = np.concatenate([samples, filling])
        compressed = _BLOSC.encode(samples)
        checksum = _checksum(compressed)
        parts += [compressed, checksum]
        index.append((offset, len(compressed) + len(checksum)))
        offset += len(compressed) + len(checksum)
    listed = np.array(index, "<u8").tobytes()
    return b"".join([*parts, listed, _checksum(listed)])


def _checksum(content: bytes) -> bytes:
    return google_crc32c.value(content).to_bytes(4, "little")
