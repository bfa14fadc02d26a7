"""Runs batches on one GPU, and times it beside a CPU core."""

import contextlib
import itertools
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from quakeida.common import demands
from quakeida.kernels.tables import WIDTH
from quakeida.records.record import quiet_record
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.device import Device
from quakeida.workers.native.gpu.hardware import SIMULATED, Gpu
from quakeida.workers.native.gpu.layout import Layout
from quakeida.workers.native.gpu.pace import Pace, steps_in_sequence
from quakeida.workers.native.gpu.simulator import Simulator
from quakeida.workers.native.gpu.warp_runs import WarpRuns

_USABLE_SHARE = 0.8
_MOST_VALUES = 2**31 - 1  # of state. CuPy counts them in 32 bits as it starts the runs.
_CHECKED_SAMPLES, _CHECKED_TOLERANCE = 20, 1e-6
_WARPS_TIMED = (1, 4, 16)  # in each multiprocessor. No more are resident at 128 registers.
_SECONDS_TIMED, _FEWEST_TIMED_SAMPLES, _MOST_TIMED_SAMPLES = 0.1, 8, 400
_SHARE_BEFORE_GIVING_UP = 0.02  # of the time allowed


class GpuError(Exception):
    """The GPU is at fault, and the runs are not."""


class TooSlowError(Exception):
    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds  # that the whole batch would have taken


@contextlib.contextmanager
def _blaming_the_gpu() -> Iterator[None]:
    """Its own class would need CUDA's libraries on the driver too."""
    try:
        yield
    except (GpuError, TooSlowError):
        raise
    except Exception as error:
        lines = str(error).strip().splitlines()
        raise GpuError(f"{type(error).__name__}: {' '.join(lines[:2])[:300]}") from None


def _is_out_of_memory(error: Exception) -> bool:
    """CuPy's error is a MemoryError, and a launch's names the driver's code."""
    return isinstance(error, MemoryError) or "OUT_OF_MEMORY" in str(error)


