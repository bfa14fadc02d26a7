"""The beamIntegration rules."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from quakeida.common.arguments import Arguments
from quakeida.elements.base import Domain

Place = tuple[float, float, int]  # an integration point's place, weight and section
INTERIOR = -1  # in place of a tag, for the elastic section of beamWithHinges
_MOST_POINTS = 10

# In hinge lengths from the end: each point's place and weight, and whether it is the hinge's.
_HINGE_RULES: dict[str, list[tuple[float, float, bool]]] = {
    "HingeRadau": [(0, 1, True), (8 / 3, 3, False)],
    "HingeRadauTwo": [(0, 1 / 4, True), (2 / 3, 3 / 4, True)],
    "HingeMidpoint": [(1 / 2, 1, True)],
    "HingeEndpoint": [(0, 1, True)],
}


class Layout(NamedTuple):
    """What a beam-column's command says of its sections."""

    transformation: int
    kind: str
    arguments: Arguments  # of that rule
    interior: tuple[float, ...] = ()  # of beamWithHinges: E, A, Iz, and in space Iy, G and J

    def places(self, length: float) -> list[Place]:
        found = rule(self.kind, self.arguments, length)
        self.arguments.finish()
        return found


def read(name: str, arguments: Arguments, domain: Domain) -> Layout:
    """From what follows its nodes."""
    arguments.option("-iter", 2)  # how it gets to its answer, and not what that is
    if name == "nonlinearBeamColumn":
        (count, section, transformation), kind = arguments.tags(3), "Lobatto"
        if arguments.left[:1] == ["-integration"]:
            _, kind = arguments.word(), arguments.word()
        arguments.left = [section, count, *arguments.left]
        return Layout(transformation, kind, arguments)
    if name == "beamWithHinges":  # Scott and Fenves's (2006) modified Radau rule
        *numbers, tag = arguments.numbers(11 if domain.axes.dimensions == 3 else 8)
        arguments.left = [*numbers[:4], INTERIOR, *arguments.left]
        return Layout(int(tag), "HingeRadau", arguments, tuple(numbers[4:]))
    transformation, integration = arguments.tags(2)
    return Layout(transformation, *domain.definition("beamIntegration", integration))


def rule(kind: str, arguments: Arguments, length: float) -> list[Place]:
    """The points of a beamIntegration, for a member of this length."""
    if kind in ("Lobatto", "Legendre", "Radau", "NewtonCotes", "Trapezoidal"):
        lead, *rest = arguments.tags()
        # A section and a count, or a count and a section for each point.
        count, tags = (rest[0], [lead] * rest[0]) if len(rest) == 1 else (lead, rest)
        if len(tags) != count:
            raise arguments.refuse(f"{len(tags)} sections for {count} points")
        if not 2 <= count <= _MOST_POINTS:
            raise arguments.refuse(f"{count} points")
        points = _points(kind, count)
        # The weights that make the rule exact for every polynomial that its points determine.
        weights = np.linalg.solve(legendre.legvander(points, count - 1).T, np.eye(count)[0])
        if kind == "Trapezoidal":
            weights = np.array([0.5, *[1.0] * (count - 2), 0.5]) / (count - 1)
        return list(zip(((points + 1) / 2).tolist(), weights.tolist(), tags, strict=True))
    if kind == "UserDefined":
        count = arguments.tag()
        given, places, shares = np.reshape(arguments.numbers(3 * count), (3, count)).tolist()
        return list(zip(places, shares, map(int, given), strict=True))
    if kind not in _HINGE_RULES:
        raise arguments.refuse()
    first, first_length, last, last_length, inner = arguments.numbers(5)
    pattern = _HINGE_RULES[kind]
    reach = sum(weight for _, weight, _ in pattern)
    left, right = first_length / length, last_length / length
    middle, span = (1 + reach * (left - right)) / 2, 1 - reach * (left + right)
    return [
        *((x * left, w * left, int(first if own else inner)) for x, w, own in pattern),
        *((middle + side * span / math.sqrt(12), span / 2, int(inner)) for side in (-1, 1)),
        *((1 - x * right, w * right, int(last if own else inner)) for x, w, own in pattern[::-1]),
    ]


def _points(kind: str, count: int) -> np.ndarray:
    last, before = legendre.Legendre.basis(count), legendre.Legendre.basis(count - 1)
    if kind == "Lobatto":
        return np.array([-1, *before.deriv().roots(), 1])
    if kind in ("NewtonCotes", "Trapezoidal"):
        return np.linspace(-1, 1, count)
    return (last if kind == "Legendre" else last + before).roots().real
