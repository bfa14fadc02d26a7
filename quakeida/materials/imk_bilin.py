"""IMKBilin: the modified Ibarra–Medina–Krawinkler hinge, with bilinear loops.

After Ibarra, Medina and Krawinkler (2005) and Lignos and Krawinkler (2011). The moment moves
along the unloading stiffness until it meets the envelope of the direction that it is heading in:
the lower of a hardening line and a capping line, but no less than the residual moment.

An excursion runs from one zero of the moment to the next. One that dissipates Ei gives

    β = (Ei / (Λ·My − ΣE))^c,

and the envelope ahead shrinks by 1 − β·D. The unloading stiffness shrinks by 1 − β at a reversal.
Rules marked † are left open by the papers, and follow the measured response of OpenSees's IMKBilin.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from quakeida.common.arguments import Arguments
from quakeida.kernels.elementary import power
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


@dataclass(frozen=True)
class Backbone:
    """The monotonic curve of a deteriorating hinge in one direction, in magnitudes."""

    strength: float  # My
    capping_ratio: float  # Mc / My
    residual_ratio: float  # Mr / My
    plastic_rotation: float  # θp, from yield to the cap
    post_capping_rotation: float  # θpc, from the cap to zero moment
    ultimate_rotation: float  # θu
    deterioration_rate: float = 1.0  # D


@dataclass(frozen=True)
class Deterioration:
    """β = (Ei / (Λ·My − ΣE))^c, with Λ = `capacity` (not λ = Λ/θp) and c = `exponent`."""

    capacity: float
    exponent: float = 1.0


class Envelope(NamedTuple):
    """One direction, in magnitudes. Each line is its moment at zero rotation, and its slope."""

    strength: Value
    hardening_intercept: Value
    hardening: Value
    capping_intercept: Value
    softening: Value
    residual: Value


STRENGTH, HARDENING_INTERCEPT, HARDENING, CAPPING_INTERCEPT, SOFTENING, RESIDUAL = range(6)
ROTATION, MOMENT, UNLOADING, WORK = range(4)
ELASTIC_LIMIT = 4  # under which a moment of the same sign is sure to stay on its elastic line
WORK_AT_ZERO, ON_ENVELOPE, WORN, FAILED, POSITIVE = range(5, 10)
NEGATIVE = POSITIVE + len(Envelope._fields)
_GONE = -1e30  # the intercept of a capping line that no longer holds anything up


@dataclass(frozen=True)
class IMKBilin(BasicMaterial):
    names = ("IMKBilin",)
    examples = (
        "IMKBilin 1 1000 0.03 0.1 0.2 1 1.2 0.4 0.03 0.1 0.2 1 1.2 0.4 1 1 1 1 1 1 1 1",
        "IMKBilin 1 1000 0.03 0.1 0.2 1 1.2 0.4 0.03 0.1 0.2 1 1.2 0.4 1 1 1 1 1 1 0.5 0.8",
        # Ample energy: once it is overdrawn with c ≠ 1, OpenSees's turns elastic without limit.
        "IMKBilin 1 1500 0.03 0.1 0.2 1 1.2 0.4 0.02 0.12 0.15 0.8 1.1 0.3 6 5 7 1.3 1.1 1.2 1 1",
    )
    is_piecewise_linear = True

    stiffness: float
    positive: Backbone
    negative: Backbone
    strength_loss: Deterioration
    capping_loss: Deterioration
    stiffness_loss: Deterioration

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        stiffness, *numbers = arguments.numbers(21)
        sides = []
        for side, rate in ((numbers[:6], numbers[18]), (numbers[6:12], numbers[19])):
            plastic, post_capping, ultimate, strength, capping, residual = side
            if min(side[:5]) <= 0 or not 0 <= residual < 1:
                raise arguments.refuse(
                    "a backbone that is not in magnitudes, with a residual under 1"
                )
            sides.append(
                Backbone(strength, capping, residual, plastic, post_capping, ultimate, rate)
            )
        if min(numbers[12:18]) <= 0:
            raise arguments.refuse("a Λ or a c that is not above zero")
        of_strength, of_capping, of_stiffness = map(Deterioration, numbers[12:15], numbers[15:18])
        return cls(stiffness, sides[0], sides[1], of_strength, of_capping, of_stiffness)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        numbers = [self.stiffness]
        for side in (self.positive, self.negative):
            numbers += [side.plastic_rotation, side.post_capping_rotation, side.ultimate_rotation]
            numbers += [side.strength, side.capping_ratio, side.residual_ratio]
        losses = (self.strength_loss, self.capping_loss, self.stiffness_loss)
        numbers += [loss.capacity for loss in losses] + [loss.exponent for loss in losses]
        return [*numbers, self.positive.deterioration_rate, self.negative.deterioration_rate]

    def constants(self) -> dict[str, Any]:
        found = {"stiffness": self.stiffness}
        for name, loss in (
            ("strength", self.strength_loss),
            ("capping", self.capping_loss),
            ("unloading", self.stiffness_loss),
        ):
            found[f"{name}_energy"] = loss.capacity * self.positive.strength
            found[f"{name}_exponent"] = loss.exponent
        for name, side in (("positive", self.positive), ("negative", self.negative)):
            found[f"{name}_yield"] = side.strength
            found[f"{name}_softening"] = _first_envelope(side, self.stiffness).softening
            found[f"{name}_ultimate"] = side.ultimate_rotation
            found[f"{name}_rate"] = side.deterioration_rate
        return found

    def initial_state(self) -> list[float]:
        state = [0.0] * POSITIVE
        state[UNLOADING] = self.stiffness
        for side in (self.positive, self.negative):
            state += _first_envelope(side, self.stiffness)
        return state

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative.strength / self.stiffness, self.positive.strength / self.stiffness

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, rotation: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        last_moment, unloading = load(state, at + MOMENT), load(state, at + UNLOADING)
        moment = last_moment + unloading * (rotation - load(state, at + ROTATION))
        is_elastic = (moment * last_moment > 0.0) & (abs(moment) < load(state, at + ELASTIC_LIMIT))
        if any_lane(invert(is_elastic)):
            return _respond_in_full(material, state, at, rotation, commit)
        if any_lane(commit):
            _commit(state, at, rotation, moment, commit)
        return moment, unloading


@kernel
def _respond_in_full(
    material: Constants, state: Table, at: int, rotation: Value, commit: Mask
) -> tuple[Value, Value]:
    last_rotation, last_moment = load(state, at + ROTATION), load(state, at + MOMENT)
    unloading, work = load(state, at + UNLOADING), load(state, at + WORK)
    on_envelope, failed = load(state, at + ON_ENVELOPE) > 0.0, load(state, at + FAILED) > 0.0
    increment = rotation - last_rotation
    moves, forward = increment != 0.0, increment > 0.0
    sign = where(forward, 1.0, -1.0)

    reverses = on_envelope & (last_moment * increment < 0.0)
    if any_lane(reverses):
        unloading = _unload(material, state, at, reverses, commit)
    elastic = last_moment + unloading * increment

    envelope = _envelope(state, at, forward)
    crosses_zero = moves & (elastic * last_moment <= 0.0)
    if any_lane(crosses_zero):
        # Where the moment will reach the residual level, heading this way.
        reloaded = sign * last_rotation + (envelope.residual - sign * last_moment) / unloading
        worn, spent = _deteriorate(material, state, at, envelope, forward, reloaded)
        envelope = _choose(crosses_zero, worn, envelope)
        failed = failed | (crosses_zero & spent)
        if any_lane(commit):
            _keep(commit & crosses_zero & forward, state, at + POSITIVE, envelope)
            _keep(commit & crosses_zero & invert(forward), state, at + NEGATIVE, envelope)
            store_if(commit & crosses_zero, state, at + WORK_AT_ZERO, work)

    limit, slope = _bound(envelope, sign * rotation)
    meets_envelope = moves & (sign * elastic > limit)
    moment = where(meets_envelope, sign * limit, elastic)
    tangent = where(meets_envelope, slope, unloading)

    ultimate = where(forward, material["positive_ultimate"], material["negative_ultimate"])
    tears = moves & (sign * rotation >= ultimate)
    if any_lane(tears | failed):
        # One that turns again beyond θu lets go once this step is done, as a spent one does.
        lets_go = failed | (tears & (sign * elastic >= 0.0))
        moment, tangent = where(lets_go, 0.0, moment), where(lets_go, 0.0, tangent)
        _tear(material, state, at, commit & tears, forward)
        store_if(commit & failed, state, at + FAILED, 1.0)

    if any_lane(commit):
        on_envelope = meets_envelope | (on_envelope & invert(reverses))
        _commit(state, at, rotation, where(tears, 0.0, moment), commit)
        store_if(commit, state, at + ON_ENVELOPE, where(on_envelope, 1.0, 0.0))
        store_if(commit, state, at + ELASTIC_LIMIT, _elastic_limit(material, state, at))
    return moment, where(tangent == 0.0, FLAT * material["stiffness"], tangent)


@kernel
def _commit(state: Table, at: int, rotation: Value, moment: Value, commit: Mask) -> None:
    increment = rotation - load(state, at + ROTATION)
    work = load(state, at + WORK) + 0.5 * (moment + load(state, at + MOMENT)) * increment
    store_if(commit, state, at + ROTATION, rotation)
    store_if(commit, state, at + MOMENT, moment)
    store_if(commit, state, at + WORK, work)


@kernel
def _elastic_limit(material: Constants, state: Table, at: int) -> Value:
    """Just under the envelope's lowest point beside the elastic line, from zero to the strength."""
    moment, flexibility = load(state, at + MOMENT), 1.0 / load(state, at + UNLOADING)
    envelope = _envelope(state, at, moment > 0.0)
    first = where(moment > 0.0, 1.0, -1.0) * (load(state, at + ROTATION) - moment * flexibility)
    last = first + envelope.strength * flexibility
    lowest = minimum(_bound(envelope, first)[0], _bound(envelope, last)[0])
    ultimate = min(material["positive_ultimate"], material["negative_ultimate"])
    is_elastic = (load(state, at + ON_ENVELOPE) == 0.0) & (load(state, at + FAILED) == 0.0)
    is_elastic = is_elastic & (maximum(abs(first), abs(last)) < 0.999 * ultimate)
    return where(is_elastic, 0.999 * minimum(lowest, envelope.strength), 0.0)


