"""Adds up the elements' terms, before any support or constraint is applied."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quakeida.common.arrays import Floats
from quakeida.common.triplets import Triplets
from quakeida.elements.dofs import TRANSLATIONS, NodeDof
from quakeida.elements.registry import check_element
from quakeida.elements.terms import UNDAMPED, DampingFactors, Load, Nonlinear, Spring, Stiffness
from quakeida.materials.base import Component
from quakeida.materials.elastic import Elastic
from quakeida.model.dof_map import DofMap
from quakeida.model.model import Model
from quakeida.workers.native.element_tables import ElementTables, YieldingTerm
from quakeida.workers.native.stage import Stage

Source = tuple[int, int | None]  # an element, and the face if it is a Joint2D's hinge
# A stiffness over the whole mass, in 1/s². A stiffer elastic spring is kept out of K, whose
# rounding would swamp its neighbours. As a nonlinear term, its rounding errors balance each other.
_STIFFEST = 1e10


class Block(NamedTuple):
    """One nonlinear term's place among the forces and the tangents."""

    row: int
    size: int
    tangent: int
    damping: DampingFactors

    @property
    def tangents(self) -> range:
        return range(self.tangent, self.tangent + self.size * (self.size + 1) // 2)


class NodalTerms:
    """On every DOF of the model, the fixed and the constrained too."""

    def __init__(self, model: Model, settled: Mapping[NodeDof, float] | None = None) -> None:
        """`settled` is how far the loads had moved the model's earlier part."""
        self.dof_map, self.tables = DofMap(model), ElementTables()
        self.mass, self.load = self.dof_map.nodal("mass"), self.dof_map.nodal("load")
        self.blocks: list[Block] = []
        self.couples: list[tuple[int, int]] = []  # for each tangent, the two deformations it links
        self.refactoring: list[int] = []  # tangents whose change calls for a new factorisation
        self.iterates = False  # whether any element does
        self.curved_rows: list[int] = []  # forces that are not piecewise linear
        self.spring_rows: list[int] = []
        self.spring_tangents: list[int] = []
        self.tangents_at_rest: dict[int, float] = {}  # where a material gives its own
        # What an element's force is made of: rows of the nonlinear forces, and a linear stiffness.
        self.force_rows: dict[Source, dict[int, float]] = defaultdict(dict)
        self.linear_stiffness: dict[Source, float] = defaultdict(float)
        # With the rotation of a unit strain, if the term is a rotational spring, and otherwise 0.
        self.yielding: list[tuple[Source, YieldingTerm, float]] = []
        self._stiffness, self._damped, self._viscosity = Triplets(), Triplets(), Triplets()
        self._deformations, self._chords = Triplets(), Triplets()
        self._rows = self._chord_rows = 0
        self._stiffest = _STIFFEST * (self.mass @ self.dof_map.along(model.horizontal[0])) or np.inf

        self._add_member_masses(model)
        self.stage = Stage(model, self.dof_map, settled or {})
        self.initial_deformations: list[float] = []  # where all the free DOFs are at zero

        for number, element in enumerate(model.elements):
            check_element(element)
            coordinates, self._shift = self.stage.seen_by(number)
            for term in element.terms(coordinates):
                match term:
                    case Load():
                        np.add.at(self.load, self.dof_map.positions(term.dofs), term.vector)
                    case Stiffness():
                        self._add_stiffness(
                            self.dof_map.positions(term.dofs), term.matrix, term.damping
                        )
                    case Spring():
                        self._add_spring(term, (number, term.face))
                    case Nonlinear():
                        self._add_nonlinear(term, (number, None))
                    case _:
                        raise TypeError(
                            f"{type(element).__name__} gave {term!r}, which is no term."
                        )

        count = len(self.dof_map)
        self.stiffness = self._stiffness.matrix(count, count)
        self.damped_stiffness = self._damped.matrix(count, count)
        self.viscosity = self._viscosity.matrix(count, count)  # of dashpots
        self.deformations = self._deformations.matrix(self._rows, count)
        self.chord_motions = self._chords.matrix(self._chord_rows, count)

    def _add_member_masses(self, model: Model) -> None:
        inertia, shaken, damping = Triplets(), Triplets(), Triplets()
        for one in model.member_masses:
            dofs = self.dof_map.positions(product(one.nodes, model.node_dofs))
            inertia.add(dofs, dofs, np.array(one.inertia))
            shaken.add(dofs, dofs, np.array(one.shaken))
            damping.add(dofs, dofs, one.damping * np.array(one.inertia))
        count, lumped = len(self.dof_map), sparse.diags_array(self.mass)
        self.mass_matrix = lumped + inertia.matrix(count, count)
        self.shaken_mass = lumped + shaken.matrix(count, count)
        self.mass_damping = sparse.diags_array(self.dof_map.nodal("damping"))
        self.mass_damping += damping.matrix(count, count)

    def _add_stiffness(self, dofs: list[int], matrix: Floats, damping: DampingFactors) -> None:
        np.subtract.at(self.load, dofs, matrix @ self._shift[dofs])
        self._stiffness.add(dofs, dofs, matrix)
        self._damped.add(dofs, dofs, damping.total * matrix)

    def _add_spring(self, spring: Spring, source: Source) -> None:
        dofs = self.dof_map.positions(spring.deformation)
        weights = np.array([list(spring.deformation.values())])
        for component in spring.material.components():
            material, factor = component.material, component.force / component.deformation
            if isinstance(material, Elastic) and self._is_linear(component, material, weights):
                shape = factor * weights.T @ weights
                self._add_stiffness(dofs, material.stiffness * shape, spring.damping)
                self._viscosity.add(dofs, dofs, material.viscosity * shape)
                self.linear_stiffness[source] += factor * material.stiffness
                continue
            # A dashpot's tangent comes of the time step, and is no stiffness to put damping on.
            damping = UNDAMPED if material.is_viscous else spring.damping
            block = self._add_block(dofs, weights / component.deformation, 1, damping)
            strains = self.tables.add_spring(block.row, block.tangent, component)
            turns = not any(dof in TRANSLATIONS for _, dof in spring.deformation)
            self.yielding.append((source, strains, abs(component.deformation) * turns))
            self.refactoring.append(block.tangent)
            self.curved_rows += [block.row] * (not material.is_piecewise_linear)
            self.spring_rows.append(block.row)
            self.spring_tangents.append(block.tangent)
            self.force_rows[source][block.row] = 1 / component.deformation
            if (tangent := material.tangent_at_rest()) is not None:
                self.tangents_at_rest[block.tangent] = (
                    component.force * component.deformation * tangent
                )

    def _is_linear(self, component: Component, material: Elastic, weights: Floats) -> bool:
        stiffness = component.force / component.deformation * material.stiffness
        is_too_stiff = stiffness * np.abs(weights).max() ** 2 > self._stiffest
        return not component.can_fail and (bool(material.viscosity) or not is_too_stiff)

    def _add_nonlinear(self, term: Nonlinear, source: Source) -> None:
        dofs, coupled = self.dof_map.positions(term.dofs), len(term.deformations) - term.geometric
        size = coupled - term.forceless
        block = self._add_block(dofs, term.deformations[:coupled], size, term.damping)
        for row in term.deformations[coupled:]:
            self._add_block(dofs, row[None], 1, term.damping)
        strains = self.tables.add_nonlinear(block.row, block.tangent, term)
        self.yielding.append((source, strains, 0.0))
        self.curved_rows += [
            *range(block.row, block.row + size),
            *range(block.row + coupled, self._rows),
        ]
        self.iterates |= term.iterates
        if term.is_recorded:
            self.force_rows[source] |= dict.fromkeys(range(block.row, block.row + size), 1.0)
        if term.refactors:
            self.refactoring += block.tangents
        if term.chord_motion is not None:
            first, self._chord_rows = self._chord_rows, self._chord_rows + len(term.chord_motion)
            self._chords.add(range(first, self._chord_rows), dofs, term.chord_motion)

    def _add_block(
        self, dofs: list[int], deformations: Floats, size: int, damping: DampingFactors
    ) -> Block:
        block = Block(self._rows, size, len(self.couples), damping)
        self._rows += len(deformations)
        self.initial_deformations += (deformations @ self._shift[dofs]).tolist()
        self._deformations.add(range(block.row, self._rows), dofs, deformations)
        self.couples += [(block.row + i, block.row + j) for i in range(size) for j in range(i + 1)]
        self.blocks.append(block)
        return block
