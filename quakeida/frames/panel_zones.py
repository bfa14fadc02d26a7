"""Krawinkler's trilinear model for the shear of a panel zone."""

import math

from quakeida.frames.sections import Section
from quakeida.materials.parallel import Parallel
from quakeida.materials.steel01 import Steel01

POISSON = 0.3


def krawinkler(
    section: Section,
    beam_depth: float,
    doubler: float,
    yield_stress: float,
    modulus: float,
    hardening: float,
) -> Parallel:
    """Moment V·db against shear strain, as a web and column flanges that yield in turn.

    The web yields at γy = Fy/(√3·G) under Vy = 0.95·dc·tp·Fy/√3. The flanges bring this to
    Vy·(1 + 3·bc·tcf²/(db·dc·tp)) at 4γy. Beyond that the slope is `hardening` × Vy/γy.
    """
    column = section.plated("panel zones", "remove [panel_zones]")
    thickness = column.web + doubler
    yield_strain = yield_stress / math.sqrt(3) / (modulus / (2 * (1 + POISSON)))
    yield_moment = 0.95 * column.depth * thickness * yield_stress / math.sqrt(3) * beam_depth
    first = yield_moment / yield_strain
    flange_share = column.width * column.flange**2 / (beam_depth * column.depth * thickness)
    second = first * flange_share
    third = min(hardening * first, second)  # thin flanges must not leave a curve that stiffens
    web = Steel01(first - second, (first - second) * yield_strain, 0.0)
    return Parallel((web, Steel01(second, second * 4 * yield_strain, third / second)))
