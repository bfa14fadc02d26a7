"""eleLoad, as loads on the nodes and on the sections of force-based members."""

from dataclasses import replace

import numpy as np

from quakeida.scripts.capture.domain import Domain, Piecework
from quakeida.scripts.capture.words import Words
from quakeida.structures.model import Beam, FibreBeam


def add(words: Words, domain: Domain, factor: float) -> None:
    tags, span = words.option("-ele") or [], words.option("-range", 2)
    tags += [tag for tag in domain.elements if span and span[0] <= tag <= span[1]]
    words.option("-type", 0)
    kind = words.word().lower()
    if kind == "-beamuniform":
        across, along = [*words.numbers(1, 2), 0.0][:2]
        place = None
    elif kind == "-beampoint":
        across, place, along = [*words.numbers(2, 3), 0.0][:3]
    else:
        raise words.refuse(kind)
    for tag in tags:
        element = domain.elements[int(tag)]
        total = domain.chord(element.nodes)[0] / domain.length if place is None else 1.0
        size = factor * total * domain.force
        _load(element, domain, words, size * across, size * along, place)


def _load(
    element: Piecework, domain: Domain, words: Words, across: float, along: float, at: float | None
) -> None:
    """The whole load lies `at` a share of the length, or is spread evenly."""
    part, (length, cos, sin) = element.parts[0], domain.chord(element.nodes)
    if not isinstance(part, Beam | FibreBeam) or (
        isinstance(part, FibreBeam) and not part.stations[1:]
    ):
        raise words.refuse("an element that is no beam")
    end_share, moments = 0.5 if at is None else at, np.zeros(2)
    axial = along * np.array([1 - end_share, end_share])
    if isinstance(part, FibreBeam) and part.force_based:
        # As a simple span, held along its length at the start.
        stations = []
        for station in part.stations:
            x = station.place
            moment = x * (1 - x) / 2 if at is None else min(x * (1 - at), at * (1 - x))
            force = 1 - x if at is None else float(x <= at)
            load = (station.load[0] + along * force, station.load[1] - across * length * moment)
            stations.append(station._replace(load=load))
        element.parts[0], axial = replace(part, stations=tuple(stations)), np.array([along, 0.0])
    else:
        shares = (1 / 12, -1 / 12) if at is None else (at * (1 - at) ** 2, -(at**2) * (1 - at))
        moments = across * length * np.array(shares)
        if isinstance(part, Beam) and 0.0 in part.bending[:2]:
            if at is not None:
                raise words.refuse("a point load on a released beam")
            moments *= 1.5 * np.sign(part.bending[:2])
        if along and isinstance(part, Beam) and part.p_delta:
            element.parts[0] = replace(part, tension=part.tension - along * end_share)
        elif along and (part.p_delta or part.corotational):
            raise words.refuse("a load along a displacement-based or corotational member")
    shears = across * np.array([1 - end_share, end_share]) + moments.sum() / length * np.array(
        [1, -1]
    )
    for node, pull, shear, moment in zip(element.nodes, axial, shears, moments, strict=True):
        domain.nodes[node].load += (cos * pull - sin * shear, sin * pull + cos * shear, moment)
