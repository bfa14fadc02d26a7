"""What the columns stand on: the ground, springs for the soil, or bearings."""

import math
from dataclasses import replace
from itertools import pairwise

from quakeida.common.errors import InputError
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.two_node_link import TwoNodeLink
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.builder import TRANSLATIONS
from quakeida.frames.skeleton import Skeleton
from quakeida.frames.systems_file import Bearings, Foundation
from quakeida.materials.elastic import Elastic
from quakeida.materials.ent import ENT
from quakeida.materials.steel01 import Steel01
from quakeida.model.model import Node

_CONTACT_TO_COLUMN_STIFFNESS, _RIGID_TO_COLUMN_STIFFNESS = 10, 1000


def add(frame: Skeleton) -> list[int]:
    """The node under each column."""
    described, lines = frame.frame, range(frame.layout.lines)
    if not (described.bearings or described.foundation):
        return [_on_the_ground(frame, line) for line in lines]
    if described.base_uplift:
        raise InputError("base_uplift cannot be combined with bearings or a foundation.")
    nodes = [frame.add(Node(x, 0.0, PLANE)) for x in frame.layout.x]
    if described.foundation:
        materials = footing(described.foundation)
        nodes = [_raise(frame, node, materials, not described.bearings) for node in nodes]
        _join(frame, nodes)
    if described.bearings:
        nodes = _on_bearings(frame, described.bearings, nodes)
        _join(frame, nodes)
    return nodes


def bearing(rule: Bearings, mass: float) -> Steel01:
    """At the displacement D: Keff = m·(2π/T)² = Kd + Q/D, and ζ = 2Q·(D − Dy)/(π·Keff·D²)."""
    reach, effective = rule.displacement, mass * (2 * math.pi / rule.period) ** 2
    at_yield = 0.0
    for _ in range(200):
        strength = math.pi * rule.damping * effective * reach**2 / (2 * (reach - at_yield))
        slope = effective - strength / reach
        at_yield = strength / (slope * (rule.stiffness_ratio - 1))
        if not 0 < at_yield < reach:
            raise InputError(
                f"bearings: no bilinear bearing with this stiffness_ratio gives {rule.damping:.0%} "
                "of damping. Ask for less, or raise the ratio."
            )
    stiffness = rule.stiffness_ratio * slope
    return Steel01(stiffness, stiffness * at_yield, 1 / rule.stiffness_ratio)


def footing(rule: Foundation) -> list[Elastic]:
    """A rigid square on a half-space, by DOF, as a disc of the same area or moment of area.

    The horizontal and vertical dashpots are Hall's and Lysmer's. Rocking radiates little at a
    building's frequencies, and gets none.
    """
    modulus, nu = rule.density * rule.shear_wave_velocity**2, rule.poisson
    radius, rocking = (
        rule.footing_width / math.sqrt(math.pi),
        rule.footing_width / (3 * math.pi) ** 0.25,
    )
    impedance = rule.dashpots * rule.density * rule.shear_wave_velocity * radius**2
    return [
        Elastic(8 * modulus * radius / (2 - nu), 4.6 * impedance / (2 - nu)),
        Elastic(4 * modulus * radius / (1 - nu), 3.4 * impedance / (1 - nu)),
        Elastic(8 * modulus * rocking**3 / (3 * (1 - nu))),
    ]


def _column_stiffness(frame: Skeleton, line: int) -> tuple[float, float]:
    """Along it, and against turning."""
    section = frame.layout.column_sections[0][line]
    per_height = frame.frame.steel.elastic_modulus / frame.layout.y[0]
    return per_height * section.area, 4 * per_height * section.inertia


def _on_the_ground(frame: Skeleton, line: int) -> int:
    x, held = frame.layout.x[line], PLANE if frame.frame.base == "fixed" else TRANSLATIONS
    if not frame.frame.base_uplift:
        return frame.add(Node(x, 0.0, held))
    ground = frame.add(Node(x, 0.0, PLANE))
    plate = frame.add(Node(x, 0.0, tuple(dof for dof in held if dof != Dof.UY)))
    contact = ENT(_CONTACT_TO_COLUMN_STIFFNESS * _column_stiffness(frame, line)[0])
    frame.elements.append(ZeroLength(ground, plate, Dof.UY, contact))
    return plate


def _raise(frame: Skeleton, below: int, materials: list, takes_the_column: bool) -> int:
    """A new node on a spring for each DOF. The horizontal one is added last."""
    node = frame.add(Node(frame.nodes[below].x, 0.0))
    is_pin = takes_the_column and frame.frame.base == "pinned"
    for dof, material in reversed(
        list(zip(TRANSLATIONS if is_pin else PLANE, materials, strict=False))
    ):
        frame.elements.append(ZeroLength(below, node, dof, material))
    return node


def _on_bearings(frame: Skeleton, rule: Bearings, below: list[int]) -> list[int]:
    base_mass, nodes = rule.base_mass or frame.layout.masses[0], []
    material = bearing(rule, (base_mass + sum(frame.layout.masses)) / len(below))
    facts = (("stiffness [N/m]", material.stiffness), ("Fy [N]", material.strength))
    for line, node in enumerate(below):
        rigid = (Elastic(_RIGID_TO_COLUMN_STIFFNESS * k) for k in _column_stiffness(frame, line))
        nodes.append(_raise(frame, node, [material, *rigid], True))
        frame.add_recorder(f"bearing-{line + 1}", "bearing", 0, facts=facts)
    frame.nodes[nodes[0]] = replace(frame.nodes[nodes[0]], mass=(base_mass, 0.0, 0.0))
    return nodes


def _join(frame: Skeleton, nodes: list[int]) -> None:
    """By a slab or by grade beams. equalDOF would do it exactly, but OpenSees cannot chain them."""
    slab = Elastic(_RIGID_TO_COLUMN_STIFFNESS * _column_stiffness(frame, 0)[0])
    frame.elements += [TwoNodeLink(start, end, slab) for start, end in pairwise(nodes)]
