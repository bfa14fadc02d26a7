"""Loads along a beam-column in space, and the forces that they give it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from quakeida.common.arrays import Floats


class BeamLoad(NamedTuple):
    """Along the local axes. It is for each metre of the member, unless it has a place."""

    y: float = 0.0
    z: float = 0.0
    x: float = 0.0
    place: float | None = None  # from the start, as a share of the length

    def to_opensees(self) -> tuple[Any, ...]:
        if self.place is None:
            return "-beamUniform", *map(float, (self.y, self.z, self.x))
        return "-beamPoint", *map(float, (self.y, self.z, self.place, self.x))

    def whole(self, length: float) -> tuple[float, float, float, float]:
        """Its resultants along x, y and z, and the place where they act."""
        size, centre = (length, 0.5) if self.place is None else (1.0, self.place)
        return size * self.x, size * self.y, size * self.z, centre


def on_simple_span(loads: Sequence[BeamLoad], length: float) -> Floats:
    """What the ends take, on their local DOFs, if only the start is held along the member."""
    found = np.zeros(12)
    for x, y, z, centre in (load.whole(length) for load in loads):
        found[:3] += x, (1 - centre) * y, (1 - centre) * z
        found[7:9] += centre * y, centre * z
    return found


def fixed_end_forces(loads: Sequence[BeamLoad], length: float) -> Floats:
    """The six basic forces of a prismatic member whose ends are held."""
    found = np.zeros(6)
    for load in loads:
        x, y, z, at = load.whole(length)
        shares = (1 / 12, -1 / 12) if load.place is None else (at * (1 - at) ** 2, at**3 - at**2)
        moments = length * np.array(shares)
        found[:5] += -x * at, *(-y * moments), *(z * moments)
    return found


class SpanForces(NamedTuple):
    axial: float
    moment_z: float
    moment_y: float
    shear_y: float
    shear_z: float


def in_simple_span(loads: Sequence[BeamLoad], length: float, place: float) -> SpanForces:
    """The forces on the section at that share of the length."""
    found = np.zeros(len(SpanForces._fields))
    for load in loads:
        x, y, z, at = load.whole(length)
        if load.place is None:
            axial, moment, shear = 1 - place, place * (1 - place) / 2, place - 0.5
            shear_z = -shear
        else:
            axial, moment = float(place <= at), min(place * (1 - at), at * (1 - place))
            shear = shear_z = at - axial  # OpenSees's Vz is then against the slope of its moment
        found += x * axial, -y * length * moment, z * length * moment, y * shear, z * shear_z
    return SpanForces(*found.tolist())
