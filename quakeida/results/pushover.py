"""A pushover curve, and the factors that are read from it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.layout import PUSHOVER_VARIABLES
from quakeida.common.units import GRAVITY

DEFINITIONS = {
    "peak_shear": "Vmax [N]",
    "first_yield_shear": "Vs [N], where a hinge, panel zone or fibre first yields",
    "yield_shear": "Vy [N] of the equal-area elastic-plastic fit, crossing the curve at 0.6 Vy",
    "yield_drift": "δy, the roof drift at that fit's corner",
    "ultimate_drift": "δu, where the shear has fallen to 0.8 Vmax, or else the curve's end",
    "ductility": "μ = δu / δy",
    "p695_ductility": "μT = δu / δy,eff, by FEMA P695",
    "overstrength": "Ω = Vy / Vs, by first yield",
    "design_shear": "Vd = C·W [N]",
    "design_overstrength": "Ω = Vmax / Vd, by design shear, as in FEMA P695",
    "ductility_reduction": "Rμ, by Newmark and Hall",
    "behaviour_factor": "R = Rμ·Ω, with Ω by first yield (Uang)",
    "deflection_amplification": "Cd = μ·Ω, with Ω by first yield (Uang)",
}
_REMAINING_SHARE, _SECANT_SHARE = 0.8, 0.6


@dataclass(frozen=True, eq=False)
class Pushover:
    """`DEFINITIONS` says what each factor is. One that does not apply is None."""

    frame: str
    pattern: str
    roof_drift: Floats = field(repr=False)
    base_shear: Floats = field(repr=False)
    converged: bool
    first_yield_shear: float | None
    weight: float
    height: float
    period: float
    participation: float  # C0: the first mode's, at the roof
    design_coefficient: float | None
    design_period: float | None
    across: Self | None = field(default=None, repr=False)  # along a 3D model's second axis

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        curve: dict[str, Any] = {key: np.asarray(fields[key]) for key in PUSHOVER_VARIABLES}
        if across := fields.get("across"):
            curve["across"] = cls.from_fields(across | {"frame": fields["frame"]})
        return cls(**fields | curve)

    @property
    def by_axis(self) -> dict[str, Self]:
        """Itself and any second pushover, each under the words that tell it apart."""
        if self.across is None:
            return {"": self}
        second = replace(self.across, design_coefficient=self.design_coefficient)
        return {"first axis": replace(self, across=None), "second axis": second}

    @property
    def peak_shear(self) -> float:
        return float(self.base_shear.max())

    @cached_property
    def ultimate_drift(self) -> float:
        peak, limit = int(self.base_shear.argmax()), _REMAINING_SHARE * self.peak_shear
        fallen = peak + np.flatnonzero(self.base_shear[peak:] < limit)
        if not fallen.size:
            return float(self.roof_drift[-1])
        around = [fallen[0], fallen[0] - 1]
        return float(np.interp(limit, self.base_shear[around], self.roof_drift[around]))

    @cached_property
    def _corner(self) -> tuple[float, float]:
        """δy and Vy: Vy·(δu − δy/2) is the area under the curve up to δu."""
        last = self.ultimate_drift
        drift = np.append(self.roof_drift[self.roof_drift < last], last)
        shear = np.interp(drift, self.roof_drift, self.base_shear)
        area, rising = np.trapezoid(shear, drift), np.maximum.accumulate(shear)
        strength, corner = self.peak_shear, last
        # SciPy's `fixed_point` raises if this has not settled, and here the last iterate serves.
        for _ in range(100 if area > 0 else 0):
            secant = _SECANT_SHARE * strength
            stiffness = secant / np.interp(secant, rising, drift)
            corner = last - math.sqrt(max(last**2 - 2 * area / stiffness, 0.0))
            strength = stiffness * corner
        return float(corner), float(strength)

    @property
    def yield_drift(self) -> float:
        return self._corner[0]

    @property
    def yield_shear(self) -> float:
        return self._corner[1]

    @property
    def ductility(self) -> float:
        return self.ultimate_drift / self.yield_drift if self.yield_drift else 1.0

    @property
    def p695_ductility(self) -> float:
        """δy,eff = C0·(Vmax/W)·(g/4π²)·max(T, T1)²."""
        period = max(self.period, self.design_period or 0)
        spectral = self.peak_shear / self.weight * GRAVITY * (period / (2 * math.pi)) ** 2
        return (
            self.ultimate_drift * self.height / (self.participation * spectral) if spectral else 1.0
        )

    @property
    def overstrength(self) -> float | None:
        return self.yield_shear / self.first_yield_shear if self.first_yield_shear else None

    @property
    def design_shear(self) -> float | None:
        return self.design_coefficient and self.design_coefficient * self.weight

    @property
    def design_overstrength(self) -> float | None:
        return self.design_shear and self.peak_shear / self.design_shear

    @property
    def ductility_reduction(self) -> float:
        """1 below 0.03 s, √(2μ − 1) from 0.12 to 0.5 s, μ above 1 s, and straight between."""
        equal_energy = math.sqrt(2 * self.ductility - 1)
        values = [1, equal_energy, equal_energy, self.ductility]
        return float(np.interp(self.period, [0.03, 0.12, 0.5, 1.0], values))

    @property
    def behaviour_factor(self) -> float | None:
        return self.overstrength and self.ductility_reduction * self.overstrength

    @property
    def deflection_amplification(self) -> float | None:
        return self.overstrength and self.ductility * self.overstrength

    @property
    def cautions(self) -> list[str]:
        if self.across:
            curves = self.by_axis.items()
            return [f"along the {axis}, {text}" for axis, one in curves for text in one.cautions]
        end, found = self.roof_drift[-1], []
        if not self.converged:
            found.append(f"the pushover did not converge beyond a roof drift of {end:.2%}.")
        if self.first_yield_shear is None:
            found.append(
                "nothing yields, or something yields under gravity: there is no first yield."
            )
        if self.ultimate_drift == end:
            found.append(
                f"the shear has not fallen to 80 % of its peak by a roof drift of {end:.2%}, so "
                "the ductility is only a lower bound."
            )
        return found

    @property
    def factors(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in DEFINITIONS}

    def to_dict(self) -> dict[str, Any]:
        about = {
            name: getattr(self, name)
            for name in ("frame", "pattern", "period", "weight", "converged")
        }
        curve = {"roof_drift": self.roof_drift.tolist(), "base_shear": self.base_shear.tolist()}
        across = {"across": self.by_axis["second axis"].to_dict()} if self.across else {}
        return about | self.factors | {"definitions": DEFINITIONS} | curve | across
