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
_LEVEL = 0.2  # the sine of a slope, below which a member is a beam


class Site(NamedTuple):
    """Where in the Model something can yield."""

    element: int
    within: float | None  # a Joint2D's face, or the place of a section along a member
    is_rotation: bool


def with_parts(model: Model, sites: Sequence[Site]) -> tuple[Wireframe, list[int]]:
    """The Model's wireframe, and the part that each site belongs to."""
    found = drawn(model)
    wireframe, braces = found.wireframe, _braces(found.wireframe)
    names = {
        (element, one.face): one.name
        for one in model.recorders
        if not one.is_in_group
        for element in one.elements
    }
    numbers: dict[Part, int] = {}  # by the part without its name
    parts, of_sites = list[Part](), []
    for site in sites:
        part = _part(found, braces, site)
        of_sites.append(numbers.setdefault(part, len(parts)))
        if of_sites[-1] == len(parts):
            name = names.get((site.element, site.within))  # type: ignore[arg-type]
            parts.append(part._replace(name=name or _name(model, wireframe, site, part)))
    return replace(wireframe, parts=parts), of_sites


def _part(found: Drawn, braces: dict[int, tuple[int, ...]], site: Site) -> Part:
    wireframe, heights = found.wireframe, found.wireframe.heights
    marker = found.markers.get((site.element, site.within if site.is_rotation else None))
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
    members = braces.get(member, (member,))
    storey = wireframe.storey_at(heights[wireframe.ends[list(members)]].mean())
    third = None if site.within is None or member in braces else min(int(3 * site.within), 2)
    kind = "brace" if member in braces else wireframe.members[member].kind
    return Part("", kind, storey, site.is_rotation, members, third=third)


def _name(model: Model, wireframe: Wireframe, site: Site, part: Part) -> str:
    if model.element_tags:
        return f"element {model.element_tags[site.element]}"
    members = part.members
    if part.marker is not None and (member := wireframe.markers[part.marker].member) is not None:
        members = (member,)
    return next(filter(None, (wireframe.members[member].label for member in members)), "")


def _braces(wireframe: Wireframe) -> dict[int, tuple[int, ...]]:
    """For each inclined fibre element, all that follow each other in a line with it."""
    along = np.diff(wireframe.places[wireframe.ends], axis=1)[:, 0] / wireframe.lengths[:, None]
    rises = np.abs(along[:, wireframe.vertical])
    inclined = [
        number
        for number, member in enumerate(wireframe.members)
        if member.kind == "fibre member" and _LEVEL < rises[number] < _IN_LINE
    ]
    if not inclined:
        return {}
    from scipy.cluster.hierarchy import DisjointSet  # slow to import

    at_node: dict[int, list[int]] = defaultdict(list)
    for number, ends in enumerate(wireframe.ends.tolist()):
        for node in ends:
            at_node[node].append(number)
    braces = DisjointSet(inclined)
    for numbers in at_node.values():
        is_inside = len(numbers) == 2 and all(number in braces for number in numbers)
        if is_inside and abs(along[numbers[0]] @ along[numbers[1]]) > _IN_LINE:
            braces.merge(*numbers)
    return {number: tuple(sorted(braces.subset(number))) for number in inclined}
