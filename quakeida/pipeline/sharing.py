"""How many runs a GPU takes, by measured rates, so that it ends when the other workers do.

A GPU costs a core, since its worker could be running analyses itself. So it takes a batch only if
it is faster at that batch than a core, and its worker is otherwise one more CPU.
"""

import bisect
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from quakeida.workers.native.gpu.pace import Pace

LEAST_GAIN = 1.25  # on a core. The timing is no surer than this.
_LATENESS = 1.05  # beside the CPUs alone, at which a GPU gives its runs back
_BISECTIONS = 40


class OtherGpu(NamedTuple):
    pace: Pace
    busy_seconds: float  # until it is free


class Share(NamedTuple):
    runs: int
    width: int
    seconds: float  # that it should take
    most_seconds: float  # for the kernel, beyond which the CPUs alone would have done as well


def share(
    pace: Pace,
    ready: Sequence[int],
    waiting_seconds: float,
    cpu_workers: int | None,
    others: Sequence[OtherGpu] = (),
) -> Share | None:
    """Of the first of the `ready` runs, which are given by their steps.

    `waiting_seconds` is what one core would take over all the runs that can be made now and that no
    GPU has. `cpu_workers` leaves out the GPUs' own, and is None if only GPUs may work.
    """
    gpus, longest = [OtherGpu(pace, 0.0), *others], max(ready)

    def core_seconds_within(seconds: float) -> float:
        total = (cpu_workers or 0) * seconds
        for own_pace, busy_seconds in gpus:
            left = max(seconds - busy_seconds, 0.0)
            on_the_gpu = pace.core_seconds(own_pace.steps_within(left, longest))
            total += on_the_gpu if cpu_workers is None else max(on_the_gpu, left)
        return total

    end = _first_time(lambda seconds: core_seconds_within(seconds) >= waiting_seconds)
    counts = range(1, len(ready) + 1)
    count = bisect.bisect_right(counts, end, key=lambda n: pace.gpu_seconds(ready[:n]))
    steps = ready[: max(count, 1)]
    seconds, on_a_core = pace.gpu_seconds(steps), pace.core_seconds(sum(steps))
    if cpu_workers is None:
        return Share(len(steps), pace.best_width(steps), seconds, math.inf)
    if not count or on_a_core < LEAST_GAIN * seconds:
        return None
    on_all_cores = waiting_seconds / (cpu_workers + len(gpus))
    most_seconds = _LATENESS * min(on_a_core, on_all_cores) - pace.storing * sum(steps)
    return Share(count, pace.best_width(steps), seconds, most_seconds)


def _first_time(is_enough: Callable[[float], bool]) -> float:
    """Or a little after it, so that rounding leaves no run out."""
    too_soon, enough = 0.0, 1.0
    while not is_enough(enough):
        too_soon, enough = enough, 2 * enough
    for _ in range(_BISECTIONS):
        middle = (too_soon + enough) / 2
        too_soon, enough = (too_soon, middle) if is_enough(middle) else (middle, enough)
    return enough * (1 + 1e-9)
