"""How the section of a member that is written in space lies in a plane Model."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats

_ROUNDING = 1e-12  # as a cosine of 90° leaves


class SectionAxes(NamedTuple):
    """Which local axis of a member lies in the plane, and whether it points along the plane's y."""

    in_plane: str = "y"
    sign: float = 1.0

    @property
    def bending(self) -> str:
        return "Mz" if self.in_plane == "y" else "My"

    @property
    def bending_sign(self) -> float:
        """Of the plane's moment and shear, for the section's own."""
        return self.sign if self.in_plane == "y" else -self.sign


PLANE_SECTION = SectionAxes()


def section_axes(x: Floats, y: Floats) -> SectionAxes | None:
    """From local x and y in the Model's axes. None if the section is tilted from the plane."""
    across = np.array([-x[1], x[0], 0.0]) / np.linalg.norm(x)
    for name, axis in (("y", y), ("z", np.cross(x, y))):
        cosine = across @ axis / np.linalg.norm(axis)
        if not x[2] and abs(cosine) > 1 - _ROUNDING:
            return SectionAxes(name, float(np.sign(cosine)))
    return None
