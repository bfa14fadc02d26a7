"""From the strains of a Model's springs and fibres to the demands on its hinges and members."""

from typing import NamedTuple

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.beam_column import BeamColumn
from quakeida.elements.beam_column_3d import BeamColumn3d
from quakeida.elements.zero_length_section import ZeroLengthSection
from quakeida.model.model import Model
from quakeida.model.yielding_parts import Site, with_parts
from quakeida.workers.native.assembly import Assembly

# A side that yields at under this share of the other's strain is slack, as in a tension-only brace.
_SLACK = 0.05


class _Row(NamedTuple):
    row: int  # of the committed state
    site: int
    low: float = -np.inf  # the strains at which it yields
    high: float = np.inf
    rotation: float = 0.0  # of a unit strain, in a hinge
    tells_of_failure: bool = False


class Strains:
    """A hinge's demand is its largest rotation beyond that at which it first yields.

    That of any other part is the largest ratio of a strain to that at which it first yields. Once
    Fatigue or MinMax has failed a fibre or a spring, strains mean nothing, and the demand is inf.
    """

    def __init__(self, assembly: Assembly) -> None:
        model, sites, found = assembly.model, dict[Site, int](), list[_Row]()

        def position(site: Site) -> int:
            return sites.setdefault(site, len(sites))

        for (element, face), term, of_spring in assembly.nodal.yielding:
            length = _length(model, element) if term.points else 0.0
            whole = Site(element, None if face is None else float(face), bool(of_spring))
            for number, (row, low, high) in enumerate(term.limits):
                if np.isinf(low) and np.isinf(high):
                    continue
                site, rotation = whole, of_spring
                if term.points:
                    point, curvature = term.sections[number]
                    section = term.points[point]
                    if curvature and length and not section.shear_span:
                        site = Site(element, section.place, True)
                        rotation = curvature * section.weight * length
                    elif term.points[1:] and not term.failure_rows:  # which are of the whole
                        site = Site(element, section.place, False)
                found.append(_Row(term.at + row, position(site), low, high, rotation))
            for row in term.failure_rows:
                found.append(_Row(term.at + row, position(whole), tells_of_failure=True))
        rows, of_rows, low, high, self._rotation, flags = np.reshape(
            found, (-1, len(_Row._fields))
        ).T
        self.rows, self._tells_of_failure = rows.astype(np.uint32), flags > 0
        self.wireframe, of_sites = with_parts(model, list(sites))
        self._parts = np.array(of_sites, int)[of_rows.astype(int)]
        is_two_sided = np.isfinite(low) & np.isfinite(high)
        self._low = np.where((low >= 0) | is_two_sided & (-low < _SLACK * high), -np.inf, low)
        self._high = np.where((high <= 0) | is_two_sided & (high < _SLACK * -low), np.inf, high)

    def demands(self, lowest: Floats, highest: Floats) -> Floats:
        """By part, from the extremes of the strains in `rows`."""
        beyond = np.maximum(np.maximum(highest - self._high, self._low - lowest), 0.0)
        ratio = np.maximum(highest / self._high, lowest / self._low)
        demands = np.zeros(len(self.wireframe.parts))
        own = np.where(self._rotation, self._rotation * beyond, ratio)
        own[self._tells_of_failure & (highest > 0)] = np.inf
        np.maximum.at(demands, self._parts, own)
        return demands


def _length(model: Model, number: int) -> float:
    """That which its sections' curvatures are spread over."""
    element = model.elements[number]
    if isinstance(element, BeamColumn | BeamColumn3d):
        return element.chord(model.coordinates).length
    return element.length if isinstance(element, ZeroLengthSection) else 0.0
