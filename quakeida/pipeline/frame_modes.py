"""The modes that `quakeida modes` lists and draws, under the same names in both."""

from collections.abc import Sequence
from typing import NamedTuple

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Dof
from quakeida.workers.native import eigen
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.cpu import NativeEngine

_DIRECTIONS = (Dof.UX, Dof.UY, Dof.RZ)


class BuildingMode(NamedTuple):
    name: str  # a sway mode's number, or "twist" and its own
    period: float
    mass_shares: list[float]  # along x, along y, and in torsion
    shape: Floats  # by node and DOF


def of_building(native: NativeEngine) -> list[BuildingMode]:
    """Three for each floor, longest first."""
    assembly, every_mode = native.at_rest.assembly, _every_mode(native)
    found = []
    for name, choose in (("{}", eigen.sway_modes), ("twist {}", eigen.twisting_modes)):
        periods, shapes = choose(assembly, every_mode)
        shares = [eigen.mass_shares(assembly, shapes, dof).tolist() for dof in _DIRECTIONS]
        for number, shape in enumerate(_by_node(assembly, shapes)):
            own = [along[number] for along in shares]
            found.append(BuildingMode(name.format(number + 1), float(periods[number]), own, shape))
    return sorted(found, key=lambda mode: -mode.period)


def shapes_at(native: NativeEngine, periods: Sequence[float]) -> Floats:
    """By mode, node and DOF. A script's periods are from OpenSees, and in an order of their own."""
    assembly = native.at_rest.assembly
    return _by_node(assembly, eigen.nearest_modes(assembly, _every_mode(native), periods).shapes)


def fundamental(native: NativeEngine, direction: Dof) -> tuple[float, Floats]:
    """The period and the shape of the mode with the most mass in this direction."""
    assembly, modes = native.at_rest.assembly, _every_mode(native)
    first = int(eigen.mass_shares(assembly, modes.shapes, direction).argmax())
    return float(modes.periods[first]), _by_node(assembly, modes.shapes[:, [first]])[0]


def _every_mode(native: NativeEngine) -> eigen.Eigenpairs:
    return eigen.solve(native.at_rest.tangent_stiffness(), native.at_rest.assembly.mass)


def _by_node(assembly: Assembly, shapes: Floats) -> Floats:
    return assembly.dof_map.by_node(assembly.transformation @ shapes)
