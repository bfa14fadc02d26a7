"""Pinching4: pinched loops under a four-point envelope (Lowes, Mitra and Altoontash, 2003).

At each reversal it takes the damage done so far, and plans a path to the envelope on the other
side. Rules marked † follow the measured response of OpenSees's Pinching4.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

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
    store_if,
    where,
)
from quakeida.materials.base import FLAT, BasicMaterial, MaterialOf, TagOf
from quakeida.materials.pinching4_damage import (
    CYCLES,
    DIRECTION,
    EARLIER_STIFFNESS,
    EARLIER_STRENGTH,
    NEGATIVE_DEMAND,
    NO_TARGET,
    PATH,
    POSITIVE_DEMAND,
    ROWS,
    STIFFNESS,
    STRAIN,
    STRENGTH,
    STRESS,
    TARGET,
    WORK,
    damage_indices,
    demand_on,
    keep_damage,
    largest_demand,
)
from quakeida.materials.pinching4_path import (
    CORNER,
    ELASTIC,
    FIRST_STRESS,
    Path,
    Point,
    Side,
    along,
    envelope,
    pinching_stresses,
    plan,
    term,
)

_LEAST_REVERSAL = 1e-12  # † in the script's units


@dataclass(frozen=True)
class Pinching4(BasicMaterial):
    names = ("Pinching4",)
    examples = (
        "Pinching4 1 1 .004 1.4 .017 1.5 .043 .3 .11 .5 .25 .05"
        " 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 10 energy",
        "Pinching4 1 1 .004 1.4 .017 1.5 .043 .3 .11 -.8 -.0033 -1.2 -.012 -1.3 -.052 -.5 -.13"
        " .4 .3 .05 .5 .2 -.1 .6 .2 .8 1 .7 .3 .2 2 1 .4 .3 .4 1 1.2 .6 10 energy",
        "Pinching4 1 1 .004 1.4 .017 1.5 .043 1.1 .11 .3 .35 -.4"
        " .2 .05 1 .8 .5 .1 .02 1 1 .3 .1 .02 1 1 .5 20 cycle",
    )
    is_piecewise_linear = True

    positive: Side
    negative: Side
    stiffness_damage: tuple[float, ...]  # gK1 to gK4, and gKLim
    demand_damage: tuple[float, ...]  # gD
    strength_damage: tuple[float, ...]  # gF
    energy_factor: float  # gE, on the larger of the areas under the two envelopes
    counts_cycles: bool = False

    @property
    def stiffness(self) -> float:  # type: ignore[override]
        return max(self.positive.stiffness, self.negative.stiffness)

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        numbers = arguments.numbers(27, 38)
        if len(numbers) == 27:
            positive = negative = _read_side(numbers[:8], numbers[8:11], arguments)
        else:
            positive = _read_side(numbers[:8], numbers[16:19], arguments)
            negative = _read_side([-one for one in numbers[8:16]], numbers[19:22], arguments)
        g_k, g_d, g_f = (tuple(numbers[first : first + 5]) for first in (-16, -11, -6))
        if min(*g_k[2:4], *g_d, *g_f, numbers[-1]) < 0:
            raise arguments.refuse("a negative gK3, gK4, gD, gF or gE")
        if g_f[4] > 1:
            raise arguments.refuse("a gFLim above 1")
        if g_k[4] >= 1 and 0 in (positive.stresses[3], negative.stresses[3], 1 - g_f[4]):
            raise arguments.refuse("an unloading stiffness that may reach zero")
        damage = arguments.word()
        if damage not in ("energy", "Energy", "cycle", "Cycle"):
            raise arguments.refuse(f"the damage type {damage!r}")
        return cls(positive, negative, g_k, g_d, g_f, numbers[-1], damage.lower() == "cycle")

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        numbers = []
        for sign, side in ((1, self.positive), (-1, self.negative)):
            for stress, strain in zip(side.stresses, side.strains, strict=True):
                numbers += [sign * stress, sign * strain]
        for side in (self.positive, self.negative):
            numbers += [side.r_disp, side.r_force, side.u_force]
        numbers += [*self.stiffness_damage, *self.demand_damage, *self.strength_damage]
        return [*numbers, self.energy_factor, "cycle" if self.counts_cycles else "energy"]

    def constants(self) -> dict[str, Any]:
        sides = (self.positive, self.negative)
        # † Both envelopes start with a short segment at the larger of their stiffnesses.
        short = 1e-4 * max(side.strains[0] for side in sides)
        start = (short, short * self.stiffness)
        capacity = self.energy_factor * max(side.area(start) for side in sides)
        ultimate = max(side.strains[3] for side in sides)
        rules = (self.stiffness_damage, self.demand_damage, self.strength_damage)
        softens = min(self.stiffness_damage) < 0 or self.stiffness_damage[4] > 0
        return {
            "positive": self.positive.constants(start, is_positive=True),
            "negative": self.negative.constants(start, is_positive=False),
            "stiffness_damage": list(self.stiffness_damage),
            "demand_damage": list(self.demand_damage),
            "strength_damage": list(self.strength_damage),
            "softens": softens,
            "degrades": softens or any(rule[4] for rule in rules),
            "counts_cycles": self.counts_cycles,
            "capacity": capacity,
            "per_capacity": 1 / capacity if capacity else 0.0,
            "rounding": 1e-13 * self.positive.stresses[0] * self.positive.strains[0],  # of work
            "ultimate": ultimate,
            "per_ultimate": 1 / ultimate,
            "flat": FLAT * self.stiffness,
        }

    def initial_state(self) -> list[float]:
        state = [0.0] * ROWS
        state[POSITIVE_DEMAND] = self.positive.strains[0]
        state[NEGATIVE_DEMAND] = self.negative.strains[0]
        state[STRENGTH] = state[STIFFNESS] = state[EARLIER_STIFFNESS] = 1.0
        state[EARLIER_STRENGTH], state[TARGET] = -1.0, NO_TARGET
        return state

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative.strains[0], self.positive.strains[0]

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        last, direction = load(state, at + STRAIN), load(state, at + DIRECTION)
        increment, is_new = strain - last, direction == 0.0
        reverses = direction * increment <= -_LEAST_REVERSAL
        sign = where(is_new, where(strain < 0.0, -1.0, 1.0), where(reverses, -direction, direction))
        ahead, x = sign > 0.0, sign * strain
        strength = earlier_strength = load(state, at + STRENGTH)
        earlier_stiffness = load(state, at + STIFFNESS)
        path = _path(state, at)
        stress, tangent = along(path, x)
        is_beyond = x > path.reloading_end

        if material["degrades"]:
            passes = (abs(strain) >= material["ultimate"]) & (abs(last) < material["ultimate"])
            if any_lane(commit & passes):
                is_worn = commit & passes & (load(state, at + EARLIER_STRENGTH) >= 0.0)
                keep_damage(state, at, is_worn, damage_indices(material, state, at))
        if any_lane(reverses):
            turned = _reverse(material, state, at, ahead, x, reverses, commit & reverses)
            stress, tangent = (
                where(reverses, turned[0], stress),
                where(reverses, turned[1], tangent),
            )
            is_beyond = (reverses & (x > turned[2])) | (invert(reverses) & is_beyond)
            strength = where(reverses, turned[3], strength)
        if any_lane(is_beyond):
            outer, outer_slope = envelope(material, ahead, x)
            stress = where(is_beyond, strength * outer, stress)
            tangent = where(is_beyond, strength * outer_slope, tangent)
        stress *= sign

        if material["degrades"]:
            work = 0.5 * (stress + load(state, at + STRESS)) * increment
            store_if(commit, state, at + WORK, load(state, at + WORK) + work)
            store_if(commit, state, at + EARLIER_STRENGTH, earlier_strength)
            store_if(commit, state, at + EARLIER_STIFFNESS, earlier_stiffness)
            if material["counts_cycles"]:
                cycles = 0.25 * abs(increment) / largest_demand(state, at)
                store_if(commit, state, at + CYCLES, load(state, at + CYCLES) + cycles)
        stays_new = is_new & (x <= material["positive"][CORNER])
        store_if(commit, state, at + DIRECTION, where(stays_new, 0.0, sign))
        store_if(commit, state, at + STRAIN, strain)
        store_if(commit, state, at + STRESS, stress)
        return stress, where(tangent == 0.0, material["flat"], tangent)


def _read_side(corners: list[float], pinching: list[float], arguments: Arguments) -> Side:
    strains, stresses = tuple(corners[1::2]), tuple(corners[::2])
    # An envelope of three corners is often written by giving the last one twice.
    is_repeated = corners[4:6] == corners[6:]
    rises = all(near < far for near, far in pairwise((0.0, *strains[: 4 - is_repeated])))
    if not rises or stresses[0] <= 0 or min(stresses) < 0:
        raise arguments.refuse("an envelope that turns back or crosses zero")
    if pinching[0] > 1:
        raise arguments.refuse("an rDisp above 1")
    return Side(strains, stresses, *pinching)


@kernel
def _reverse(
    material: Constants, state: Table, at: int, ahead: Mask, x: Value, reverses: Mask, commits: Mask
) -> tuple[Value, Value, Value, Value]:
    """The stress and slope on the new path, the strain at its end, and the share of strength."""
    sign, behind = where(ahead, 1.0, -1.0), invert(ahead)
    start = Point(sign * load(state, at + STRAIN), sign * load(state, at + STRESS))
    was_on_envelope = -start.strain > load(state, at + TARGET)
    demand, left = demand_on(state, at, ahead), demand_on(state, at, behind)
    earlier = stiffness = load(state, at + STIFFNESS)
    strength, aim = load(state, at + STRENGTH), demand
    if material["degrades"]:
        of_stiffness, of_demand, of_strength = damage_indices(material, state, at)
        aim, left = demand * (1.0 + of_demand), left * (1.0 + of_demand)
        # † One step from a path to past the new target adds no other damage.
        acts = was_on_envelope | (x <= aim)
        stiffness = where(acts, 1.0 - of_stiffness, stiffness)
        strength = where(acts, 1.0 - of_strength, strength)
    is_at_first = aim == term(material, ahead, CORNER + 1)
    peak = where(
        is_at_first, term(material, ahead, FIRST_STRESS), envelope(material, ahead, aim)[0]
    )
    target = Point(aim, strength * peak)
    stresses = pinching_stresses(material, ahead, demand, target, strength)
    unloading, elastic = stiffness * term(material, behind, ELASTIC), term(material, ahead, ELASTIC)
    path = plan(material, ahead, start, target, stresses, unloading, earlier * elastic)
    stress, slope = along(path, x)
    if any_lane(commits):
        if any_lane(commits & (stiffness != earlier)):
            # † The side ahead softens only once this step is done.
            path = plan(material, ahead, start, target, stresses, unloading, stiffness * elastic)
        for row in range(len(path)):
            store_if(commits, state, at + PATH + row, path[row])
        reached, leaves = maximum(left, -start.strain), commits & was_on_envelope
        store_if(leaves & behind, state, at + POSITIVE_DEMAND, reached)
        store_if(leaves & ahead, state, at + NEGATIVE_DEMAND, reached)
        store_if(commits, state, at + STIFFNESS, stiffness)
        store_if(commits, state, at + STRENGTH, strength)
    return stress, slope, aim, strength


@kernel
def _path(state: Table, at: int) -> Path:
    row = at + PATH
    return Path(
        load(state, row),
        load(state, row + 1),
        load(state, row + 2),
        load(state, row + 3),
        load(state, row + 4),
        load(state, row + 5),
        load(state, row + 6),
        load(state, row + 7),
        load(state, row + 8),
    )
