"""ViscousDamper: a nonlinear dashpot on a spring. Ḟ = K (δ̇ − v), where |v| = (|F|/C)^(1/α).

The trapezoidal rule, which is Newmark's too, gives F + (K·h/2)·v(F) = a known value.
"""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.elementary import power
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials.base import NO_LIMITS, BasicMaterial, MaterialOf, TagOf

DEFORMATION, FORCE, VELOCITY, ROWS = range(4)
_ITERATIONS = 7  # from the bound below, enough for rounding error with 0.1 ≤ α ≤ 1


@dataclass(frozen=True)
class ViscousDamper(BasicMaterial):
    names = ("ViscousDamper",)
    examples = ("ViscousDamper 1 200 4 0.5", "ViscousDamper 1 200 10 1")

    stiffness: float
    coefficient: float
    exponent: float

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, coefficient, exponent, *gap = arguments.numbers(3, 4)
        if any(gap):
            raise arguments.refuse("a gap")
        if not (stiffness > 0 and coefficient > 0 and 0.1 <= exponent <= 1):
            raise arguments.refuse("an exponent outside 0.1 to 1, or a K or C not above zero")
        return cls(stiffness, coefficient, exponent)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [self.stiffness, self.coefficient, self.exponent]

    @property
    def is_viscous(self) -> bool:
        return True

    def constants(self) -> dict[str, Any]:
        return {
            "stiffness": self.stiffness,
            "coefficient": self.coefficient,
            "exponent": self.exponent,
        }

    def initial_state(self) -> list[float]:
        return [0.0] * ROWS

    def elastic_range(self) -> tuple[float, float]:
        return NO_LIMITS

    @staticmethod
    @kernel
    def respond(
        material: Constants,
        state: Table,
        at: int,
        deformation: Value,
        commit: Mask,
        time_step: Value,
    ) -> tuple[Value, Value]:
        """A static load is so slow that the dashpot does not resist it."""
        moves, exponent = time_step > 0.0, 1.0 / material["exponent"]
        half = 0.5 * material["stiffness"] * where(moves, time_step, 1.0)
        known = load(state, at + FORCE) - half * load(state, at + VELOCITY)
        known += material["stiffness"] * (deformation - load(state, at + DEFORMATION))
        # Either term alone bounds the force, and from above Newton's method cannot overshoot.
        size = abs(known)
        force = minimum(size, material["coefficient"] * power(size / half, material["exponent"]))
        slope = half
        for _ in range(_ITERATIONS):
            force = maximum(force, 1e-30)
            flow = half * power(force / material["coefficient"], exponent)
            slope = 1.0 + exponent * flow / force
            force -= (force + flow - size) / slope
        force = where(moves, where(known < 0.0, -force, force), 0.0)
        store_if(commit, state, at + DEFORMATION, deformation)
        store_if(commit, state, at + FORCE, force)
        store_if(commit & moves, state, at + VELOCITY, (known - force) / half)
        return force, where(moves, material["stiffness"] / slope, 0.0)
