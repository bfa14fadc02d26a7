"""What the store keeps of a run."""

from typing import Any

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.layout import ACROSS_VARIABLES, HISTORY_VARIABLES, MEMBER_HISTORIES
from quakeida.common.outcomes import Status
from quakeida.store.histories import History
from quakeida.workers.batch import Response

SHORTEST_TAIL = 2  # in first periods


def summarise(response: Response, tail_steps: int, steps_per_period: float) -> dict[str, Any]:
    values: dict[str, Any] = {"status": int(response.status)}
    if response.status == Status.FAILED:
        return values
    if response.across:
        across = summarise(response.across, tail_steps, steps_per_period)
        values |= {
            f"{name}_y": one for name, one in across.items() if f"{name}_y" in ACROSS_VARIABLES
        }
    values |= response.demands
    values["peak_drift"] = _peaks(response.drift)
    values["peak_floor_acceleration"] = _peaks(response.floor_acceleration)
    values["peak_base_shear"] = float(np.abs(response.base_shear).max())
    values["cut_steps"], values["samples"] = response.cut_steps, len(response.history)
    shortest = round(SHORTEST_TAIL * steps_per_period)
    if response.status == Status.COMPLETED and tail_steps >= shortest > 0:
        swinging = response.drift[-max(tail_steps // 2, shortest) - 1 :]
        values["residual_drift"] = residual(swinging).tolist()
    return values


def history_of(response: Response, time_step: float) -> History:
    demands = {name: getattr(response, name) for name in HISTORY_VARIABLES if name != "time"}
    if response.across:
        demands |= {f"{name}_y": getattr(response.across, name) for name in demands}
    if response.members is not None:
        demands |= dict(zip(MEMBER_HISTORIES, np.moveaxis(response.members, 2, 0), strict=True))
    return {"time": np.arange(len(response.history)) * time_step} | demands


def _peaks(history: Floats) -> list[float]:
    return np.abs(history.T, order="C").max(axis=1).tolist()  # quicker than down narrow rows


def residual(drift: Floats) -> Floats:
    """The centre of a free vibration: its mean under a Hann window.

    A lightly damped frame is still swinging when the tail ends, so its last drift would not do.
    """
    weights = np.hanning(len(drift))[:, None]
    return np.abs((weights * drift).sum(axis=0) / weights.sum())
