"""Keeps a second driver out of a store, and lets one in when the first has died.

On a disk, the system's own lock does that at once. It does not reach across every network file
system or to a URL, so a driver also renews a lease, and a lease that nobody renews has lapsed.
"""

import contextlib
import json
import os
import socket
import sys
import threading
import time
import uuid
from pathlib import Path
from typing import Any, Self

import psutil

from quakeida.common import layout
from quakeida.common.errors import InputError, QuakeidaError
from quakeida.common.location import Location
from quakeida.store import checksums

RENEW_SECONDS = 5.0
_MISSED_RENEWALS = 4


class Lock:
    def __init__(self, store: Location) -> None:
        self._store, self._lease = store, _lease(store)
        self._holder = {"id": uuid.uuid4().hex, "host": socket.gethostname(), "pid": os.getpid()}
        self._released, self._lost = threading.Event(), False
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)
        self._folder: int | None = None

    def __enter__(self) -> Self:
        try:
            self._lock_the_folder()
            self._outwait_the_lease()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()
        if self._renewer.ident is not None:
            self._renewer.join()
            if not self._lost:
                self._lease.remove()
        if self._folder is not None:
            os.close(self._folder)

    def hold(self) -> None:
        """Takes the lease. It is the first write, so the store must be known to be ours."""
        self._renew()
        self._renewer.start()

    def require_held(self) -> None:
        if self._lost:
            raise QuakeidaError(f"{self._store}: another quakeida has taken this store over.")

    def _refuse(self, where: str = "") -> InputError:
        return InputError(
            f"{self._store}: another quakeida is running on this store{where}. Wait for it, or "
            "stop it."
        )

    def _lock_the_folder(self) -> None:
        if sys.platform == "win32" or not isinstance(self._store.address, Path):
            return
        import fcntl

        self._store.address.mkdir(parents=True, exist_ok=True)
        self._folder = os.open(self._store.address, os.O_RDONLY)
        try:
            fcntl.flock(self._folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise self._refuse() from None
        except OSError:
            pass  # some network file systems have no such locks

    def _outwait_the_lease(self) -> None:
        """One that cannot be read may be half written, so it too must be seen to lapse."""
        first = _read_lease(self._store)
        if first is None or _has_ended_here(first):
            return
        # Watching for a renewal needs no agreement between the machines' clocks.
        for _ in range(10 * _MISSED_RENEWALS):
            time.sleep(RENEW_SECONDS / 10)
            if (now := _read_lease(self._store)) is None:
                return
            if now and now != first:
                raise self._refuse(f", as process {now['pid']} on {now['host']}")

    def _renew(self) -> None:
        self._lease.write(json.dumps(self._holder | {"renewed": time.time()}).encode())

    def _keep_renewing(self) -> None:
        while not self._lost and not self._released.wait(RENEW_SECONDS):
            with contextlib.suppress(OSError, InputError):
                lease = _read_lease(self._store) or self._holder
                self._lost = lease["id"] != self._holder["id"]
                if not self._lost:
                    self._renew()


def has_a_driver(store: Location) -> bool:
    """One that died on another machine is known only once its lease has lapsed."""
    if not (lease := _read_lease(store)) or _has_ended_here(lease):
        return False
    return time.time() - lease["renewed"] < _MISSED_RENEWALS * RENEW_SECONDS


def _lease(store: Location) -> Location:
    return store / layout.PROGRESS / "lease.json"


def _read_lease(store: Location) -> dict[str, Any] | None:
    """None if there is none. Empty if it is damaged: a living driver soon writes it again."""
    if (raw := _lease(store).read()) is None:
        return None
    lease = checksums.load_unchecked(raw)
    is_whole = isinstance(lease, dict) and lease.keys() >= {"id", "host", "pid", "renewed"}
    return lease if is_whole else {}


def _has_ended_here(lease: dict[str, Any]) -> bool:
    """Whether its holder was a process on this machine, and is dead."""
    if lease.get("host") != socket.gethostname():
        return False
    try:
        return psutil.Process(lease["pid"]).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
