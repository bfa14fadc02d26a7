"""Ctrl-C reaches local workers too, and stopping them is the driver's job."""

import contextlib
import signal
import sys
from collections.abc import Iterator
from multiprocessing import resource_tracker


@contextlib.contextmanager
def blocked_in_new_workers() -> Iterator[None]:
    """Workers inherit the block from Dask's threads, and keep it until `dask_setup`."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def dask_setup(_: object) -> None:
    """Dask calls this in each worker."""
    signal.signal(signal.SIGINT, lambda *_: None)  # ignoring it would be inherited by children
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