def _first_envelope(backbone: Backbone, stiffness: float) -> Envelope:
    strength, cap = backbone.strength, backbone.capping_ratio * backbone.strength
    hardening = (cap - strength) / backbone.plastic_rotation
    softening = cap / backbone.post_capping_rotation
    cap_rotation = strength / stiffness + backbone.plastic_rotation
    return Envelope(
        strength,
        strength * (1 - hardening / stiffness),
        hardening,
        cap + softening * cap_rotation,
        softening,
        backbone.residual_ratio * strength,
    )


@kernel
def _bound(envelope: Envelope, rotation: Value) -> tuple[Value, Value]:
    """The envelope's moment and slope at a rotation."""
    hardening = envelope.hardening_intercept + envelope.hardening * rotation
    capping = envelope.capping_intercept - envelope.softening * rotation
    lower = minimum(hardening, capping)
    slope = where(hardening < capping, envelope.hardening, -envelope.softening)
    return maximum(lower, envelope.residual), where(lower > envelope.residual, slope, 0.0)


@kernel
def _loss(excursion: Value, remaining: Value, exponent: float) -> Value:
    """β. Above 1, the hinge's energy is spent. † Overdrawn in one excursion, it is 0."""
    return power(maximum(excursion / remaining, 0.0), exponent)


