"""The runs in a GPU's warps. Each warp takes a new run when its own ends."""

import time
from collections.abc import Sequence

import numpy as np

from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native import runs
from quakeida.workers.native import state as rows
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.device import Device
from quakeida.workers.native.gpu.layout import Launch, Layout
from quakeida.workers.native.gpu.simulator import Simulator

_LAUNCH_SECONDS = 0.1  # well inside a display's watchdog
_FIRST_PASSES, _FASTEST_GROWTH = 4, 4.0
# A warp whose run has ended idles until the launch does.
_MOST_PASSES_PER_STEP, _MOST_PASSES_ALWAYS = 0.1, 256


class WarpRuns:
    """The caller knows each run by its position in `load_cases`."""

    def __init__(
        self,
        host: NativeEngine,
        layout: Layout,
        device: Device | Simulator,
        load_cases: Sequence[LoadCase],
        settings: Settings,
        warps: int,
    ) -> None:
        self._host, self._device = host, device
        self._load_cases, self._settings = load_cases, settings
        samples, self._first_samples = runs.join(load_cases, len(host.model.horizontal))
        longest = max(settings.steps(load_case.record) for load_case in load_cases)
        self._blocks = device.arrays.zeros((warps, layout.size))
        self._histories = device.arrays.empty((warps, longest + 1, host.system.recorders.width))
        self._state = layout.tables(self._blocks)
        self._at_rest = device.arrays.asarray(layout.at_rest)
        launch = Launch(self._blocks, self._histories, runs.control(settings), samples)
        self._start = device.prepare(layout, launch)
        self._positions = np.full(warps, -1)
        self._steps_done = np.zeros(warps)
        self._passes, self._began = _FIRST_PASSES, 0.0
        self._most_passes = max(_MOST_PASSES_PER_STEP * longest, _MOST_PASSES_ALWAYS)
        self.seconds = 0.0  # from each launch until it was seen to have ended
        self.steps = 0.0  # that a busy warp has made, on average

    @property
    def idle(self) -> int:
        return int(np.count_nonzero(self._positions < 0))

    @property
    def steps_done(self) -> dict[int, float]:
        """Of each run under way."""
        busy = self._positions >= 0
        return dict(zip(self._positions[busy].tolist(), self._steps_done[busy], strict=True))

    def start(self, positions: list[int]) -> None:
        warps = np.flatnonzero(self._positions < 0)[: len(positions)]
        cases = [self._load_cases[position] for position in positions]
        columns = np.array([runs.column(one, self._settings, self._first_samples) for one in cases])
        columns[:, rows.HISTORY_START] = warps * self._histories[0].size
        move = self._device.arrays.asarray
        self._blocks[move(warps)] = self._at_rest
        self._state.run[move(warps)] = move(columns)
        self._positions[warps], self._steps_done[warps] = positions, 0

    def launch(self) -> None:
        """The host is free until it `collect`s."""
        self._began = time.perf_counter()
        self._start(self._passes)

    def collect(self, host_was_idle: bool) -> list[tuple[int, Response]]:
        """The runs that the launch has ended."""
        device, host = self._device, self._host
        device.wait()
        run, busy = device.to_host(self._state.run), self._positions >= 0
        seconds = time.perf_counter() - self._began
        self.seconds += seconds
        if host_was_idle or seconds < _LAUNCH_SECONDS:  # or else the time may be the host's
            growth = min(_LAUNCH_SECONDS / seconds, _FASTEST_GROWTH)
            self._passes = int(np.clip(self._passes * growth, 1, self._most_passes))
        self.steps += float((run[:, rows.STEPS_DONE] - self._steps_done)[busy].mean())
        self._steps_done = run[:, rows.STEPS_DONE].copy()
        ended = []
        for warp in np.flatnonzero(busy & (run[:, rows.RUNNING] == 0)).tolist():
            position = int(self._positions[warp])
            history = device.to_host(self._histories[warp, : int(self._steps_done[warp]) + 1])
            history[0] = host.first_row(self._load_cases[position])
            readings = device.to_host(self._state.readings[warp])
            ended.append((position, host.response(run[warp], history, readings)))
            self._positions[warp] = -1
        return ended
