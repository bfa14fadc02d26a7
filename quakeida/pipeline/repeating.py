"""Makes a few of a store's runs again, with the detail that a store does not keep."""

import math
from collections.abc import Sequence

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.drawing.repeats import RepeatedRun
from quakeida.drawing.wireframe import Snapshot
from quakeida.pipeline import frame_drawings, pushover
from quakeida.pipeline.sources import Sources
from quakeida.workers.engine import LoadCase, Response, Settings
from quakeida.workers.native.snapshots import SnapshotEngine

_SAME_PERIOD = 1e-3


class RepeatedFrame:
    """On the native engine, whichever made the store's runs. Threads may share it."""

    def __init__(self, sources: Sources, name: str, shared: dict[str, float]) -> None:
        """`shared` are the store's settings."""
        self._sources, self._name, item = sources, name, sources.item("frames", name)
        self._frame = frame = sources.frame(name)
        self._settings = Settings(
            item["time_step"], item["free_vibration"], shared["tolerance"], shared["collapse_drift"]
        )
        self._engine = None if frame.obstacles else SnapshotEngine(frame.model)
        if self._engine is None:
            self.wireframe, self.modes = frame_drawings.with_modes(frame)
            return
        period, stored = float(self._engine.periods[0]), item["periods"][0]
        if not (frame.script or math.isclose(period, stored, rel_tol=_SAME_PERIOD)):
            raise InputError(
                f"this version builds it with T1 = {period:.4g} s, and it was run with "
                f"{stored:.4g} s. Run it again with --redo."
            )
        self.wireframe = frame_drawings.with_plan(frame, self._engine.strains.wireframe)
        self.modes = frame_drawings.mode_shapes(frame, self._engine)

    @property
    def _native(self) -> SnapshotEngine:
        if self._engine is None:
            raise InputError("it runs on OpenSees, which does not say what has yielded.")
        return self._engine

    def runs(self, runs: Sequence[tuple[str, float]]) -> list[RepeatedRun]:
        engine, load_cases = self._native, [self._load_case(*run) for run in runs]
        ended = engine.last_snapshots(load_cases, self._settings)
        return [
            self._as_run(load_case, response, [snapshot])
            for load_case, (response, snapshot) in zip(load_cases, ended, strict=True)
        ]

    def run_at(self, record: str, scale: float, times: Floats) -> RepeatedRun:
        engine, load_case = self._native, self._load_case(record, scale)
        return self._as_run(load_case, *engine.snapshots(load_case, self._settings, times))

    def pushover(self, roof_drifts: Sequence[float]) -> list[Snapshot]:
        pushover.check_drift(roof_drifts[-1])
        engine, height = self._native, sum(self._frame.model.storey_heights)
        wanted = np.round(roof_drifts, 12)  # so that no step is of rounding error
        steps = np.union1d(pushover.roof_drifts(wanted[-1]).round(12), wanted)
        forces = pushover.first_mode_forces(self._frame, engine)
        found = engine.push_snapshots(forces, (height * steps).tolist())
        return [found[step] for step in np.searchsorted(steps, wanted) if step < len(found)]

    def _load_case(self, record: str, scale: float) -> LoadCase:
        motion = self._sources.motion(self._name, record)
        return LoadCase(motion.record, scale, motion.across)

    def _as_run(
        self, load_case: LoadCase, response: Response, snapshots: list[Snapshot]
    ) -> RepeatedRun:
        by_axis = [response, *filter(None, [response.across])]
        step = self._settings.step(load_case.record)
        return RepeatedRun(
            status=response.status,
            time=step * np.arange(len(response.history), dtype=float),
            ground=np.column_stack([one.floor_acceleration[:, 0] for one in by_axis]),
            drift=np.stack([one.drift for one in by_axis], axis=1),
            snapshots=snapshots,
        )
