"""The isotropic hardening of Steel01 and Steel02 (Filippou, Popov and Bertero, 1983)."""

from typing import NamedTuple

from quakeida.kernels.elementary import power
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, where

_EXPONENT = 0.8


class IsotropicHardening(NamedTuple):
    """The strength grows by gain × (range of strain / (2·span·εy))^0.8. These are a1 to a4."""

    compression_gain: float
    compression_span: float
    tension_gain: float
    tension_span: float


def read(numbers: list[float]) -> IsotropicHardening | None:
    return IsotropicHardening(*numbers) if any(numbers[::2]) else None


def constants(rule: IsotropicHardening | None, yield_strain: float) -> dict[str, float]:
    """The gains are the factors on (range of strain)^0.8."""
    compression = tension = 0.0
    if rule is not None:
        compression = (
            rule.compression_gain / (2 * rule.compression_span * yield_strain) ** _EXPONENT
        )
        tension = rule.tension_gain / (2 * rule.tension_span * yield_strain) ** _EXPONENT
    return {"isotropic": rule is not None, "compression_gain": compression, "tension_gain": tension}


@kernel
def factor(material: Constants, strain_range: Value, in_tension: Mask) -> Value:
    """On the strength ahead, once the reversals so far span `strain_range`."""
    gain = where(in_tension, material["tension_gain"], material["compression_gain"])
    return 1.0 + gain * power(strain_range, _EXPONENT)
