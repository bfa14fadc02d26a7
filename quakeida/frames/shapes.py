"""The shapes of steel sections, and the properties that follow from their dimensions."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from quakeida.common.errors import InputError

# A root fillet of radius r: area / r², centroid from its corner / r, own inertia / r⁴.
FILLET_AREA = 1 - math.pi / 4
FILLET_CENTROID = (10 - 3 * math.pi) / (12 - 3 * math.pi)
_FILLET_INERTIA = 1 - 5 * math.pi / 16 - FILLET_AREA * FILLET_CENTROID**2


class Section(ABC):
    """A beam or a column bends in the plane of its depth."""

    if TYPE_CHECKING:  # fields in some shapes, and properties in others

        @property
        def name(self) -> str: ...

        @property
        def depth(self) -> float: ...

    @property
    @abstractmethod
    def area(self) -> float: ...

    @property
    @abstractmethod
    def inertia(self) -> float: ...

    @property
    @abstractmethod
    def plastic_modulus(self) -> float: ...

    @property
    @abstractmethod
    def weak_radius(self) -> float:
        """ry, the radius of gyration about the other axis."""

    @property
    def least_radius(self) -> float:
        """A section that is wider than it is deep buckles in the plane of its depth."""
        return min(self.weak_radius, math.sqrt(self.inertia / self.area))

    @abstractmethod
    def plated(self, use: str, otherwise: str) -> "Plated":
        """Itself, for a `use` that needs a web and flanges. Else `otherwise` is the cure."""


@dataclass(frozen=True)
class Plated(Section):
    """An I section, a channel, or a sharp-cornered box, whose `web` is both its side walls."""

    name: str
    depth: float
    width: float
    web: float
    flange: float
    fillet: float = 0.0
    is_box: bool = False
    is_channel: bool = False

    def plated(self, use: str, otherwise: str) -> "Plated":
        return self

    @property
    def plates_fit(self) -> bool:
        has_web = self.web > 0 and self.web + 2 * self.fillet < self.width
        return has_web and self.flange > 0 and 2 * (self.flange + self.fillet) < self.depth

    @property
    def area(self) -> float:
        return 2 * self.width * self.flange + self.web * self._inner_depth + self._fillets_area

    @property
    def inertia(self) -> float:
        plates = self.width * self.depth**3 - (self.width - self.web) * self._inner_depth**3
        return plates / 12 + self._fillets_inertia(self._fillet_arm)

    @property
    def plastic_modulus(self) -> float:
        plates = self.width * self.depth**2 - (self.width - self.web) * self._inner_depth**2
        return plates / 4 + self._fillets_area * self._fillet_arm

    @property
    def weak_radius(self) -> float:
        if self.is_box:
            hollow = self._inner_depth * (self.width - self.web) ** 3
            inertia = (self.depth * self.width**3 - hollow) / 12
        elif self.is_channel:
            about_the_back = (2 * self.flange * self.width**3 + self._inner_depth * self.web**3) / 3
            inertia = about_the_back - self.area * self.centroid**2
        else:
            inertia = (2 * self.flange * self.width**3 + self._inner_depth * self.web**3) / 12
            inertia += self._fillets_inertia(self.web / 2 + FILLET_CENTROID * self.fillet)
        return math.sqrt(inertia / self.area)

    @property
    def centroid(self) -> float:
        """Of a channel, from the back of its web."""
        return (self.flange * self.width**2 + self._inner_depth * self.web**2 / 2) / self.area

    @property
    def web_slenderness(self) -> float:
        """h/tw of an I section, with h clear of the fillets."""
        return (self._inner_depth - 2 * self.fillet) / self.web

    @property
    def flange_slenderness(self) -> float:
        """bf/2tf, or a channel's bf/tf."""
        return self.width / (self.flange if self.is_channel else 2 * self.flange)

    @property
    def _inner_depth(self) -> float:
        return self.depth - 2 * self.flange

    @property
    def _fillets_area(self) -> float:
        return 4 * FILLET_AREA * self.fillet**2

    @property
    def _fillet_arm(self) -> float:
        return self._inner_depth / 2 - FILLET_CENTROID * self.fillet

    def _fillets_inertia(self, arm: float) -> float:
        return 4 * _FILLET_INERTIA * self.fillet**4 + self._fillets_area * arm**2


@dataclass(frozen=True)
class RoundedBox(Plated):
    """A square or rectangular tube. Each corner loses one fillet outside and gains one inside."""

    is_box: bool = True
    outer_radius: float = 0.0
    inner_radius: float = 0.0

    @property
    def plates_fit(self) -> bool:
        return self.flange > 0 and 2 * (self.flange + self.inner_radius) <= self.width

    @property
    def area(self) -> float:
        return super().area + sum(area for area, _, _ in self._corners)

    @property
    def inertia(self) -> float:
        return super().inertia + sum(own + area * arm**2 for area, arm, own in self._corners)

    @property
    def plastic_modulus(self) -> float:
        return super().plastic_modulus + sum(area * arm for area, arm, _ in self._corners)

    @property
    def weak_radius(self) -> float:
        return math.sqrt(self.turned().inertia / self.area)

    def turned(self) -> Self:
        return replace(self, depth=self.width, width=self.depth)

    @property
    def _corners(self) -> list[tuple[float, float, float]]:
        """The area, arm and own inertia of the four outer fillets, and of the four inner ones."""
        faces = ((-4, self.outer_radius, self.depth), (4, self.inner_radius, self._inner_depth))
        return [
            (
                count * FILLET_AREA * radius**2,
                depth / 2 - FILLET_CENTROID * radius,
                count * _FILLET_INERTIA * radius**4,
            )
            for count, radius, depth in faces
        ]


@dataclass(frozen=True)
class RoundTube(Section):
    name: str
    diameter: float
    wall: float

    @property
    def depth(self) -> float:
        return self.diameter

    @property
    def area(self) -> float:
        return math.pi * (self.diameter**2 - self._bore**2) / 4

    @property
    def inertia(self) -> float:
        return math.pi * (self.diameter**4 - self._bore**4) / 64

    @property
    def plastic_modulus(self) -> float:
        return (self.diameter**3 - self._bore**3) / 6

    @property
    def weak_radius(self) -> float:
        return math.sqrt(self.inertia / self.area)

    def plated(self, use: str, otherwise: str) -> Plated:
        raise InputError(
            f"{use} need an I section or a box, and {self.name} is round. To keep it, {otherwise}."
        )

    @property
    def _bore(self) -> float:
        return self.diameter - 2 * self.wall
