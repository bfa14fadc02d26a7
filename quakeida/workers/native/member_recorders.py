"""Lays out the recorders of members and groups, as rows on the displacements and the forces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakeida.common.arrays import Floats
from quakeida.common.triplets import Triplets
from quakeida.elements.dofs import NodeDof
from quakeida.materials.elastic import Elastic
from quakeida.model import recorders
from quakeida.model.basic_system import basic_system
from quakeida.model.members import AXIAL, GROUP_FORCE, Recorder
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.products import Rows, as_rows

MEMBER = np.dtype(
    [
        ("yield", "f8"),
        # What its force has beyond the elements' nonlinear forces.
        ("stiffness", "f8"),
        ("viscosity", "f8"),
        # These bring it to its `Recorder.at_rest`.
        ("force_offset", "f8"),
        ("deformation_offset", "f8"),
        # If it is corotational: its length, and the first of the rows along and across its chord.
        ("length", "f8"),
        ("chord", "i8"),
        ("across", "i8"),  # if it is a bearing in a building: the row of its other direction
        ("channel", "i8"),
        ("has_force", "?"),
        ("is_axial", "?"),
    ],
    align=True,
)


class Members(NamedTuple):
    """Each matrix has a row for each recorder, and then those of `chord` and `across`."""

    constants: NDArray[Any]
    deformations: Rows  # from q
    forces: Rows  # from the elements' forces


def plan(
    assembly: Assembly, displacement: Floats, force: Floats, first_channel: int
) -> tuple[Members, Floats]:
    """About this state under gravity. Also each watched member's deformation and force in it."""
    model, layout = assembly.model, _Layout(assembly)
    constants, count = layout.constants, len(model.recorders)
    names = [one.name for one in model.recorders]
    watched = [names.index(name) for name in model.watched]
    constants["channel"] = -1
    constants["channel"][watched] = first_channel + 2 * np.arange(len(watched))
    deformations = layout.deformations.matrix(layout.rows, len(assembly.dof_map))
    deformations = deformations @ assembly.transformation
    forces = layout.forces.matrix(layout.rows, assembly.nodal.deformations.shape[0])
    moved, resisted = deformations @ displacement, forces @ force
    resisted[:count] += constants["stiffness"] * moved[:count]
    for number, recorder in enumerate(model.recorders):
        if recorder.at_rest is None:
            continue
        member, own = constants[number], resisted[number]
        if recorder.kind == GROUP_FORCE:
            if member["length"] and member["is_axial"]:
                rows = slice(member["chord"], member["chord"] + 2)
                chord = moved[rows] + [member["length"], 0.0]
                own = resisted[rows] @ chord / np.linalg.norm(chord)
            member["force_offset"] = recorder.at_rest - own
        elif not member["length"]:
            member["deformation_offset"] = recorder.at_rest - moved[number]
    members = Members(constants, as_rows(deformations), as_rows(forces))
    return members, np.column_stack([moved, resisted])[watched].ravel()


class _Layout:
    def __init__(self, assembly: Assembly) -> None:
        self.model, self.nodal, self.dof_map = assembly.model, assembly.nodal, assembly.dof_map
        self.rows = len(self.model.recorders)
        self.constants = np.zeros(self.rows, MEMBER)
        self.deformations, self.forces = Triplets(), Triplets()
        for number, recorder in enumerate(self.model.recorders):
            member = self.constants[number]
            member["yield"] = recorder.unit * (recorder.kind == "brace")
            member["has_force"] = recorders.needs_force(self.model, recorder)
            if recorder.basic is None:
                self._add_spring_or_brace(number, recorder)
            else:
                self._add_beam_column(number, recorder, recorder.basic)
            if across := recorders.deformation_across(self.model, recorder):
                self._add_deformation(self.rows, list(across), np.array(list(across.values())))
                member["across"], self.rows = self.rows, self.rows + 1

    def _add_deformation(self, row: int, dofs: Sequence[NodeDof], weights: Floats) -> None:
        self.deformations.add([row], self.dof_map.positions(dofs), np.array([weights]))

    def _add_force(self, row: int, force_rows: Sequence[int], weights: Floats) -> None:
        self.forces.add([row], force_rows, np.array([weights]))

    def _add_spring_or_brace(self, number: int, recorder: Recorder) -> None:
        weights, member = recorders.deformation(self.model, recorder), self.constants[number]
        self._add_deformation(number, list(weights), np.array(list(weights.values())))
        for element in recorder.elements if recorder.is_in_group else recorder.elements[-1:]:
            source = (element, recorder.face)
            force_rows = self.nodal.force_rows[source]
            shares = np.array(list(force_rows.values()))
            if recorder.ends:  # the pull of its last element on its end, along the whole brace
                at_end = [one * (node == recorder.ends[1]) for (node, _), one in weights.items()]
                columns = self.dof_map.positions(weights)
                shares = self.nodal.deformations[list(force_rows)][:, columns] @ at_end
            self._add_force(number, list(force_rows), shares)
            member["stiffness"] += self.nodal.linear_stiffness[source]
            member["viscosity"] += self._dashpot(element, recorder.face)

    def _dashpot(self, element: int, face: int | None) -> float:
        """The viscosity of a spring's Elastic materials, which the equations hold in C."""
        spring = recorders.spring_of(self.model, element, face)
        return sum(
            one.force / one.deformation * one.material.viscosity
            for one in (spring.material.components() if spring else ())
            if isinstance(one.material, Elastic) and not one.can_fail
        )

    def _add_beam_column(self, number: int, recorder: Recorder, basic: int) -> None:
        (element,), member = recorder.elements, self.constants[number]
        system, force_rows = (
            basic_system(self.model, element, basic),
            self.nodal.force_rows[element, None],
        )
        if system.stiffness is not None and recorder.kind == GROUP_FORCE:
            # Its force is linear in the displacements, and so is read as a deformation would be.
            self._add_deformation(number, system.dofs, system.stiffness[basic])
            member["stiffness"] = 1.0
            return
        self._add_deformation(number, system.dofs, system.deformations[basic])
        if system.forces is None:
            return
        self._add_force(number, list(force_rows), system.forces[basic])
        if system.sway is not None and system.shear is not None:
            member["length"], member["chord"] = system.length, self.rows
            member["is_axial"] = basic == AXIAL
            along = (system.deformations[AXIAL], system.forces[AXIAL])
            for deformation, force in (along, (system.sway, system.shear)):
                self._add_deformation(self.rows, system.dofs, deformation)
                self._add_force(self.rows, list(force_rows), force)
                self.rows += 1
