"""Runs a batch on the threads of one GPU, and refills each thread as its run ends."""

import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import QuakeidaError
from quakeida.records.record import quiet_record
from quakeida.structures.model import Model
from quakeida.workers.batch import Response, Settings, Shaking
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
        self._channels, self._is_checked = self.host.system.channels, False

    def shake(
        self, shakings: Sequence[Shaking], settings: Settings
    ) -> Iterator[tuple[int, Response]]:
        self.device.select()
        if shakings and not self._is_checked:
            self._check(shakings[0], settings)
        left, lanes = dict(enumerate(shakings)), min(len(shakings), self._most_lanes())
        while left:
            try:
                for position, response in self._shake(dict(left), settings, lanes):
                    del left[position]
                    yield position, response
            except Exception as error:
                if not is_out_of_memory(error):
                    raise
                if lanes == 1:
                    raise QuakeidaError("The GPU has no memory even for one analysis.") from None
            lanes = min(max(lanes // 2, 1), self._most_lanes())

    def _most_lanes(self) -> int:
        each = 8 * (runs.table_rows(self.host.system, self.host.at_rest) + BLOCK * self._channels)
        return max(int(_USABLE_SHARE * self.device.free_bytes() / each), 1)

    def _check(self, shaking: Shaking, settings: Settings) -> None:
        """The strongest moment of a record, on both devices."""
        record = shaking.record
        peak = max(int(np.abs(record.acceleration).argmax()) - _CHECKED_SAMPLES // 2, 0)
        part = quiet_record("", record.dt, record.acceleration[peak : peak + _CHECKED_SAMPLES])
        trial, short = Shaking(part, shaking.scale), replace(settings, free_vibration=0.0)
        ((_, ours),), ((_, theirs),) = (
            self._shake({0: trial}, short, 1),
            self.host.shake([trial], short),
        )
        allowed = _CHECKED_TOLERANCE * np.abs(theirs.history).max(axis=0) + 1e-12
        is_alike = ours.status == theirs.status and ours.history.shape == theirs.history.shape
        if not (is_alike and (np.abs(ours.history - theirs.history) <= allowed).all()):
            raise QuakeidaError(
                "The GPU and the CPU disagree on a short analysis, so the GPU is not used. Run "
                "with --device cpu, and report this."
            )
        self._is_checked = True

    def _shake(
        self, shakings: dict[int, Shaking], settings: Settings, lanes: int
    ) -> Iterator[tuple[int, Response]]:
        device, host, width = self.device, self.host, self._channels
        samples, first_sample = runs.join(list(shakings.values()))
        state = runs.new_state(host.system, host.at_rest, lambda count: device.zeros(count, lanes))
        blocks = device.zeros(lanes, BLOCK, width)
        arrays = device.argument((host.system, state, (samples, blocks.reshape(-1))))
        limits = (float(settings.tolerance), float(settings.collapse_drift))
        waiting = sorted(shakings, key=lambda n: settings.steps(shakings[n].record))
        held: dict[int, tuple[int, Floats]] = {}  # each lane's run, and its history
        done, passes = np.zeros(lanes, int), 1
        while waiting or held:
            free = [lane for lane in range(lanes) if lane not in held][: len(waiting)]
            for lane in free:
                shaking = shakings[position := waiting.pop()]
                history = np.empty((settings.steps(shaking.record) + 1, width))
                history[0] = host.first_row(shaking)
                held[lane], done[lane] = (position, history), 0
            if free:
                starting = [shakings[held[lane][0]] for lane in free]
                columns = [runs.column(one, settings, first_sample[one.record]) for one in starting]
                host.start(state, free, np.transpose(columns), device.arrays.asarray)
            # So that the next step of each lands at the start of its block.
            starts = (BLOCK * np.arange(lanes) - done - 1.0) * width
            state.run[rows.HISTORY_START] = device.arrays.asarray(starts)

            began = time.perf_counter()
            with warnings.catch_warnings():
                # A narrow batch is no fault, nor are the NaNs that the simulator's `where` drops.
                warnings.filterwarnings("ignore", ".*(under-utilization|encountered in)")
                device.launch(lanes, *arrays, *limits, passes)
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
