"""A pushover curve, and the factors that are read from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.common.layout import PUSHOVER_VARIABLES
from quakeida.common.units import GRAVITY
from quakeida.results.limit_states import LimitState
from quakeida.results.pushover_limits import (
    COLLAPSE_DRIFT,
    END_OF_PUSH,
    LIMIT,
    NON_CONVERGENCE,
    STRENGTH_LOSS,
    Ultimate,
    crossing,
)

DEFINITIONS = {
    "peak_shear": "Vmax [N], the largest up to δu",
    "first_yield_shear": "Vs [N], where a hinge, panel zone or fibre first yields",
    "yield_shear": "Vy [N] of the equal-area elastic-plastic fit, crossing the curve at 0.6 Vy",
    "yield_drift": "δy, the roof drift at that fit's corner",
    "ultimate_drift": "δu, at 0.8 Vmax, the collapse drift, a limit or the curve's end",
    "ductility": "μ = δu / δy",
    "p695_ductility": "μT = δu / δy,eff, by FEMA P695",
    "overstrength": "Ω = Vy / Vs, by first yield",
    "design_shear": "Vd = C·W [N]",
    "design_overstrength": "Ω = Vmax / Vd, by design shear, as in FEMA P695",
    "ductility_reduction": "Rμ, by Newmark and Hall",
    "behaviour_factor": "R = Rμ·Ω, with Ω by first yield (Uang)",
    "deflection_amplification": "Cd = μ·Ω, with Ω by first yield (Uang)",
}
FORCES = ("peak_shear", "first_yield_shear", "yield_shear", "design_shear")
DRIFTS = ("yield_drift", "ultimate_drift")
_REMAINING_SHARE, _SECANT_SHARE = 0.8, 0.6
_ROUNDING = 1e-6
_GOVERNING = ("governed_by", "governing_limit", "governing_storey", "governing_member")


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
    storey_drift: Floats | None = field(default=None, repr=False)  # by step and storey
    # These two are as docs/store.md describes them.
    envelopes: Mapping[str, Mapping[str, list[Any]]] = field(default_factory=dict, repr=False)
    overloaded_columns: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    collapse_drift: float | None = None
    limits: tuple[LimitState, ...] = ()

    @classmethod
    def from_fields(cls, fields: dict[str, Any]) -> Self:
        arrays = fields.keys() & PUSHOVER_VARIABLES.keys()
        curve: dict[str, Any] = {key: np.asarray(fields[key]) for key in arrays}
        if across := fields.get("across"):
            curve["across"] = cls.from_fields(across | {"frame": fields["frame"]})
        return cls(**fields | curve)

    def _limited(self, collapse_drift: float, limits: tuple[LimitState, ...] = ()) -> Self:
        """With δu at these at the latest. Refuses a limit that it cannot be held to."""
        for limit in limits:
            if (reached := self._reaches(limit)) and reached.drift == 0:
                raise InputError(
                    f"{self.frame}: {limit.name} is reached under gravity alone"
                    f"{_place(reached)}. Check the limit and its unit."
                )
        across = self.across and self.across._limited(collapse_drift, limits)
        return replace(self, collapse_drift=collapse_drift, limits=limits, across=across)

    def _reaches(self, limit: LimitState) -> Ultimate | None:
        sizes = self._sizes(limit.demand)
        if (found := crossing(self.roof_drift, sizes, limit.threshold)) is None:
            return None
        drift, step, column = found
        storey, member = column + 1 if limit.demand == "drift" else None, None
        if envelope := self.envelopes.get(limit.demand):
            _, storey, member = [one for one in envelope["where"] if one[0] <= step][-1]
        return Ultimate(drift, LIMIT, limit.name, storey, member)

    def _sizes(self, demand: str) -> Floats:
        """By step: in each storey for the drift, and otherwise in one column."""
        if demand == "roof_drift":
            return self.roof_drift[:, None]
        if self.storey_drift is None:
            raise InputError(
                f"{self.frame}: its pushover was stored without the storeys' drifts and the "
                f"members' demands, so {demand} cannot limit it. Give the limit to `quakeida "
                "pushover`, or run the frame again with --redo."
            )
        if demand == "drift":
            return np.abs(self.storey_drift)
        if demand not in self.envelopes:
            known = ", ".join(["drift", "roof_drift", *self.envelopes])
            raise InputError(f"{self.frame} has no {demand} to limit. It has {known}.")
        return np.array(self.envelopes[demand]["largest"])[:, None]

    @property
    def by_axis(self) -> dict[str, Self]:
        """Itself and any second pushover, each under the words that tell it apart."""
        if self.across is None:
            return {"": self}
        second = replace(self.across, design_coefficient=self.design_coefficient)
        return {"first axis": replace(self, across=None), "second axis": second}

    @cached_property
    def _end(self) -> Ultimate:
        """Of the part of the curve that counts. In a tie, the earliest of these is named."""
        ends = [self._reaches(limit) for limit in self.limits]
        if self.collapse_drift is not None:
            # No storey's drift is known in an older store, but some storey has at least the roof's.
            demand = "roof_drift" if self.storey_drift is None else "drift"
            reached = self._reaches(LimitState(COLLAPSE_DRIFT, demand, self.collapse_drift))
            ends.append(reached and reached._replace(criterion=COLLAPSE_DRIFT, limit=None))
        last = float(self.roof_drift[-1])
        ends.append(Ultimate(last, END_OF_PUSH if self.converged else NON_CONVERGENCE))
        return min(filter(None, ends), key=lambda one: one.drift)

    def _up_to(self, last: float) -> tuple[Floats, Floats]:
        drift = np.append(self.roof_drift[self.roof_drift < last], last)
        return drift, np.interp(drift, self.roof_drift, self.base_shear)

    @cached_property
    def peak_shear(self) -> float:
        """Strength that the frame gains only beyond a limit cannot be counted on."""
        return float(self._up_to(self._end.drift)[1].max())

    @cached_property
    def _ultimate(self) -> Ultimate:
        drift, shear = self._up_to(self._end.drift)
        peak, limit = int(shear.argmax()), _REMAINING_SHARE * self.peak_shear
        fallen = peak + np.flatnonzero(shear[peak:] < limit)
        if not fallen.size:
            return self._end
        around = [fallen[0], fallen[0] - 1]
        return Ultimate(float(np.interp(limit, shear[around], drift[around])), STRENGTH_LOSS)

    @property
    def ultimate_drift(self) -> float:
        return self._ultimate.drift

    @property
    def governed_by(self) -> str:
        """What set δu: strength-loss, collapse-drift, limit, end-of-push or non-convergence."""
        return self._ultimate.criterion

    @property
    def governing_limit(self) -> str | None:
        return self._ultimate.limit

    @property
    def governing_storey(self) -> int | None:
        """From 1."""
        return self._ultimate.storey

    @property
    def governing_member(self) -> str | None:
        return self._ultimate.member

    @property
    def governed_in_words(self) -> str:
        collapse = f"the collapse drift of {100 * (self.collapse_drift or 0):g} %"
        return {
            STRENGTH_LOSS: "a 20 % loss of strength",
            COLLAPSE_DRIFT: collapse + " at the roof" * (self.storey_drift is None),
            LIMIT: f"the limit {self.governing_limit}",
            END_OF_PUSH: "the end of the push",
            NON_CONVERGENCE: "non-convergence",
        }[self.governed_by] + _place(self._ultimate)

    @property
    def _yields_too_late(self) -> bool:
        """Whether a limit ends the curve while it is still rising to its first yield."""
        if not self.first_yield_shear or self.governed_by not in (LIMIT, COLLAPSE_DRIFT):
            return False
        # A brace may buckle between two steps, so Vs above Vmax is not enough to tell.
        is_rising = (np.diff(self._up_to(self.ultimate_drift)[1]) > 0).all()
        return bool(is_rising) and self.first_yield_shear > self.peak_shear * (1 + _ROUNDING)

    @cached_property
    def _corner(self) -> tuple[float, float]:
        """δy and Vy: Vy·(δu − δy/2) is the area under the curve up to δu."""
        last = self.ultimate_drift
        drift, shear = self._up_to(last)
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
        if not self.first_yield_shear or self._yields_too_late:
            return None
        return self.yield_shear / self.first_yield_shear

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
        if self._yields_too_late:
            found.append(
                f"nothing has yielded by {self.governed_in_words}, so there is no overstrength "
                "by first yield."
            )
        if self.governed_by in (END_OF_PUSH, NON_CONVERGENCE):
            found.append(
                f"the shear has not fallen to 80 % of its peak by a roof drift of {end:.2%}, so "
                "the ductility is only a lower bound."
            )
        if self.storey_drift is None and self.collapse_drift is not None:
            found.append(
                "the storeys' drifts were not stored with this pushover, so only the roof's is "
                "held to the collapse drift, and the ductility may be too large. `quakeida "
                "pushover` gives it with the storeys' drifts."
            )
        return found + self._column_cautions

    @property
    def _column_cautions(self) -> list[str]:
        """Unlike the others, these bear on the frame's time histories too."""
        if self.across:
            curves = self.by_axis.items()
            return [f"along the {a}, {text}" for a, one in curves for text in one._column_cautions]
        last = self.ultimate_drift
        return [
            f"{one['column']} reaches an axial force of {one['axial_ratio']:.2f} Py in the "
            f"pushover, and its hinges were set for {one['gravity_ratio']:.2f} Py. That force "
            f"would take {100 * one['strength_loss']:.0f} % of their bending strength, which the "
            'model does not follow. Set columns.hinges = "fibre".'
            for one in self.overloaded_columns
            if self.roof_drift[one["step"]] <= last
        ][-1:]

    @property
    def factors(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in DEFINITIONS}

    def to_dict(self) -> dict[str, Any]:
        names = ("frame", "pattern", "period", "weight", "converged", "collapse_drift")
        about = {name: getattr(self, name) for name in names}
        about["limits"] = [limit.name for limit in self.limits]
        governing = {name: getattr(self, name) for name in _GOVERNING}
        curve = {
            "roof_drift": self.roof_drift.tolist(),
            "base_shear": self.base_shear.tolist(),
            "storey_drift": None if self.storey_drift is None else self.storey_drift.tolist(),
        }
        across = {"across": self.by_axis["second axis"].to_dict()} if self.across else {}
        return about | self.factors | governing | {"definitions": DEFINITIONS} | curve | across


def _place(end: Ultimate) -> str:
    if end.member:
        return f" at {end.member}"
    return f" in storey {end.storey}" if end.storey else ""
