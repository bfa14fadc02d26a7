"""Runs a campaign: hands out batches as results arrive, with no barrier between rounds."""

import contextlib
import queue
import time
import traceback
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

from distributed import Future

from quakeida.cluster.pool import Pool
from quakeida.common import stopping
from quakeida.common.errors import QuakeidaError, warn
from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.pipeline import limits
from quakeida.pipeline.backlog import Backlog
from quakeida.pipeline.batch import Batch
from quakeida.pipeline.devices import Choice, Gpus
from quakeida.pipeline.progress import Meter, tell
from quakeida.pipeline.store import Store, cannot_write, open_store
from quakeida.pipeline.study import Study
from quakeida.pipeline.tasks import (
    CampaignPlugin,
    run_batch,
    run_merge,
    run_pushover,
    time_limit,
)
from quakeida.pipeline.time_left import TimeLeft, UnderWay
from quakeida.store import histories
from quakeida.store.batches import Merge
from quakeida.store.receipts import Receipt, Summary
from quakeida.workers.engine import ATTEMPTS
from quakeida.workers.native.cpu import NativeEngine

SECONDS_TO_COMPILE = 120
_POLL_SECONDS = 1.0
_MOST_LOSSES = 3
_BATCHES_CHECKED_IN_SILENCE = 50
# Receipts hold the runs meanwhile, so saving need only keep readers up to date.
_LEAST_SECONDS_BETWEEN_SAVES, _MOST_TIME_SAVING = 2.0, 0.02
_MOST_TIME_COUNTING = 0.02

Work = Batch | Merge | str  # a frame's name stands for its pushover
_TASKS = {Batch: run_batch, Merge: run_merge, str: run_pushover}


class Tally(NamedTuple):
    new: int
    reused: int
    device: str


class Need(NamedTuple):
    workers: int  # the most that could be kept busy
    is_brief: bool


def run_study(
    study: Study,
    location: Location,
    connect: Callable[[Need], AbstractContextManager[Pool]],
    choice: Choice,
    retry_failed: bool = False,
    progress: bool = True,
    redo: frozenset[str] = frozenset(),
) -> Tally:
    """`connect` is called only if there is work."""
    if progress and len(histories.numbers(location)) > _BATCHES_CHECKED_IN_SILENCE:
        tell("Checking the store, with all its histories.")
    with open_store(location, study, redo) as store:
        if retry_failed:
            store.forget_failures()
        backlog, reused = Backlog(study, store, store.repeats()), store.runs
        device = "cpu" if choice.device == "auto" else choice.device
        needed, inodes = backlog.bytes_left(), backlog.inodes_left()
        limits.check_room(location, needed, inodes)
        with Meter(progress and backlog.ready > 0) as meter:
            meter.say(
                f"About {backlog.runs_left} runs to make, and {limits.size(needed)} to store in "
                f"{inodes:,} files and folders."
            )
            if choice.reason:
                meter.say(choice.reason)
            store.save(meter.update(backlog.counts(), seconds_left=None))
            if backlog.ready or backlog.unpushed:
                # Compiled here, a script's kinds are on disk for every worker. A frame file's are.
                for prepared in study.frames.values():
                    if prepared.engine == "native" and prepared.frame.script:
                        NativeEngine(prepared.model)
                with connect(Need(backlog.most_tasks, backlog.is_brief)) as pool:
                    driver = _Driver(pool, study, store, backlog, meter, Gpus(pool.client, choice))
                    with pool.reporting_a_lost_scheduler(), stopping.deferred() as stop_if_asked:
                        driver.run(stop_if_asked)
                device = "gpu" if choice.device == "auto" and driver.has_used_a_gpu else device
        return Tally(store.runs - reused, reused, device)


