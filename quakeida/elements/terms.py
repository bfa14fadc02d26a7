"""What an element may add to the equations, whose restoring force is K·q + Bᵀ·f(B·q).

Whatever is linear goes into K. Each other term reads a few deformations B·q and answers with
forces f and their tangents, so that no kernel knows how the DOFs are numbered.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import NodeDof, Weights
from quakeida.elements.sections import IntegrationPoint
from quakeida.elements.sections_3d import IntegrationPoint3d
from quakeida.kernels.lanes import Kernel
from quakeida.materials.base import Material


@dataclass(frozen=True)
class DampingFactors:
    """The factors on an element's stiffness in Rayleigh damping."""

    initial: float = 0.0
    committed: float = 0.0  # the tangent at the last step
    current: float = 0.0  # the tangent in this iteration
    under_gravity: float = 0.0

    @property
    def total(self) -> float:
        return self.initial + self.committed + self.current + self.under_gravity


UNDAMPED = DampingFactors()
ON_INITIAL, ON_COMMITTED = DampingFactors(initial=1.0), DampingFactors(committed=1.0)


class Stiffness(NamedTuple):
    dofs: Sequence[NodeDof]
    matrix: Floats
    damping: DampingFactors


class Load(NamedTuple):
    """It is applied with gravity, and then held."""

    dofs: Sequence[NodeDof]
    vector: Floats


class Spring(NamedTuple):
    """A uniaxial material on one deformation."""

    deformation: Weights
    material: Material
    damping: DampingFactors = UNDAMPED
    face: int | None = None  # tells a Joint2D's springs apart


class Nonlinear(NamedTuple):
    """A kernel of the element's own.

    It is called as (element, sections, state, commit, time_step, gravity_factor). `element` holds
    the `constants`, and its first "row", "tangent" and "state" in the tables of `ElementState`.
    The kernel fills in a force for each deformation, and the lower triangle of their tangent, row
    by row. Only the lanes in `commit` may change the committed state.
    """

    kernel: Kernel
    constants: dict[str, Any]
    dofs: Sequence[NodeDof]
    deformations: Floats  # its rows of B
    damping: DampingFactors
    initial_state: Sequence[float] = ()
    # Those whose fibres `sections.respond` runs.
    points: tuple[IntegrationPoint, ...] | tuple[IntegrationPoint3d, ...] = ()
    forceless: int = 0  # how many of the last deformations are only read
    # Or how many of the last carry P-delta forces. Each of those has one tangent, after the
    # triangle, which is not worth a new factorisation.
    geometric: int = 0
    refactors: bool = True  # whether a change of its tangent is worth a new factorisation
    # How far its end moves from its start, by its length, if that has an increment limit.
    chord_motion: Floats | None = None
    is_recorded: bool = True  # as the element's force
    iterates: bool = False  # from where its last trial ended, which it keeps in its state


Term = Stiffness | Load | Spring | Nonlinear