@kernel
def _unload(material: Constants, state: Table, at: int, reverses: Mask, commit: Mask) -> Value:
    """The unloading stiffness after a reversal."""
    moment, unloading = load(state, at + MOMENT), load(state, at + UNLOADING)
    dissipated = load(state, at + WORK) - 0.5 * moment * moment / unloading
    loss = _loss(
        dissipated - load(state, at + WORK_AT_ZERO),
        material["unloading_energy"] - dissipated,
        material["unloading_exponent"],
    )
    # † A hinge that has been on its residual branch unloads at half its first stiffness.
    residual = _side(state, at, moment > 0.0, RESIDUAL)
    worn = (load(state, at + WORN) > 0.0) | (abs(moment) <= residual)
    softer = where(
        worn, 0.5 * material["stiffness"], unloading * where(loss < 1.0, 1.0 - loss, 1.0)
    )
    # A spent hinge lets go once this step is done. Letting go within it would put a jump in the
    # moment at the point of reversal, and the step would have no solution.
    store_if(commit & reverses & (loss > 1.0), state, at + FAILED, 1.0)
    store_if(commit & reverses, state, at + UNLOADING, softer)
    store_if(commit & reverses & worn, state, at + WORN, 1.0)
    return where(reverses, softer, unloading)


@kernel
def _deteriorate(
    material: Constants, state: Table, at: int, envelope: Envelope, forward: Mask, reloaded: Value
) -> tuple[Envelope, Mask]:
    """The envelope that a new excursion heads for, and whether the hinge is spent."""
    work, residual = load(state, at + WORK), envelope.residual
    excursion = maximum(work - load(state, at + WORK_AT_ZERO), 0.0)
    strength_loss = _loss(
        excursion, material["strength_energy"] - work, material["strength_exponent"]
    )
    capping_loss = _loss(excursion, material["capping_energy"] - work, material["capping_exponent"])
    rate = where(forward, material["positive_rate"], material["negative_rate"])
    strength = envelope.strength * (1.0 - rate * strength_loss)
    hardening = envelope.hardening * (1.0 - rate * strength_loss)
    intercept = strength * (1.0 - hardening / material["stiffness"])
    capping_intercept = envelope.capping_intercept * (1.0 - rate * capping_loss)

    # † The capping line flattens as the strength falls towards the residual.
    first_strength = where(forward, material["positive_yield"], material["negative_yield"])
    softening = where(forward, material["positive_softening"], material["negative_softening"])
    softening *= maximum(strength - residual, 0.0) / (first_strength - residual)

    # † Where the hardening line passes under the residual, reloading aims straight at the cap.
    cap_rotation = (capping_intercept - intercept) / (hardening + softening)
    cap = intercept + hardening * cap_rotation
    aims = (reloaded < cap_rotation) & (intercept + hardening * reloaded < residual)
    aims = aims & (hardening + softening > 0.0)
    hardening = where(aims, maximum(cap - residual, 0.0) / (cap_rotation - reloaded), hardening)
    intercept = where(aims, cap - hardening * cap_rotation, intercept)

    worn = Envelope(strength, intercept, hardening, capping_intercept, softening, residual)
    return worn, (strength_loss > 1.0) | (capping_loss > 1.0)


