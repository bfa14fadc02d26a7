"""The real driver, backlog and store, on workers that are only a list of what ends when.

Its durations are simulated, so they are the same on every machine.
"""

import contextlib
import heapq
import itertools
import math
import queue
import tempfile
import warnings
import zlib
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest import mock

from quakeida.common.location import Location
from quakeida.common.outcomes import Status
from quakeida.pipeline import driver
from quakeida.pipeline.batch import Batch, NotCompiled, Timing
from quakeida.pipeline.devices import Choice
from quakeida.pipeline.gpu_workers import Hardware
from quakeida.pipeline.progress import Meter
from quakeida.pipeline.tasks import Timed
from quakeida.store.receipts import Summary
from quakeida.workers.native.gpu.errors import GpuError
from quakeida.workers.native.gpu.hardware import Gpu, NoGpuError
from quakeida.workers.native.gpu.pace import Pace

CORE, STORING, LANES = 3e-6, 2e-7, 4  # seconds for a step
WIDTHS = (108, 432, 1728)
# After how long a batch fails, and how.
FAILURES = {
    "launch": (0.1, GpuError("CUDADriverError: it cannot launch")),
    "kernel hangs": (10.0, GpuError("TimeoutError: a launch had not ended after 10 s")),
    "worker hangs": (math.inf, None),
    "worker dies": (0.1, "death"),
}


@dataclass
class StandIn:
    """A GPU whose step takes `latency`, or longer if more runs want it than it has `cores` for."""

    latency: float
    cores: float
    after_timing: float = 1.0  # the factor by which its real batches are slower
    fails: str = ""  # to "compile", or in one of the ways of FAILURES
    problem: str = ""
    timing_seconds: float = 0.0
    compiling_seconds: float = 0.0  # unless its kernel is kept

    def step(self, width):
        return max(self.latency, width * CORE / self.cores)


@dataclass(eq=False)
class Task:
    work: object
    key: str
    worker: str | None = None
    began: float = math.inf
    ends: float = math.inf
    answer: object = None
    is_done: bool = False
    callbacks: list = field(default_factory=list)

    def done(self):
        return self.is_done

    def add_done_callback(self, callback):
        self.callbacks.append(callback)

    def cancel(self):
        self.ends, self.callbacks = math.inf, []


def makespan(steps, width):
    ends = [0] * width
    for one in sorted(steps, reverse=True):
        heapq.heappush(ends, heapq.heappop(ends) + one)
    return max(ends)


