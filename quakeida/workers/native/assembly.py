"""A Model as matrices on its unknowns q.

Whatever is linear goes into constant matrices. Each other part reads a few deformations e = B·q
and answers with forces f and tangents, so the restoring force is K·q + Bᵀ·f. No law knows how the
unknowns are numbered.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.structures import gauges
from quakeida.structures.materials import Elastic, Material, Slack, strands
from quakeida.structures.model import (
    Axis,
    Beam,
    Damped,
    FibreBeam,
    Link,
    Model,
    PanelZone,
    Spring,
    Strut,
)
from quakeida.workers.native.catalogue import Catalogue
from quakeida.workers.native.elements import beam, member, p_delta
from quakeida.workers.native.unknowns import Combination, Unknowns

_UNDAMPED = Damped()
Source = tuple[int, int | None]  # an element, and the face if it is a panel zone's hinge
# A stiffness over the whole mass, in 1/s². A stiffer elastic spring is kept out of K, whose
# rounding would swamp its neighbours. As a part, its rounding errors balance each other.
_STIFFEST = 1e10


class Triplets:
    def __init__(self) -> None:
        self.entries: dict[tuple[int, int], float] = defaultdict(float)

    def add(self, rows: Sequence[int], columns: Sequence[int], block: Floats) -> None:
        for i, j in zip(*np.nonzero(block), strict=True):
            self.entries[rows[i], columns[j]] += block[i, j]

    def matrix(self, rows: int, columns: int) -> sparse.csr_array:
        places = np.array(list(self.entries), dtype=int).reshape(-1, 2).T
        values = np.array(list(self.entries.values()), dtype=float)
        return sparse.csr_array((values, tuple(places)), shape=(rows, columns))


class Assembly:
    def __init__(self, model: Model) -> None:
        self.model, self.unknowns, self.catalogue = model, Unknowns(model), Catalogue()
        freedoms, spread = self.unknowns.freedoms, self.unknowns.to_freedoms
        self._stiffness, self._damped, self._deformations = Triplets(), Triplets(), Triplets()
        self._viscosity, self._rows = Triplets(), 0
        self.couples: list[tuple[int, int]] = []  # for each tangent, the two deformations it links
        self.decisive: list[int] = []  # tangents whose change calls for a new factorisation
        self.damped: dict[range, Damped] = {}  # the tangents of each part that takes damping
        self.strips: dict[int, float] = {}  # the tangents of parts that only pull, when they do
        # What an element's force is made of: rows of the parts' forces, and a linear stiffness.
        self._force_rows: dict[Source, dict[int, float]] = defaultdict(dict)
        self._linear: dict[Source, float] = defaultdict(float)
        self._load, mass, drag = np.zeros((3, freedoms))
        self._load[: 3 * len(model.nodes)] = np.ravel([node.load for node in model.nodes])
        mass[: 3 * len(model.nodes)] = np.ravel([node.mass for node in model.nodes])
        drag[: 3 * len(model.nodes)] = np.ravel([node.drag for node in model.nodes])
        self._stiffest = _STIFFEST * mass[Axis.X :: 3].sum() or np.inf

        for number, element in enumerate(model.elements):
            self._source: Source = (number, None)
            match element:
                case Beam():
                    self._add_beam(element)
                case FibreBeam():
                    self._add_member(element)
                case Spring(start, end, axis, material):
                    self._add_law({3 * end + axis: 1.0, 3 * start + axis: -1.0}, material)
                case Strut(start, end, material):
                    self._add_law(self.unknowns.of(gauges.elongation(model, start, end)), material)
                case Link(start, end, weights, material, damping):
                    ends = [3 * node + axis for node in (start, end) for axis in Axis]
                    self._add_law(dict(zip(ends, weights, strict=True)), material, damping)
                case PanelZone():
                    self._add_panel(element)

        stiffness = self._stiffness.matrix(freedoms, freedoms)
        deformations = self._deformations.matrix(self._rows, freedoms)
        self.stiffness = sparse.csr_array(spread.T @ stiffness @ spread)
        self.damped_stiffness = spread.T @ self._damped.matrix(freedoms, freedoms) @ spread
        viscosity = self._viscosity.matrix(freedoms, freedoms)
        self.viscosity = spread.T @ (viscosity + sparse.diags_array(drag)) @ spread
        self.deformations = deformations @ spread
        self.load = spread.T @ self._load
        masses = spread.T @ sparse.diags_array(mass) @ spread
        self.mass = masses.diagonal()
        if sparse.triu(masses, 1).count_nonzero():
            raise ValueError("The mass of a panel zone belongs on its centre, not on a face.")
        free = np.array(self.unknowns.free)
        self.horizontal, self.vertical = (
            ((free % 3 == axis) & (free < 3 * len(model.nodes))).astype(float)
            for axis in (Axis.X, Axis.Y)
        )
        self.floors = spread[[3 * node + Axis.X for node in model.floors]]
        # The base shear is what the supports are pushed with: the opposite of their reactions.
        self.shear_of_unknowns = -stiffness[self.unknowns.supported].sum(axis=0) @ spread
        self.shear_of_rates = -viscosity[self.unknowns.supported].sum(axis=0) @ spread
        self.shear_of_forces = -deformations[:, self.unknowns.supported].sum(axis=1)
        self.coupled = np.array(self.couples, dtype=int).reshape(-1, 2).T
        numbers = {
            pair: n for n, couple in enumerate(self.couples, 1) for pair in (couple, couple[::-1])
        }
        places = tuple(np.array(list(numbers), dtype=int).reshape(-1, 2).T)
        entries = (np.array(list(numbers.values()), dtype=int), places)
        self._tangent_numbers = sparse.csr_array(entries, shape=(self._rows, self._rows))
        self.forces = sparse.csr_array(self.deformations.T)
        self.parts = self.catalogue.parts()

    def tangent_stiffness(self, tangents: Floats) -> sparse.csc_array:
        local = self._tangent_numbers.copy()
        local.data = tangents[local.data - 1]
        # The sum is symmetric, so its rows serve as its columns.
        return sparse.csc_array((self.forces @ (local @ self.deformations) + self.stiffness).T)

    def gauges(self) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
        """Their deformations from q. Their forces from the parts', and from those deformations."""
        model, moved, forces, linear = self.model, Triplets(), Triplets(), []
        for number, gauge in enumerate(model.gauges):
            weights, source = gauges.deformation(model, gauge), (gauge.elements[-1], gauge.face)
            moved.entries |= {(number, at): w for at, w in self.unknowns.of(weights).items()}
            for row, weight in self._force_rows[source].items():
                if gauge.ends is None:
                    forces.entries[number, row] = weight
                else:  # the pull of its last element, along the whole brace
                    forces.entries[number, row + member.ALONG_X] = weights[gauge.ends[1], Axis.X]
                    forces.entries[number, row + member.ALONG_Y] = weights[gauge.ends[1], Axis.Y]
            linear.append(self._linear[source])
        count, spread = len(model.gauges), self.unknowns.to_freedoms
        deformations = moved.matrix(count, self.unknowns.freedoms) @ spread
        return deformations, forces.matrix(count, self._rows), np.array(linear)

    def _add_beam(self, element: Beam) -> None:
        chord = beam.Chord(self.model, element.start, element.end)
        self._load[chord.freedoms] += chord.end_loads(element.line_load)
        if element.corotational:
            return self._add_member(element)
        stiffness, damping = beam.stiffness(element, chord), element.damping
        self._stiffness.add(chord.freedoms, chord.freedoms, stiffness)
        self._damped.add(chord.freedoms, chord.freedoms, damping.total * stiffness)
        if element.p_delta:
            rows, couples = np.array([chord.elongation, chord.sway]), [(p_delta.SWAY, p_delta.SWAY)]
            changing = Damped(0.0, damping.committed, damping.current)
            places = self._add_part(chord.freedoms, rows, couples, changing, decisive=False)
            self.catalogue.add_p_delta(places, element, chord)

    def _add_member(self, element: Beam | FibreBeam) -> None:
        chord = beam.Chord(self.model, element.start, element.end)
        places = self._add_part(
            chord.freedoms, member.DEFORMATIONS, member.COUPLES, element.damping
        )
        self.catalogue.add_member(places, element, chord)
        self._force_rows[self._source][places[0]] = 1.0

    def _add_panel(self, panel: PanelZone) -> None:
        self._add_law(self.unknowns.panel_shear(panel), panel.material)
        for face, (node, hinge) in enumerate(zip(panel.faces, panel.hinges, strict=True)):
            if hinge is not None:
                edge, self._source = (
                    self.unknowns.edge_rotation(panel, face),
                    (self._source[0], face),
                )
                self._add_law({3 * node + Axis.ROTATION: 1.0, edge: -1.0}, hinge)

    def _add_law(
        self, deformation: Combination, material: Material, damping: Damped = _UNDAMPED
    ) -> None:
        freedoms, row = list(deformation), np.array([list(deformation.values())])
        for strand in strands(material):
            law, factor = strand.law, strand.force / strand.deformation
            is_linear = isinstance(law, Elastic) and not strand.can_break
            if isinstance(law, Elastic) and not law.viscosity:
                is_linear &= factor * law.stiffness * np.abs(row).max() ** 2 <= self._stiffest
            if is_linear and isinstance(law, Elastic):
                shape = factor * row.T @ row
                self._stiffness.add(freedoms, freedoms, law.stiffness * shape)
                self._damped.add(freedoms, freedoms, damping.total * law.stiffness * shape)
                self._viscosity.add(freedoms, freedoms, law.viscosity * shape)
                self._linear[self._source] += factor * law.stiffness
                continue
            places = self._add_part(freedoms, row / strand.deformation, [(0, 0)], damping)
            self.catalogue.add_spring(places, strand)
            self._force_rows[self._source][places[0]] = 1 / strand.deformation
            if isinstance(law, Slack):
                self.strips[places[1]] = strand.force * strand.deformation * law.stiffness

    def _add_part(
        self,
        freedoms: Sequence[int],
        deformations: Floats,
        couples: Sequence[tuple[int, int]],
        damping: Damped,
        decisive: bool = True,
    ) -> tuple[int, int]:
        """Gives its first deformation and its first tangent."""
        row, tangent = self._rows, len(self.couples)
        self._rows += len(deformations)
        self._deformations.add(range(row, self._rows), freedoms, deformations)
        self.couples += [(row + first, row + second) for first, second in couples]
        self.decisive += range(tangent, len(self.couples)) if decisive else ()
        if damping != _UNDAMPED:
            self.damped[range(tangent, len(self.couples))] = damping
        return row, tangent
