"""A history's shard is the one that Zarr would write."""

import numpy as np
import pytest

from quakeida.common.layout import Variable
from quakeida.store import shards
from quakeida.store.zarr_files import Encoder


@pytest.mark.parametrize(("shape", "kind"), [((1000,), "f8"), ((1001, 3), "f4"), ((250, 1), "f4")])
@pytest.mark.parametrize("order", "CF")
def test_zarr_writes_the_same_bytes(shape, kind, order):
    values = np.random.default_rng(0).normal(size=shape).round(1).astype(kind, order=order)
    chunk, encoder = 250, Encoder()
    encoder.array(
        "drift",
        Variable(("sample", "storey")[: len(shape)], "1", ""),
        shape=shape,
        dtype=kind,
        chunks=(chunk, *shape[1:]),
        shards=(-(-shape[0] // chunk) * chunk, *shape[1:]),
        compressor=shards.CODEC,
        fill_value=np.nan,
    )[...] = values
    assert shards.shard(values, chunk) == encoder.take()["drift/c" + "/0" * len(shape)]
