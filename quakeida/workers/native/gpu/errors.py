"""How a GPU's work ends early."""

import contextlib
from collections.abc import Iterator


class GpuError(Exception):
    """The GPU is at fault, and the runs are not."""


class TooSlowError(Exception):
    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds  # that the whole batch would have taken


@contextlib.contextmanager
def blaming_the_gpu() -> Iterator[None]:
    """An error of its own class would need CUDA's libraries on the driver too."""
    try:
        yield
    except (GpuError, TooSlowError):
        raise
    except Exception as error:
        lines = str(error).strip().splitlines()
        raise GpuError(f"{type(error).__name__}: {' '.join(lines[:2])[:300]}") from None


def is_out_of_memory(error: Exception) -> bool:
    """CuPy's error is a MemoryError, and a launch's names the driver's code."""
    return isinstance(error, MemoryError) or "OUT_OF_MEMORY" in str(error)