class Cluster:
    """It is the pool, its client, and the driver's queue of arrivals."""

    grows = False

    def __init__(self, study, workers, devices, job_bytes, own_jobs):
        self.study, self.client, self.now = study, self, 0.0
        self.tasks, self.arrived, self._names = [], [], itertools.count()
        self.devices = {f"GPU-{n}": device for n, device in enumerate(devices)}
        gpus = [
            Gpu(0 if own_jobs else n, f"GPU-{n}", "Stand-in", (8, 0), device.problem)
            for n, device in enumerate(devices)
        ]
        self.workers = {}
        for n in range(workers):
            seen = gpus[n : n + 1] if own_jobs else gpus
            error = None if seen else NoGpuError("there is no GPU.")
            self.workers[f"w{next(self._names)}"] = Hardware("node", seen, job_bytes, 1e12, error)
        self.current = {}

    def nthreads(self):
        return dict.fromkeys(self.workers, 1)

    def run(self, function, *arguments, workers, on_error):
        return {worker: self.workers[worker] for worker in workers}

    def submit(self, function, name, work, key, workers, allow_other_workers):
        self.tasks.append(Task(work, key, workers))
        self._start_tasks()
        return self.tasks[-1]

    def tend(self, wanted):
        return len(self.workers)

    def seconds_on(self, task):
        return max(self.now - task.began, 0.0)

    def fetch(self, task):
        if isinstance(task.answer, Exception):
            raise task.answer
        return task.answer

    def abandon(self, task):
        task.cancel()
        self._restart(task.worker)

    def reporting_a_lost_scheduler(self):
        return contextlib.nullcontext()

    def _nothing(self, *_, **__):
        pass

    require_same_version = register_plugin = unregister_worker_plugin = cancel = _nothing

    def put(self, task):
        self.arrived.append(task)

    def get_nowait(self):
        if not self.arrived:
            raise queue.Empty
        return self.arrived.pop(0)

    def get(self, timeout):
        if not self.arrived:
            self.now = min([self.now + timeout, *(task.ends for task in self.current.values())])
            for worker, task in list(self.current.items()):
                if task.ends <= self.now and task.answer == "death":
                    self._restart(worker)
                elif task.ends <= self.now:
                    del self.current[worker]
                    task.is_done = True
                    for callback in task.callbacks:
                        callback(task)
            self._start_tasks()
        return self.get_nowait()

    def _restart(self, worker):
        del self.current[worker]
        self.workers[f"w{next(self._names)}"] = self.workers.pop(worker)

    def _start_tasks(self):
        for task in [task for task in self.tasks if task.began == math.inf]:
            idle = [w for w in self.workers if w not in self.current and task.worker in (None, w)]
            if idle:
                task.worker, task.began, self.current[idle[-1]] = idle[-1], self.now, task
                seconds, task.answer = self._do(task.work)
                task.ends = self.now + seconds

    def _do(self, work):
        if isinstance(work, Timing):
            device = self.devices[work.gpu.uuid]
            if device.compiling_seconds and not work.may_compile:
                return 0.0, NotCompiled()
            if device.fails == "compile":
                return device.timing_seconds, GpuError("NvvmError: it cannot compile")
            at_width = {width: device.step(width) for width in WIDTHS}
            seconds = device.compiling_seconds + device.timing_seconds
            return seconds, Pace(at_width, CORE + STORING, STORING)
        steps, summaries = zip(*(self._outcome(work.frame, *run) for run in work.runs), strict=True)
        if not work.on_gpu:
            seconds = LANES * CORE * makespan(steps, LANES) + STORING * sum(steps)
            return seconds, Timed(list(summaries), seconds)
        device, width = self.devices[work.on_gpu.gpu.uuid], min(work.on_gpu.width, len(steps))
        if device.fails:
            return FAILURES[device.fails]
        seconds = device.after_timing * device.step(width) * makespan(steps, width)
        if seconds > work.on_gpu.most_seconds:  # as `GpuEngine` soon sees
            return 0.05 * work.on_gpu.most_seconds + 0.1, Timed([], seconds)
        seconds += STORING * sum(steps)
        return seconds, Timed(list(summaries), seconds)

    def _outcome(self, frame, record, level):
        """A record collapses the frame between 1 and 3 g, part of the way through."""
        capacity, steps = (
            1 + zlib.crc32(record.encode()) % 200 / 100,
            self.study.steps(frame, record),
        )
        status = Status.COLLAPSED if level >= capacity else Status.COMPLETED
        values = {"im": level, "scale": level, "status": int(status)}
        return steps * (0.4 if level >= capacity else 1.0), Summary(record, values, "")


def simulate(study, workers, devices=(), device="auto", job_bytes=math.inf, own_jobs=False):
    """With `own_jobs`, each GPU is seen by one worker alone, which calls it GPU 0."""
    cluster, said = Cluster(study, workers, devices, job_bytes, own_jobs), []
    arrivals = SimpleNamespace(SimpleQueue=lambda: cluster, Empty=queue.Empty)
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(driver, "time", SimpleNamespace(monotonic=lambda: cluster.now)),
        mock.patch.object(driver, "queue", arrivals),
        mock.patch.object(driver._Driver, "_save", lambda self: self._update_meter()),
        mock.patch.object(driver.limits, "check_room"),
        mock.patch.object(Meter, "say", lambda _, text: said.append(text)),
        warnings.catch_warnings(record=True) as warned,
    ):
        warnings.simplefilter("always")
        tally = driver.run_study(
            study,
            Location.of(f"{folder}/results.zarr"),
            lambda need: contextlib.nullcontext(cluster),
            Choice(device, gpus=len(devices)),
            progress=False,
        )
    batches = [task for task in cluster.tasks if isinstance(task.work, Batch)]
    made = [task for task in batches if task.is_done and isinstance(task.answer, Timed)]
    runs = [
        (task.work.frame, s.record, s.values["im"]) for task in made for s in task.answer.summaries
    ]
    assert len(set(runs)) == len(runs) == tally.new
    return SimpleNamespace(
        seconds=cluster.now,
        runs=set(runs),
        device=tally.device,
        on_gpus=[task for task in made if task.work.on_gpu and task.answer.summaries],
        on_cpus=[task for task in made if not task.work.on_gpu],
        timings=len(cluster.tasks) - len(batches),
        said=said[1:],
        warned=[str(one.message) for one in warned],
    )
