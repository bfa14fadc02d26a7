"""Braces that buckle: bowed chains of corotational fibre beams."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from quakeida.elements.disp_beam_column import DispBeamColumn
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames import fibres
from quakeida.frames.builder import Builder
from quakeida.frames.shapes import RoundTube, Section
from quakeida.frames.steel_frame_file import Steel
from quakeida.frames.systems_file import Braces
from quakeida.materials.fatigue import Fatigue
from quakeida.materials.rainflow import CoffinManson
from quakeida.materials.steel01 import Steel01
from quakeida.materials.steel02 import Steel02

_DENSITY = 7850.0
_GUSSET_HARDENING = 0.01
# Uriz and Mahin (2008).
_TUBE_FATIGUE, _I_FATIGUE = CoffinManson(0.095, -0.5), CoffinManson(0.191, -0.458)
# Up to each distance from the middle, the share of the layers that an element gets. Only at the
# hinge does the stress change abruptly through the depth.
_ZONES = ((1 / 8, 1.0), (1 / 4, 1 / 2), (1 / 2, 3 / 8))
_FEWEST_LAYERS = 4


def _mesh(count: int) -> list[float]:
    """Nodes along a strut, closest at the middle, where it forms a hinge.

    Fourteen elements make those there L/20 long, as in the models that calibrated Fatigue.
    """
    from_middle = (2 * n / count - 1 for n in range(count + 1))
    return [0.5 + 0.5 * u * (0.65 + 0.35 * abs(u)) for u in from_middle]


class Bracing:
    """Adds braces of one section to a model."""

    def __init__(
        self,
        builder: Builder,
        rule: Braces,
        section: Section,
        steel: Steel,
        names: Iterator[str] | None = None,
        storey: int = 0,
    ) -> None:
        self.names, self.storey = names, storey
        self.builder, self.rule, self.section, self.frame_steel = builder, rule, section, steel
        shape = fibres.shape_of(section, "braces", "give its sizes, as in RHS200x100x8")
        usual = _TUBE_FATIGUE if isinstance(shape, RoundTube) or shape.is_box else _I_FATIGUE
        fatigue = CoffinManson(
            rule.fatigue_strain or usual.strain, rule.fatigue_exponent or usual.exponent
        )
        stress = rule.yield_stress or steel.yield_stress
        self.steel = Steel02(steel.elastic_modulus, stress, rule.hardening)
        material = Fatigue(self.steel, fatigue) if rule.fatigue else self.steel
        counts = {reach: max(round(share * rule.fibres), _FEWEST_LAYERS) for reach, share in _ZONES}
        self.zones = {
            reach: fibres.points(fibres.weak_axis(shape, count), material)
            for reach, count in counts.items()
        }

    def single(self, start: int, end: int, side: int = 1) -> None:
        first = len(self.builder.elements)
        self._strut(self._end(start), self._end(end), side, side > 0, first)

    def cross(self, rising: tuple[int, int], falling: tuple[int, int]) -> None:
        """Two continuous diagonals, pinned together where they cross. Each half has its own bow."""
        middle = self.builder.between(*rising, 0.5)
        nearest = self.builder.distance(middle, rising[0]) * _mesh(self.rule.elements)[1]
        self._give_mass(middle, 2 * nearest)
        for (start, end), centre in (
            (rising, middle),
            (falling, self.builder.constrained_node(middle)),
        ):
            first = len(self.builder.elements)
            self._strut(self._end(start), centre, 1, centre == middle, first)
            first = len(self.builder.elements)
            self._strut(centre, self._end(end), -1, False, first)

    def _end(self, joint: int) -> int:
        end, gusset = self.builder.constrained_node(joint), self.rule.gusset
        if gusset is not None:
            # Hsiao et al.: K = E·Ww·t³/(12·Lave) and My = Fy·Ww·t²/6.
            modulus, stress = self.frame_steel.elastic_modulus, self.frame_steel.yield_stress
            stiffness = modulus * gusset.width * gusset.thickness**3 / (12 * gusset.length)
            strength = stress * gusset.width * gusset.thickness**2 / 6
            plate = self.builder.constrained_node(joint, PLANE)
            material = Steel01(stiffness, strength, _GUSSET_HARDENING)
            self.builder.elements.append(ZeroLength(plate, end, Dof.RZ, material))
        return end

    def _strut(self, start: int, end: int, side: int, labelled: bool, first: int) -> None:
        """`first` is its first element, which may be a gusset."""
        count, inner = self.rule.elements, []
        places = _mesh(count)
        for before, fraction, after in zip(places, places[1:], places[2:], strict=False):
            bow = side * self.rule.bow * math.sin(math.pi * fraction)
            inner.append(self.builder.between(start, end, fraction, bow))
            # Its own mass carries a brace through the snap of buckling.
            self._give_mass(inner[-1], self.builder.distance(start, end) * (after - before) / 2)
        for number, ends in enumerate(pairwise([start, *inner, end])):
            label = self.section.name if labelled and number == count // 2 else ""
            from_middle = abs(places[number] + places[number + 1] - 1) / 2
            points = self.zones[min(reach for reach in self.zones if reach > from_middle)]
            self.builder.elements.append(DispBeamColumn(*ends, points, label=label))
        if self.names:
            length = self.builder.distance(start, end)
            self.builder.add_recorder(
                next(self.names),
                "brace",
                self.storey,
                len(self.builder.elements) - first,
                unit=length * self.steel.strength / self.steel.stiffness,
                ends=(start, end),
                facts=(("KL/r", length / self.section.least_radius),),
            )

    def _give_mass(self, node: int, length: float) -> None:
        mass = _DENSITY * self.section.area * length
        self.builder.nodes[node] = replace(self.builder.nodes[node], mass=(mass, mass, 0.0))
