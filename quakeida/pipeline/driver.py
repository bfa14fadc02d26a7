"""Runs a campaign: hands out batches as results arrive, with no barrier between rounds."""

import contextlib
import math
import queue
import time
import traceback
import uuid
from collections.abc import Callable, Iterator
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
from quakeida.pipeline.batch import Batch, Push, Timing
from quakeida.pipeline.devices import Choice
from quakeida.pipeline.gpu_plan import GpuPlan, worth_timing
from quakeida.pipeline.gpu_workers import GpuWorkers
from quakeida.pipeline.pools import Need
from quakeida.pipeline.progress import Meter, tell
from quakeida.pipeline.store import Store, cannot_write, open_store
from quakeida.pipeline.study import Study
from quakeida.pipeline.tasks import (
    CampaignPlugin,
    Timed,
    run_batch,
    run_merge,
    run_pushover,
    run_timing,
    time_limit,
)
from quakeida.pipeline.time_left import TimeLeft, UnderWay
from quakeida.store import histories
from quakeida.store.batches import Merge
from quakeida.store.receipts import Receipt, Summary
from quakeida.workers.engine import ATTEMPTS
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.errors import GpuError
from quakeida.workers.native.gpu.hardware import Gpu

SECONDS_TO_COMPILE = 120
_POLL_SECONDS = 1.0
_SECONDS_TO_TIME_A_GPU = 1800  # with compiling, which takes minutes if a model has every kind
_GPU_PATIENCE, _GPU_PATIENCE_SECONDS = 1.5, 30  # by when a worker would have given up itself
_BATCHES_CHECKED_IN_SILENCE = 50
# Receipts hold the runs meanwhile, so saving need only keep readers up to date.
_LEAST_SECONDS_BETWEEN_SAVES, _MOST_TIME_SAVING = 2.0, 0.02
_MOST_TIME_COUNTING = 0.02

Work = Batch | Timing | Merge | Push
_TASKS = {Batch: run_batch, Timing: run_timing, Merge: run_merge, Push: run_pushover}


class Tally(NamedTuple):
    new: int
    reused: int
    device: str


def _gpu_of(work: Work) -> Gpu | None:
    if isinstance(work, Batch):
        return work.on_gpu.gpu if work.on_gpu else None
    return work.gpu if isinstance(work, Timing) else None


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
        choice = choice if worth_timing(backlog) else choice.if_too_short()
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
                for packed in study.frames.values():
                    if packed.engine == "native" and packed.is_script and not packed.variant:
                        NativeEngine(packed.unpacked().model)
                need = Need(backlog.most_tasks, backlog.is_brief and choice.device == "cpu")
                with connect(need) as pool:
                    driver = _Driver(pool, study, store, backlog, meter, choice)
                    with pool.reporting_a_lost_scheduler(), stopping.deferred() as stop_if_asked:
                        driver.run(stop_if_asked)
                if driver.gpu_plan.has_made_runs:
                    device = "gpu" if choice.device == "auto" else choice.device
                elif driver.gpus.cpus_may_work:
                    device = "cpu"
        return Tally(store.runs - reused, reused, device)


