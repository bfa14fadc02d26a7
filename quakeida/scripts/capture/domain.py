"""What a script has defined so far. Definitions are read only once an element uses them."""

import math
from dataclasses import dataclass, field

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.scripts.capture import materials, sections
from quakeida.scripts.capture.sections import ElasticSection, Piece
from quakeida.scripts.capture.words import UnsupportedError, Words
from quakeida.structures.materials import Elastic, Material, Scaled, strands
from quakeida.structures.model import Damped, Element, Fibre
from quakeida.structures.script import Call

SECTIONS = ("Elastic", "Fiber", "fiberSec", "WFSection2d")


@dataclass
class Joint:
    """A node, in SI."""

    number: int
    place: Floats
    fixed: set[int]
    mass: Floats = field(default_factory=lambda: np.zeros(3))
    load: Floats = field(default_factory=lambda: np.zeros(3))
    mass_damping: float = 0.0


@dataclass
class Piecework:
    """One element of the script, which may be several of the Model."""

    nodes: tuple[int, int]  # their tags
    parts: list[Element]
    mass: float = 0.0  # lumped at each end
    takes_damping: bool = True
    mass_damping: float = 0.0
    damping: Damped = field(default_factory=Damped)


class Domain:
    def __init__(self, length_unit: float, force_unit: float) -> None:
        self.length, self.force = length_unit, force_unit
        self.freedoms = 3
        self.nodes: dict[int, Joint] = {}
        self.elements: dict[int, Piecework] = {}
        self.definitions: dict[tuple[str, int], list[Call]] = {}  # with a section's patches
        self._fibres: dict[int, tuple[Fibre, ...]] = {}

    def chord(self, nodes: tuple[int, int]) -> tuple[float, float, float]:
        """Its length, cosine and sine."""
        x, y = (self.nodes[nodes[1]].place - self.nodes[nodes[0]].place).tolist()
        length = math.hypot(x, y)
        return (length, x / length, y / length) if length else (0.0, 1.0, 0.0)

    def definition(self, command: str, tag: int) -> tuple[str, Words]:
        """Its kind, and what follows its tag."""
        if (command, tag) not in self.definitions:
            raise UnsupportedError(f"{command} {tag}, which another command defines")
        words = Words(self.definitions[command, tag][0])
        kind, _ = words.word(), words.tag()
        return kind, words

    def material(self, tag: int) -> Material:
        kind, words = self.definition("uniaxialMaterial", tag)
        law = materials.read(kind, words, self.material)
        words.finish()
        return law

    def stress_law(self, tag: int, user: Words) -> Material:
        law = self.material(tag)
        if any(isinstance(part.law, Elastic) and part.law.viscosity for part in strands(law)):
            raise user.refuse("a viscous material")
        return Scaled(law, self.force / self.length**2)

    def elastic_section(self, tag: int) -> ElasticSection | None:
        kind, words = self.definition("section", tag)
        return ElasticSection(*words.numbers(3)) if kind == "Elastic" else None

    def fibres(self, tag: int) -> tuple[Fibre, ...]:
        if tag not in self._fibres:
            self._fibres[tag] = self._read_fibres(tag)
        return self._fibres[tag]

    def _read_fibres(self, tag: int) -> tuple[Fibre, ...]:
        if section := self.elastic_section(tag):  # two fibres have its area and inertia
            law = Elastic(section.modulus * self.force / self.length**2)
            radius = math.sqrt(section.inertia / section.area) * self.length
            area = section.area / 2 * self.length**2
            return Fibre(-radius, area, law), Fibre(radius, area, law)
        kind, words = self.definition("section", tag)
        if kind not in SECTIONS:
            raise words.refuse()
        pieces: list[Piece] = sections.wide_flange(words) if kind == "WFSection2d" else []
        words.option("-GJ", 1), words.option("-torsion", 1)  # which a plane section ignores
        is_centred = words.option("-noCentroid", 0) is None
        words.finish()
        for call in self.definitions["section", tag][1:]:
            given = Words(call)
            if call.name == "fiber":
                height, _, area, material = given.numbers(4)
                pieces.append((height, area, int(material)))
            else:
                pieces += (sections.patch if call.name == "patch" else sections.layer)(given)
            given.finish()
        if len({height for height, _, _ in pieces}) < 2:
            raise words.refuse("no depth")
        laws = {material: self.stress_law(material, words) for material in {p[2] for p in pieces}}
        return tuple(
            Fibre(height * self.length, area * self.length**2, laws[material])
            for height, area, material in sections.merged(pieces, is_centred)
        )
