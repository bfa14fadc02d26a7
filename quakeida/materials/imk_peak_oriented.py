"""IMKPeakOriented and IMKPinching: Ibarra–Medina–Krawinkler hinges that reload towards a peak.

After Ibarra, Medina and Krawinkler (2005) and Lignos and Krawinkler (2011, 2012). This file reads
their arguments. `peak_oriented_loops.py` has the rules, which they share.
"""

from dataclasses import dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials import peak_oriented_loops as loops
from quakeida.materials.base import BasicMaterial, MaterialOf, TagOf
from quakeida.materials.imk_bilin import Backbone, Deterioration

_SYMMETRIC = "1 400 0.03 0.1 0.2 1 1.2 0.4 0.03 0.1 0.2 1 1.2 0.4"
_ASYMMETRIC = "1 300 0.03 0.1 0.2 1 1.2 0.1 0.02 0.12 0.15 0.8 1.1 0.3"


@dataclass(frozen=True)
class IMKPeakOriented(BasicMaterial):
    names = ("IMKPeakOriented",)
    examples = (
        f"IMKPeakOriented {_SYMMETRIC} 1 1 1 1 1 1 1 1 1 1",
        f"IMKPeakOriented {_ASYMMETRIC} 6 5 0 7 1.3 1.1 1 2 0.5 0.8",
    )
    is_piecewise_linear = True

    stiffness: float
    positive: Backbone
    negative: Backbone
    losses: tuple[Deterioration, ...]  # of strength, the cap, reloading and unloading

    respond = staticmethod(loops.respond)

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        return cls(*_read_hinge(arguments.numbers(23), arguments))

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        numbers = [self.stiffness]
        for side in (self.positive, self.negative):
            numbers += [side.plastic_rotation, side.post_capping_rotation, side.ultimate_rotation]
            numbers += [side.strength, side.capping_ratio, side.residual_ratio]
        numbers += [loss.capacity for loss in self.losses] + [loss.exponent for loss in self.losses]
        return [*numbers, self.positive.deterioration_rate, self.negative.deterioration_rate]

    def constants(self) -> dict[str, Any]:
        return {
            "stiffness": self.stiffness,
            "flexibility": 1 / self.stiffness,
            "positive": loops.side_constants(self.positive),
            "negative": loops.side_constants(self.negative),
            "energy": [loss.capacity * self.positive.strength for loss in self.losses],
            "exponent": [loss.exponent for loss in self.losses],
            "pinches": 0.0,
            "pinch_moment": 1.0,
            "pinch_rotation": 0.0,
        }

    def initial_state(self) -> list[float]:
        return loops.initial_state(self.stiffness, self.positive, self.negative)

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative.strength / self.stiffness, self.positive.strength / self.stiffness


@dataclass(frozen=True)
class IMKPinching(IMKPeakOriented):
    names = ("IMKPinching",)
    examples = (
        f"IMKPinching {_SYMMETRIC} 1 1 1 1 1 1 1 1 1 1 0.5 0.5",
        f"IMKPinching {_ASYMMETRIC} 6 5 7 0 1.3 1.1 1.2 1 0.5 0.8 0.25 0.7",
    )
    is_piecewise_linear = True

    pinch_moment: float  # κF
    pinch_rotation: float  # κD

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        *numbers, of_moment, of_rotation = arguments.numbers(25)
        if not (0 < of_moment <= 1 and 0 <= of_rotation <= 1):
            raise arguments.refuse("a κF of zero, or a κF or a κD outside 0 to 1")
        return cls(*_read_hinge(numbers, arguments), of_moment, of_rotation)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        return [*super().to_opensees(tag_of), self.pinch_moment, self.pinch_rotation]

    def constants(self) -> dict[str, Any]:
        return super().constants() | {
            "pinches": 1.0,
            "pinch_moment": self.pinch_moment,
            "pinch_rotation": self.pinch_rotation,
        }


def _read_hinge(
    numbers: list[float], arguments: Arguments
) -> tuple[float, Backbone, Backbone, tuple[Deterioration, ...]]:
    stiffness = numbers[0]
    # OpenSees takes the negative side's rotations and yield moment with either sign.
    magnitudes = [*map(abs, numbers[7:11]), *numbers[11:13]]
    positive = _read_backbone(stiffness, numbers[1:7], numbers[21], arguments)
    negative = _read_backbone(stiffness, magnitudes, numbers[22], arguments)
    losses = tuple(map(Deterioration, numbers[13:17], numbers[17:21]))
    for loss in losses:
        if loss.capacity < 0 or not 0 < loss.exponent < 4:
            raise arguments.refuse("a Λ below zero, or a c that is not between 0 and 4")
        if loss.capacity == 0 and loss.exponent != 1:
            raise arguments.refuse("a Λ of zero whose c is not 1")
    return stiffness, positive, negative, losses


def _read_backbone(
    stiffness: float, numbers: list[float], rate: float, arguments: Arguments
) -> Backbone:
    plastic, post_capping, ultimate, strength, capping, residual = numbers
    if min(stiffness, *numbers[:4]) <= 0:
        raise arguments.refuse("a stiffness, a strength or a rotation that is not above zero")
    if capping < 1 or not 0 <= residual <= 1:
        raise arguments.refuse("a cap below the yield moment, or a residual outside 0 to 1")
    if (capping - 1) * strength >= stiffness * plastic:
        raise arguments.refuse("a hardening slope that is not below the elastic one")
    if not 0 <= rate <= 1:
        raise arguments.refuse("a D outside 0 to 1")
    return Backbone(strength, capping, residual, plastic, post_capping, ultimate, rate)
