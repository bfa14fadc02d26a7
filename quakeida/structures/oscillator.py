"""The oscillator frame file: one bilinear storey."""

import math
from typing import Annotated, Literal

from pydantic import Field

from quakeida.common.errors import InputError
from quakeida.common.schema import Table
from quakeida.common.units import GRAVITY, InG, Length, Mass, Period, share
from quakeida.structures.materials import Bilinear, Elastic, Material
from quakeida.structures.model import Axis, Beam, Element, Model, Node, Rayleigh, Spring
from quakeida.structures.values import LARGEST_AMOUNT

_STRUT_TO_LATERAL_STIFFNESS = 1e6


class Oscillator(Table):
    type: Literal["oscillator"] = "oscillator"
    period: Period
    damping: Annotated[float, share(ge=0, lt=1)] = 0.05
    height: Annotated[Length, Field(ge=1e-6, le=1e6)] = 3.0
    yield_strength: Annotated[InG, Field(gt=0, le=LARGEST_AMOUNT)] | None = None
    hardening: Annotated[float, share(ge=0, lt=1)] = 0.0
    mass: Annotated[Mass, Field(ge=1 / LARGEST_AMOUNT, le=LARGEST_AMOUNT)] = 1.0
    p_delta: bool = False

    def build(self, vertical: bool = False) -> tuple[Model, list[str]]:
        """k = m·ω² and c = 2ζ·m·ω, with ω = 2π/`period`. P-delta takes m·g/h from k."""
        if vertical:
            raise InputError(
                "an oscillator has no vertical mass, so it cannot be shaken vertically. Leave out "
                "the records' verticals, or use a steel frame."
            )
        frequency = 2 * math.pi / self.period
        stiffness, weight = self.mass * frequency**2, self.mass * GRAVITY
        law: Material = Elastic(stiffness)
        if self.yield_strength is not None:
            law = Bilinear(stiffness, self.yield_strength * weight, self.hardening)
        elements: list[Element] = [Spring(0, 1, Axis.X, law)]
        mass = (self.mass, 0.0, 0.0)
        top = Node(0.0, self.height, (Axis.Y, Axis.ROTATION), mass)
        if self.p_delta:
            modulus = _STRUT_TO_LATERAL_STIFFNESS * stiffness * self.height
            elements.append(Beam(0, 1, modulus, area=1.0, inertia=0.0, p_delta=True))
            top = Node(0.0, self.height, (Axis.ROTATION,), mass, load=(0.0, -weight, 0.0))
        model = Model(
            nodes=(Node(0.0, 0.0, tuple(Axis)), top),
            elements=tuple(elements),
            floors=(0, 1),
            damping=Rayleigh(mass=2 * self.damping * frequency),
        )
        return model, []
