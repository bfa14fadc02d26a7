"""How fast a GPU and a CPU core were found to be on one frame, and what a batch will then take."""

from collections.abc import Sequence
from typing import NamedTuple


def steps_in_sequence(steps: Sequence[float], width: int) -> float:
    """That the busiest warp makes, at the most, if the longest runs start first."""
    return sum(sorted(steps, reverse=True)[::width])


class Pace(NamedTuple):
    """In seconds for a time step."""

    at_width: dict[int, float]  # of all the runs together, by how many the GPU holds at once
    on_a_core: float  # of one run, with all the lanes in use
    storing: float = 0.0  # of one of the GPU's runs, by its worker

    def best_width(self, steps: Sequence[float]) -> int:
        """For runs of these lengths."""
        return min(self.at_width, key=lambda width: self._kernel_seconds(steps, width))

    def gpu_seconds(self, steps: Sequence[float]) -> float:
        return self._kernel_seconds(steps, self.best_width(steps)) + self.storing * sum(steps)

    def core_seconds(self, steps: float) -> float:
        return self.on_a_core * steps

    def cores(self, width: int) -> float:
        """That the GPU is worth at that width."""
        return self.core_seconds(width) / self.gpu_seconds([1.0] * width)

    @property
    def most_cores(self) -> float:
        return max(map(self.cores, self.at_width))

    def steps_within(self, seconds: float, longest: float) -> float:
        """About how many the GPU can make, in runs of which none is longer than this."""
        most = 0.0
        for width, each in self.at_width.items():
            if (spare := seconds - each * longest) >= 0:
                steps = seconds / (each / width + self.storing)
                most = max(most, min(steps, spare / self.storing if self.storing else steps))
        return most

    def scaled(self, gpu: float, core: float) -> "Pace":
        """With the times of each multiplied so."""
        at_width = {width: gpu * each for width, each in self.at_width.items()}
        return Pace(at_width, core * self.on_a_core, gpu * self.storing)

    def _kernel_seconds(self, steps: Sequence[float], width: int) -> float:
        return self.at_width[width] * steps_in_sequence(steps, width)
