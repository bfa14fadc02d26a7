"""The engines of the frames that a worker has lately been given. It cannot keep every variant's."""

import threading
from collections import OrderedDict
from dataclasses import replace
from typing import Any, cast

from quakeida.pipeline.prepared_frame import PackedFrame, PreparedFrame
from quakeida.pipeline.pushover import push_over
from quakeida.workers.engine import TimeHistoryEngine
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.native.gpu.engine import GpuEngine
from quakeida.workers.native.gpu.hardware import Gpu
from quakeida.workers.opensees.engine import OpenSeesEngine

MOST_FRAMES = 8
_LOCK = threading.Lock()  # not the cache's own, which is pickled


def new_engine(prepared: PreparedFrame, name: str) -> TimeHistoryEngine:
    if name == "native":
        return NativeEngine(prepared.model)
    return OpenSeesEngine(prepared.frame.script or prepared.model)


class Engines:
    """One frame's, each made when it is first asked for."""

    def __init__(self, prepared: PreparedFrame) -> None:
        self._prepared = prepared
        self._on_a_cpu: TimeHistoryEngine | None = None
        self._on_gpus: dict[Gpu, GpuEngine] = {}
        self._pushover: dict[str, Any] = {}

    def on_a_cpu(self) -> TimeHistoryEngine:
        if self._on_a_cpu is None:
            self._on_a_cpu = new_engine(self._prepared, self._prepared.engine)
        return self._on_a_cpu

    def native(self) -> NativeEngine:
        return cast(NativeEngine, self.on_a_cpu())

    def on_gpu(self, gpu: Gpu) -> GpuEngine:
        if gpu not in self._on_gpus:
            self._on_gpus[gpu] = GpuEngine(self.native(), gpu)
        return self._on_gpus[gpu]

    def pushover(self) -> dict[str, Any]:
        if not self._pushover:
            frame = self._prepared.frame
            # The runs' own engine will do, unless preparing has changed more than the damping.
            is_alike = self._prepared.engine == "native" and not (
                frame.script or frame.model.sizing
            )
            self._pushover = push_over(frame, native=self.native() if is_alike else None)
        return self._pushover


class EngineCache:
    def __init__(self) -> None:
        self._by_source: OrderedDict[str, Engines] = OrderedDict()  # the same on all soils

    def of(self, frame: PackedFrame, content: bytes, threads: int) -> Engines:
        """`content` is the frame's own, which the task has brought."""
        with _LOCK:
            if frame.source not in self._by_source:
                self._by_source[frame.source] = Engines(replace(frame, content=content).unpacked())
            self._by_source.move_to_end(frame.source)
            while len(self._by_source) >= MOST_FRAMES + threads:
                self._by_source.popitem(last=False)
            return self._by_source[frame.source]
