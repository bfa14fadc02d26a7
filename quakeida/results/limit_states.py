"""Limit states, and where each is first reached on an IDA curve."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakeida.common.errors import InputError, suggest, warn
from quakeida.common.units import to_g, to_ratio, to_si
from quakeida.common.usual_values import Usual, slips, usual_ratio
from quakeida.results.curves import Curve


class Demand(NamedTuple):
    variable: str
    label: str
    is_ratio: bool
    unit: str = ""  # of a threshold that is a bare number


DEMANDS = {
    "drift": Demand("peak_drift", "Peak storey drift", True),
    "residual_drift": Demand("residual_drift", "Residual storey drift", True),
    "floor_acceleration": Demand(
        "peak_floor_acceleration", "Peak floor acceleration [g]", False, "g"
    ),
    "base_shear": Demand("peak_base_shear", "Peak base shear [N]", False, "N"),
    "hinge_rotation": Demand("peak_hinge_rotation", "Peak hinge rotation [rad]", False, "rad"),
    "link_rotation": Demand("peak_link_rotation", "Peak link rotation [rad]", False, "rad"),
    "brace_ductility": Demand("peak_brace_ductility", "Peak brace ductility", False),
    "cumulative_brace_ductility": Demand(
        "cumulative_brace_ductility", "Cumulative brace ductility", False
    ),
    "damper_force": Demand("peak_damper_force", "Peak damper force [N]", False, "N"),
    "damper_stroke": Demand("peak_damper_stroke", "Peak damper stroke [m]", False, "m"),
    "bearing_displacement": Demand(
        "peak_bearing_displacement", "Peak bearing displacement [m]", False, "m"
    ),
}
COLLAPSE, PREVENTION, OCCUPANCY = "collapse", "collapse-prevention", "immediate-occupancy"
STANDARD = (COLLAPSE, PREVENTION, OCCUPANCY)
# FEMA 350's drift for moment frames, and FEMA 356's for braced ones.
_OCCUPANCY_DRIFT = {False: 0.02, True: 0.005}
_PREVENTION_DRIFT, _PREVENTION_SLOPE = 0.10, 0.2
_THRESHOLD = re.compile(r"\s*([\w -]+?)\s*(?:>=|[=>:≥])\s*(\S.*?)\s*")
# An oscillator of 1 kg, which is the default, has forces of a few newtons.
_USUAL_FORCE, _OSCILLATORS_FORCE = Usual(20_000, math.inf, "N", "kN"), 30
_USUAL_ROTATION = Usual(0, 0.5, "rad", "", "% rad")
_USUAL = {
    "residual_drift": usual_ratio(0.1),
    "floor_acceleration": Usual(0, 4, "g", "", "m/s2"),
    "base_shear": _USUAL_FORCE,
    "damper_force": _USUAL_FORCE,
    "hinge_rotation": _USUAL_ROTATION,
    "link_rotation": _USUAL_ROTATION,
    "damper_stroke": Usual(0, 1, "m", "", "mm"),
    "bearing_displacement": Usual(0, 2, "m", "", "mm"),
}


@dataclass(frozen=True)
class LimitState:
    """A collapse reaches every limit state."""

    name: str
    demand: str = "drift"
    threshold: float = math.inf
    softens: bool = False  # reached too where the curve's slope falls to 20 % of its first

    def bounds(self, curve: Curve, at_collapse: float) -> tuple[float, float]:
        """The intensity of its first crossing: twice if it is known, or else a range."""
        lower, upper = curve.capacity_bounds
        im, demand = np.append(0.0, curve.im), np.append(0.0, curve.demand)
        if lower == upper and self.threshold < at_collapse < math.inf:
            im, demand = np.append(im, upper), np.append(demand, at_collapse)
        crossings = []
        if (over := np.flatnonzero(demand >= self.threshold)).size:
            around = slice(over[0] - 1, over[0] + 1)
            crossings.append(np.interp(self.threshold, demand[around], im[around]))
        if self.softens and im.size > 2:
            # A curve that weaves back has stiffened, and does not count.
            soft = _PREVENTION_SLOPE * np.diff(demand) > demand[1] / im[1] * np.diff(im)
            crossings += im[:-1][soft][:1].tolist()
        return (float(min(crossings)),) * 2 if crossings else (lower, upper)


def choose_demand(name: str) -> str:
    plain = name.lower().replace("-", "_").replace(" ", "_").removeprefix("peak_")
    if plain not in DEMANDS:
        raise InputError(f"There is no demand '{name}'. {suggest(name, DEMANDS)}")
    return plain


def parse(text: str, is_braced: bool) -> LimitState:
    name = str(text).strip().lower().replace("_", "-").replace(" ", "-")
    if name == COLLAPSE:
        return LimitState(COLLAPSE)
    if name in (PREVENTION, "cp"):
        return LimitState(PREVENTION, threshold=_PREVENTION_DRIFT, softens=True)
    if name in (OCCUPANCY, "io"):
        return LimitState(OCCUPANCY, threshold=_OCCUPANCY_DRIFT[is_braced])
    match = _THRESHOLD.fullmatch(" ".join(str(text).split()))
    if match is None:
        raise InputError(
            f"There is no limit state '{text}'. {suggest(name, STANDARD)} A threshold is written "
            "like drift=0.02, residual_drift=0.5% or base_shear=1500kN."
        )
    demand = choose_demand(match[1])
    try:
        value = _threshold(match[2], DEMANDS[demand].unit)
    except InputError as error:
        raise InputError(f"The limit state of {demand}: {error}.") from None
    if value <= 0 or (DEMANDS[demand].is_ratio and value >= 0.5):
        raise InputError(
            f"'{text}': a threshold is above zero, and a drift is a ratio: 0.02 or 2%."
        )
    if demand != "base_shear" or value > _OSCILLATORS_FORCE:
        for caution in slips({demand: match[2]}, _USUAL).values():
            warn(f"The limit state of {caution}")
    return LimitState(f"{demand}={value:g}", demand, value)


def _threshold(text: str, unit: str) -> float:
    if unit == "g":
        return to_g(text)
    return to_si(text, unit) if unit else to_ratio(text)
