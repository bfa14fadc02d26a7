"""An integration point's rows of the fibres' table, and its own row of the points' table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from quakeida.elements.sections import RADIUS_SQUARED, IntegrationPoint, is_linear, moment_shares
from quakeida.elements.sections_3d import IntegrationPoint3d
from quakeida.materials.base import Component, Material

_UNITS = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


class LaidOut(NamedTuple):
    # Runs of fibres, between the point's bounds. Each has its component in place of its row.
    parts: Sequence[Sequence[tuple[Any, ...]]]
    numbers: tuple[float, ...]  # what follows those bounds


class Row(NamedTuple):
    """As `sections.FIBRE`. The component's units are in the numbers."""

    component: Component
    height: float
    area: float
    lever: float
    inertia: float


def of_point(point: IntegrationPoint | IntegrationPoint3d) -> LaidOut:
    """What is elastic has no row, and is in the point's linear rigidities."""
    if isinstance(point, IntegrationPoint3d):
        return _of_point_3d(point)
    fibres = []
    for y, area, material in point.fibres:
        for component in material.components():
            own = area * component.force
            fibres.append(Row(component._replace(force=1.0), y, own, -own * y, own * y * y))
    parts = [fibres, _of_material(point.bending)]

    def rigidity(rows: list[Row], column: str) -> float:
        linear = filter(_is_linear, rows)
        return sum(row.component.material.stiffness * getattr(row, column) for row in linear)

    ea, es = rigidity(fibres, "area"), rigidity(fibres, "lever")
    linear = (ea, es, rigidity(fibres + parts[1], "inertia"))
    axial, bending = point.rigidities()
    scales = (axial, bending, bending / axial if axial and bending else RADIUS_SQUARED)
    numbers = (point.place, point.weight, *point.moment_shares, *point.load[:2], *scales, *linear)
    return LaidOut([[row for row in part if not _is_linear(row)] for part in parts], numbers)


def unit_curvature(row: tuple[Any, ...]) -> float:
    """That which gives a moment-curvature material a strain of one. For any other row, 0."""
    if isinstance(row, Row):
        return 0.0 if row.area or not row.lever else 1 / abs(row.height)
    _, axial, about_z, about_y, _ = row
    return 0.0 if axial else 1 / abs(about_z + about_y)


def _of_material(material: Material | None) -> list[Row]:
    rows = []
    for one in material.components() if material else []:
        unscaled, per_unit = one._replace(force=1.0, deformation=1.0), 1 / one.deformation
        rows.append(Row(unscaled, -per_unit, 0.0, one.force, one.force * per_unit))
    return rows


def _is_linear(row: Row) -> bool:
    return is_linear(row.component)


def _of_point_3d(point: IntegrationPoint3d) -> LaidOut:
    section, rows, linear = point.section, [], np.zeros((3, 3))
    parts = [((1.0, -y, z), area, material) for y, z, area, material in section.fibres]
    materials = (section.axial, section.bending_z, section.bending_y)
    parts += [(unit, 1.0, one) for unit, one in zip(_UNITS, materials, strict=True) if one]
    for shares, area, material in parts:
        for one in material.components():
            own = [share / one.deformation for share in shares]
            weight = area * one.force * one.deformation
            if is_linear(one):
                linear += weight * one.material.stiffness * np.outer(own, own)
            else:
                rows.append((one._replace(force=1.0, deformation=1.0), *own, weight))
    ea, *inertias = rigidities = section.rigidities()
    shares_of_ends = moment_shares(point.place, point.shear_span)
    position = (point.place, point.weight, *shares_of_ends, *point.load)
    radii = (ei / ea if ea and ei else RADIUS_SQUARED for ei in inertias)
    numbers = (*position, *np.not_equal(rigidities, 0), *radii, *linear[np.tril_indices(3)])
    return LaidOut([rows], numbers)