@kernel
def _tear(material: Constants, state: Table, at: int, tears: Mask, forward: Mask) -> None:
    """† Past θu that direction holds nothing, and the other only its residual moment."""
    for side in (POSITIVE, NEGATIVE):
        store_if(tears, state, at + side + CAPPING_INTERCEPT, _GONE)
    store_if(tears & forward, state, at + POSITIVE + RESIDUAL, 0.0)
    store_if(tears & invert(forward), state, at + NEGATIVE + RESIDUAL, 0.0)
    store_if(tears, state, at + UNLOADING, 0.5 * material["stiffness"])
    store_if(tears, state, at + WORN, 1.0)


@kernel
def _side(state: Table, at: int, positive: Mask, row: int) -> Value:
    return where(positive, load(state, at + POSITIVE + row), load(state, at + NEGATIVE + row))


@kernel
def _envelope(state: Table, at: int, positive: Mask) -> Envelope:
    return Envelope(
        _side(state, at, positive, STRENGTH),
        _side(state, at, positive, HARDENING_INTERCEPT),
        _side(state, at, positive, HARDENING),
        _side(state, at, positive, CAPPING_INTERCEPT),
        _side(state, at, positive, SOFTENING),
        _side(state, at, positive, RESIDUAL),
    )


@kernel
def _choose(condition: Mask, chosen: Envelope, other: Envelope) -> Envelope:
    return Envelope(
        where(condition, chosen.strength, other.strength),
        where(condition, chosen.hardening_intercept, other.hardening_intercept),
        where(condition, chosen.hardening, other.hardening),
        where(condition, chosen.capping_intercept, other.capping_intercept),
        where(condition, chosen.softening, other.softening),
        other.residual,
    )


@kernel
def _keep(condition: Mask, state: Table, at: int, envelope: Envelope) -> None:
    for row in range(len(envelope)):
        store_if(condition, state, at + row, envelope[row])
