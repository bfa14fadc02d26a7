"""Pinching4's envelope, and its path from a reversal back to that envelope.

Both are mirrored so that the strain grows: "ahead" is the side that it heads for. The path unloads
to a share of the strength ahead, runs to the point where reloading starts, and from there to its
target on the envelope. Rules marked † follow the measured response of OpenSees's Pinching4.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Value,
    any_lane,
    invert,
    kernel,
    maximum,
    where,
)

_NEAR_ZERO = 1e-100  # in place of a divisor of zero
CORNERS = 5  # the end of the first, short segment, and the four that are given
# A side's constants. Each of the first three is followed by the others of its kind.
CORNER, SLOPE, INTERCEPT = 0, CORNERS, 2 * CORNERS + 1
ELASTIC, FIRST_STRESS, THIRD_STRESS, FOURTH_STRESS, R_DISP, R_FORCE, U_FORCE, RAISED = range(
    3 * CORNERS + 2, 3 * CORNERS + 10
)


@dataclass(frozen=True)
class Side:
    """The envelope in one direction, in magnitudes, and the pinching on the way there."""

    strains: tuple[float, ...]
    stresses: tuple[float, ...]
    r_disp: float  # where reloading starts, as a share of the target's strain
    r_force: float  # and of its stress
    u_force: float  # where unloading ends, as a share of the strength

    @property
    def stiffness(self) -> float:
        return self.stresses[0] / self.strains[0]

    def points(self, start: tuple[float, float]) -> list[tuple[float, float]]:
        return [(0.0, 0.0), start, *zip(self.strains, self.stresses, strict=True)]

    def area(self, start: tuple[float, float]) -> float:
        return sum((x1 - x0) * (f0 + f1) / 2 for (x0, f0), (x1, f1) in pairwise(self.points(start)))

    def constants(self, start: tuple[float, float], is_positive: bool) -> list[float]:
        points = self.points(start)
        slopes = [(f1 - f0) / (x1 - x0 or 1.0) for (x0, f0), (x1, f1) in pairwise(points)]
        # † Past the last corner it goes on rising, or else gains 10 % in a million times as far.
        creep = 0.1 * self.stresses[3] / ((1e6 - 1) * self.strains[3])
        slopes.append(slopes[-1] if slopes[-1] > 0 else creep)
        intercepts = [f - slope * x for (x, f), slope in zip(points, slopes, strict=True)]
        for n in reversed(range(CORNERS)):
            if slopes[n] == 0:  # † A level segment lies on the line of the next one.
                slopes[n], intercepts[n] = slopes[n + 1], intercepts[n + 1]
        # † Where rForce is not above uForce, reloading starts from a stress of its own.
        is_raised = self.r_force - self.u_force <= 1e-8 and not (is_positive and self.u_force == 0)
        # † Before a side yields, two slopes of a path can be equal, and the last digits of this
        # stress then decide the path. These are the digits that OpenSees gives at that corner.
        first_stress = self.stresses[0]
        if is_positive:
            first_stress = start[1] + (self.strains[0] - start[0]) * slopes[1]
        return [
            *(x for x, _ in points[1:]),
            *slopes,
            *intercepts,
            self.stiffness,
            first_stress,
            *self.stresses[2:],
            self.r_disp,
            self.r_force,
            self.u_force,
            is_raised,
        ]


class Point(NamedTuple):
    strain: Value
    stress: Value


class Path(NamedTuple):
    """Three segments: where each ends, its slope, and its stress at zero strain."""

    unloading_end: Value
    unloading_slope: Value
    unloading_intercept: Value
    pinched_end: Value
    pinched_slope: Value
    pinched_intercept: Value
    reloading_end: Value
    reloading_slope: Value
    reloading_intercept: Value


@kernel
def term(material: Constants, positive: Mask, row: int) -> Value:
    return where(positive, material["positive"][row], material["negative"][row])


@kernel
def envelope(material: Constants, positive: Mask, strain: Value) -> tuple[Value, Value]:
    """Its stress and slope before any damage."""
    slope, intercept = term(material, positive, SLOPE), term(material, positive, INTERCEPT)
    for n in range(CORNERS):
        is_past = strain > term(material, positive, CORNER + n)
        slope = where(is_past, term(material, positive, SLOPE + n + 1), slope)
        intercept = where(is_past, term(material, positive, INTERCEPT + n + 1), intercept)
    return intercept + slope * strain, slope


@kernel
def along(path: Path, strain: Value) -> tuple[Value, Value]:
    unloads, reloads = strain < path.unloading_end, strain >= path.pinched_end
    slope = where(reloads, path.reloading_slope, path.pinched_slope)
    intercept = where(reloads, path.reloading_intercept, path.pinched_intercept)
    slope = where(unloads, path.unloading_slope, slope)
    return where(unloads, path.unloading_intercept, intercept) + slope * strain, slope


@kernel
def pinching_stresses(
    material: Constants, ahead: Mask, demand: Value, target: Point, strength: Value
) -> tuple[Value, Value]:
    """Where unloading ends and where reloading starts. `strength` is the share that is left."""
    third = strength * term(material, ahead, THIRD_STRESS)
    fourth = strength * term(material, ahead, FOURTH_STRESS)
    is_past_third, u_force = (
        demand > term(material, ahead, CORNER + 3),
        term(material, ahead, U_FORCE),
    )
    raised = maximum(u_force * where(is_past_third, target.stress, third), fourth) * (1.0 + 1e-6)
    usual = term(material, ahead, R_FORCE) * target.stress
    unloaded = u_force * where(is_past_third, fourth, third)
    return unloaded, where(term(material, ahead, RAISED) > 0.0, raised, usual)


@kernel
def plan(
    material: Constants,
    ahead: Mask,
    start: Point,
    target: Point,
    stresses: tuple[Value, Value],
    unloading: Value,
    reloading: Value,
) -> Path:
    """Neither the unloading nor the reloading is steeper than the stiffness given for it."""
    first = Point(start.strain + (stresses[0] - start.stress) / unloading, stresses[0])
    rise, second_strain = target.stress - stresses[1], term(material, ahead, R_DISP) * target.strain
    is_steep = rise > reloading * (target.strain - second_strain)
    second = Point(where(is_steep, target.strain - rise / reloading, second_strain), stresses[1])

    # † What follows settles the cases in which those two points are out of order.
    is_straight = (start.strain >= 0.0) | (second.strain < start.strain)
    is_unloaded, between = first.strain < start.strain, _slope(first, second)
    is_too_steep = between > maximum(unloading, reloading)
    is_straight = is_straight | (invert(is_unloaded) & is_too_steep)
    is_crossed = invert(is_unloaded) & ((second.strain < first.strain) | (between < 0.0))
    skips_first = is_unloaded | (is_crossed & (first.strain > 0.0))
    is_crossed = is_crossed & invert(skips_first | is_straight)
    if any_lane(is_crossed):
        first, second = _uncross(is_crossed, start, first, second, target, unloading)
    first = _either(skips_first, second, first)

    # † A path that still falls or runs back is straight, or bent so as not to pass under (0, 0).
    is_invalid = _falls(start, first) | _falls(first, second) | _falls(second, target)
    offset = start.stress * target.strain - target.stress * start.strain
    bends = is_invalid & invert(is_straight) & (where(ahead, offset, -offset) < 0.0)
    bends = bends & (target.stress > start.stress)
    middle = Point(where(bends, 0.0, target.strain), where(bends, 0.0, target.stress))
    first = _either(is_straight | is_invalid, middle, first)
    second = _either(is_straight | is_invalid, middle, second)
    return _through(ahead, start, first, second, target)


@kernel
def _uncross(
    is_crossed: Mask, start: Point, first: Point, second: Point, target: Point, unloading: Value
) -> tuple[Point, Point]:
    """† The second is skipped if it comes before zero strain. Or both move to near their mean."""
    skips_second, mean = second.strain < 0.0, 0.5 * (first.stress + second.stress)
    low, high = mean - 0.01 * abs(mean), mean + 0.01 * abs(mean)
    rise = target.stress - second.stress
    back = (
        (target.stress - high)
        * (target.strain - second.strain)
        / where(rise != 0.0, rise, _NEAR_ZERO)
    )
    lowered = Point(start.strain + (low - start.stress) / unloading, low)
    moved = _either(skips_second, first, Point(target.strain - back, high))
    return (
        _either(is_crossed & invert(skips_second), lowered, first),
        _either(is_crossed, moved, second),
    )


@kernel
def _through(ahead: Mask, start: Point, first: Point, second: Point, target: Point) -> Path:
    """† A level segment lies on the line of the segment at the positive end of the path."""
    early, late = _line(start, first), _line(second, target)
    is_single = second.strain >= target.strain  # then the last segment has no length
    pinched = _line(first, second)
    late = _either_line(
        is_single, _either_line(first.strain >= second.strain, early, pinched), late
    )
    end = _either_line(ahead, late, early)
    early = _either_line(early[0] == 0.0, end, early)
    pinched = _either_line(pinched[0] == 0.0, end, pinched)
    late = _either_line(late[0] == 0.0, end, late)
    return Path(
        first.strain,
        early[0],
        early[1],
        second.strain,
        pinched[0],
        pinched[1],
        target.strain,
        late[0],
        late[1],
    )


@kernel
def _slope(start: Point, end: Point) -> Value:
    run = end.strain - start.strain
    return (end.stress - start.stress) / where(run != 0.0, run, _NEAR_ZERO)


@kernel
def _line(start: Point, end: Point) -> tuple[Value, Value]:
    slope = _slope(start, end)
    return slope, start.stress - slope * start.strain


@kernel
def _falls(start: Point, end: Point) -> Mask:
    return (end.strain < start.strain) | (end.stress < start.stress)


@kernel
def _either(condition: Mask, chosen: Point, other: Point) -> Point:
    return Point(
        where(condition, chosen.strain, other.strain), where(condition, chosen.stress, other.stress)
    )


@kernel
def _either_line(
    condition: Mask, chosen: tuple[Value, Value], other: tuple[Value, Value]
) -> tuple[Value, Value]:
    return where(condition, chosen[0], other[0]), where(condition, chosen[1], other[1])
