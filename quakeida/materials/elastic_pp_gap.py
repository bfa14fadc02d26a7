"""ElasticPPGap: a bilinear spring that bears in one direction only, once its gap has closed.

What it has yielded adds to the gap. With "damage" that stays as slack. Without, the gap closes
again as the strain goes back, like a wedge that drops into it.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    invert,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf

STRAIN, GAP, ROWS = range(3)  # the gap is measured in the direction in which it bears


@dataclass(frozen=True)
class ElasticPPGap(BasicMaterial):
    """The defaults are those of a plate wall's strip."""

    names = ("ElasticPPGap",)
    examples = (
        "ElasticPPGap 1 500 1 0 0.01 damage",
        "ElasticPPGap 1 500 -1 -0.0003 0.02; Elastic 2 50; Parallel 3 1 2",
        "ElasticPPGap 1 500 -2 0 -0.002 damage",
    )
    is_piecewise_linear = True

    stiffness: float  # once the gap has closed
    strength: float  # negative in compression, as the gap then is
    hardening: float
    gap: float = 0.0
    has_damage: bool = True
    is_strip: bool = True

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, strength, gap, *rest = arguments.numbers(3, 4)
        hardening, word = sum(rest), arguments.word() if arguments.left else ""
        if stiffness <= 0 or not strength or hardening >= 1:
            raise arguments.refuse("an E not above zero, an Fy of zero or an eta of 1 or more")
        if -gap * stiffness / strength > 1:
            raise arguments.refuse("a gap so far closed that it has yielded at rest")
        has_damage = word in ("damage", "Damage")  # OpenSees takes any other word for "noDamage"
        return cls(stiffness, strength, hardening, gap, has_damage, is_strip=False)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        word = "damage" if self.has_damage else "noDamage"
        return [self.stiffness, self.strength, self.gap, self.hardening, word]

    @property
    def _direction(self) -> float:
        return math.copysign(1.0, self.strength)

    def constants(self) -> dict[str, Any]:
        gap, slope = self._direction * self.gap, self.hardening * self.stiffness
        flat = FLAT * self.stiffness
        return {
            "direction": self._direction,
            "stiffness": self.stiffness,
            "gap": gap,
            "has_damage": self.has_damage,
            "slope": slope,
            "intercept": (1 - self.hardening) * abs(self.strength) - slope * gap,
            "yield_tangent": slope if abs(slope) > flat else flat,
            # A contact may be all but rigid, and while it is open it must not move the periods.
            "open_tangent": flat if self.is_strip else FLAT * flat,
        }

    def initial_state(self) -> list[float]:
        return [0.0, self._direction * self.gap]

    def elastic_range(self) -> tuple[float, float]:
        limit = self.gap + self.strength / self.stiffness
        return (-math.inf, limit) if self.strength > 0 else (limit, math.inf)

    def tangent_at_rest(self) -> float | None:
        """A small sway either way pulls half of a wall's strips, so each counts half."""
        return self.stiffness / 2 if self.is_strip else None

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        direction = material["direction"]
        travel, last = direction * strain, direction * load(state, at + STRAIN)
        gap = load(state, at + GAP)
        elastic = material["stiffness"] * (travel - gap)
        limit = material["intercept"] + material["slope"] * travel
        # Where it last yielded, it is beyond the limit only by rounding, and would unload.
        yields, is_open = (elastic > limit) & ((travel > last) | (gap == last)), elastic < 0.0
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit & yields, state, at + GAP, travel - limit / material["stiffness"])
        if not material["has_damage"]:
            closes = is_open & invert(yields) & (travel > material["gap"])
            store_if(commit & closes, state, at + GAP, travel)
        # As in OpenSees, a softening branch goes on through zero.
        stress = where(yields, limit, maximum(minimum(elastic, limit), 0.0))
        tangent = where(is_open, material["open_tangent"], material["stiffness"])
        return direction * stress, where(yields, material["yield_tangent"], tangent)
