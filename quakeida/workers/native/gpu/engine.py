"""Runs batches on one GPU, once it has been seen to agree with the CPU."""

import math
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from quakeida.common import demands
from quakeida.records.record import quiet_record
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.device import Device
from quakeida.workers.native.gpu.errors import (
    GpuError,
    TooSlowError,
    blaming_the_gpu,
    is_out_of_memory,
)
from quakeida.workers.native.gpu.hardware import SIMULATED, Gpu
from quakeida.workers.native.gpu.layout import Layout
from quakeida.workers.native.gpu.pace import steps_in_sequence
from quakeida.workers.native.gpu.simulator import Simulator
from quakeida.workers.native.gpu.warp_runs import WarpRuns

_USABLE_SHARE = 0.8
_MOST_VALUES = 2**31 - 1  # of state. CuPy counts them in 32 bits as it starts the runs.
# The two solvers round differently, by up to 4e-7 in published models with very stiff links.
_CHECKED_SAMPLES, _CHECKED_TOLERANCE = 20, 1e-5
MOST_WARPS = 16  # that are resident in a multiprocessor, at 128 registers
_SHARE_BEFORE_GIVING_UP = 0.05  # of the time allowed


class GpuEngine:
    def __init__(self, host: NativeEngine, gpu: Gpu) -> None:
        self.host, self.layout, self._is_checked = host, Layout(host), False
        with blaming_the_gpu():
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
        with blaming_the_gpu():
            self.check(load_cases[0], settings)
            left = set(range(len(load_cases)))
            width = width or MOST_WARPS * self.device.multiprocessors
            while left:
                width = min(width, len(left), self.most_warps(load_cases, settings))
                try:
                    for position, response in self._run(load_cases, settings, width, left, seconds):
                        left.remove(position)
                        yield position, response
                except Exception as error:
                    if width == 1 or not is_out_of_memory(error):
                        raise
                width = max(width // 2, 1)

    def most_warps(self, load_cases: Sequence[LoadCase], settings: Settings) -> int:
        longest = max(settings.steps(load_case.record) for load_case in load_cases)
        each = 8 * (self.layout.size + (longest + 1) * self.host.system.recorders.width)
        most = min(_USABLE_SHARE * self.device.free_bytes() / each, _MOST_VALUES / self.layout.size)
        return max(int(most), 1)

    def warps(self, load_cases: Sequence[LoadCase], settings: Settings, width: int) -> WarpRuns:
        return WarpRuns(self.host, self.layout, self.device, load_cases, settings, width)

    def _run(
        self,
        load_cases: Sequence[LoadCase],
        settings: Settings,
        width: int,
        positions: Collection[int],
        allowed: float = math.inf,
    ) -> Iterator[tuple[int, Response]]:
        steps = [settings.steps(load_case.record) for load_case in load_cases]
        waiting = sorted(positions, key=lambda n: (steps[n], n))
        warps = self.warps(load_cases, settings, width)
        # The first starts are not timed, since they would count as if they came at every step.
        warps.start([waiting.pop() for _ in range(min(width, len(waiting)))])
        ended: list[tuple[int, Response]] = []
        spent = needed = 0.0
        while (waiting or warps.idle < width) and needed <= allowed:
            began = time.perf_counter()
            if count := min(warps.idle, len(waiting)):
                warps.start([waiting.pop() for _ in range(count)])
            warps.launch()
            spent += time.perf_counter() - began
            yield from ended  # while the GPU works
            began = time.perf_counter()
            ended = warps.collect(host_was_idle=not ended)
            spent += time.perf_counter() - began
            if spent > _SHARE_BEFORE_GIVING_UP * allowed:
                to_come = [steps[n] - done for n, done in warps.steps_done.items()]
                to_come += [steps[n] for n in waiting]
                needed = spent * (1 + steps_in_sequence(to_come, width) / max(warps.steps, 1.0))
        yield from ended
        if waiting or warps.idle < width:
            raise TooSlowError(needed)

    def check(self, load_case: LoadCase, settings: Settings) -> None:
        """A short analysis on both devices, with the state in each kind of memory."""
        self.device.select()
        if self._is_checked:
            return
        trial = strongest_part(load_case, _CHECKED_SAMPLES)
        short = replace(settings, free_vibration=0.0)
        ((_, theirs),) = self.host.time_history([trial], short)
        for width in {1, self.device.room_in_shared_memory(self.layout) + 1}:
            ((_, ours),) = self._run([trial], short, width, [0])
            if not _are_alike(ours, theirs):
                raise GpuError("it disagrees with the CPU on a short analysis. Please report this")
        self._is_checked = True


def strongest_part(load_case: LoadCase, samples: int) -> LoadCase:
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
