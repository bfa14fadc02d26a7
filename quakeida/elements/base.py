"""What every element declares, and what it is given to read and write its OpenSees command."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.dofs import (
    Constraint,
    Dof,
    NodeDof,
)
from quakeida.elements.plane import PLANE_SECTION, SectionAxes
from quakeida.elements.script_axes import ScriptAxes
from quakeida.elements.sections import Fibre, IntegrationPoint, Section
from quakeida.elements.sections_3d import IntegrationPoint3d, Section3d
from quakeida.elements.terms import (
    UNDAMPED,
    DampingFactors,
    Term,
)
from quakeida.materials.base import Material
from quakeida.materials.elastic import Elastic


class Element(ABC):
    """Each kind is a frozen dataclass. `coordinates` are the Model's: x, y and z for each node."""

    names: ClassVar[tuple[str, ...]]  # in OpenSees. The first is the one that is written.
    # For the contract test: models of one such element, as commands between semicolons.
    # Uniaxial material 1 is defined already, and yields at a strain of 0.002.
    examples: ClassVar[tuple[str, ...]]
    # Added to a model that is under load, whether it is fitted to its nodes as they then lie.
    starts_unstrained: ClassVar[bool] = False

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
    nodes: tuple[int, ...] = ()  # if it may have no parts in the plane
    axes: SectionAxes = PLANE_SECTION  # of a beam-column, for its loads
    consistent_mass: Floats | None = None  # on the DOFs of its nodes, in place of the lumped
    commits_tangent: bool = True  # if not, its committed one is that at the time of `rayleigh`
    is_shaken_twice: bool = False  # OpenSees applies the ground's acceleration twice to its mass
    # What `rayleigh` or a region has given it.
    mass_damping: float = 0.0
    damping: DampingFactors = UNDAMPED

    def __post_init__(self) -> None:
        self.nodes = self.nodes or self.parts[0].nodes


class ElasticSection(NamedTuple):
    modulus: float
    area: float
    inertia: float
    shear_rigidity: float = 0.0  # none if it is rigid in shear

    def in_si(self, domain: "Domain") -> Section:
        rigidity = self.modulus * domain.force
        return Section(
            (Fibre(0.0, 1.0, Elastic(rigidity * self.area)),),
            Elastic(rigidity * self.inertia * domain.length**2),
            Elastic(self.shear_rigidity * domain.force) if self.shear_rigidity else None,
        )


class Domain(Protocol):
    """What a script has defined so far, by tag. It is in the script's units, unless said."""

    length: float  # its units, in metres and newtons
    force: float
    axes: ScriptAxes

    def node(self, tag: int) -> int:
        """Its position in the Model."""

    def add_node(self, tag: int, position: Floats) -> int: ...

    def position(self, node: int) -> Floats:
        """Its x, y and z in the Model, in metres."""

    def definition(self, command: str, tag: int) -> tuple[str, Arguments]:
        """Its kind, and what follows its tag."""

    def material(self, tag: int) -> Material: ...

    def fibre_material(self, tag: int, user: Arguments) -> Material:
        """In SI."""

    def elastic_section(self, tag: int, axes: SectionAxes) -> ElasticSection | None: ...

    def section(self, tag: int, axes: SectionAxes) -> Section:
        """In SI, as it bends in the plane."""

    def section_3d(self, tag: int) -> Section3d:
        """In SI."""


def elastic_section_3d(numbers: Sequence[float], domain: Domain) -> Section3d:
    """From E, A, Iz, Iy, G, J, and any shape factors for shear along y and z."""
    modulus, area, about_z, about_y, shear_modulus, torsion, *shape_factors = numbers
    modulus, shear_modulus = modulus * domain.force, shear_modulus * domain.force
    shear_y, shear_z = (
        Elastic(shear_modulus * factor * area) if factor else None
        for factor in shape_factors or (0.0, 0.0)
    )
    return Section3d(
        axial=Elastic(modulus * area),
        bending_z=Elastic(modulus * about_z * domain.length**2),
        bending_y=Elastic(modulus * about_y * domain.length**2),
        shear_y=shear_y,
        shear_z=shear_z,
        torsion=Elastic(shear_modulus * torsion * domain.length**2),
    )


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

    def dof(self, dof: Dof) -> int: ...

    def transformation(
        self, name: str, offsets: Sequence[Sequence[float]], vecxz: Sequence[float] = ()
    ) -> int: ...

    def section(self, section: Section | Section3d) -> int: ...

    def integration(
        self, points: tuple[IntegrationPoint, ...] | tuple[IntegrationPoint3d, ...]
    ) -> int: ...
