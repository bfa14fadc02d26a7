"""Fibre sections and integration rules, in the script's own units."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from quakeida.scripts.capture.words import Words

Piece = tuple[float, float, int]  # a fibre's height, area and material
Place = tuple[float, float, int]  # a station's place, weight and section

# In hinge lengths from the end: each point's place and weight, and whether it is the hinge's.
_HINGE_RULES: dict[str, list[tuple[float, float, bool]]] = {
    "HingeRadau": [(0, 1, True), (8 / 3, 3, False)],
    "HingeRadauTwo": [(0, 1 / 4, True), (2 / 3, 3 / 4, True)],
    "HingeMidpoint": [(1 / 2, 1, True)],
    "HingeEndpoint": [(0, 1, True)],
}


class ElasticSection(NamedTuple):
    modulus: float
    area: float
    inertia: float


def wide_flange(words: Words) -> list[Piece]:
    material = words.tag()
    depth, web, width, flange, in_web, in_flange = words.numbers(6)
    inner = depth / 2 - flange
    plates = (
        (-depth / 2, -inner, width, in_flange),
        (-inner, inner, web, in_web),
        (inner, depth / 2, width, in_flange),
    )
    return [
        (low + (high - low) * (n + 0.5) / count, (high - low) * across / count, material)
        for low, high, across, count in plates
        for n in range(int(count))
    ]


def patch(words: Words) -> list[Piece]:
    kind, material, first, second = words.word(), words.tag(), words.tag(), words.tag()
    if kind in ("circ", "circle", "circular"):
        height, _, inner, outer, start, end = words.numbers(6)
        radii = np.linspace(inner, outer, second + 1)[None, :]
        angles = np.radians(np.linspace(start, end, first + 1))[:, None]
        half = np.diff(angles, axis=0) / 2
        areas = half * np.diff(radii**2)
        arms = 2 / 3 * np.sin(half) * np.diff(radii**3) / areas
        heights = height + arms * np.cos(angles[:-1] + half)
        return [(y, area, material) for y, area in zip(heights.flat, areas.flat, strict=True)]
    if kind in ("rect", "rectangular"):
        low, left, high, right = words.numbers(4)
        corners = np.array([(low, left), (high, left), (high, right), (low, right)])
    elif kind in ("quad", "quadr", "quadrilateral"):
        corners = np.reshape(words.numbers(8), (4, 2))
    else:
        raise words.refuse()
    near, far = (np.linspace(corners[a], corners[b], first + 1) for a, b in ((0, 1), (3, 2)))
    grid = np.linspace(near, far, second + 1)
    cells = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]]).reshape(4, -1, 2)
    y, z = cells[..., 0], cells[..., 1]
    next_y, next_z = np.roll(y, -1, axis=0), np.roll(z, -1, axis=0)
    cross = y * next_z - next_y * z
    areas = cross.sum(axis=0) / 2
    if (areas <= 0).any():
        raise words.refuse("corners that run clockwise")
    heights = ((y + next_y) * cross).sum(axis=0) / (6 * areas)
    return [(height, area, material) for height, area in zip(heights, areas, strict=True)]


def layer(words: Words) -> list[Piece]:
    kind, material, count, area = words.word(), words.tag(), words.tag(), words.number()
    if kind == "straight":
        start, _, end, _ = words.numbers(4)
        heights = np.linspace(start, end, count) if count > 1 else np.array([(start + end) / 2])
    elif kind in ("circ", "circular"):
        centre, _, radius, *angles = words.numbers(3, 5)
        first, last = angles or (0.0, 360 - 360 / count)
        heights = centre + radius * np.cos(np.radians(np.linspace(first, last, count)))
    else:
        raise words.refuse()
    return [(height, area, material) for height in heights]


def merged(pieces: list[Piece], is_centred: bool) -> list[Piece]:
    """One fibre for each height and material, since only the height matters in a plane."""
    heights, areas, _ = np.transpose(pieces)
    centre, grain = is_centred * (heights @ areas / areas.sum()), 1e-10 * np.ptp(heights) or 1.0
    found: dict[tuple[int, int], Piece] = {}
    for height, area, material in pieces:
        key = (material, round(height / grain))
        found[key] = (float(height - centre), float(area) + found.get(key, (0, 0.0))[1], material)
    return list(found.values())


def rule(kind: str, words: Words, length: float) -> list[Place]:
    """The stations of a beamIntegration, for a member of this length."""
    if kind in ("Lobatto", "Legendre", "Radau", "NewtonCotes"):
        lead, *rest = words.tags()
        # A section and a count, or a count and a section for each point.
        count, tags = (rest[0], [lead] * rest[0]) if len(rest) == 1 else (lead, rest)
        if len(tags) != count:
            raise words.refuse(f"{len(tags)} sections for {count} points")
        if not 2 <= count <= 10:
            raise words.refuse(f"{count} points")
        points = _points(kind, count)
        # The weights that make the rule exact for every polynomial that its points determine.
        weights = np.linalg.solve(legendre.legvander(points, count - 1).T, np.eye(count)[0])
        return list(zip(((points + 1) / 2).tolist(), weights.tolist(), tags, strict=True))
    if kind not in _HINGE_RULES:
        raise words.refuse()
    first, first_length, last, last_length, inner = words.numbers(5)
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
    if kind == "NewtonCotes":
        return np.linspace(-1, 1, count)
    return (last if kind == "Legendre" else last + before).roots().real
