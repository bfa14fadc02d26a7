"""Bilin and Bilin02: the older forms of the modified Ibarra–Medina–Krawinkler bilinear hinge.

After Ibarra, Medina and Krawinkler (2005) and Lignos and Krawinkler (2011). The moment moves along
the unloading stiffness until it meets the envelope of the direction that it is heading in. An
excursion ends at the first zero of the moment after yielding. One that dissipates Ei gives

    β = Ei / (Λ·My − ΣE),

and the envelope ahead shrinks by 1 − β·D. The unloading stiffness shrinks by 1 − β at a reversal.
Rules marked † are left open by the papers, and follow the measured response of OpenSees's Bilin.
"""

from dataclasses import astuple, dataclass
from typing import Any, ClassVar, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Table,
    Value,
    any_lane,
    invert,
    kernel,
    load,
    maximum,
    minimum,
    store_if,
    where,
)
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf
from quakeida.materials.bilin_deterioration import (
    CONDITION,
    DETERIORATING,
    FAILED,
    JOINED_AT,
    MOMENT,
    ON_ENVELOPE,
    POSITIVE,
    ROTATION,
    SETTLED,
    UNLOADING,
    WORK,
    YIELDED,
    deteriorate,
    unload,
)
from quakeida.materials.bilin_envelope import (
    FARTHEST,
    Backbone,
    bound,
    first_bound,
    first_envelope,
    load_envelope,
    softening_ratio,
    spring_ratio,
    store_of_side,
    yield_rotation,
    yields_before_cap,
)

# † A post-capping slope of the member, over its elastic stiffness.
_GENTLE_SOFTENING = 1e-3