class GpuEngine:
    def __init__(self, host: NativeEngine, gpu: Gpu) -> None:
        self.host, self.layout, self._is_checked = host, Layout(host), False
        with _blaming_the_gpu():
            self.device = Simulator() if gpu == SIMULATED else Device(gpu)

    def time_history(
        self,
        load_cases: Sequence[LoadCase],
        settings: Settings,
        width: int | None = None,
        seconds: float = math.inf,
    ) -> Iterator[tuple[int, Response]]:
        """With at most `width` runs at once.

        It gives up once it is seen to need over `seconds`, besides the time that the caller takes.
        """
        if not load_cases:
            return
        with _blaming_the_gpu():
            self._check(load_cases[0], settings)
            left = set(range(len(load_cases)))
            width = width or max(_WARPS_TIMED) * self.device.multiprocessors
            while left:
                width = min(width, len(left), self._most_warps(load_cases, settings))
                try:
                    yield from self._run(load_cases, settings, width, left, seconds)
                except Exception as error:
                    if width == 1 or not _is_out_of_memory(error):
                        raise
                width = max(width // 2, 1)

    def pace(self, load_cases: Sequence[LoadCase], settings: Settings) -> Pace:
        """From the strongest moments of the first few of these."""
        with _blaming_the_gpu():
            self._check(load_cases[0], settings)
            most, device = self._most_warps(load_cases, settings), self.device
            widths = {count * device.multiprocessors for count in _WARPS_TIMED}
            # The state leaves shared memory beyond this, so it may be the fastest of its kind.
            widths.add(min(device.room_in_shared_memory(self.layout), max(widths)) or min(widths))
            short, few = replace(settings, free_vibration=0.0), load_cases[: 2 * WIDTH]
            narrowest = min(*widths, most)
            trial = [_strongest(one, _FEWEST_TIMED_SAMPLES) for one in few]
            per_sample = self._timed(trial, short, narrowest) * short.substeps(few[0].record)
            samples = np.clip(
                _SECONDS_TIMED / per_sample, _FEWEST_TIMED_SAMPLES, _MOST_TIMED_SAMPLES
            )
            trial = [_strongest(one, int(samples)) for one in few]
            widths = {min(width, most) for width in widths}
            at_width = {width: self._timed(trial, short, width) for width in sorted(widths)}
        return Pace(at_width, self._timed_on_a_core(trial, short))

    def _timed(self, trial: list[LoadCase], settings: Settings, width: int) -> float:
        load_cases = list(itertools.islice(itertools.cycle(trial), width))
        warps = self._warps(load_cases, settings, width)
        warps.start(list(range(width)))
        while warps.idle < width:
            warps.launch()
            warps.collect(host_was_idle=True)
        return warps.seconds / max(warps.steps, 1.0)

    def _timed_on_a_core(self, trial: list[LoadCase], settings: Settings) -> float:
        host, steps = self.host, 0
        before = host.useful_seconds
        for _, response in host.time_history(trial, settings):
            steps += len(response.history) - 1
        return (host.useful_seconds - before) / max(steps, 1)

    def _most_warps(self, load_cases: Sequence[LoadCase], settings: Settings) -> int:
        longest = max(settings.steps(load_case.record) for load_case in load_cases)
        each = 8 * (self.layout.size + (longest + 1) * self.host.system.recorders.width)
        most = min(_USABLE_SHARE * self.device.free_bytes() / each, _MOST_VALUES / self.layout.size)
        return max(int(most), 1)

    def _warps(self, load_cases: Sequence[LoadCase], settings: Settings, width: int) -> WarpRuns:
        return WarpRuns(self.host, self.layout, self.device, load_cases, settings, width)

    def _run(
        self,
        load_cases: Sequence[LoadCase],
        settings: Settings,
        width: int,
        left: set[int],
        allowed: float = math.inf,
    ) -> Iterator[tuple[int, Response]]:
        """It takes each run out of `left` as it gives it."""
        steps = [settings.steps(load_case.record) for load_case in load_cases]
        waiting = sorted(left, key=lambda n: (steps[n], n))
        warps = self._warps(load_cases, settings, width)
        ended: list[tuple[int, Response]] = []
        spent = needed = 0.0
        while True:
            began = time.perf_counter()
            goes_on = bool(waiting or warps.steps_done) and needed <= allowed
            if goes_on:
                if count := min(warps.idle, len(waiting)):
                    warps.start([waiting.pop() for _ in range(count)])
                warps.launch()
            spent += time.perf_counter() - began
            for position, response in ended:  # while the GPU works
                left.remove(position)
                yield position, response
            if not goes_on:
                break
            began = time.perf_counter()
            ended = warps.collect(host_was_idle=not ended)
            spent += time.perf_counter() - began
            if spent > _SHARE_BEFORE_GIVING_UP * allowed:
                to_come = [steps[n] - done for n, done in warps.steps_done.items()]
                to_come += [steps[n] for n in waiting]
                needed = spent * (1 + steps_in_sequence(to_come, width) / max(warps.steps, 1.0))
        if left:
            raise TooSlowError(needed)

    def _check(self, load_case: LoadCase, settings: Settings) -> None:
        """A short analysis on both devices, with the state in each kind of memory."""
        self.device.select()
        if self._is_checked:
            return
        trial, short = (
            _strongest(load_case, _CHECKED_SAMPLES),
            replace(settings, free_vibration=0.0),
        )
        ((_, theirs),) = self.host.time_history([trial], short)
        for width in {1, self.device.room_in_shared_memory(self.layout) + 1}:
            ((_, ours),) = self._run([trial], short, width, {0})
            if not _are_alike(ours, theirs):
                raise GpuError("it disagrees with the CPU on a short analysis. Please report this")
        self._is_checked = True


def _strongest(load_case: LoadCase, samples: int) -> LoadCase:
    """So many samples about its peak."""
    record = load_case.record
    first = max(int(np.abs(record.acceleration).argmax()) - samples // 2, 0)
    part = quiet_record("", record.dt, record.acceleration[first : first + samples])
    # Along a second axis the same moment serves, backwards, since its own may be at rest.
    across = load_case.across and quiet_record("", record.dt, part.acceleration[::-1])
    return LoadCase(part, load_case.scale, across)


def _are_alike(ours: Response, theirs: Response) -> bool:
    """Each demand is held to its largest value anywhere, since a floor may have only rounding."""
    if ours.status != theirs.status or ours.history.shape != theirs.history.shape:
        return False
    for name in demands.HISTORIES:
        found, wanted = (
            np.array([getattr(one, name) for one in (run, run.across) if one])
            for run in (ours, theirs)
        )
        if not np.abs(found - wanted).max() <= _CHECKED_TOLERANCE * np.abs(wanted).max() + 1e-12:
            return False
    return True