class _Driver:
    def __init__(
        self, pool: Pool, study: Study, store: Store, backlog: Backlog, meter: Meter, choice: Choice
    ) -> None:
        self.pool, self.study, self.store = pool, study, store
        self.backlog, self.meter, self.client = backlog, meter, pool.client
        self.name = f"quakeida-{uuid.uuid4().hex}"
        self.running: dict[Future, Work] = {}
        self.arrivals: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self.next_poll = self.next_save = self.next_update = 0.0
        self.time_left, self.gpus = TimeLeft(), GpuWorkers(pool.client, choice)
        self.gpu_plan = GpuPlan(study, backlog, self.gpus, self.time_left, meter.say)
        self.placed: dict[Future, str] = {}  # on a GPU's worker, whether for the GPU or its CPU
        self.threads = self.saved_runs = 0

    def run(self, stop_if_asked: Callable[[], None]) -> None:
        self.pool.require_same_version()
        plugin = CampaignPlugin(self.study, self.store.location, self.store.id)
        self.client.register_plugin(plugin, name=self.name)
        try:
            self._poll()
            self._warn_of_workers()
            self._hand_out()
            while self._is_busy or self.backlog.last_chances:
                with contextlib.suppress(queue.Empty):
                    self._take_in(self.arrivals.get(timeout=_POLL_SECONDS))
                    while True:
                        self._take_in(self.arrivals.get_nowait())
                stop_if_asked()
                if time.monotonic() > self.next_poll:
                    self._poll()
                self._hand_out()  # before saving, so that no worker waits for the disk
                is_due = time.monotonic() > self.next_save and self.store.runs > self.saved_runs
                if is_due or not self._is_busy:
                    self._save()
                elif time.monotonic() > self.next_update:
                    self._update_meter()
            self.gpu_plan.say_which_were_unused()
        finally:
            # The scheduler may be gone, and that must not hide why.
            with contextlib.suppress(Exception):
                self.client.cancel(list(self.running))
                self.client.unregister_worker_plugin(self.name)

    @property
    def _is_busy(self) -> bool:
        """Nothing waits for a GPU that is still being timed when the runs are done."""
        is_running = any(not isinstance(work, Timing) for work in self.running.values())
        return is_running or self.backlog.ready > 0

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
                spent = batch.cores * self.pool.seconds_on(future)
                under_way.append(UnderWay(batch.frame, work, spent))
        busy = max(min(self.threads, len(self.running)), 1) + self._cores_gained()
        return self.time_left.estimate(self.backlog.work_left, under_way, busy)

    def _cores_gained(self) -> float:
        """By the GPUs that are at work, over their workers' own."""
        return sum(work.cores - 1 for work in self.running.values() if isinstance(work, Batch))

    def _poll(self) -> None:
        """Workers may have come, gone or hung."""
        self.next_poll = time.monotonic() + _POLL_SECONDS
        self.threads = self.pool.tend(len(self.running) + self.backlog.useful_workers)
        self.gpus.review()
        self.placed = {future: w for future, w in self.placed.items() if future in self.running}
        for future, work in list(self.running.items()):
            if future.done():
                self.arrivals.put(future)
            elif _gpu_of(work) and self.placed[future] not in self.gpus.held:
                del self.running[future]  # Dask would wait for that worker for ever
                future.cancel()
                self._after_a_gpu_failed(work, cause=None)
            elif self.pool.seconds_on(future) > (limit := self._time_limit(work)):
                del self.running[future]
                self.pool.abandon(future)
                log = f"It had not ended after {limit:.0f} s: see analysis.time_limit."
                if isinstance(work, Batch) and not work.on_gpu:
                    self._recover(work, log)
                else:
                    self._after_a_gpu_failed(work, f"it had not answered after {limit:.0f} s.")

    def _time_limit(self, work: Work) -> float:
        if not isinstance(work, Batch):
            return _SECONDS_TO_TIME_A_GPU if isinstance(work, Timing) else math.inf
        if work.on_gpu and work.on_gpu.most_seconds < math.inf:
            return (
                _GPU_PATIENCE * (work.on_gpu.seconds + work.on_gpu.most_seconds)
                + _GPU_PATIENCE_SECONDS
            )
        # OpenSees times each of its attempts itself.
        attempts = ATTEMPTS + 1 if self.study.frames[work.frame].engine == "opensees" else 1
        return SECONDS_TO_COMPILE + attempts * time_limit(self.study, work)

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
        backlog, spare = self.backlog, self._hand_out_to_gpus()
        # With no worker yet, one task waits on the scheduler; an adaptive cluster grows for it.
        idle = max(self.threads, 1) - len(self.running)
        while idle > 0 and backlog.unpushed:  # first, or one would be left running alone at the end
            self._submit(Push(backlog.unpushed.pop()), next(spare, None))
            idle -= 1
        while idle > 0 and backlog.ready and self.gpus.cpus_may_work:
            # A worker that has a pushover, a merge or a timing will soon want its share too.
            soon = sum(not isinstance(work, Batch) for work in self.running.values())
            cores = self.threads + self._cores_gained()
            self._submit(backlog.take_share(idle, soon, cores), next(spare, None))
            idle -= 1
        # Dask blames every task on a worker that dies. So a run fails only on its own.
        if backlog.last_chances and not self.running:
            self._submit(backlog.take_last_chance())

    def _hand_out_to_gpus(self) -> Iterator[str]:
        """Gives the idle workers whose GPUs have nothing to gain by."""
        busy, spare = {self.placed.get(future) for future in self.running}, []
        for worker in [worker for worker in self.gpus.held if worker not in busy]:
            under_way = {
                work: self.pool.seconds_on(future)
                for future, work in self.running.items()
                if isinstance(work, Batch)
            }
            if work := self.gpu_plan.next_work(worker, self.threads, under_way):
                self._submit(work, worker)
            else:
                spare.append(worker)
        return iter(spare)

    def _submit(self, work: Work, worker: str | None = None) -> None:
        task, key = _TASKS[type(work)], f"{self.name}-{uuid.uuid4().hex}"
        may_move = worker is not None and not _gpu_of(work)
        sent = work
        if not isinstance(work, Merge):
            sent = replace(work, content=self.study.frames[work.frame].content)
        future = self.client.submit(
            task, self.name, sent, key=key, workers=worker, allow_other_workers=may_move
        )
        future.add_done_callback(self.arrivals.put)
        self.running[future] = work
        if worker:
            self.placed[future] = worker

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
            if isinstance(work, Push):
                warn(f"The pushover of {work.frame} failed: {error!r}")
            elif isinstance(work, Merge):
                warn(f"Some histories could not be merged, and stay as they are: {error!r}")
            elif isinstance(work, Timing) or work.on_gpu:
                cause = f"{error}." if isinstance(error, GpuError) else f"{error!r}."
                self._after_a_gpu_failed(work, cause)
            else:
                self._recover(work, "".join(traceback.format_exception(error, limit=-3)))
            return
        if answer is None:  # the next poll asks again
            self.running[future] = work
        elif isinstance(work, Push):
            self.store.add_pushover(work.frame, answer)
        elif isinstance(work, Merge):
            self.store.add_merge(work, answer)
        elif isinstance(work, Timing):
            self.gpu_plan.add_timing(work, answer)
        else:
            self._take_in_batch(work, answer)

    def _take_in_batch(self, batch: Batch, answer: Timed) -> None:
        if answer.summaries:
            self._record(batch, answer.summaries)
        if batch.on_gpu:
            self.backlog.give_back(batch)
            self.gpus.note_success(batch.on_gpu.gpu)
            self.gpu_plan.add_batch(batch, len(answer.summaries), answer.seconds)
        else:
            done = sum(self.backlog.work(batch.frame, run.record) for run in answer.summaries)
            self.time_left.add(batch.frame, done, answer.seconds)

    def _after_a_gpu_failed(self, work: Work, cause: str | None) -> None:
        """Its runs go back whole. With no `cause`, its worker was lost."""
        if isinstance(work, Batch):
            self.backlog.give_back(work)
        if (gpu := _gpu_of(work)) and cause:
            self.gpus.drop(gpu, cause)
        elif gpu:
            self.gpus.note_loss(gpu)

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
