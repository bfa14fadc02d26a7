"""elastomericBearingPlasticity: a bearing whose two shears yield on one circle.

Its shear is that of an elastic-plastic part, a linear spring and a power of the displacement, side
by side. Its other directions have uniaxial materials. Each node takes half of the P-delta moment.
"""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.base import Domain, LineElement, ParsedElement, Tags, read_ends
from quakeida.elements.dofs import ROTATIONS, Dof, Weights, distance
from quakeida.elements.local_axes import GLOBAL_AXES, LocalAxes
from quakeida.elements.sections import Fibre, IntegrationPoint, Sections, axial_response
from quakeida.elements.state import ElementState
from quakeida.elements.terms import UNDAMPED, DampingFactors, Nonlinear, Spring, Term
from quakeida.kernels.elementary import power
from quakeida.kernels.lanes import (
    Constants,
    Mask,
    Value,
    broadcast,
    kernel,
    load,
    maximum,
    sqrt,
    store,
    store_if,
    where,
)
from quakeida.materials.base import FLAT, Material, is_viscous
from quakeida.materials.scaled import scaled

# Its deformations. The last four are each node's rotation about local z, and then about local y.
AXIAL, SHEAR_Y, SHEAR_Z, _FIRST_ROTATION = range(4)
_TANGENTS = 6  # of the first three
_FLAGS = {Dof.RX: "-T", Dof.RY: "-My", Dof.RZ: "-Mz"}
_START = "uniaxialMaterial Elastic 2 900; element elastomericBearingPlasticity 1 1 2 300 0.6 0.1"


@dataclass(frozen=True)
class ElastomericBearingPlasticity(LineElement):
    """In a plane, it has neither `torsion` nor `bending_y`."""

    names = ("elastomericBearingPlasticity", "elastomericBearing")
    examples = (
        f"node 1 0 0; node 2 0 0; {_START} 0 1 -P 2 -Mz 1 -orient 3 4 0 4 -3 0",
        f"node 1 0 0; node 2 0.1 0.5; {_START} 0.4 2 -P 1 -Mz 2 -shearDist 0.3",
        f"node 1 0 0 0; node 2 0.1 0.2 0.6; {_START} 0.4 2 -P 1 -T 2 -My 1 -Mz 2 -shearDist 0.3",
    )

    stiffness: float  # in shear, before it yields
    strength: float  # qd: the force at which its loop crosses zero displacement
    alpha1: float  # the stiffness after it yields, as a share of `stiffness`
    axial: Material
    bending_z: Material
    _: KW_ONLY
    torsion: Material | None = None
    bending_y: Material | None = None
    alpha2: float = 0.0  # it adds alpha2 × stiffness × |u|^mu along each shear direction
    mu: float = 1.0
    axial_unit: float = 1.0  # the elongation that `axial` takes as a strain of one
    axes: LocalAxes = GLOBAL_AXES  # local x is its axis
    shear_distance: float = 0.5  # from the start, by its length
    damping: DampingFactors = UNDAMPED
    label: str = field(default="", compare=False)  # for drawings

    @classmethod
    def from_opensees(cls, name: str, arguments: Arguments, domain: Domain) -> ParsedElement:
        start, end, _ = read_ends(arguments, domain)
        is_in_space = domain.axes.is_in_space
        if not domain.axes.has_rotations or domain.axes.dimensions != 2 + is_in_space:
            raise arguments.refuse("nodes that cannot turn")
        stiffness, strength, alpha1, alpha2, mu = arguments.numbers(5)
        if not (stiffness > 0 and strength > 0 and alpha1 < 1) or (alpha2 and mu < 1):
            raise arguments.refuse("a shear law that has no elastic range")
        if is_viscous(axial := domain.material(int(arguments.value("-P")))):
            raise arguments.refuse("a viscous material for -P")
        turning = {
            dof: scaled(domain.material(int(arguments.value(flag))), domain.force * domain.length)
            for dof, flag in _FLAGS.items()
            if is_in_space or dof == Dof.RZ
        }
        bearing = cls(
            start,
            end,
            stiffness * domain.force / domain.length,
            strength * domain.force,
            alpha1,
            scaled(axial, domain.force),
            turning[Dof.RZ],
            torsion=turning.get(Dof.RX),
            bending_y=turning.get(Dof.RY),
            alpha2=alpha2 * domain.length ** (1 - mu),
            mu=mu,
            axial_unit=domain.length,
            axes=_read_axes(arguments, domain.position(end) - domain.position(start), is_in_space),
            shear_distance=arguments.value("-shearDist", 0.5),
        )
        mass = arguments.value("-mass") * domain.force / domain.length / 2
        return ParsedElement([bearing], mass, arguments.option("-doRayleigh", 0) is not None)

    @property
    def _turning(self) -> dict[Dof, Material]:
        materials = (self.torsion, self.bending_y, self.bending_z)
        return {dof: one for dof, one in zip(ROTATIONS, materials, strict=True) if one}

    def to_opensees(self, tags: Tags) -> list[Any]:
        shear = (self.stiffness, self.strength, self.alpha1, self.alpha2, self.mu)
        words = [self.names[0], *map(tags.node, self.nodes), *map(float, shear)]
        words += ["-P", tags.material(self.axial)]
        for dof, material in self._turning.items():
            words += [_FLAGS[dof], tags.material(material)]
        words += ["-orient", *map(float, (*self.axes.x, *self.axes.y))]
        words += ["-shearDist", float(self.shear_distance)]
        return [*words, "-doRayleigh"] if self.damping.total else words

    def deformation(self, coordinates: Floats, direction: Dof) -> Weights:
        """Along or about that local axis."""
        length = distance(coordinates, *self.nodes)
        return self.axes.link_deformation(*self.nodes, direction, length, self.shear_distance)

    def terms(self, coordinates: Floats) -> Iterator[Term]:
        for dof, material in self._turning.items():
            yield Spring(self.deformation(coordinates, dof), material, self.damping, face=dof)
        rows = [self.deformation(coordinates, dof) for dof in (Dof.UX, Dof.UY, Dof.UZ)]
        rows += [self.axes.motion(node, dof) for dof in (Dof.RZ, Dof.RY) for node in self.nodes]
        if self.bending_y is None:
            rows[SHEAR_Z] = rows[-2] = rows[-1] = {}
        dofs = list(dict.fromkeys(dof for row in rows for dof in row))
        length = distance(coordinates, *self.nodes)
        constants = {
            "plastic_stiffness": (1 - self.alpha1) * self.stiffness,
            "strength": self.strength,
            "linear": self.alpha1 * self.stiffness,
            "of_power": self.alpha2 * self.stiffness,
            "mu": self.mu,
            "per_unit": 1 / self.axial_unit,
            "start_arm": self.shear_distance * length,
            "end_arm": (1 - self.shear_distance) * length,
        }
        yield Nonlinear(
            _respond,
            constants,
            dofs,
            np.array([[row.get(dof, 0.0) for dof in dofs] for row in rows]),
            self.damping,
            initial_state=[0.0, 0.0],  # the plastic displacement along local y and z
            points=(IntegrationPoint(0.5, 1.0, (Fibre(0.0, 1.0, self.axial),)),),
            geometric=len(rows) - _FIRST_ROTATION,
        )


