"""What the store keeps of a run: its EDPs and its time histories."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from quakeida.common import demands
from quakeida.common.layout import ACROSS_VARIABLES, MEMBER_HISTORIES
from quakeida.common.outcomes import Status
from quakeida.store.histories import History
from quakeida.workers.engine import Response

SHORTEST_TAIL = 2  # in first periods


def summarise(
    response: Response,
    tail_steps: int,
    steps_per_period: float,
    storey_heights: Sequence[float] = (1.0,),
) -> dict[str, Any]:
    """The heights may be left out only for a single storey."""
    values: dict[str, Any] = {"status": int(response.status)}
    if response.status == Status.FAILED:
        return values
    if response.across:
        across = summarise(response.across, tail_steps, steps_per_period, storey_heights)
        values |= {
            f"{name}_y": one for name, one in across.items() if f"{name}_y" in ACROSS_VARIABLES
        }
    values |= response.demands
    if response.twist is not None:
        values[demands.DEMANDS["twist"].variable] = demands.peak(response.twist).tolist()
    values["cut_steps"], values["samples"] = response.cut_steps, len(response.history)
    shortest = round(SHORTEST_TAIL * steps_per_period)
    has_tail = response.status == Status.COMPLETED and tail_steps >= shortest > 0
    for demand, source in demands.from_histories():
        history = getattr(response, source.history)
        if source.of_roof:
            history = demands.roof_drift(history, storey_heights)
        if source.in_free_vibration:
            if not has_tail:
                continue
            history = history[-max(tail_steps // 2, shortest) - 1 :]
        values[demand.variable] = np.asarray(source.reduce(history)).tolist()
    return values


def history_of(response: Response, time_step: float) -> History:
    found = {name: getattr(response, name) for name in demands.HISTORIES}
    if response.across:
        found |= {f"{name}_y": getattr(response.across, name) for name in demands.HISTORIES}
    if response.twist is not None:
        found["twist"] = response.twist
    if response.members is not None:
        found |= dict(zip(MEMBER_HISTORIES, np.moveaxis(response.members, 2, 0), strict=True))
    return {"time": np.arange(len(response.history)) * time_step} | found
