"""rayleigh, region and modalDamping."""

import math
from collections.abc import Sequence

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.common.arrays import Floats
from quakeida.elements.dofs import Constraint
from quakeida.elements.terms import DampingFactors
from quakeida.frames.script import Call, Script
from quakeida.model.damping import ModalDamping
from quakeida.scripts.capture.domain import ScriptDomain

# What would leave the modes of an earlier `eigen` unlike those of the model that is shaken.
_CHANGE_THE_MODES = (
    *("node", "element", "mass", "fix", "fixX", "fixY", "fixZ"),
    *("equalDOF", "rigidLink", "rigidDiaphragm"),
)


def rayleigh(arguments: Arguments, domain: ScriptDomain) -> None:
    _damp(domain, arguments.numbers(4), set(range(len(domain.nodes))), set(domain.elements))


def region(arguments: Arguments, domain: ScriptDomain) -> None:
    factors, _ = arguments.option("-rayleigh", 4), arguments.tag()
    flag, given = arguments.word(), arguments.tags()
    kind, is_only = flag.removesuffix("Range").removesuffix("Only"), "Only" in flag
    if kind not in ("-ele", "-node"):
        raise arguments.refuse(flag)
    known = domain.elements if kind == "-ele" else domain.node_numbers
    is_range = flag.endswith("Range")
    chosen = {tag for tag in known if min(given) <= tag <= max(given)} if is_range else set(given)
    chosen &= known.keys()
    if kind == "-ele":
        nodes, elements = {node for tag in chosen for node in domain.elements[tag].nodes}, chosen
    else:
        nodes = set(map(domain.node, chosen))
        elements = {tag for tag, element in domain.elements.items() if nodes >= set(element.nodes)}
    if factors and any(factors):  # OpenSees passes over a region whose factors are all zero
        is_of_elements = kind == "-ele"
        _damp(
            domain,
            factors,
            set() if is_only and is_of_elements else nodes,
            set() if is_only and not is_of_elements else elements,
        )


def _damp(domain: ScriptDomain, factors: list[float], nodes: set[int], elements: set[int]) -> None:
    """The nodes are known by their positions, and the elements by their tags."""
    of_mass, current, initial, committed = factors
    for number in nodes:
        domain.nodes[number].mass_damping = of_mass
    for element in (domain.elements[tag] for tag in elements):
        if element.takes_damping:
            element.mass_damping = of_mass
            if element.commits_tangent:
                element.damping = DampingFactors(initial, committed, current)
            elif domain.is_loaded:
                element.damping = DampingFactors(initial, 0.0, current, under_gravity=committed)
            else:
                element.damping = DampingFactors(initial + committed, 0.0, current)


def modal(
    arguments: Arguments,
    domain: ScriptDomain,
    script: Script,
    later: Sequence[Call],
    equations: Sequence[Constraint],
) -> ModalDamping:
    """`later` are the calls that follow it, and `equations` are all the constraints."""
    ratios, eigenvalues = arguments.numbers(), script.damped_eigenvalues
    if len(ratios) not in (1, len(eigenvalues)):
        raise arguments.refuse(f"{len(ratios)} ratios for {len(eigenvalues)} modes")
    for call in later:
        if call.name in _CHANGE_THE_MODES:
            raise arguments.refuse(f"a later {call.name}")
    if script.damped_shapes.keys() != domain.node_numbers.keys():
        raise arguments.refuse("nodes that are newer than its modes")
    shapes = np.zeros((len(eigenvalues), len(domain.nodes), len(domain.axes.kept)))
    for tag, by_mode in script.damped_shapes.items():
        for shape, given in zip(shapes, by_mode, strict=True):
            shape[domain.node(tag)] = domain.axes.by_dof(given)[list(domain.axes.kept)]
    if script.analysis[0].arguments[0] == "Transformation":
        _spoil_as_opensees_does(shapes, domain, equations)
    shapes /= domain.arms * math.sqrt(domain.force / domain.length)
    return ModalDamping(
        eigenvalues,
        tuple(ratios * len(eigenvalues) if len(ratios) == 1 else ratios),
        tuple(tuple(map(tuple, shape)) for shape in shapes.tolist()),
    )


def _spoil_as_opensees_does(
    shapes: Floats, domain: ScriptDomain, equations: Sequence[Constraint]
) -> None:
    """A retained node gets Tᵀφ of the last of its constrained nodes, if that has a higher tag.

    T takes the retained DOFs to that node's. Where it has an arm, those are not the mode's values.
    The shapes are in the script's units.
    """
    tags, kept = {node: tag for tag, node in domain.node_numbers.items()}, domain.axes.kept
    terms = [
        (
            (node, kept.index(dof)),
            (other, kept.index(own)),
            weight / (domain.length if own != dof else 1),
        )
        for (node, dof), retained in equations
        for (other, own), weight in retained
    ]
    last: dict[tuple[int, int], int] = {}
    for (node, _), retained, _ in terms:
        last[retained] = max(last.get(retained, retained[0]), node, key=tags.__getitem__)
    changes = np.zeros_like(shapes)
    for retained, node in last.items():
        changes[:, *retained] = -shapes[:, *retained] * (node != retained[0])
    for constrained, retained, weight in terms:
        if last[retained] == constrained[0]:
            changes[:, *retained] += weight * shapes[:, *constrained]
    shapes += changes
    for constrained, retained, weight in terms:
        shapes[:, *constrained] += weight * changes[:, *retained]
