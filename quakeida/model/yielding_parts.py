"""Gathers a Model's springs and fibres into the hinges and members that a damage map shows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quakeida.drawing.wireframe import Part, Wireframe
from quakeida.model.model import Model
from quakeida.model.wireframe import Drawn, drawn

_IN_LINE = 0.98  # the cosine between two elements of one member, whose camber is slight


class Site(NamedTuple):
    """Where in the Model something can yield."""

    element: int
    within: float | None  # a Joint2D's face, or the place of a hinge along a member
    is_rotation: bool


def with_parts(model: Model, sites: Sequence[Site]) -> tuple[Wireframe, list[int]]:
    """The Model's wireframe, and the part that each site belongs to."""
    found = drawn(model)
    wireframe, chains = found.wireframe, _chains(found.wireframe)
    names = {
        (element, one.face): one.name
        for one in model.recorders
        if not one.is_in_group
        for element in one.elements
    }
    numbers: dict[Part, int] = {}  # by the part without its name
    parts, of_sites = list[Part](), []
    for site in sites:
        part = _part(found, chains, site)
        of_sites.append(numbers.setdefault(part, len(parts)))
        if of_sites[-1] == len(parts):
            name = names.get((site.element, site.within))  # type: ignore[arg-type]
            parts.append(part._replace(name=name or _name(model, wireframe, site, part)))
    return replace(wireframe, parts=parts), of_sites


def _part(found: Drawn, chains: dict[int, tuple[int, ...]], site: Site) -> Part:
    wireframe, heights = found.wireframe, found.wireframe.heights
    marker = found.markers.get((site.element, site.within))
    if marker is None and site.element not in found.members:  # a section of no length
        marker = found.markers.get((site.element, None))
    if marker is not None:
        own = wireframe.markers[marker]
        nodes = own.node if own.member is None else wireframe.ends[own.member]
        storey = wireframe.storey_at(np.mean(heights[nodes]))
        return Part("", own.kind, storey, site.is_rotation, marker=marker)
    if (panel := found.panels.get(site.element)) is not None:
        storey = wireframe.storey_at(heights[wireframe.panels[panel][-1]])
        return Part("", "panel zone", storey, True, panel=panel)
    member = found.members[site.element]
    members = chains.get(member, (member,))
    storey = wireframe.storey_at(heights[wireframe.ends[list(members)]].mean())
    return Part("", wireframe.members[member].kind, storey, site.is_rotation, members)


def _name(model: Model, wireframe: Wireframe, site: Site, part: Part) -> str:
    if model.element_tags:
        return f"element {model.element_tags[site.element]}"
    members = part.members
    if part.marker is not None and (member := wireframe.markers[part.marker].member) is not None:
        members = (member,)
    return next(filter(None, (wireframe.members[member].label for member in members)), "")


def _chains(wireframe: Wireframe) -> dict[int, tuple[int, ...]]:
    """For each fibre element, all that make one member with it, as the elements of a brace do."""
    fibres = [n for n, member in enumerate(wireframe.members) if member.kind == "fibre member"]
    if not fibres:
        return {}
    from scipy.cluster.hierarchy import DisjointSet  # slow to import

    at_node: dict[int, list[int]] = defaultdict(list)
    for number, ends in enumerate(wireframe.ends.tolist()):
        for node in ends:
            at_node[node].append(number)
    along = np.diff(wireframe.places[wireframe.ends], axis=1)[:, 0] / wireframe.lengths[:, None]
    at_floor = np.abs(wireframe.heights[:, None] - wireframe.levels).min(axis=1) < 1e-6
    chains = DisjointSet(fibres)
    for node, numbers in at_node.items():
        if len(numbers) == 2 and all(number in chains for number in numbers):
            first, second = numbers
            crosses_a_floor = at_floor[node] and abs(along[first, wireframe.vertical]) > 0.1
            if abs(along[first] @ along[second]) > _IN_LINE and not crosses_a_floor:
                chains.merge(first, second)
    return {number: tuple(sorted(chains.subset(number))) for number in fibres}
