"""The patches and layers of fibre sections, in the script's own units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.frames.script import Call


class Piece(NamedTuple):
    """One fibre, in the section's local axes."""

    y: float
    z: float
    area: float
    material: int


def read(arguments: Arguments, calls: Sequence[Call], first: Sequence[Piece] = ()) -> list[Piece]:
    """A section's fibres, from its last options and its calls. They are about its centroid."""
    is_centred, pieces = arguments.option("-noCentroid", 0) is None, list(first)
    arguments.finish()
    for call in calls:
        given = Arguments(*call)
        if call.name == "fiber":
            y, z, area, material = given.numbers(4)
            pieces.append(Piece(y, z, area, int(material)))
        else:
            pieces += (patch if call.name == "patch" else layer)(given)
        given.finish()
    if not pieces:
        raise arguments.refuse("no fibres")
    if not is_centred:
        return pieces
    ys, zs, areas, _ = np.transpose(pieces)
    y, z = float(ys @ areas / areas.sum()), float(zs @ areas / areas.sum())
    return [piece._replace(y=piece.y - y, z=piece.z - z) for piece in pieces]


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
        Piece(low + (high - low) * (n + 0.5) / count, 0.0, (high - low) * across / count, material)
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
        centre_y, centre_z, inner, outer, start, end = arguments.numbers(6)
        radii = np.linspace(inner, outer, second + 1)[None, :]
        angles = np.radians(np.linspace(start, end, first + 1))[:, None]
        half = np.diff(angles, axis=0) / 2
        areas = half * np.diff(radii**2)
        arms = 2 / 3 * np.sin(half) * np.diff(radii**3) / areas
        middles = angles[:-1] + half
        y, z = centre_y + arms * np.cos(middles), centre_z + arms * np.sin(middles)
        return _pieces(y, z, areas, material)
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
    y, z = (((a + b) * cross).sum(axis=0) / (6 * areas) for a, b in ((y, next_y), (z, next_z)))
    return _pieces(y, z, areas, material)


def layer(arguments: Arguments) -> list[Piece]:
    kind, material, count, area = (
        arguments.word(),
        arguments.tag(),
        arguments.tag(),
        arguments.number(),
    )
    if kind == "straight":
        start, end = np.reshape(arguments.numbers(4), (2, 2))
        y, z = (np.linspace(start, end, count) if count != 1 else np.array([(start + end) / 2])).T
    elif kind in ("circ", "circular"):
        centre_y, centre_z, radius, *angles = arguments.numbers(3, 5)
        first, last = angles or (0.0, 360 - 360 / count)
        turns = np.radians(np.linspace(first, last, count))
        y, z = centre_y + radius * np.cos(turns), centre_z + radius * np.sin(turns)
    else:
        raise arguments.refuse()
    return _pieces(y, z, np.full(count, area), material)


def _pieces(y: Floats, z: Floats, areas: Floats, material: int) -> list[Piece]:
    rows = np.column_stack([y.ravel(), z.ravel(), areas.ravel()]).tolist()
    return [Piece(y, z, area, material) for y, z, area in rows]
