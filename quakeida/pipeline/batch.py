"""The runs of one frame that a worker is given together."""

from dataclasses import dataclass, field

from quakeida.pipeline.search import Outcomes

Run = tuple[str, float]  # record and level


@dataclass(frozen=True)
class Batch:
    number: int
    frame: str
    runs: list[Run]
    attempt: int = 1
    gpu: int | None = None
    # The outcomes so far of each record whose search the worker may go on with. No other batch has
    # a run of such a record.
    searches: dict[str, Outcomes] = field(default_factory=dict)
    most_runs: int = 0  # past which it adds only what its last runs leave time for
