"""The Model's nodes, with the masses that a script's elements add to their own."""

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import TRANSLATIONS, NodeDof
from quakeida.model.model import MemberMass, Node
from quakeida.scripts.capture.domain import ScriptDomain


def gather(
    domain: ScriptDomain, fixed: set[NodeDof], ground: Floats
) -> tuple[tuple[Node, ...], tuple[MemberMass, ...]]:
    """`ground` is a steady acceleration that stands for gravity."""
    masses = np.array([node.mass for node in domain.nodes])
    damping = masses * [[node.mass_damping] for node in domain.nodes]
    loads = np.array([node.load for node in domain.nodes])
    moving = np.isin(domain.axes.kept, TRANSLATIONS).astype(float)  # what a lumped mass is on
    member_masses = []
    for element in (one for one in domain.elements.values() if one.mass):
        ends = list(element.nodes)
        masses[ends] += element.mass * moving
        damping[ends] += element.mass * element.mass_damping * moving
        lumped = np.diag(np.tile(element.mass * moving, len(ends)))
        whole = lumped if element.consistent_mass is None else element.consistent_mass
        shaken = whole * (2 if element.is_shaken_twice else 1) - lumped
        if shaken.any():
            added = (_rows(whole - lumped), _rows(shaken))
            member_masses.append(MemberMass(element.nodes, *added, element.mass_damping))
            loads[ends] -= (shaken @ np.tile(ground, len(ends))).reshape(len(ends), -1)
    nodes = []
    for number, node in enumerate(domain.nodes):
        held = tuple(dof for dof in domain.axes.kept if (number, dof) in fixed)
        own = (masses[number], loads[number] - masses[number] * ground, damping[number])
        (x, y, z), (mass, load, viscosity) = node.place.tolist(), map(tuple, np.array(own).tolist())
        nodes.append(Node(x, y, held, mass, load, viscosity, z))
    return tuple(nodes), tuple(member_masses)


def _rows(matrix: Floats) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))
