"""A history's shard is the one that Zarr would write."""

import json

import numcodecs
import numpy as np
import pytest

from quakeida.common.layout import Variable
from quakeida.store import shards
from quakeida.store.zarr_files import Encoder, open_array


@pytest.mark.parametrize(("shape", "kind"), [((1000,), "f8"), ((1001, 3), "f4"), ((250, 1), "f4")])
@pytest.mark.parametrize("order", "CF")
def test_zarr_reads_it_and_writes_the_same_bytes(shape, kind, order):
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
    ours, theirs = shards.shard(values, chunk), encoder.take()
    read = open_array(lambda _, part: ours[part], "drift", json.loads(theirs["drift/zarr.json"]))
    assert np.array_equal(read[...], values) and np.array_equal(read[240:260], values[240:260])
    if np.lib.NumpyVersion(numcodecs.__version__) >= "0.16.0":  # before, Zarr shuffled nothing
        assert ours == theirs["drift/c" + "/0" * len(shape)]
