"""P-delta in a member whose axial force is linear in its elongation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from quakeida.common.arrays import Floats
from quakeida.elements.dofs import NodeDof
from quakeida.elements.sections import Sections
from quakeida.elements.state import ElementState
from quakeida.elements.terms import DampingFactors, Nonlinear
from quakeida.kernels.lanes import Constants, Mask, Value, kernel, load, store

SWAY, ELONGATION = range(2)


class _Chord(Protocol):
    length: float
    elongation: Floats

    @property
    def dofs(self) -> Sequence[NodeDof]: ...


def term(
    chord: _Chord, sway: Floats, axial_stiffness: float, tension: float, damping: DampingFactors
) -> Nonlinear:
    """`tension` is what loads along the member add to its axial force."""
    constants = {
        "axial_stiffness": axial_stiffness,
        "inverse_length": 1 / chord.length,
        "tension": float(tension),
    }
    return Nonlinear(
        _p_delta,
        constants,
        chord.dofs,
        np.array([sway, chord.elongation]),
        replace(damping, initial=0.0),
        forceless=1,
        refactors=False,
        is_recorded=False,
    )


@kernel
def _p_delta(
    element: Constants,
    sections: Sections,
    state: ElementState,
    commit: Mask,
    time_step: Value,
    gravity_factor: float,
) -> None:
    """An axial force N on a chord that has swayed by Δ adds the end shears N·Δ/L.

    As in OpenSees, the tangent N/L leaves out how N itself changes.
    """
    row = element["row"]
    tension = element["axial_stiffness"] * load(state.deformation, row + ELONGATION)
    tangent = (tension + element["tension"]) * element["inverse_length"]
    store(state.force, row + SWAY, tangent * load(state.deformation, row + SWAY))
    store(state.tangent, element["tangent"], tangent)
