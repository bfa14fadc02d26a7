"""Ways to damage a store, and everything that can be read from one."""

import re
import shutil
from pathlib import Path

import numpy as np
import xarray as xr

import quakeida
from quakeida.common.layout import DIMENSIONS, HISTORY_VARIABLES, PUSHOVER_VARIABLES, VARIABLES
from quakeida.common.location import Location
from quakeida.store.reading import StoreReader
from quakeida.store.zarr_files import Encoder

RELEASED = Path(__file__).parent / "released" / "a92cab5"
ARRAYS = {"pair", *DIMENSIONS, *VARIABLES, *HISTORY_VARIABLES, *PUSHOVER_VARIABLES}
PLACE = ["history_batch", "history_start"]


def remove(path, random):
    path.unlink()


def truncate(path, random):
    content = path.read_bytes()
    path.write_bytes(content[: random.integers(len(content))])


def flip(path, random):
    content = bytearray(path.read_bytes())
    content[random.integers(len(content))] ^= 1 << random.integers(8)
    path.write_bytes(content)


def keys(store):
    return sorted(path.relative_to(store).as_posix() for path in store.rglob("*") if path.is_file())


def one_of_each_kind(store, random):
    """Arrays are of one kind if they lie side by side, and have as many dimensions."""
    kinds = {}
    for key in keys(store):
        kind = re.sub(r"[0-9a-f]{24}|\d+", "N", key)
        if not re.match(r"(status|im|record|history_batch)/c/", key):  # which the others hang on
            kind = re.sub(rf"\b({'|'.join(ARRAYS)})(?=/c/|/zarr.json)", "ARRAY", kind)
        kinds.setdefault(kind, []).append(key)
    return [str(random.choice(alike)) for alike in kinds.values()]


def backup_of(store, key):
    content = (store / key).read_bytes()
    return next(p for p in (store / "table-backup").glob("?" * 24) if p.read_bytes() == content)


def lose(store, key):
    """Both of its copies."""
    backup_of(store, key).unlink()
    (store / key).unlink()


def copy_of(folder, to):
    return Path(shutil.copytree(folder, to))


def by_level(runs):
    """A record's runs are in no particular order."""
    order = runs.im.load().argsort(axis=runs.im.get_axis_num("run")).variable
    runs = runs.drop_vars("run").reset_coords()
    cells = {name: xr.Variable(name, np.arange(size)) for name, size in order.sizes.items()}
    cells["run"] = order
    return runs.assign({n: v.variable.isel(cells) for n, v in runs.items() if "run" in v.dims})


def run_table(store):
    """Without the histories' places, which a repair may change."""
    return by_level(quakeida.open_results(store).runs.drop_vars(PLACE).load())


def all_histories(store):
    results = quakeida.open_results(store)
    return [by_level(results.histories(frame).load()) for frame in results.frames]


def are_equal(one, other):
    if isinstance(one, list):
        return len(one) == len(other) and all(map(are_equal, one, other))
    return one.equals(other) if isinstance(one, xr.Dataset) else one == other


def set_status(store, cell, status):
    """As if the run had ended that way."""
    reader, encoder = StoreReader(Location.of(store)), Encoder()
    table = reader.table()
    values, chunks = table.values["status"], table.arrays["status"].chunks
    values[cell] = status
    options = {"shape": values.shape, "chunks": chunks, "dtype": np.int8, "fill_value": 0}
    encoder.array("status", VARIABLES["status"], **options)[...] = values
    reader.files.save({key: chunk for key, chunk in encoder.take().items() if "/c/" in key})
