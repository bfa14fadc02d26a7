"""Runs a batch on the threads of one GPU, and refills each thread as its run ends."""

import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import QuakeidaError
from quakeida.model.model import Model
from quakeida.records.record import quiet_record
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native import runs
from quakeida.workers.native import state as rows
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.device import Device, is_out_of_memory

BLOCK = 256  # the most steps that a thread records between two copies to the host
_LAUNCH_SECONDS = 0.25  # well inside a display's watchdog
_USABLE_SHARE = 0.8
_CHECKED_SAMPLES, _CHECKED_TOLERANCE = 20, 1e-6


class GpuEngine:
    def __init__(self, model: Model, device: Device) -> None:
        self.host, self.device = NativeEngine(model), device
        self._elements = self.host.at_rest.assembly.elements
        self._channels, self._is_checked = self.host.system.recorders.width, False

    def time_history(
        self, load_cases: Sequence[LoadCase], settings: Settings
    ) -> Iterator[tuple[int, Response]]:
        self.device.select()
        if load_cases and not self._is_checked:
            self._check(load_cases[0], settings)
        left, lanes = dict(enumerate(load_cases)), min(len(load_cases), self._most_lanes())
        while left:
            try:
                for position, response in self._run(dict(left), settings, lanes):
                    del left[position]
                    yield position, response
            except Exception as error:
                if not is_out_of_memory(error):
                    raise
                if lanes == 1:
                    raise QuakeidaError("The GPU has no memory even for one analysis.") from None
            lanes = min(max(lanes // 2, 1), self._most_lanes())

    def _most_lanes(self) -> int:
        each = 8 * (rows.row_count(self.host.sizes) + BLOCK * self._channels)
        return max(int(_USABLE_SHARE * self.device.free_bytes() / each), 1)

    def _check(self, load_case: LoadCase, settings: Settings) -> None:
        """The strongest moment of a record, on both devices."""
        record = load_case.record
        peak = max(int(np.abs(record.acceleration).argmax()) - _CHECKED_SAMPLES // 2, 0)
        part = quiet_record("", record.dt, record.acceleration[peak : peak + _CHECKED_SAMPLES])
        # Along a second axis the same moment serves, backwards, since its own may be at rest.
        across = load_case.across and quiet_record("", record.dt, part.acceleration[::-1])
        trial, short = (
            LoadCase(part, load_case.scale, across),
            replace(settings, free_vibration=0.0),
        )
        ((_, ours),), ((_, theirs),) = (
            self._run({0: trial}, short, 1),
            self.host.time_history([trial], short),
        )
        found, wanted = (
            np.hstack([one.history for one in (run, run.across) if one]) for run in (ours, theirs)
        )
        allowed = _CHECKED_TOLERANCE * np.abs(wanted).max(axis=0) + 1e-12
        is_alike = ours.status == theirs.status and found.shape == wanted.shape
        if not (is_alike and (np.abs(found - wanted) <= allowed).all()):
            raise QuakeidaError(
                "The GPU and the CPU disagree on a short analysis, so the GPU is not used. Run "
                "with --device cpu, and report this."
            )
        self._is_checked = True

    def _run(
        self, load_cases: dict[int, LoadCase], settings: Settings, lanes: int
    ) -> Iterator[tuple[int, Response]]:
        device, host, width = self.device, self.host, self._channels
        samples, first_samples = runs.join(list(load_cases.values()), len(host.model.horizontal))
        state = rows.new_state(host.sizes, lambda count: device.zeros(count, lanes))
        blocks = device.zeros(lanes, BLOCK, width)
        system = host.system._replace(elements=self._elements)
        arguments = device.argument(
            (system, state, runs.control(settings), samples, blocks.reshape(-1))
        )
        waiting = sorted(load_cases, key=lambda n: settings.steps(load_cases[n].record))
        held: dict[int, tuple[int, Floats]] = {}  # each lane's run, and its history
        done, passes = np.zeros(lanes, int), 1
        while waiting or held:
            free = [lane for lane in range(lanes) if lane not in held][: len(waiting)]
            for lane in free:
                load_case = load_cases[position := waiting.pop()]
                history = np.empty((settings.steps(load_case.record) + 1, width))
                history[0] = host.first_row(load_case)
                held[lane], done[lane] = (position, history), 0
            if free:
                starting = [load_cases[held[lane][0]] for lane in free]
                columns = [runs.column(one, settings, first_samples) for one in starting]
                host.start(state, free, np.transpose(columns), device.arrays.asarray)
            # So that the next step of each lands at the start of its block.
            starts = (BLOCK * np.arange(lanes) - done - 1.0) * width
            state.run[rows.HISTORY_START] = device.arrays.asarray(starts)

            began = time.perf_counter()
            with warnings.catch_warnings():
                # A narrow batch is no fault, nor are the NaNs that the simulator's `where` drops.
                warnings.filterwarnings("ignore", ".*(under-utilization|encountered in)")
                device.launch(self._elements, lanes, *arguments, passes)
            run = device.to_host(state.run)
            pace = _LAUNCH_SECONDS / (time.perf_counter() - began)
            passes = int(np.clip(passes * min(pace, 2), 1, BLOCK))

            reached = run[rows.STEPS_DONE].astype(int)
            block = device.to_host(blocks[:, : (reached - done).max()])
            for lane, (position, history) in list(held.items()):
                history[done[lane] + 1 : reached[lane] + 1] = block[
                    lane, : reached[lane] - done[lane]
                ]
                if not run[rows.RUNNING, lane]:
                    del held[lane]
                    readings = device.to_host(state.readings[:, lane])
                    yield (
                        position,
                        host.response(run[:, lane], history[: reached[lane] + 1], readings),
                    )
            done = reached
