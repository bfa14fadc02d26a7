"""A uniform damped layer of soil on rigid rock, under shear waves that travel straight up."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.records.formats.lines import MOST_SAMPLES
from quakeida.records.record import Record, altered

# Shares of the peak: where the ringing is cut off, and how much of it may wrap round to the start.
_FAINT, _WRAPPED = 1e-3, 1e-6


class Layer(NamedTuple):
    depth: float
    vs: float
    damping: float

    @property
    def period(self) -> float:
        return 4 * self.depth / self.vs

    def transfer(self, frequencies: Floats) -> NDArray[np.complex128]:
        """The surface's motion over the rock's, 1/cos(ωH/Vs*), with Vs* = Vs·√(1 + 2iξ)."""
        phase = 2 * np.pi * frequencies * self.depth / (self.vs * np.sqrt(1 + 2j * self.damping))
        wave = np.exp(-1j * phase)  # the cosine itself overflows in a deep layer
        return 2 * wave / (1 + wave**2)

    def ringing(self, share: float) -> float:
        """The seconds that its first mode takes to decay to this share."""
        decay = (2 * np.pi / self.period * np.sqrt(1 + 2j * self.damping)).imag
        return -math.log(share) / decay


def at_surface(record: Record, layer: Layer) -> Record:
    """It goes on for as long as the layer rings. Any vertical is left as it is on rock."""
    from scipy import fft

    ringing = math.ceil((layer.period + layer.ringing(_WRAPPED)) / record.dt)
    if ringing > MOST_SAMPLES:
        raise InputError(
            f"a layer with a period of {layer.period:.3g} s and {100 * layer.damping:g} % damping "
            f"rings for too long after {record.name}. Check its depth, vs and damping."
        )
    # Damping that is the same at all frequencies lets a trace of the response come before its
    # cause. That wraps round to the far end of the padding, whose second half is dropped.
    kept = record.npts + ringing
    size = fft.next_fast_len(2 * kept, real=True)
    amplified = fft.rfft(record.acceleration, size) * layer.transfer(fft.rfftfreq(size, record.dt))
    surface = fft.irfft(amplified, size)[:kept]
    last = np.flatnonzero(np.abs(surface) > _FAINT * np.abs(surface).max())[-1]
    return altered(record, acceleration=surface[: max(last + 1, record.npts)])
