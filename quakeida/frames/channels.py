"""Rolled channels, whose flanges taper, alone and in pairs."""

import math
from dataclasses import dataclass

from quakeida.frames.shapes import FILLET_AREA, FILLET_CENTROID, Plated

_TAPER = 0.08  # DIN 1026, up to 300 mm deep


@dataclass(frozen=True)
class TaperedChannel(Plated):
    """`flange` is the thickness at half the width. The taper matters only about the weak axis."""

    is_channel: bool = True

    @property
    def weak_radius(self) -> float:
        area, first, second = map(self._moment, range(3))
        return math.sqrt((second - first**2 / area) / self.area)

    @property
    def true_centroid(self) -> float:
        return self._moment(1) / self._moment(0)

    def _moment(self, order: int) -> float:
        """Of the area, about the back of the web."""

        def integral(power: int, start: float, end: float) -> float:
            return (end ** (power + 1) - start ** (power + 1)) / (power + 1)

        web, width = self.web, self.width
        at_the_back = self.flange + _TAPER * width / 2
        flange = at_the_back * integral(order, web, width) - _TAPER * integral(
            order + 1, web, width
        )
        root, toe = self.flange, self.flange / 2  # radii
        flange += FILLET_AREA * root**2 * (web + FILLET_CENTROID * root) ** order
        flange -= FILLET_AREA * toe**2 * (width - FILLET_CENTROID * toe) ** order
        return self.depth * integral(order, 0, web) + 2 * flange


@dataclass(frozen=True)
class ChannelPair(Plated):
    """Welded toe to toe."""

    is_box: bool = True
    radius_across: float = 0.0

    @property
    def weak_radius(self) -> float:
        return self.radius_across


def pair(name: str, one: Plated) -> ChannelPair:
    centroid = one.true_centroid if isinstance(one, TaperedChannel) else one.centroid
    radius = math.hypot(one.weak_radius, one.width - centroid)
    return ChannelPair(
        name, one.depth, 2 * one.width, 2 * one.web, one.flange, radius_across=radius
    )
