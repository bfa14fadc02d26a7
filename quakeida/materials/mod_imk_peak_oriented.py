"""ModIMKPeakOriented: OpenSees's older peak-oriented Ibarra–Medina–Krawinkler hinge.

After Ibarra, Medina and Krawinkler (2005) and Lignos and Krawinkler (2012). This file reads its
arguments, and `mod_imk_loops.py` has its rules.

With an nFactor n, the arguments describe a whole member. The hinge is then n + 1 times as stiff as
that member, and the elastic element in series with it has the rest of the flexibility.
"""

from dataclasses import astuple, dataclass
from typing import Any, Self

from quakeida.common.arguments import Arguments
from quakeida.materials import mod_imk_loops as loops
from quakeida.materials.base import BasicMaterial, MaterialOf, TagOf

_NEVER_SPENT = 1e300  # the energy of a mode that is switched off


@dataclass(frozen=True)
class MemberBackbone:
    """The monotonic curve in one direction, in magnitudes."""

    hardening_ratio: float  # as
    strength: float  # My
    plastic_rotation: float  # θp, from yield to the cap
    post_capping_rotation: float  # θpc, from the cap to zero moment
    residual_ratio: float  # Mr / My
    ultimate_rotation: float  # θu
    deterioration_rate: float  # D


@dataclass(frozen=True)
class ModIMKPeakOriented(BasicMaterial):
    names = ("ModIMKPeakOriented",)
    examples = (
        "ModIMKPeakOriented 1 400 0.02 0.015 1 -0.8 1 1 0 0 1 1 1 1"
        " 0.03 0.02 0.1 0.12 0.2 0.1 0.2 0.15 1 1",
        "ModIMKPeakOriented 1 100 0.05 0.04 1 -0.8 3 2 4 3 1 1 1 1"
        " 0.03 0.02 0.1 0.12 0.2 0.1 0.2 0.15 0.5 0.8 3",
    )
    is_piecewise_linear = True

    member_stiffness: float  # K0
    positive: MemberBackbone
    negative: MemberBackbone
    capacities: tuple[float, ...]  # Λ of strength, the cap, reloading and unloading
    stiffness_factor: float = 0.0  # n

    respond = staticmethod(loops.respond)

    @property
    def stiffness(self) -> float:  # type: ignore[override]
        return (self.stiffness_factor + 1) * self.member_stiffness

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, *numbers = arguments.numbers(23, 24)
        capacities, exponents, factor = numbers[4:8], numbers[8:12], sum(numbers[22:])
        pairs = [*numbers[:3], -numbers[3], *numbers[12:22]]
        sides = MemberBackbone(*pairs[::2]), MemberBackbone(*pairs[1::2])
        if stiffness <= 0 or min(factor, *capacities) < 0:
            raise arguments.refuse("a K0 that is not above zero, or a Λ or an nFactor below zero")
        if capacities[loops.OF_CAP] == 0:
            raise arguments.refuse("a Lamda_C of zero, which breaks OpenSees's hinge in one cycle")
        if any(c != 1 for c, capacity in zip(exponents, capacities, strict=True) if capacity):
            raise arguments.refuse("a c other than 1")
        for side in sides:
            if min(side.strength, side.plastic_rotation, side.post_capping_rotation) <= 0:
                raise arguments.refuse("a yield moment or a rotation of the wrong sign, or zero")
            shares = side.hardening_ratio, side.residual_ratio, side.deterioration_rate
            if min(shares) < 0 or max(shares) > 1 or side.hardening_ratio == 1:
                raise arguments.refuse("a hardening ratio, a residual or a D outside 0 to 1")
            if side.ultimate_rotation <= side.strength / stiffness:
                raise arguments.refuse("an ultimate rotation that is not beyond yield")
        return cls(stiffness, *sides, tuple(capacities), factor)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        sides = zip(astuple(self.positive), astuple(self.negative), strict=True)
        pairs = [number for pair in sides for number in pair]
        first = [self.member_stiffness, *pairs[:3], -pairs[3]]
        return [*first, *self.capacities, 1.0, 1.0, 1.0, 1.0, *pairs[4:], self.stiffness_factor]

    def constants(self) -> dict[str, Any]:
        energy = [capacity * self.positive.strength or _NEVER_SPENT for capacity in self.capacities]
        energy[loops.OF_UNLOADING] *= 2  # as in OpenSees
        return {
            "stiffness": self.stiffness,
            "flexibility": 1 / self.stiffness,
            "member_stiffness": self.member_stiffness,
            "element_flexibility": self._element_flexibility(),
            "positive": list(self._terms(self.positive)),
            "negative": list(self._terms(self.negative)),
            "energy": energy,
        }

    def initial_state(self) -> list[float]:
        state = [0.0] * loops.POSITIVE
        state[loops.UNLOADING] = self.stiffness
        for side in (self.positive, self.negative):
            first_yield = side.strength * (1 / self.stiffness)  # rounded as the kernel rounds it
            cap_rotation = first_yield + side.plastic_rotation
            intercept = self._cap(side) + self._terms(side).softening * cap_rotation
            residual = side.residual_ratio * side.strength
            state += loops.Envelope(side.strength, self._hardening(side), intercept, residual)
            state += [0.0, *[first_yield, side.strength] * 2]
        return state

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative.strength / self.stiffness, self.positive.strength / self.stiffness

    def _element_flexibility(self) -> float:
        return self.stiffness_factor / self.stiffness

    def _hardening(self, side: MemberBackbone) -> float:
        of_member = side.hardening_ratio * self.member_stiffness
        return of_member / (1 - of_member * self._element_flexibility())

    def _cap(self, side: MemberBackbone) -> float:
        return side.strength + self._hardening(side) * side.plastic_rotation

    def _terms(self, side: MemberBackbone) -> loops.Terms:
        cap = self._cap(side)
        return loops.Terms(
            cap / (side.post_capping_rotation + cap * self._element_flexibility()),
            side.ultimate_rotation,
            side.strength,
            side.residual_ratio,
            side.deterioration_rate,
            side.hardening_ratio * self.member_stiffness,
            cap / side.post_capping_rotation,
        )
