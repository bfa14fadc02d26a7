"""What the drawings ask of a frame whose runs can be made again. The pipeline provides it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from quakeida.common.arrays import Floats
from quakeida.common.outcomes import Status
from quakeida.drawing.wireframe import ModeShape, Snapshot, Wireframe


class RepeatedRun(NamedTuple):
    status: Status
    time: Floats
    ground: Floats  # in g, by time and axis
    drift: Floats  # by time, axis and storey
    snapshots: list[Snapshot]  # the last is at its end


class RepeatedFrame(Protocol):
    """Each method raises an InputError that says why, if it cannot be done."""

    wireframe: Wireframe
    modes: list[ModeShape]

    def runs(self, runs: Sequence[tuple[str, float]]) -> list[RepeatedRun]:
        """Of these records, at these scale factors."""
        ...

    def run_at(self, record: str, scale: float, times: Floats) -> RepeatedRun: ...

    def pushover(self, roof_drifts: Sequence[float]) -> list[Snapshot]:
        """The campaign's, at each of these that it reaches. They must rise."""
        ...


class Repeater(Protocol):
    def frame(self, name: str) -> RepeatedFrame: ...
