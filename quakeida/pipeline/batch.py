"""The runs of one frame that a worker is given together."""

from dataclasses import dataclass, field
from typing import NamedTuple

from quakeida.pipeline.search import Outcomes
from quakeida.workers.native.gpu.hardware import Gpu

Run = tuple[str, float]  # record and level


class OnGpu(NamedTuple):
    gpu: Gpu
    width: int  # the most runs at once
    seconds: float  # that it should take
    most_seconds: float  # if its kernel is seen to need more, it stops, and keeps what has ended
    cores: float  # that it is worth


@dataclass(frozen=True)
class Timing:
    """Of a GPU beside a core, on the strongest moments of these runs."""

    frame: str
    runs: list[Run]
    gpu: Gpu
    may_compile: bool
    content: bytes = field(default=b"", repr=False)


@dataclass(frozen=True)
class Push:
    """A frame's pushover."""

    frame: str
    content: bytes = field(default=b"", repr=False)


class NotCompiled:
    """The answer to a timing that needed to compile, and was not allowed to."""


@dataclass(frozen=True, eq=False)
class Batch:
    number: int
    frame: str
    runs: list[Run]
    attempt: int = 1
    on_gpu: OnGpu | None = None
    # The outcomes so far of each record whose search the worker may go on with. No other batch has
    # a run of such a record.
    searches: dict[str, Outcomes] = field(default_factory=dict)
    most_runs: int = 0  # past which it adds only what its last runs leave time for
    content: bytes = field(default=b"", repr=False)  # the packed frame's, added as it is sent

    @property
    def cores(self) -> float:
        """That its worker is worth."""
        return self.on_gpu.cores if self.on_gpu else 1.0
