"""What every element declares, and what it is given to read and write its OpenSees command."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.dofs import (
    Constraint,
    NodeDof,
)
from quakeida.elements.sections import Fibre, IntegrationPoint
from quakeida.elements.terms import (
    UNDAMPED,
    DampingFactors,
    Term,
)
from quakeida.materials.base import Material


class Element(ABC):
    """Each kind is a frozen dataclass. `coordinates` are the Model's: x, y and z for each node."""

    names: ClassVar[tuple[str, ...]]  # in OpenSees. The first is the one that is written.
    # For the contract test: plane models of one such element, as commands between semicolons.
    # Uniaxial material 1 is defined already, and yields at a strain of 0.002.
    examples: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def nodes(self) -> tuple[int, ...]: ...

    @abstractmethod
    def terms(self, coordinates: Floats) -> Iterator[Term]:
        """Its stiffness, loads and deformations, on DOFs that are named, and not numbered."""

    @classmethod
    @abstractmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: "Domain") -> "ParsedElement":
        """From what follows its tag. It refuses what its terms would not follow."""

    @abstractmethod
    def to_opensees(self, tags: "Tags") -> list[Any]:
        """Its name, and what follows its tag."""

    def loads_to_opensees(self) -> list[tuple[Any, ...]]:
        """For each of its own gravity loads, what follows -type in `eleLoad`."""
        return []

    def internal_dofs(self) -> list[NodeDof]:
        """Those that it adds to its nodes' own."""
        return []

    def constraints(self, coordinates: Floats) -> list[Constraint]:
        return []


@dataclass(frozen=True)
class LineElement(Element):
    start: int
    end: int

    @property
    def nodes(self) -> tuple[int, int]:
        return self.start, self.end


@dataclass
class ParsedElement:
    """One element of a script, in SI. With several materials, it is several of the Model's."""

    parts: list[Element]
    mass: float = 0.0  # lumped at each node
    takes_damping: bool = True
    # What `rayleigh` or a region has given it.
    mass_damping: float = 0.0
    damping: DampingFactors = UNDAMPED

    @property
    def nodes(self) -> tuple[int, ...]:
        return self.parts[0].nodes if self.parts else ()


class ElasticSection(NamedTuple):
    modulus: float
    area: float
    inertia: float


class Domain(Protocol):
    """What a script has defined so far, by tag. It is in the script's units, unless said."""

    length: float  # its units, in metres and newtons
    force: float
    dofs_per_node: int

    def node(self, tag: int) -> int:
        """Its position in the Model."""

    def add_node(self, tag: int, position: Floats) -> int: ...

    def position(self, node: int) -> Floats:
        """In metres."""

    def definition(self, command: str, tag: int) -> tuple[str, Arguments]:
        """Its kind, and what follows its tag."""

    def material(self, tag: int) -> Material: ...

    def fibre_material(self, tag: int, user: Arguments) -> Material:
        """In SI."""

    def elastic_section(self, tag: int) -> ElasticSection | None: ...

    def fibres(self, tag: int) -> tuple[Fibre, ...]:
        """A section's, in SI."""


def read_ends(arguments: Arguments, domain: Domain) -> tuple[int, int, float]:
    """Its two nodes, and the metres between them."""
    start, end = domain.node(arguments.tag()), domain.node(arguments.tag())
    return start, end, math.hypot(*(domain.position(end) - domain.position(start)).tolist())


def end_mass(domain: Domain, per_length: float, length: float) -> float:
    return per_length * domain.force / domain.length**2 * length / 2


class Tags(Protocol):
    """Gives the tag of what an element refers to, and defines that first if it is new."""

    def node(self, node: int) -> int: ...

    def material(self, material: Material) -> int: ...

    def transformation(self, name: str) -> int: ...

    def section(self, fibres: tuple[Fibre, ...]) -> int: ...

    def integration(self, points: tuple[IntegrationPoint, ...]) -> int: ...
