"""Gravity and natural modes: one analysis, solved by SciPy around the compiled laws."""

import math
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from quakeida.common.arrays import Floats
from quakeida.common.errors import InputError
from quakeida.structures.model import Axis
from quakeida.workers.native import parts
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.compiling import compiled
from quakeida.workers.native.lanes import new_table, spread
from quakeida.workers.native.parts import Local, Parts

GRAVITY_STEPS = 10
_TOLERANCE, _ROUNDING = 1e-11, 1e-8
_ITERATIONS = 100
# A pivot this small beside its own diagonal term is rounding error, not stiffness.
_SMALLEST_PIVOT = 1e-13


def _respond(all_parts: Parts, local: Local, commit: float, step: float, loading: float) -> None:
    parts.respond(all_parts, local, spread(commit) > 0.0, spread(step), loading)


def new_local(assembly: Assembly) -> Local:
    rows, catalogue = assembly.deformations.shape[0], assembly.catalogue
    sizes = (rows, rows, len(assembly.couples), len(catalogue.memory), catalogue.work_rows)
    local = Local(*map(new_table, sizes))
    local.memory[:] = np.reshape(catalogue.memory, (-1, 1))
    return local


class Statics:
    """A structure at rest. It starts unloaded."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.displacement = np.zeros(assembly.unknowns.count)
        self._linear_force = np.zeros_like(self.displacement)
        self.local = new_local(assembly)
        self.periods = np.empty(0)  # all of them, once the modes are found
        self.loading = 0.0  # the share of gravity that is on
        self.restoring_force(self.displacement)
        self.first_tangents = self.local.tangent[:, 0].copy()

    def restoring_force(
        self, displacement: Floats, commit: bool = False, step: float = 0.0
    ) -> Floats:
        """Dampers resist only if it is reached in a `step` of time."""
        assembly = self.assembly
        self.local.deformation[:] = (assembly.deformations @ displacement)[:, None]
        compiled(_respond)(assembly.parts, self.local, float(commit), step, self.loading)
        # The rounding error of a tall frame's whole sway exceeds the tolerance. Kept apart from
        # this step's move, it is the same at each iteration.
        linear = self._linear_force + assembly.stiffness @ (displacement - self.displacement)
        if commit:
            self.displacement, self._linear_force = displacement, linear
        return linear + assembly.forces @ self.local.force[:, 0]

    def resting_tangents(self) -> Floats:
        """For a small sway either way. It pulls half of a wall's strips, so each counts half."""
        tangents, strips = self.local.tangent[:, 0].copy(), self.assembly.strips
        tangents[list(strips)] = np.array(list(strips.values())) / 2
        return tangents

    def tangent_stiffness(self) -> sparse.csc_array:
        return self.assembly.tangent_stiffness(self.resting_tangents())

    @property
    def base_shear(self) -> float:
        assembly = self.assembly
        of_parts = assembly.shear_of_forces @ self.local.force[:, 0]
        return float(assembly.shear_of_unknowns @ self.displacement + of_parts)

    def read_gauges(self) -> Floats:
        """Each one's deformation and force."""
        deformations, forces, linear = self.assembly.gauges()
        moved = deformations @ self.displacement
        return np.column_stack([moved, linear * moved + forces @ self.local.force[:, 0]])

    def apply_gravity(self) -> None:
        """Loads the structure, and refuses one that cannot stand."""
        if _factor_if_stable(self.tangent_stiffness()) is None:
            raise InputError(
                "the structure is a mechanism: it can move with no resistance. Check its "
                "supports, connections and sections."
            )
        for step in range(1, GRAVITY_STEPS + 1):
            self.loading = step / GRAVITY_STEPS
            if not self._equilibrate(self.assembly.load * self.loading):
                raise InputError(
                    f"the structure fails under gravity, before {step / GRAVITY_STEPS:.0%} of the "
                    "load is on: it buckles or its hinges give way. Check the loads and their "
                    "units, or make it stiffer and stronger."
                )
        self.restoring_force(self.displacement)  # leaves the tangents for unloading: elastic

    def modes(self) -> tuple[Floats, Floats]:
        """The sway modes, one per moving floor: periods, longest first, and shapes as columns."""
        massive = np.flatnonzero(self.assembly.mass)
        root_mass = np.sqrt(self.assembly.mass[massive])
        loads = np.zeros((self.displacement.size, massive.size))
        loads[massive, np.arange(massive.size)] = root_mass
        # Working with flexibility drops the massless unknowns, and keeps the low modes accurate.
        deflections = splu(self.tangent_stiffness()).solve(loads)
        flexibilities, vectors = linalg.eigh(root_mass[:, None] * deflections[massive])
        self.periods = periods = 2 * math.pi * np.sqrt(np.maximum(flexibilities[::-1], 0.0))
        shapes = deflections @ vectors[:, ::-1]
        model = self.assembly.model
        base = model.nodes[model.floors[0]]
        count = len(model.floors) - (Axis.X in base.fixed or not base.mass[Axis.X])
        sways = np.sort(np.argsort(-self._sway_shares(shapes))[:count])
        return periods[sways], shapes[:, sways]

    def _sway_shares(self, shapes: Floats) -> Floats:
        """The share of each mode's energy in floors that move as one. A brace's own has little."""
        assembly, model = self.assembly, self.assembly.model
        mass = np.array([node.mass[Axis.X] for node in model.nodes])
        floors = (model.levels == np.arange(len(model.floors))[:, None]) * mass
        along_x = assembly.unknowns.to_freedoms[: 3 * len(model.nodes) : 3] @ shapes
        energies = (floors @ along_x) ** 2 / np.maximum(floors.sum(axis=1), 1e-300)[:, None]
        return energies.sum(axis=0) / np.maximum(assembly.mass @ shapes**2, 1e-300)

    def _equilibrate(self, load: Floats) -> bool:
        trial, correction, before = self.displacement, math.inf, math.inf
        for _ in range(_ITERATIONS):
            out_of_balance = load - self.restoring_force(trial)
            factor = _factor_if_stable(self.tangent_stiffness())
            if factor is None:
                return False
            # Very stiff members leave more rounding error than the tolerance.
            if correction < _TOLERANCE or before <= correction < _ROUNDING:
                self.restoring_force(trial, commit=True)
                return True
            if self.assembly.strips:
                factor = splu(self.assembly.tangent_stiffness(self.local.tangent[:, 0]))
            step = factor.solve(out_of_balance)
            trial, before, correction = trial + step, correction, float(np.linalg.norm(step))
        return False


def _factor_if_stable(stiffness: sparse.csc_array) -> Any:
    """The factors of a positive definite matrix, or None."""
    diagonal = stiffness.diagonal()
    if not (diagonal > 0).all():
        return None
    try:
        factor = splu(
            stiffness, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )
    except RuntimeError:
        return None
    pivots = factor.U.diagonal()[factor.perm_c]
    return factor if (pivots > _SMALLEST_PIVOT * diagonal).all() else None