@dataclass(frozen=True)
class Bilin(BasicMaterial):
    names = ("Bilin",)
    examples: ClassVar[tuple[str, ...]] = (
        "Bilin 1 250 0.01 0.01 1 -1 2 2 2 2 1 1 1 1 0.03 0.03 0.1 0.1 0.4 0.4 0.2 0.2 1 1",
        "Bilin 1 100 0.02 0.015 1 -0.8 3 0 0 4 1 0 0 1 0.03 0.02 0.2 0.1 0.4 0.3 0.4 0.4 1 0.8 2",
    )
    flattens: ClassVar[bool] = True  # whether the post-capping slope falls with the strength

    member_stiffness: float  # K0
    positive: Backbone
    negative: Backbone
    strength_capacity: float  # Λ, or 0 for no deterioration
    capping_capacity: float
    unloading_capacity: float
    n_factor: float = 0.0

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, *numbers = arguments.numbers(23, 24)
        numbers[3] = -numbers[3]  # the only one that has a sign
        capacities, exponents = numbers[4:8], numbers[8:12]
        n_factor = numbers[22] if len(numbers) > 22 else 0.0
        pairs = numbers[:4] + numbers[12:22]
        sides = Backbone(*pairs[::2]), Backbone(*pairs[1::2])
        if stiffness <= 0 or min(n_factor, *capacities, *pairs) < 0:
            raise arguments.refuse("a positive My_Neg, or another argument that is negative")
        for side in sides:
            if min(side.strength, side.post_capping_rotation, side.ultimate_rotation) == 0:
                raise arguments.refuse("an My, a theta_pc or a theta_u of zero")
            if max(side.hardening_ratio, side.residual_ratio) >= 1 or side.deterioration_rate > 1:
                raise arguments.refuse("an `as` or a Res that is not under 1, or a D above 1")
        # OpenSees's then locks after some inner cycles, and carries many times its strength.
        if any(capacity and c != 1 for capacity, c in zip(capacities, exponents, strict=True)):
            raise arguments.refuse("an exponent c other than 1")
        of_strength, of_capping, _, of_unloading = capacities
        return cls(stiffness, *sides, of_strength, of_capping, of_unloading, n_factor)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        sides = zip(astuple(self.positive), astuple(self.negative), strict=True)
        pairs = [number for pair in sides for number in pair]
        pairs[3] = -pairs[3]
        capacities = [self.strength_capacity, self.capping_capacity, 0.0, self.unloading_capacity]
        exponents = [1.0] * len(capacities)
        return [
            self.member_stiffness,
            *pairs[:4],
            *capacities,
            *exponents,
            *pairs[4:],
            self.n_factor,
        ]

    @property
    def stiffness(self) -> float:  # type: ignore[override]
        return self.member_stiffness * (1 + self.n_factor)

    def constants(self) -> dict[str, Any]:
        member, strength = (self.member_stiffness, self.n_factor), self.positive.strength
        found = {
            "stiffness": self.stiffness,
            "n_factor": self.n_factor,
            "flattens": float(self.flattens),
            "strength_energy": self.strength_capacity * strength,
            "capping_energy": self.capping_capacity * strength,
            "unloading_energy": 2 * self.unloading_capacity * strength,  # †
            "gentle_softening": -self.stiffness * spring_ratio(-_GENTLE_SOFTENING, self.n_factor),
        }
        for name, side in (("positive", self.positive), ("negative", self.negative)):
            found[f"{name}_yield"] = side.strength
            found[f"{name}_residual"] = side.residual_ratio * side.strength
            found[f"{name}_hardening_ratio"] = side.hardening_ratio
            found[f"{name}_softening_ratio"] = softening_ratio(side, *member)
            found[f"{name}_softening"] = first_envelope(side, *member).softening
            found[f"{name}_ultimate"] = side.ultimate_rotation
            found[f"{name}_rate"] = side.deterioration_rate
        return found

    def initial_state(self) -> list[float]:
        state = [0.0] * POSITIVE
        state[UNLOADING] = self.stiffness
        for side in (self.positive, self.negative):
            state += first_envelope(side, self.member_stiffness, self.n_factor)
        return state

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative.strength / self.stiffness, self.positive.strength / self.stiffness

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, rotation: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        last_rotation, last_moment = load(state, at + ROTATION), load(state, at + MOMENT)
        unloading, condition = load(state, at + UNLOADING), load(state, at + CONDITION)
        increment, on_envelope = rotation - last_rotation, load(state, at + ON_ENVELOPE)
        moves, forward = increment != 0.0, increment > 0.0
        sign, deteriorates = where(forward, 1.0, -1.0), condition == DETERIORATING

        if material["unloading_energy"] > 0.0:
            reverses = deteriorates & (on_envelope * increment < 0.0)
            if any_lane(reverses):
                unloading = unload(material, state, at, rotation, reverses, commit)

        # From here on, rotations and moments are positive in the direction of the increment.
        ahead, last_ahead, start = sign * rotation, sign * last_rotation, sign * last_moment
        elastic = start + unloading * abs(increment)
        envelope = load_envelope(state, at + POSITIVE, forward)
        residual = where(forward, material["positive_residual"], material["negative_residual"])
        limit, slope = bound(envelope, residual, ahead, last_ahead)
        gives_way = (limit <= 0.0) & (slope < 0.0) & (residual > 0.0)  # † no residual caught it
        if any_lane(limit < 0.0):
            # † Back from the residual branch, it slips until the hardening line changes sign.
            behind = load_envelope(state, at + POSITIVE, invert(forward)).residual_rotation
            is_back = (-last_ahead >= behind) & yields_before_cap(material, envelope, forward)
            slips = (limit < 0.0) & (is_back | (start >= 0.0) | gives_way)
            limit, slope = where(slips, 0.0, limit), where(slips, 0.0, slope)

        ultimate = where(forward, material["positive_ultimate"], material["negative_ultimate"])
        tears, moment = moves & (ahead >= ultimate), minimum(elastic, limit)
        work = load(state, at + WORK) + 0.5 * (start + moment) * abs(increment)
        yielded = load(state, at + YIELDED) > 0.0
        crosses_zero = moves & deteriorates & yielded & (start < 0.0) & (moment > 0.0)
        if material["strength_energy"] == 0.0:
            # † An excursion then ends only on a side whose yield rotation has been passed.
            left = load_envelope(state, at + POSITIVE, invert(forward))
            crosses_zero = crosses_zero & (left.farthest * material["stiffness"] > left.strength)
        drop = 0.0 * start
        if any_lane(crosses_zero):
            # † A step that goes through zero and yields beyond the cap fails the hinge.
            meets_at = yield_rotation(envelope, last_ahead, start, unloading)
            is_capped = bound(envelope, residual, meets_at, last_ahead)[1] < 0.0
            gives_way = gives_way | (crosses_zero & (elastic > limit) & is_capped)

            worn = deteriorate(material, state, at, forward, work, commit & crosses_zero)
            worn_limit, worn_slope = first_bound(
                worn, residual, ahead, last_ahead, start, unloading
            )
            # An envelope that has fallen through zero takes the moment with it after this step.
            drop = where(crosses_zero, minimum(worn_limit, 0.0), 0.0)
            limit = where(crosses_zero, maximum(worn_limit, 0.0), limit)
            slope = where(crosses_zero, where(worn_limit < 0.0, 0.0, worn_slope), slope)

        meets_envelope, was_on_envelope = moves & (elastic > limit), on_envelope * increment > 0.0
        moment, tangent = (
            where(meets_envelope, limit, elastic),
            where(meets_envelope, slope, unloading),
        )
        joins = commit & meets_envelope & invert(was_on_envelope)
        if any_lane(joins):
            store_if(
                joins, state, at + JOINED_AT, last_rotation + sign * (limit - start) / unloading
            )

        store_if(commit & meets_envelope & gives_way, state, at + CONDITION, FAILED)
        failed = condition == FAILED
        if any_lane(tears | failed):
            # One that turns again beyond θu lets go once this step is done, as a spent one does.
            lets_go = failed | (tears & (elastic >= 0.0))
            moment, tangent = where(lets_go, 0.0, moment), where(lets_go, 0.0, tangent)
            # † One that reaches θu along its residual branch carries load again on its way back.
            was_residual = last_ahead >= envelope.residual_rotation
            survives = was_on_envelope & was_residual & invert(failed)
            store_if(commit & tears, state, at + CONDITION, where(survives, SETTLED, FAILED))
            meets_envelope = meets_envelope | tears

        # † Yielding on the residual branch alone ends no excursion.
        yields = meets_envelope & (ahead < envelope.residual_rotation)
        yielded = (yielded | yields) & invert(crosses_zero)
        farthest = maximum(envelope.farthest, minimum(ahead, envelope.residual_rotation))
        store_of_side(commit & meets_envelope, state, at + POSITIVE + FARTHEST, forward, farthest)
        store_if(commit, state, at + ROTATION, rotation)
        store_if(commit, state, at + MOMENT, where(tears, 0.0, sign * (moment + drop)))
        store_if(commit, state, at + WORK, work)
        store_if(commit, state, at + YIELDED, where(yielded, 1.0, 0.0))
        store_if(commit & moves, state, at + ON_ENVELOPE, where(meets_envelope, sign, 0.0))
        return sign * moment, where(tangent == 0.0, FLAT * material["stiffness"], tangent)


@dataclass(frozen=True)
class Bilin02(Bilin):
    names = ("Bilin02",)
    examples = (
        "Bilin02 1 100 0.02 0.02 1 -1 3 3 0 3 1 1 1 1 0.03 0.03 0.2 0.2 0.4 0.4 0.4 0.4 1 1 2",
    )
    is_piecewise_linear = True
    flattens = False
