"""The oscillator frame file: one bilinear storey."""

import math
from typing import Annotated, Literal

from pydantic import Field

from quakeida.common.errors import InputError
from quakeida.common.schema import Table
from quakeida.common.units import GRAVITY, InG, Length, Mass, Period, share
from quakeida.elements.base import Element
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.transformations import Transformation
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.values import LARGEST_AMOUNT
from quakeida.materials.base import Material
from quakeida.materials.elastic import Elastic
from quakeida.materials.steel01 import Steel01
from quakeida.model.damping import Rayleigh
from quakeida.model.model import Model, Node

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
        material: Material = Elastic(stiffness)
        if self.yield_strength is not None:
            material = Steel01(stiffness, self.yield_strength * weight, self.hardening)
        elements: list[Element] = [ZeroLength(0, 1, Dof.UX, material)]
        mass = (self.mass, 0.0, 0.0)
        top = Node(0.0, self.height, (Dof.UY, Dof.RZ), mass)
        if self.p_delta:
            modulus = _STRUT_TO_LATERAL_STIFFNESS * stiffness * self.height
            elements.append(
                ElasticBeamColumn(
                    0, 1, modulus, area=1.0, inertia=0.0, transformation=Transformation.P_DELTA
                )
            )
            top = Node(0.0, self.height, (Dof.RZ,), mass, load=(0.0, -weight, 0.0))
        model = Model(
            nodes=(Node(0.0, 0.0, PLANE), top),
            elements=tuple(elements),
            floors=(0, 1),
            damping=Rayleigh(mass=2 * self.damping * frequency),
        )
        return model, []
