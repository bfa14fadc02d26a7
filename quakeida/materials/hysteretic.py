"""Hysteretic: peak-oriented loops with pinching and damage, held to OpenSees's by test.

Inside its furthest points, the stress unloads to zero, heads for a pinching point, and from there
for the furthest point ahead. Damage moves that point outwards at each reversal. The kernel is
mirrored so that the strain grows: "ahead" is the side that it heads for.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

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
from quakeida.materials.base import (
    FLAT,
    BasicMaterial,
    MaterialOf,
    TagOf,
)

Corners = tuple[tuple[float, float], ...]  # each one's strain and stress, in magnitudes

# Each side's envelope: three corners, the slope up to each, and what follows from them.
X1, X2, X3, F1, F2, F3, K1, K2, K3, BEYOND, UNLOADING, EXHAUSTED = range(12)

_JUMP_WIDTH = 1e-4  # as a share of the yield strain

STRAIN, STRESS, DIRECTION, WORK, FURTHEST, _, RELEASED, _, ROWS = range(9)  # pairs are +, −


@dataclass(frozen=True)
class Hysteretic(BasicMaterial):
    names = ("Hysteretic",)
    examples = (
        "Hysteretic 1 1 0.004 1.5 0.08 -1 -0.004 -1.5 -0.08 1 1 0 0",
        "Hysteretic 1 1 0.004 1.3 0.02 1.5 0.08 -0.8 -0.003 -1.1 -0.03 -0.3 -0.1 0.6 0.3 0 0",
        "Hysteretic 1 .8 .003 1.1 .03 .3 .1 -1 -.004 -1.3 -.02 -1.5 -.08 0.8 0.2 0.01 0.02 0.3",
        "Hysteretic 1 0.8 0.003 1.1 0.03 0 0.0613 -1 -0.004 -1.3 -0.02 -1.5 -0.08 0.5 0.5 0 0",
    )
    is_piecewise_linear = True

    positive: Corners
    negative: Corners
    pinch: tuple[float, float] = (1.0, 1.0)  # of the strain and of the stress
    damage: tuple[float, float] = (0.0, 0.0)  # from ductility and from energy
    unloading_exponent: float = 0.0

    @property
    def stiffness(self) -> float:  # type: ignore[override]
        return self.positive[0][1] / self.positive[0][0]

    @classmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> Self:
        numbers = arguments.numbers(12, 13, 16, 17)
        each = 6 if len(numbers) > 13 else 4
        positive = _read_corners(numbers[:each], arguments)
        negative = _read_corners([-number for number in numbers[each : 2 * each]], arguments)
        pinch_x, pinch_y, of_ductility, of_energy, *exponent = numbers[2 * each :]
        return cls(positive, negative, (pinch_x, pinch_y), (of_ductility, of_energy), *exponent)

    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        corners = [value for x, stress in self.positive for value in (stress, x)]
        corners += [-value for x, stress in self.negative for value in (stress, x)]
        return [*corners, *self.pinch, *self.damage, self.unloading_exponent]

    def constants(self) -> dict[str, Any]:
        sides, area = [], 0.0
        for corners in (self.positive, self.negative):
            spans = list(pairwise([(0.0, 0.0), *corners]))
            slopes = [(f1 - f0) / (x1 - x0) for (x0, f0), (x1, f1) in spans]
            area += sum((x1 - x0) * (f0 + f1) / 2 for (x0, f0), (x1, f1) in spans)
            exhausted = next((x for x, stress in corners if stress <= 0), math.inf)
            strains, stresses = zip(*corners, strict=True)
            sides.append(
                [*strains, *stresses, *slopes, max(slopes[2], 0.0), max(slopes), exhausted]
            )
        return {
            "positive": sides[0],
            "negative": sides[1],
            "pinch_x": self.pinch[0],
            "pinch_y": self.pinch[1],
            "of_ductility": self.damage[0],
            "of_energy": self.damage[1] / area,
            "exponent": self.unloading_exponent,
        }

    def initial_state(self) -> list[float]:
        return [0.0] * ROWS

    def elastic_range(self) -> tuple[float, float]:
        return -self.negative[0][0], self.positive[0][0]

    @staticmethod
    @kernel
    def respond(
        material: Constants, state: Table, at: int, strain: Value, commit: Mask, time_step: Value
    ) -> tuple[Value, Value]:
        last, last_stress = load(state, at + STRAIN), load(state, at + STRESS)
        moves, ahead = strain != last, strain >= last
        behind, sign = invert(ahead), where(ahead, 1.0, -1.0)
        x, increment, stress = sign * strain, abs(strain - last), sign * last_stress
        aim, left = _of_side(state, at + FURTHEST, ahead), _of_side(state, at + FURTHEST, behind)
        reloading, unloading = _unloading(material, ahead, aim), _unloading(material, behind, left)
        is_beyond, edge = x >= aim, aim

        # A reversal under a stress from behind fixes where that will be gone, and does damage.
        reverses = (load(state, at + DIRECTION) * sign < 0.0) & (stress <= 0.0) & invert(is_beyond)
        released = where(
            reverses, sign * last - stress / unloading, _of_side(state, at + RELEASED, ahead)
        )
        overreach = left / _term(material, behind, X1) - 1.0
        dissipated = load(state, at + WORK) - 0.5 * stress * stress / unloading
        damage = material["of_ductility"] * overreach + material["of_energy"] * dissipated
        aim = maximum(
            where(reverses & (overreach > 0.0), aim * (1.0 + damage), aim),
            _term(material, ahead, X1),
        )

        peak = _envelope(material, ahead, aim)[0]
        exhausted = _term(material, behind, EXHAUSTED)
        lets_go = (left > _term(material, behind, X1)) & (exhausted < math.inf)
        start = where(lets_go, maximum(released, -exhausted), released)
        pinch_stress = material["pinch_y"] * peak
        pinch = start + material["pinch_x"] * (aim - (peak - pinch_stress) / reloading - start)
        is_early = x < pinch
        run = where(is_early, pinch - start, aim - pinch)
        slope = where(is_early, pinch_stress, peak - pinch_stress) / where(run != 0.0, run, 1.0)
        line, elastic = pinch_stress + slope * (x - pinch), stress + reloading * increment
        answer, tangent = minimum(elastic, line), where(elastic < line, reloading, slope)
        is_idle = is_early & (x <= start)
        answer, tangent = where(is_idle, 0.0, answer), where(is_idle, 0.0, tangent)
        unloaded = stress + unloading * increment
        answer = where(x < released, minimum(unloaded, 0.0), answer)
        tangent = where(x < released, where(unloaded < 0.0, unloading, 0.0), tangent)
        outer, outer_slope = _envelope(material, ahead, x)
        # Where reloading falls short of the envelope, OpenSees jumps up to it. An equilibrium may
        # lie within that jump, so a very steep line takes its place.
        foot = maximum(edge - _JUMP_WIDTH * _term(material, ahead, X1), sign * last)
        is_climbing = (x > foot) & invert(is_beyond) & (elastic < line)
        if any_lane(is_climbing):
            short = _envelope(material, ahead, edge)[0] - elastic - reloading * (edge - x)
            steep = where(
                is_climbing, maximum(short, 0.0) / where(is_climbing, edge - foot, 1.0), 0.0
            )
            answer, tangent = answer + steep * (x - foot), tangent + steep
        answer = where(moves, sign * where(is_beyond, outer, answer), last_stress)
        at_rest = where(
            last_stress > 0.0,
            reloading,
            where(last_stress < 0.0, unloading, _term(material, ahead, K1)),
        )
        tangent = where(moves, where(is_beyond, outer_slope, tangent), at_rest)

        kept = commit & moves
        _keep(kept, state, at + FURTHEST, ahead, where(is_beyond, x, aim))
        _keep(kept, state, at + RELEASED, ahead, released)
        store_if(kept, state, at + DIRECTION, sign)
        work = 0.5 * (answer + last_stress) * (strain - last)
        store_if(kept, state, at + WORK, load(state, at + WORK) + work)
        store_if(kept, state, at + STRAIN, strain)
        store_if(kept, state, at + STRESS, answer)
        return answer, where(tangent == 0.0, FLAT * material["positive"][K1], tangent)


def _read_corners(numbers: list[float], arguments: Arguments) -> Corners:
    corners = list(zip(numbers[1::2], numbers[::2], strict=True))
    if len(corners) == 2:
        (x0, f0), (x1, f1) = corners
        corners.insert(1, ((x0 + x1) / 2, (f0 + f1) / 2))
    rises = all(a[0] < b[0] for a, b in pairwise([(0.0, 0.0), *corners]))
    if not rises or min(stress for _, stress in corners[:2]) <= 0 or corners[2][1] < 0:
        raise arguments.refuse("an envelope that turns back or crosses zero")
    return tuple(corners)


@kernel
def _term(material: Constants, positive: Mask, term: int) -> Value:
    return where(positive, material["positive"][term], material["negative"][term])


@kernel
def _envelope(material: Constants, positive: Mask, strain: Value) -> tuple[Value, Value]:
    slope, stress = _term(material, positive, K1), strain * _term(material, positive, K1)
    for corner in range(3):
        beyond = strain - _term(material, positive, X1 + corner)
        slope = where(beyond > 0.0, _term(material, positive, K2 + corner), slope)
        stress = where(
            beyond > 0.0, _term(material, positive, F1 + corner) + slope * beyond, stress
        )
    return stress, slope


@kernel
def _unloading(material: Constants, positive: Mask, furthest: Value) -> Value:
    ductility = maximum(furthest / _term(material, positive, X1), 1.0)
    return _term(material, positive, UNLOADING) * power(ductility, -material["exponent"])


@kernel
def _of_side(state: Table, row: int, positive: Mask) -> Value:
    return where(positive, load(state, row), load(state, row + 1))


@kernel
def _keep(condition: Mask, state: Table, row: int, positive: Mask, value: Value) -> None:
    store_if(condition & positive, state, row, value)
    store_if(condition & invert(positive), state, row + 1, value)
