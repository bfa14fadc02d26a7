"""What each GPU does next: be timed on a frame, take a share of its runs, or leave them to CPUs."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from quakeida.pipeline import sharing
from quakeida.pipeline.backlog import Backlog
from quakeida.pipeline.batch import Batch, NotCompiled, OnGpu, Timing
from quakeida.pipeline.gpu_workers import GpuWorkers
from quakeida.pipeline.sharing import OtherGpu
from quakeida.pipeline.study import Study
from quakeida.pipeline.time_left import TimeLeft
from quakeida.workers.native.gpu.hardware import Gpu
from quakeida.workers.native.gpu.pace import Pace

_LEAST_WORK_TO_TIME = 1e9  # of one frame: some 20 s of a core, and ten times what timing takes
_LEAST_WORK_TO_COMPILE = 2e9  # for each worker: about twice what compiling takes
_RUNS_TIMED = 16
_MOST_RUNS_PER_WARP = 4  # in a batch, of which nothing is stored until it ends
_HOST_BYTES_PER_VALUE = 48  # three times what a batch's histories need at their peak


def worth_timing(backlog: Backlog) -> list[str]:
    return [frame for frame, work in backlog.work_left.items() if work >= _LEAST_WORK_TO_TIME]


class GpuPlan:
    def __init__(
        self,
        study: Study,
        backlog: Backlog,
        workers: GpuWorkers,
        time_left: TimeLeft,
        say: Callable[[str], None],
    ) -> None:
        self._study, self._backlog, self._workers = study, backlog, workers
        self._time_left, self._say = time_left, say
        # Variants of one size are timed once, on whichever of them comes first.
        self._kind = {
            name: f"{one.variant['of']}, {one.dof_count} DOFs" if one.variant else name
            for name, one in study.frames.items()
        }
        self._paces: dict[tuple[str, str], Pace] = {}  # by UUID and kind, as they were timed
        self._slowdowns: dict[tuple[str, str], float] = {}  # of its last batch, beside that
        self._not_compiled: set[tuple[str, str]] = set()
        self._used: set[str] = set()
        self.has_made_runs = False

    def next_work(
        self, worker: str, threads: int, under_way: Mapping[Batch, float]
    ) -> Batch | Timing | None:
        """`under_way` gives the seconds that each has had. None leaves the worker to its CPU."""
        gpu, ready = self._workers.held[worker], self._backlog.ready_runs
        first_of: dict[str, str] = {}
        frames = sorted((name for name in ready if ready[name]), key=lambda name: -len(ready[name]))
        frames = [n for n in frames if n == first_of.setdefault(self._kind[n], n)]
        if timed := [frame for frame in frames if self._may_help(gpu, frame)]:
            waiting_seconds = self._waiting_seconds(under_way)
            for frame in timed:
                if batch := self._share(worker, frame, threads, under_way, waiting_seconds):
                    return batch
        worthy = worth_timing(self._backlog) if self._workers.cpus_may_work else frames
        is_long = sum(self._backlog.work_left.values()) >= _LEAST_WORK_TO_COMPILE * threads
        may_compile = is_long or not self._workers.cpus_may_work
        for frame in frames:
            key = self._key(gpu, frame)
            if frame in worthy and key not in self._paces and key not in self._not_compiled:
                apart = max(len(ready[frame]) // _RUNS_TIMED, 1)
                return Timing(frame, list(ready[frame])[::apart][:_RUNS_TIMED], gpu, may_compile)
        return None

    def _key(self, gpu: Gpu, frame: str) -> tuple[str, str]:
        return gpu.uuid, self._kind[frame]

    def _may_help(self, gpu: Gpu, frame: str) -> bool:
        if self._key(gpu, frame) not in self._paces:
            return False
        is_faster = self._pace(gpu, frame).most_cores >= sharing.LEAST_GAIN
        return is_faster or not self._workers.cpus_may_work

    def _share(
        self,
        worker: str,
        frame: str,
        threads: int,
        under_way: Mapping[Batch, float],
        waiting_seconds: float,
    ) -> Batch | None:
        study, workers, gpu = self._study, self._workers, self._workers.held[worker]
        pace, room = self._pace(gpu, frame), workers.host_bytes(worker) / _HOST_BYTES_PER_VALUE
        channels = study.frames[frame].channels * study.campaign.analysis.histories
        ready: list[int] = []
        for record, _ in self._backlog.ready_runs[frame]:
            ready.append(study.steps(frame, record))
            room -= ready[-1] * channels
            if room < 0 or len(ready) == _MOST_RUNS_PER_WARP * max(pace.at_width):
                break
        others = self._others(gpu, frame, under_way)
        cpu_workers = max(threads - 1 - len(others), 0) if workers.cpus_may_work else None
        found = sharing.share(pace, ready, waiting_seconds, cpu_workers, others)
        if found is None:
            return None
        self._used.add(gpu.uuid)
        cores = pace.core_seconds(sum(ready[: found.runs])) / found.seconds
        on_gpu = OnGpu(gpu, found.width, found.seconds, found.most_seconds, cores)
        return replace(self._backlog.take_first(frame, found.runs), on_gpu=on_gpu)

    def _others(self, gpu: Gpu, frame: str, under_way: Mapping[Batch, float]) -> list[OtherGpu]:
        """One that has not been timed on this frame yet is taken to be like `gpu`."""
        busy = {
            work.on_gpu.gpu.uuid: max(work.on_gpu.seconds - spent, 0.0)
            for work, spent in under_way.items()
            if work.on_gpu
        }
        return [
            OtherGpu(
                self._pace(other if self._key(other, frame) in self._paces else gpu, frame),
                busy.get(other.uuid, 0.0),
            )
            for other in self._workers.held.values()
            if other.uuid != gpu.uuid
        ]

    def _waiting_seconds(self, under_way: Mapping[Batch, float]) -> float:
        """In a hunt that is one round of it. A GPU that took more would leave the CPUs idle."""
        rates, work = self._time_left.rates(self._study.frames), self._backlog.work
        total = 0.0
        for frame, runs in self._backlog.ready_runs.items():
            total += rates[frame] * sum(work(frame, record) for record, _ in runs)
        for batch, spent in under_way.items():
            if not batch.on_gpu:
                whole = rates[batch.frame] * sum(work(batch.frame, one) for one, _ in batch.runs)
                total += whole if batch.searches else max(whole - spent, 0.0)
        return total

    def _pace(self, gpu: Gpu, frame: str) -> Pace:
        """As the campaign's own batches have corrected it."""
        pace = self._paces[self._key(gpu, frame)]
        per_step = self._time_left.rates([frame])[frame] * self._backlog.work_per_step(frame)
        on_cpus = per_step / pace.core_seconds(1)
        # Until it has had a batch, runs that are harder for the CPUs are taken to be so for it too.
        return pace.scaled(self._slowdowns.get(self._key(gpu, frame), max(on_cpus, 1.0)), on_cpus)

    def add_timing(self, timing: Timing, pace: Pace | NotCompiled) -> None:
        gpu, frame = timing.gpu, timing.frame
        if isinstance(pace, NotCompiled):
            self._not_compiled.add(self._key(gpu, frame))
            return
        self._paces[self._key(gpu, frame)] = pace
        # With the weight of one step, so that it counts only until a CPU has had a batch.
        self._time_left.add(frame, self._backlog.work_per_step(frame), pace.core_seconds(1))
        if len(self._paces_of(gpu)) == 1:
            self._say(self._in_words(gpu, frame, pace))

    def _paces_of(self, gpu: Gpu) -> list[Pace]:
        return [pace for (uuid, _), pace in self._paces.items() if uuid == gpu.uuid]

    def _in_words(self, gpu: Gpu, frame: str, pace: Pace) -> str:
        widths = dict.fromkeys([min(pace.at_width), max(pace.at_width, key=pace.cores)])
        rates = (f"{pace.cores(width):.3g} cores with {width:,} runs at once" for width in widths)
        found = f"On {frame}, {gpu} is as fast as {', and '.join(rates)}."
        if not self._workers.cpus_may_work:
            return found
        if pace.most_cores < sharing.LEAST_GAIN:
            return f"{found} Its worker will do as well on its CPU."
        return f"{found} It will take a share whenever that shortens the campaign."

    def add_batch(self, batch: Batch, made: int, seconds: float) -> None:
        """`seconds` are for the whole of it, even if the GPU gave up."""
        assert batch.on_gpu
        self.has_made_runs |= made > 0
        key = self._key(batch.on_gpu.gpu, batch.frame)
        steps = [self._study.steps(batch.frame, record) for record, _ in batch.runs]
        self._slowdowns[key] = seconds / self._paces[key].gpu_seconds(steps)

    def say_which_were_unused(self) -> None:
        for gpu in self._workers.held.values():
            paces = self._paces_of(gpu)
            if not paces and any(uuid == gpu.uuid for uuid, _ in self._not_compiled):
                self._say(
                    f"{gpu} was not used: the campaign was too short to repay compiling for it. "
                    "A longer one, or one with --device gpu, compiles the kernel and keeps it."
                )
            elif not paces:
                self._say(f"{gpu} was not used: the campaign ended before it had been timed.")
            elif gpu.uuid not in self._used and paces[0].most_cores >= sharing.LEAST_GAIN:
                self._say(f"{gpu} was not used: too few runs were ready at once for it to help.")
