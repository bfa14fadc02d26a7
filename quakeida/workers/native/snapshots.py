"""The native engine, keeping every node's displacement and every member's demand for drawings."""

from collections.abc import Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.drawing.wireframe import Snapshot
from quakeida.kernels.tables import WIDTH
from quakeida.model.wireframe import in_six_dofs
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native import system
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.lane_runs import LaneRuns
from quakeida.workers.native.pushover import Pushover
from quakeida.workers.native.strains import Strains


class SnapshotEngine(NativeEngine):
    """Its runs are those of the plain engine, to the last digit."""

    def _plan_transient(self) -> None:
        super()._plan_transient()
        self.strains = Strains(self.at_rest.assembly)
        recorders = self.system.recorders._replace(strains=self.strains.rows)
        self.system = self.system._replace(recorders=recorders)
        self.sizes = system.sizes(self.at_rest.assembly, self.system)
        self._first_strain = self.sizes["readings"] - 2 * len(self.strains.rows)

    def response(self, run: Floats, history: Floats, readings: Floats) -> Response:
        return super().response(run, history, readings[: self._first_strain])

    def last_snapshots(
        self, load_cases: Sequence[LoadCase], settings: Settings
    ) -> list[tuple[Response, Snapshot]]:
        """Of each run, as it ends."""
        waiting = sorted(range(len(load_cases)), key=lambda n: settings.steps(load_cases[n].record))
        lanes: LaneRuns[int] = LaneRuns(self, load_cases, settings, min(WIDTH, len(load_cases)))
        found, lane_of = {}, {}
        while waiting or lanes.running:
            while waiting and lanes.idle:
                position = waiting.pop()
                lanes.start(position, load_cases[position])
                lane_of[position] = lanes.lane_of(position)
            for position, response in lanes.advance():
                found[position] = response, self._of_lane(lanes, lane_of[position])
        return [found[position] for position in range(len(load_cases))]

    def snapshots(
        self, load_case: LoadCase, settings: Settings, times: Floats
    ) -> tuple[Response, list[Snapshot]]:
        """Of one run: at the first step from each of these times, and at its end."""
        lanes: LaneRuns[int] = LaneRuns(self, [load_case], settings, 1)
        lanes.start(0, load_case)
        step, found = settings.step(load_case.record), list[Snapshot]()
        for time in [*times, np.inf]:
            while (steps := time / step - lanes.steps_done(0) - 1e-6) > 0:
                # A step takes a pass at least, so this cannot go by the time.
                for _, response in lanes.advance(int(min(steps, 10_000)) + 1):
                    return response, [*found, self._of_lane(lanes, 0)]
            found.append(self._of_lane(lanes, 0))
        raise AssertionError("A run always ends.")

    def push_snapshots(self, pattern: Sequence[float], roofs: Sequence[float]) -> list[Snapshot]:
        """At each roof displacement that it reaches."""
        pushover, height = Pushover(self.at_rest, pattern), sum(self.model.storey_heights)
        lowest = highest = pushover.committed[self.strains.rows]
        found = []
        for pushed in pushover.through(roofs):
            strains = pushed.committed[self.strains.rows]
            lowest, highest = np.minimum(lowest, strains), np.maximum(highest, strains)
            found.append(self._snapshot(pushed.roof / height, pushed.state[1], lowest, highest))
        return found

    def _of_lane(self, lanes: LaneRuns[int], lane: int) -> Snapshot:
        time, displacement, readings = lanes.state_in(lane)
        return self._snapshot(time, displacement, *readings[self._first_strain :].reshape(-1, 2).T)

    def _snapshot(self, time: float, free: Floats, lowest: Floats, highest: Floats) -> Snapshot:
        assembly = self.at_rest.assembly
        moved = assembly.transformation @ (free - self.at_rest.displacement)
        displacement = in_six_dofs(self.model, assembly.dof_map.by_node(moved[:, None])[0])
        return Snapshot(time, displacement, self.strains.demands(lowest, highest))
