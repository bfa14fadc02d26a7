"""What a section needs in space: its torsion constant, its other axis, and fibres in a plane.

y is along its depth, and z along its width.
"""

import math
from typing import NamedTuple

import numpy as np

from quakeida.common.errors import InputError
from quakeida.frames import fibres
from quakeida.frames.shapes import Plated, RoundTube, Section

_IN_HALF_A_WALL, _IN_HALF_A_FLANGE, _IN_A_RING = 3, 4, 24
_LEAST_TORSION = 1e-4  # J/I, which is below that of any rolled section


class Spot(NamedTuple):
    y: float
    z: float
    area: float


def weak_inertia(section: Section) -> float:
    return section.area * section.weak_radius**2


def torsion_constant(section: Section) -> float:
    """Saint-Venant's J for thin walls: Bredt's 4A²/Σ(b/t) if closed, and Σbt³/3 if open."""
    if isinstance(section, RoundTube):
        return 2 * section.inertia
    try:
        shape = section.plated("", "")
    except InputError:  # it is given by its properties alone
        return _LEAST_TORSION * section.inertia
    depth = shape.depth - shape.flange
    if shape.is_box:
        wall = shape.web / 2
        width = shape.width - wall
        return 2 * (depth * width) ** 2 / (depth / wall + width / shape.flange)
    return (2 * shape.width * shape.flange**3 + depth * shape.web**3) / 3


def column_shape(section: Section) -> Plated | RoundTube:
    return fibres.shape_of(section, "columns that yield in a building", 'set hinges = "elastic"')


def spots(section: Section) -> tuple[Spot, ...]:
    """One layer through each plate, with the section's own area and both its inertias."""
    shape = column_shape(section)
    if isinstance(shape, RoundTube):
        angles = 2 * math.pi * (np.arange(_IN_A_RING // 4) + 0.5) / _IN_A_RING
        quarter = [(math.cos(angle), math.sin(angle), 1.0) for angle in angles]
    else:
        quarter = _quarter(shape)
    whole = [(a * y, b * z, area) for y, z, area in quarter for a in (-1, 1) for b in (-1, 1) if z]
    whole += [(a * y, 0.0, 2 * area) for y, z, area in quarter for a in (-1, 1) if not z]
    y, z, area = np.array(whole).T
    area *= section.area / area.sum()
    y *= math.sqrt(section.inertia / (area @ y**2))
    z *= math.sqrt(weak_inertia(section) / (area @ z**2))
    return tuple(map(Spot, y.tolist(), z.tolist(), area.tolist()))


def weak_plastic_modulus(section: Section) -> float:
    return sum(abs(spot.z) * spot.area for spot in spots(section))


def _quarter(shape: Plated) -> list[tuple[float, float, float]]:
    """The flanges take the fillets' area, or lose that of the corners."""
    inner = shape.depth / 2 - shape.flange
    flange = (shape.area - 2 * inner * shape.web) / (2 * shape.width)
    count = _IN_HALF_A_WALL if shape.is_box else _IN_HALF_A_FLANGE
    across = fibres.cut((0, shape.width / 2, flange), count)
    down = fibres.cut((0, inner, shape.web / 2), _IN_HALF_A_WALL)
    web_place = shape.width / 2 - shape.web / 4 if shape.is_box else 0.0
    return [
        *((inner + shape.flange / 2, z, area) for z, area in across),
        *((y, web_place, area) for y, area in down),
    ]
