"""What every uniaxial material declares.

For a spring, read deformation and force in place of strain and stress. For a hinge, read rotation
and moment.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

from quakeida.common.arguments import Arguments
from quakeida.kernels.lanes import Kernel
from quakeida.materials.rainflow import CoffinManson

# A flat branch reports this share of the elastic stiffness, so that no pivot is zero.
# It steers the iteration only: stresses are exact.
FLAT = 1e-8
NO_LIMITS = (-math.inf, math.inf)

MaterialOf: TypeAlias = Callable[[int], "Material"]  # from its tag
TagOf: TypeAlias = Callable[["Material"], int]


class Material(ABC):
    """Each kind is a frozen dataclass of its parameters."""

    names: ClassVar[tuple[str, ...]]  # in OpenSees. The first is the one that is written.
    # For the contract test: what follows `uniaxialMaterial`, yielding at strains of about 0.005.
    # Where several are joined by semicolons, the last is tested.
    examples: ClassVar[tuple[str, ...]]

    @classmethod
    @abstractmethod
    def from_opensees(cls, arguments: Arguments, material_of: MaterialOf) -> "Material":
        """From what follows its tag. It refuses what the kernel would not follow."""

    @abstractmethod
    def to_opensees(self, tag_of: TagOf) -> list[Any]:
        """What follows its tag."""

    @abstractmethod
    def components(self) -> list["Component"]:
        """The basic materials that it adds up, in parallel."""


def is_viscous(material: Material) -> bool:
    return any(component.material.is_viscous for component in material.components())


class BasicMaterial(Material):
    """One that has a kernel of its own."""

    stiffness: float  # at the start
    required_fields: ClassVar[tuple[str, ...]] = ("stiffness",)
    # Whether `respond` takes a whole group of fibres at once, as Steel02's does.
    takes_groups: ClassVar[bool] = False
    # Whether its curves are all of straight lines. That only spares the solver some work.
    is_piecewise_linear: ClassVar[bool] = False

    @abstractmethod
    def constants(self) -> dict[str, Any]:
        """What `respond` reads, by name. The names are the same whatever the parameters."""

    @abstractmethod
    def initial_state(self) -> list[float]:
        """Its rows of the committed state. The first, if it has any, is the strain."""

    @abstractmethod
    def elastic_range(self) -> tuple[float, float]:
        """The strains at which it first yields."""

    @staticmethod
    @abstractmethod
    def respond(*arguments: Any, **named: Any) -> Any:
        """The kernel: (material, state, at, strain, commit, time_step) -> (stress, tangent).

        `material` holds its constants, and its committed state starts at row `at` of `state`.
        Only the lanes in `commit` may change that. `time_step` is zero in a static analysis.
        """

    def kernel(self) -> Kernel:
        """`respond`, unless it is made around the kernels of other materials."""
        return self.respond

    @property
    def is_viscous(self) -> bool:
        """Whether it depends on the strain rate. Then it can be no fibre, and cannot fail."""
        return False

    def yield_limits(self) -> list[tuple[int, float, float]]:
        """The rows of its state that are strains, each with the strains at which it yields."""
        return [(0, *self.elastic_range())] if self.initial_state() else []

    def tangent_at_rest(self) -> float | None:
        """For modes, if that is not its tangent under gravity."""
        return None

    def components(self) -> list["Component"]:
        return [Component(self)]


class Component(NamedTuple):
    """A basic material, with what the materials that wrap it do to it."""

    material: BasicMaterial
    force: float = 1.0  # what its unit of stress is worth
    deformation: float = 1.0  # and its unit of strain
    fatigue: CoffinManson | None = None
    limits: tuple[float, float] = NO_LIMITS  # the strains at which it fails, in its own units

    @property
    def can_fail(self) -> bool:
        return self.fatigue is not None or self.limits != NO_LIMITS