class _Driver:
    def __init__(
        self, pool: Pool, study: Study, store: Store, backlog: Backlog, meter: Meter, gpus: Gpus
    ) -> None:
        self.pool, self.study, self.store = pool, study, store
        self.backlog, self.meter, self.client = backlog, meter, pool.client
        self.name = f"quakeida-{uuid.uuid4().hex}"
        self.running: dict[Future, Work] = {}
        self.arrivals: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self.gpus, self.has_used_a_gpu = gpus, False
        self.pinned: dict[Future, str] = {}  # to a GPU's worker
        self.losses: Counter[tuple[str, tuple[str, float]]] = Counter()
        self.next_poll = self.next_save = self.next_update = 0.0
        self.time_left = TimeLeft()
        self.threads = self.saved_runs = 0

    def run(self, stop_if_asked: Callable[[], None]) -> None:
        self.pool.require_same_version()
        plugin = CampaignPlugin(self.study, self.store.location, self.store.id)
        self.client.register_plugin(plugin, name=self.name)
        try:
            self._poll()
            self._warn_of_workers()
            self._hand_out()
            while self.running or self.backlog.ready or self.backlog.last_chances:
                with contextlib.suppress(queue.Empty):
                    self._take_in(self.arrivals.get(timeout=_POLL_SECONDS))
                    while True:
                        self._take_in(self.arrivals.get_nowait())
                stop_if_asked()
                if time.monotonic() > self.next_poll:
                    self._poll()
                self._hand_out()  # before saving, so that no worker waits for the disk
                is_due = time.monotonic() > self.next_save and self.store.runs > self.saved_runs
                if is_due or not (self.running or self.backlog.ready):
                    self._save()
                elif time.monotonic() > self.next_update:
                    self._update_meter()
        finally:
            # The scheduler may be gone, and that must not hide why.
            with contextlib.suppress(Exception):
                self.client.cancel(list(self.running))
                self.client.unregister_worker_plugin(self.name)

    def _save(self) -> None:
        start, self.saved_runs = time.monotonic(), self.store.runs
        progress = self._update_meter()
        # Numbered before the save, so that one cut short is known to be left over.
        merges = self.store.take_merges(is_the_end=not self.backlog.runs_left)
        self.store.save(progress | {"workers": self.threads})
        for merge in merges:
            self._submit(merge)
        pause = (time.monotonic() - start) / _MOST_TIME_SAVING
        self.next_save = start + max(pause, _LEAST_SECONDS_BETWEEN_SAVES)

    def _update_meter(self) -> dict[str, Any]:
        start = time.monotonic()
        progress = self.meter.update(self.backlog.counts(), self._seconds_left())
        pause = (time.monotonic() - start) / _MOST_TIME_COUNTING
        self.next_update = start + max(pause, _POLL_SECONDS)
        return progress

    def _seconds_left(self) -> float | None:
        under_way = []
        for future, batch in self.running.items():
            if isinstance(batch, Batch):
                work = sum(self.backlog.work(batch.frame, record) for record, _ in batch.runs)
                under_way.append(UnderWay(batch.frame, work, self.pool.seconds_on(future)))
        busy = max(min(self.threads, len(self.running)), 1)
        return self.time_left.estimate(self.backlog.work_left, under_way, busy)

    def _poll(self) -> None:
        """Workers may have come, gone or hung."""
        self.next_poll = time.monotonic() + _POLL_SECONDS
        self.threads = self.pool.tend(len(self.running) + self.backlog.useful_workers)
        self.gpus.review()
        self.pinned = {future: w for future, w in self.pinned.items() if future in self.running}
        for future, batch in list(self.running.items()):
            if future.done():
                self.arrivals.put(future)
            if not isinstance(batch, Batch) or future.done():
                continue
            if future in self.pinned and self.pinned[future] not in self.gpus.slots:
                del self.running[future]  # Dask would wait for that worker for ever
                future.cancel()
                self._after_a_lost_gpu(batch)
                continue
            # OpenSees times each of its attempts itself.
            attempts = ATTEMPTS + 1 if self.study.frames[batch.frame].engine == "opensees" else 1
            limit = SECONDS_TO_COMPILE + attempts * time_limit(self.study, batch)
            if self.pool.seconds_on(future) > limit:
                del self.running[future]
                self.pool.abandon(future)
                self._recover(
                    batch, f"It had not ended after {limit:.0f} s: see analysis.time_limit."
                )

    def _warn_of_workers(self) -> None:
        if not self.threads and not self.pool.grows:
            warn("The scheduler has no workers yet. The campaign starts when one joins.")
        study = self.study
        at_once = len(study.frames) * len(study.entries) * study.campaign.intensity.width
        is_hunt = not study.intensity(next(iter(study.entries))).levels
        if is_hunt and at_once < self.threads and not self.backlog.is_brief:
            warn(
                f"Frames × records × width is {at_once}, too few to fill {self.threads} workers. "
                "Raise intensity.width to use them."
            )

    def _hand_out(self) -> None:
        backlog, busy = self.backlog, {self.pinned.get(future) for future in self.running}
        free = [worker for worker in self.gpus.slots if worker not in busy]
        while free and backlog.ready:
            self._submit(backlog.take(len(free), self.gpus.slots[free[-1]]), free.pop())
        # With no worker yet, one task waits on the scheduler; an adaptive cluster grows for it.
        idle = max(self.threads, 1) - len(self.running)
        while idle > 0 and backlog.unpushed:  # first, or one would be left running alone at the end
            self._submit(backlog.unpushed.pop())
            idle -= 1
        while idle > 0 and backlog.ready and self.gpus.cpus_may_work:
            # A worker that has a pushover or a merge will soon want its share too.
            soon = sum(not isinstance(work, Batch) for work in self.running.values())
            self._submit(backlog.take_share(idle, soon, self.threads))
            idle -= 1
        # Dask blames every task on a worker that dies. So a run fails only on its own.
        if not self.running and backlog.last_chances and (free or self.gpus.cpus_may_work):
            self._submit(backlog.take_last_chance(), None if self.gpus.cpus_may_work else free[0])

    def _submit(self, work: Work, gpu_worker: str | None = None) -> None:
        if isinstance(work, Batch):
            work = replace(work, gpu=self.gpus.slots[gpu_worker].number if gpu_worker else None)
        task, key = _TASKS[type(work)], f"{self.name}-{uuid.uuid4().hex}"
        future = self.client.submit(task, self.name, work, key=key, workers=gpu_worker)
        future.add_done_callback(self.arrivals.put)
        self.running[future] = work
        if gpu_worker:
            self.pinned[future], self.has_used_a_gpu = gpu_worker, True

    def _take_in(self, future: Future) -> None:
        if (work := self.running.pop(future, None)) is None:
            return
        try:
            answer = self.pool.fetch(future)
        except QuakeidaError:
            raise
        except OSError as error:
            raise cannot_write(self.store.location, error) from None
        except Exception as error:  # its workers died, or the engine raised
            if isinstance(work, str):
                warn(f"The pushover of {work} failed: {error!r}")
            elif isinstance(work, Merge):
                warn(f"Some histories could not be merged, and stay as they are: {error!r}")
            else:
                self._recover(work, "".join(traceback.format_exception(error, limit=-3)))
            return
        if answer is None:  # the next poll asks again
            self.running[future] = work
        elif isinstance(work, str):
            self.store.add_pushover(work, answer)
        elif isinstance(work, Merge):
            self.store.add_merge(work, answer)
        else:
            self._record(work, answer.summaries)
            if answer.seconds is not None:
                done = sum(self.backlog.work(work.frame, run.record) for run in answer.summaries)
                self.time_left.add(work.frame, done, answer.seconds)

    def _after_a_lost_gpu(self, batch: Batch) -> None:
        """Its runs go back whole. If GPUs keep dying on them, the runs may be the cause."""
        self.losses[batch.frame, batch.runs[0]] += 1
        if self.losses[batch.frame, batch.runs[0]] <= _MOST_LOSSES:
            self.backlog.give_back(batch)
        else:
            self._recover(batch, "Its GPU's worker died.")

    def _recover(self, batch: Batch, log: str) -> None:
        if len(batch.runs) > 1 or batch.attempt < ATTEMPTS:
            self.backlog.retry(batch)
            return
        ((record, level),) = batch.runs
        scale = self.study.load_case(batch.frame, record, level).scale
        values = {"im": level, "scale": scale, "status": int(Status.FAILED)}
        self._record(batch, [Summary(record, values, log)])

    def _record(self, batch: Batch, summaries: list[Summary]) -> None:
        self.store.add(Receipt(batch.number, batch.frame, summaries))
        for record in dict.fromkeys(summary.record for summary in summaries):
            self.backlog.review(batch.frame, record)
