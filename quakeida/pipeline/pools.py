"""A campaign's workers, started when they are first needed, to prepare frames or to run them."""

import contextlib
import queue
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from distributed import Future, KilledWorker

from quakeida.cluster.pool import Pool
from quakeida.common import stopping
from quakeida.common.errors import QuakeidaError
from quakeida.common.version import fingerprint

Opener = partial[Any]  # gives a context manager of a Pool
_POLL_SECONDS = 1.0
_MOST_ITEMS_FOR_THREADS = 30  # some ten seconds of preparing


class Need(NamedTuple):
    workers: int  # the most that could be kept busy
    is_brief: bool  # and with no GPU


class Pools(contextlib.ExitStack):
    """It keeps its workers for the next need that they suit, since a queue's are slow to come."""

    def __init__(self) -> None:
        super().__init__()
        self._open: tuple[object, Pool] | None = None

    def open(self, opener: Opener) -> Pool:
        if self._open is None or self._open[0] != (opener.func, opener.args):
            self._open = None
            self.close()
            self._open = ((opener.func, opener.args), self.enter_context(opener()))
        return self._open[1]

    @contextlib.contextmanager
    def for_the_last_time(self, opener: Opener) -> Iterator[Pool]:
        with self:
            yield self.open(opener)

    def spread(
        self, choose: Callable[[Need], Opener], function: Callable[[Any], Any], items: Sequence[Any]
    ) -> list[Any]:
        """The function's answer for each item."""
        if not items:
            return []
        pool = self.open(choose(Need(len(items), len(items) <= _MOST_ITEMS_FOR_THREADS)))
        with pool.reporting_a_lost_scheduler(), stopping.deferred() as stop_if_asked:
            pool.require_same_version()
            task = partial(_on_a_worker, function, fingerprint())
            return _answers(pool, task, items, stop_if_asked)


def _on_a_worker(function: Callable[[Any], Any], version: str, item: Any) -> list[Any]:
    require_fingerprint(version, fingerprint())
    return [function(item)]  # since None means that it could not be fetched


def require_fingerprint(drivers: str, workers: str) -> None:
    if workers != drivers:
        raise QuakeidaError(
            f"A worker has quakeida {workers}, and the driver has {drivers}. Install the same one "
            "everywhere, and start the workers again."
        )


def _answers(
    pool: Pool, task: Callable[[Any], Any], items: Sequence[Any], stop_if_asked: Callable[[], None]
) -> list[Any]:
    arrivals: queue.SimpleQueue[Future] = queue.SimpleQueue()
    waiting: dict[Future, int] = {}
    answers, next_poll = [None] * len(items), 0.0
    try:
        for place, item in enumerate(items):
            future = pool.client.submit(partial(task, item), key=f"quakeida-{uuid.uuid4().hex}")
            future.add_done_callback(arrivals.put)
            waiting[future] = place
        while waiting:
            stop_if_asked()
            if time.monotonic() > next_poll:
                next_poll = time.monotonic() + _POLL_SECONDS
                pool.tend(len(waiting))
                for future in filter(Future.done, waiting):
                    arrivals.put(future)
            with contextlib.suppress(queue.Empty):
                future = arrivals.get(timeout=_POLL_SECONDS)
                if future in waiting and (answer := pool.fetch(future)) is not None:
                    (answers[waiting.pop(future)],) = answer
                    future.release()
    except KilledWorker:
        raise QuakeidaError(
            "Workers kept dying as they prepared a variant. Give each more memory."
        ) from None
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            pool.client.cancel(list(waiting))
    return answers
