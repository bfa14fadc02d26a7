"""The runs in one core's SIMD lanes. Each can be started or abandoned while the others go on."""

import time
from collections.abc import Hashable, Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.kernels.tables import WIDTH
from quakeida.model.model import Model
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native import runs
from quakeida.workers.native import state as rows
from quakeida.workers.native.compiling import newton_loop
from quakeida.workers.native.state import State
from quakeida.workers.native.system import System

# Python sees Ctrl-C only between calls of the Newton loop.
PASSES_PER_CALL = 20_000

Key = TypeVar("Key", bound=Hashable)


class _Engine(Protocol):
    model: Model
    system: System
    seconds: float
    useful_seconds: float

    def new_state(self) -> State: ...

    def start(self, state: State, lanes: list[int], columns: Floats) -> None: ...

    def first_row(self, load_case: LoadCase) -> Floats: ...

    def response(self, run: Floats, history: Floats, readings: Floats) -> Response: ...


class LaneRuns(Generic[Key]):
    """The caller knows each run by a key of its own."""

    def __init__(
        self,
        engine: _Engine,
        load_cases: Sequence[LoadCase],
        settings: Settings,
        lanes: int = WIDTH,
    ) -> None:
        """The motions of `load_cases` can then be run at any scale."""
        self._engine, self._settings = engine, settings
        self._samples, self._first_samples = runs.join(load_cases, len(engine.model.horizontal))
        longest = max(settings.steps(load_case.record) for load_case in load_cases)
        self._histories = np.empty((lanes, longest + 1, engine.system.recorders.width))
        self._state, self._control = engine.new_state(), runs.control(settings)
        self._idle_column = self._state.run[:, :1].copy()
        self._lane_of: dict[Key, int] = {}

    @property
    def running(self) -> list[Key]:
        return list(self._lane_of)

    @property
    def idle(self) -> int:
        return len(self._histories) - len(self._lane_of)

    def steps_done(self, key: Key) -> int:
        return int(self._state.run[rows.STEPS_DONE, self._lane_of[key]])

    def lane_of(self, key: Key) -> int:
        return self._lane_of[key]

    def state_in(self, lane: int) -> tuple[float, Floats, Floats]:
        """The time, displacements and readings at its last step, even if its run has ended."""
        run, state = self._state.run[:, lane], self._state
        time = (run[rows.STEPS_DONE] + run[rows.PROGRESS]) * run[rows.TIME_STEP]
        return float(time), state.displacement[:, lane], state.readings[:, lane]

    def start(self, key: Key, load_case: LoadCase) -> None:
        lane = min(set(range(len(self._histories))) - set(self._lane_of.values()))
        column = runs.column(load_case, self._settings, self._first_samples)
        column[rows.HISTORY_START] = lane * self._histories[0].size
        self._engine.start(self._state, [lane], column[:, None])
        self._histories[lane, 0] = self._engine.first_row(load_case)
        self._lane_of[key] = lane

    def abandon(self, key: Key) -> None:
        # Put at rest, since an idle lane is computed too, and this one may be far from equilibrium.
        self._engine.start(self._state, [self._lane_of.pop(key)], self._idle_column)

    def advance(self, passes: int = PASSES_PER_CALL) -> list[tuple[Key, Response]]:
        """Until a run ends, or for `passes` at the most. Gives the runs that have ended."""
        engine, state, histories = self._engine, self._state, self._histories
        loop, began = newton_loop(), time.thread_time()
        loop(engine.system, state, self._control, self._samples, histories.reshape(-1), passes)
        seconds = time.thread_time() - began
        engine.seconds += seconds
        engine.useful_seconds += seconds * len(self._lane_of) / WIDTH
        ended = []
        for key, lane in list(self._lane_of.items()):
            run = state.run[:, lane]
            if not run[rows.RUNNING]:
                history = histories[lane, : self.steps_done(key) + 1].copy()
                ended.append((key, engine.response(run, history, state.readings[:, lane])))
                del self._lane_of[key]
        return ended
