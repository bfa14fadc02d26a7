"""The patches and layers of fibre sections, in the script's own units."""

import numpy as np

from quakeida.common.arguments import Arguments

Piece = tuple[float, float, int]  # a fibre's height, area and material


def wide_flange(arguments: Arguments) -> list[Piece]:
    material = arguments.tag()
    depth, web, width, flange, in_web, in_flange = arguments.numbers(6)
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


def patch(arguments: Arguments) -> list[Piece]:
    kind, material, first, second = (
        arguments.word(),
        arguments.tag(),
        arguments.tag(),
        arguments.tag(),
    )
    if kind in ("circ", "circle", "circular"):
        height, _, inner, outer, start, end = arguments.numbers(6)
        radii = np.linspace(inner, outer, second + 1)[None, :]
        angles = np.radians(np.linspace(start, end, first + 1))[:, None]
        half = np.diff(angles, axis=0) / 2
        areas = half * np.diff(radii**2)
        arms = 2 / 3 * np.sin(half) * np.diff(radii**3) / areas
        heights = height + arms * np.cos(angles[:-1] + half)
        return [(y, area, material) for y, area in zip(heights.flat, areas.flat, strict=True)]
    if kind in ("rect", "rectangular"):
        low, left, high, right = arguments.numbers(4)
        corners = np.array([(low, left), (high, left), (high, right), (low, right)])
    elif kind in ("quad", "quadr", "quadrilateral"):
        corners = np.reshape(arguments.numbers(8), (4, 2))
    else:
        raise arguments.refuse()
    near, far = (np.linspace(corners[a], corners[b], first + 1) for a, b in ((0, 1), (3, 2)))
    grid = np.linspace(near, far, second + 1)
    cells = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]]).reshape(4, -1, 2)
    y, z = cells[..., 0], cells[..., 1]
    next_y, next_z = np.roll(y, -1, axis=0), np.roll(z, -1, axis=0)
    cross = y * next_z - next_y * z
    areas = cross.sum(axis=0) / 2
    if (areas <= 0).any():
        raise arguments.refuse("corners that run clockwise")
    heights = ((y + next_y) * cross).sum(axis=0) / (6 * areas)
    return [(height, area, material) for height, area in zip(heights, areas, strict=True)]


def layer(arguments: Arguments) -> list[Piece]:
    kind, material, count, area = (
        arguments.word(),
        arguments.tag(),
        arguments.tag(),
        arguments.number(),
    )
    if kind == "straight":
        start, _, end, _ = arguments.numbers(4)
        heights = np.linspace(start, end, count) if count > 1 else np.array([(start + end) / 2])
    elif kind in ("circ", "circular"):
        centre, _, radius, *angles = arguments.numbers(3, 5)
        first, last = angles or (0.0, 360 - 360 / count)
        heights = centre + radius * np.cos(np.radians(np.linspace(first, last, count)))
    else:
        raise arguments.refuse()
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
