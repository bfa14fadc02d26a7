"""What a script has defined so far. Definitions are read only once an element uses them."""

import math
from dataclasses import dataclass, field

import numpy as np

from quakeida.common.arguments import Arguments, UnsupportedError
from quakeida.common.arrays import Floats
from quakeida.elements.base import ElasticSection, ParsedElement
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.sections import Fibre
from quakeida.frames.script import Call
from quakeida.materials.base import Material, is_viscous
from quakeida.materials.elastic import Elastic
from quakeida.materials.registry import MATERIALS
from quakeida.materials.scaled import scaled
from quakeida.scripts.capture import sections
from quakeida.scripts.capture.sections import Piece

SECTIONS = ("Elastic", "Fiber", "fiberSec", "WFSection2d")


@dataclass
class ParsedNode:
    """In SI."""

    place: Floats
    fixed: set[Dof]
    mass: Floats = field(default_factory=lambda: np.zeros(len(PLANE)))
    load: Floats = field(default_factory=lambda: np.zeros(len(PLANE)))
    mass_damping: float = 0.0


class ScriptDomain:
    """It is the `Domain` that elements read."""

    def __init__(self, length_unit: float, force_unit: float) -> None:
        self.length, self.force = length_unit, force_unit
        self.dofs_per_node = len(PLANE)
        self.nodes: list[ParsedNode] = []
        self.node_numbers: dict[int, int] = {}  # by tag
        self.elements: dict[int, ParsedElement] = {}
        self.definitions: dict[tuple[str, int], list[Call]] = {}  # with a section's patches
        self._fibres: dict[int, tuple[Fibre, ...]] = {}

    def node(self, tag: int) -> int:
        return self.node_numbers[tag]

    def add_node(self, tag: int, position: Floats) -> int:
        self.node_numbers[tag] = len(self.nodes)
        self.nodes.append(ParsedNode(position, fixed=set(PLANE[self.dofs_per_node :])))
        return self.node_numbers[tag]

    def position(self, node: int) -> Floats:
        return self.nodes[node].place

    def definition(self, command: str, tag: int) -> tuple[str, Arguments]:
        """Its kind, and what follows its tag."""
        if (command, tag) not in self.definitions:
            raise UnsupportedError(f"{command} {tag}, which another command defines")
        arguments = Arguments(*self.definitions[command, tag][0])
        kind, _ = arguments.word(), arguments.tag()
        return kind, arguments

    def material(self, tag: int) -> Material:
        kind, arguments = self.definition("uniaxialMaterial", tag)
        if kind not in MATERIALS:
            raise arguments.refuse()
        material = MATERIALS[kind].from_opensees(arguments, self.material)
        arguments.finish()
        return material

    def fibre_material(self, tag: int, user: Arguments) -> Material:
        material = self.material(tag)
        if is_viscous(material):
            raise user.refuse("a viscous material")
        return scaled(material, self.force / self.length**2)

    def elastic_section(self, tag: int) -> ElasticSection | None:
        kind, arguments = self.definition("section", tag)
        return ElasticSection(*arguments.numbers(3)) if kind == "Elastic" else None

    def fibres(self, tag: int) -> tuple[Fibre, ...]:
        if tag not in self._fibres:
            self._fibres[tag] = self._read_fibres(tag)
        return self._fibres[tag]

    def _read_fibres(self, tag: int) -> tuple[Fibre, ...]:
        if section := self.elastic_section(tag):  # two fibres have its area and inertia
            material = Elastic(section.modulus * self.force / self.length**2)
            radius = math.sqrt(section.inertia / section.area) * self.length
            area = section.area / 2 * self.length**2
            return Fibre(-radius, area, material), Fibre(radius, area, material)
        kind, arguments = self.definition("section", tag)
        if kind not in SECTIONS:
            raise arguments.refuse()
        pieces: list[Piece] = sections.wide_flange(arguments) if kind == "WFSection2d" else []
        arguments.option("-GJ", 1), arguments.option("-torsion", 1)  # which a plane section ignores
        is_centred = arguments.option("-noCentroid", 0) is None
        arguments.finish()
        for call in self.definitions["section", tag][1:]:
            given = Arguments(*call)
            if call.name == "fiber":
                height, _, area, material_tag = given.numbers(4)
                pieces.append((height, area, int(material_tag)))
            else:
                pieces += (sections.patch if call.name == "patch" else sections.layer)(given)
            given.finish()
        if len({height for height, _, _ in pieces}) < 2:
            raise arguments.refuse("no depth")
        materials = {own: self.fibre_material(own, arguments) for own in {p[2] for p in pieces}}
        return tuple(
            Fibre(height * self.length, area * self.length**2, materials[own])
            for height, area, own in sections.merged(pieces, is_centred)
        )