def _read_axes(arguments: Arguments, chord: Floats, is_in_space: bool) -> LocalAxes:
    """Local x is that of -orient, if it gives one, and else along the nodes."""
    given = arguments.option("-orient", *((3, 6) if is_in_space else (6,))) or []
    x = given[:3] if len(given) == 6 else chord.tolist() if chord.any() else GLOBAL_AXES.x
    y = given[-3:] or (GLOBAL_AXES.y if is_in_space else (-x[1], x[0], 0.0))
    if not np.cross(x, y).any() or (not is_in_space and (x[2] or y[2])):
        raise arguments.refuse("local axes that are parallel, or out of the plane")
    return LocalAxes((x[0], x[1], x[2]), (y[0], y[1], y[2]))


@kernel
def _respond(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    row, at, committed = element["row"], element["state"], state.committed
    stretch = element["per_unit"] * load(state.deformation, row + AXIAL)
    axial, axial_tangent = axial_response(element, sections, state, stretch, commit, time_step)
    y, z = load(state.deformation, row + SHEAR_Y), load(state.deformation, row + SHEAR_Z)

    # A trial force outside the circle returns to it along the radius.
    stiffness, strength = element["plastic_stiffness"], element["strength"]
    trial_y, trial_z = (
        stiffness * (y - load(committed, at)),
        stiffness * (z - load(committed, at + 1)),
    )
    size = sqrt(trial_y * trial_y + trial_z * trial_z)
    yields, inverse = size > strength, 1.0 / maximum(size, strength)
    share = where(yields, strength * inverse, 1.0)
    store_if(commit & yields, committed, at, y - share * trial_y / stiffness)
    store_if(commit & yields, committed, at + 1, z - share * trial_z / stiffness)
    tangential = share * stiffness
    radial = where(yields, (1.0 - FLAT) * tangential * inverse * inverse, 0.0)
    (force_y, tangent_y), (force_z, tangent_z) = _harden(element, y), _harden(element, z)

    zero = broadcast(0.0)
    forces = (axial, force_y + share * trial_y, force_z + share * trial_z)
    tangents = (
        element["per_unit"] * axial_tangent,
        zero,
        tangent_y + tangential - radial * trial_y * trial_y,
        zero,
        -radial * trial_y * trial_z,
        tangent_z + tangential - radial * trial_z * trial_z,
    )
    for number in range(len(forces)):
        store(state.force, row + number, forces[number])
    for number in range(_TANGENTS):
        store(state.tangent, element["tangent"] + number, tangents[number])
    _add_p_delta(element, state, 0, axial, y)
    _add_p_delta(element, state, 2, axial, -z)


@kernel
def _harden(element: Constants, displacement: Value) -> tuple[Value, Value]:
    secant = tangent = broadcast(element["linear"])
    if element["of_power"] != 0.0:
        added = element["of_power"] * power(abs(displacement), element["mu"] - 1.0)
        secant, tangent = secant + added, tangent + element["mu"] * added
    return secant * displacement, tangent


@kernel
def _add_p_delta(
    element: Constants, state: ElementState, first: int, axial: Value, shear: Value
) -> None:
    """The moments about one axis. Their tangent on the shear is not symmetric, and is left out."""
    arms = (element["start_arm"], element["end_arm"])
    for end in range(2):
        row = element["row"] + _FIRST_ROTATION + first + end
        tangent = axial * arms[end]
        store(state.force, row, 0.5 * axial * shear + tangent * load(state.deformation, row))
        store(state.tangent, element["tangent"] + _TANGENTS + first + end, tangent)
