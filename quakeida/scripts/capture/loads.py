"""eleLoad, as loads on the nodes and on the sections of force-based members."""

import math
from dataclasses import replace

import numpy as np

from quakeida.common.arguments import Arguments
from quakeida.elements.base import ParsedElement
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
    if kind == "-beamuniform":
        across, along = [*arguments.numbers(1, 2), 0.0][:2]
        place = None
    elif kind == "-beampoint":
        across, place, along = [*arguments.numbers(2, 3), 0.0][:3]
    else:
        raise arguments.refuse(kind)
    for tag in tags:
        element = domain.elements[int(tag)]
        if not isinstance(element.parts[0], ElasticBeamColumn | FibreBeamColumn):
            raise arguments.refuse("an element that is no beam")
        total = _chord(element, domain)[0] / domain.length if place is None else 1.0
        size = factor * total * domain.force
        _load(element, domain, arguments, size * across, size * along, place)


def _chord(element: ParsedElement, domain: ScriptDomain) -> tuple[float, float, float]:
    """Its length, cosine and sine."""
    start, end = element.nodes
    x, y = (domain.position(end) - domain.position(start)).tolist()
    length = math.hypot(x, y)
    return length, x / length, y / length


def _load(
    element: ParsedElement,
    domain: ScriptDomain,
    arguments: Arguments,
    across: float,
    along: float,
    at: float | None,
) -> None:
    """The whole load lies `at` a share of the length, or is spread evenly."""
    part, (length, cos, sin) = element.parts[0], _chord(element, domain)
    assert isinstance(part, ElasticBeamColumn | FibreBeamColumn)
    end_share, moments = 0.5 if at is None else at, np.zeros(2)
    axial = along * np.array([1 - end_share, end_share])
    if isinstance(part, ForceBeamColumn):
        # As a simple span, held along its length at the start.
        points = []
        for point in part.points:
            x = point.place
            moment = x * (1 - x) / 2 if at is None else min(x * (1 - at), at * (1 - x))
            force = 1 - x if at is None else float(x <= at)
            load = (point.load[0] + along * force, point.load[1] - across * length * moment)
            points.append(point._replace(load=load))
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
    for node, pull, shear, moment in zip(element.nodes, axial, shears, moments, strict=True):
        domain.nodes[node].load += (cos * pull - sin * shear, sin * pull + cos * shear, moment)
