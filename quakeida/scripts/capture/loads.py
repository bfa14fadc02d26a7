"""eleLoad. A member in space keeps its own. In a plane, they go on the nodes and the sections."""

from dataclasses import replace

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.base import ParsedElement
from quakeida.elements.beam_column import BeamColumn
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.beam_loads import BeamLoad
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.fibre_beam_column import FibreBeamColumn
from quakeida.elements.force_beam_column import ForceBeamColumn
from quakeida.elements.transformations import Transformation
from quakeida.scripts.capture.domain import ScriptDomain


def add(arguments: Arguments, domain: ScriptDomain, factor: float) -> None:
    tags, span = arguments.option("-ele") or [], arguments.option("-range", 2)
    tags += [tag for tag in domain.elements if span and span[0] <= tag <= span[1]]
    arguments.option("-type", 0)
    kind = arguments.word().lower()
    sides = domain.axes.dimensions - 1  # along local y, and in space along local z too
    if kind == "-beamuniform":
        given, place = [*arguments.numbers(sides, sides + 1), 0.0], None
    elif kind == "-beampoint":
        given = [*arguments.numbers(sides + 1, sides + 2), 0.0]
        if not 0 <= (place := given.pop(sides)) <= 1:
            raise arguments.refuse("a place beyond the member's ends")
    else:
        raise arguments.refuse(kind)
    for tag in tags:
        element = domain.elements[int(tag)]
        if element.parts and isinstance(member := element.parts[0], BeamColumn3d):
            size = factor * domain.force / (domain.length if place is None else 1.0)
            y, z, x = (size * one for one in given[:3])
            if place is not None and any(getattr(member, "releases", ())):
                raise arguments.refuse("a point load on a released beam")
            element.parts[0] = replace(member, loads=(*member.loads, BeamLoad(y, z, x, place)))
            continue
        if not (element.parts and isinstance(beam := element.parts[0], BeamColumn)):
            raise arguments.refuse("an element that is no beam")
        by_axis = dict(zip("yz", given[:sides], strict=False))
        across = element.axes.sign * by_axis.pop(element.axes.in_plane)
        if any(by_axis.values()):
            raise arguments.refuse("a load out of the plane")
        total = beam.chord_in(domain).length / domain.length if place is None else 1.0
        size = factor * total * domain.force
        _load(element, domain, arguments, size * across, size * given[sides], place)


def _load(
    element: ParsedElement,
    domain: ScriptDomain,
    arguments: Arguments,
    across: float,
    along: float,
    at: float | None,
) -> None:
    """The whole load lies `at` a share of the length, or is spread evenly."""
    part = element.parts[0]
    assert isinstance(part, ElasticBeamColumn | FibreBeamColumn)
    chord = part.chord_in(domain)
    length = chord.length
    end_share, moments = 0.5 if at is None else at, np.zeros(2)
    axial = along * np.array([1 - end_share, end_share])
    if isinstance(part, ForceBeamColumn):
        # As a simple span, held along its length at the start.
        points = []
        for point in part.points:
            x = point.place
            moment = x * (1 - x) / 2 if at is None else min(x * (1 - at), at * (1 - x))
            force = 1 - x if at is None else float(x <= at)
            shear = x - 0.5 if at is None else at - (x <= at)
            if at is not None and element.axes.in_plane == "z":
                shear = -shear  # as OpenSees has it, against the slope of its moment
            added = (along * force, -across * length * moment, across * shear)
            points.append(point._replace(load=tuple(np.add(point.load, added).tolist())))
        element.parts[0], axial = replace(part, points=tuple(points)), np.array([along, 0.0])
    else:
        shares = (1 / 12, -1 / 12) if at is None else (at * (1 - at) ** 2, -(at**2) * (1 - at))
        moments = across * length * np.array(shares)
        if isinstance(part, ElasticBeamColumn) and 0.0 in part.bending[:2]:
            if at is not None:
                raise arguments.refuse("a point load on a released beam")
            moments *= 1.5 * np.sign(part.bending[:2])
        if (
            along
            and isinstance(part, ElasticBeamColumn)
            and part.transformation == Transformation.P_DELTA
        ):
            element.parts[0] = replace(part, tension=part.tension - along * end_share)
        elif along and part.transformation != Transformation.LINEAR:
            raise arguments.refuse("a load along a displacement-based or corotational member")
    shears = across * np.array([1 - end_share, end_share]) + moments.sum() / length * np.array(
        [1, -1]
    )
    on_nodes = np.column_stack([axial, shears, moments]).ravel() @ chord.to_local @ chord.ends
    for node, load in zip(element.nodes, on_nodes.reshape(2, -1), strict=True):
        domain.nodes[node].load += load
