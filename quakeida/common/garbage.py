"""Imports make many objects that last, which Python's garbage collector would only visit."""

import contextlib
import gc
from collections.abc import Iterator

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """For a process that is quakeida's own."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """In such a process, no collection looks at what exists by the end of this."""
    if gc.get_threshold()[0] != _OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def dask_setup(_: object) -> None:
    """Dask calls this in each local worker."""
    collect_seldom()
