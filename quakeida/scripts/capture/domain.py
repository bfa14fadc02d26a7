"""What a script has defined so far. Definitions are read only once an element uses them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakeida.common.arguments import Arguments, UnsupportedError
from quakeida.common.arrays import Floats
from quakeida.elements.base import ElasticSection, ParsedElement
from quakeida.elements.dofs import ROTATIONS, Dof
from quakeida.elements.plane import SectionAxes
from quakeida.elements.script_axes import ScriptAxes
from quakeida.elements.sections import Section
from quakeida.elements.sections_3d import Section3d
from quakeida.frames.script import Call
from quakeida.materials.base import Material, is_viscous
from quakeida.materials.registry import MATERIALS
from quakeida.materials.scaled import scaled
from quakeida.scripts.capture import sections, sections_3d

_NEGLIGIBLE = 1e-9


@dataclass
class ParsedNode:
    """In SI."""

    place: Floats
    fixed: set[Dof]
    mass: Floats
    load: Floats
    mass_damping: float = 0.0


class ScriptDomain:
    """It is the `Domain` that elements read."""

    def __init__(self, length_unit: float, force_unit: float) -> None:
        self.length, self.force = length_unit, force_unit
        self.axes = ScriptAxes()
        self.is_loaded = False
        self.nodes: list[ParsedNode] = []
        self.node_numbers: dict[int, int] = {}  # by tag
        self.elements: dict[int, ParsedElement] = {}
        self.definitions: dict[tuple[str, int], list[Call]] = {}  # with a section's patches
        self._sections: dict[tuple[int, SectionAxes], Section] = {}
        self._sections_3d: dict[int, Section3d] = {}

    def node(self, tag: int) -> int:
        return self.node_numbers[tag]

    def add_node(self, tag: int, position: Floats) -> int:
        self.node_numbers[tag] = len(self.nodes)
        kept = self.axes.kept
        absent = set(kept) - self.axes.flagged([1.0] * len(self.axes.dofs))
        self.nodes.append(ParsedNode(position, absent, np.zeros(len(kept)), np.zeros(len(kept))))
        return self.node_numbers[tag]

    @property
    def arms(self) -> Floats:
        """For each of the Model's DOFs: the length unit if it is a rotation, and else one."""
        return np.array([self.length if dof in ROTATIONS else 1.0 for dof in self.axes.kept])

    def on_kept_dofs(self, values: Sequence[float], arguments: Arguments) -> Floats:
        """Loads on the script's DOFs, as loads on the Model's."""
        by_dof, kept = self.axes.by_dof(values), list(self.axes.kept)
        if np.abs(np.delete(by_dof, kept)).max(initial=0.0) > _NEGLIGIBLE * np.abs(by_dof).max():
            raise arguments.refuse("a load out of the plane")
        return by_dof[kept]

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

    def elastic_section(self, tag: int, axes: SectionAxes) -> ElasticSection | None:
        kind, arguments = self.definition("section", tag)
        return sections.elastic(arguments, self, axes) if kind == "Elastic" else None

    def section(self, tag: int, axes: SectionAxes) -> Section:
        if (tag, axes) not in self._sections:
            self._sections[tag, axes] = self._read_section(tag, axes)
        return self._sections[tag, axes]

    def section_3d(self, tag: int) -> Section3d:
        if tag not in self._sections_3d:
            kind, arguments = self.definition("section", tag)
            patches = self.definitions["section", tag][1:]
            self._sections_3d[tag] = sections_3d.read(kind, arguments, patches, self)
        return self._sections_3d[tag]

    def _read_section(self, tag: int, axes: SectionAxes) -> Section:
        if elastic := self.elastic_section(tag, axes):
            return elastic.in_si(self)
        kind, arguments = self.definition("section", tag)
        if kind not in sections.SECTIONS:
            raise arguments.refuse()
        if kind not in sections.OF_FIBRES:
            return sections.aggregated(arguments, self, axes)
        return sections.of_fibres(kind, arguments, self.definitions["section", tag][1:], self, axes)
