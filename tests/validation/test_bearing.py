"""elastomericBearingPlasticity, against the closed forms of a circular yield surface."""

import numpy as np
import pytest

from quakeida.elements.dofs import ROTATIONS, SPACE, Dof
from quakeida.elements.elastomeric_bearing_plasticity import ElastomericBearingPlasticity
from quakeida.elements.local_axes import LocalAxes
from quakeida.materials.elastic import Elastic
from quakeida.model.model import Model, Node
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.static import StaticAnalysis

STIFFNESS, STRENGTH, ALPHA = 1e7, 9e4, 0.1
YIELD_DISPLACEMENT = STRENGTH / ((1 - ALPHA) * STIFFNESS)


def forces_along(path):
    """Both are by step, along x and y."""
    rigid, upright = Elastic(1e9), LocalAxes((0.0, 0.0, 1.0), (1.0, 0.0, 0.0))
    bearing = ElastomericBearingPlasticity(
        0, 1, STIFFNESS, STRENGTH, ALPHA, rigid, rigid, torsion=rigid, bending_y=rigid, axes=upright
    )
    nodes = (Node(0, 0, SPACE), Node(0, 0, (Dof.UZ, *ROTATIONS)))
    model = Model(nodes, (bearing,), (0, 1), node_dofs=SPACE, vertical=Dof.UZ)
    static = StaticAnalysis(Assembly(model))
    order = [static.assembly.dofs.index((1, dof)) for dof in (Dof.UX, Dof.UY)]
    return np.array([static.resisting_force(step[order], commit=True)[order] for step in path])


def test_it_has_one_strength_in_every_direction():
    for angle in np.radians([0, 30, 45, 200]):
        direction = np.array([np.cos(angle), np.sin(angle)])
        (force,) = forces_along([0.2 * direction])
        assert force == pytest.approx((STRENGTH + ALPHA * STIFFNESS * 0.2) * direction, abs=1e-6)


def test_a_circular_orbit():
    """The plastic displacement trails on a smaller circle, along whose tangent the force lies."""
    radius, steps = 5 * YIELD_DISPLACEMENT, 4000
    angles = np.linspace(0, 2 * np.pi, steps + 1)
    outwards = np.column_stack([np.cos(angles), np.sin(angles)])
    forces = (forces_along(radius * outwards) - ALPHA * STIFFNESS * radius * outwards)[steps // 2 :]
    assert np.hypot(*forces.T) == pytest.approx(STRENGTH, rel=1e-12)
    # The return to the circle is of the first order in the step.
    radial = (forces * outwards[steps // 2 :]).sum(axis=1)
    assert radial == pytest.approx(STRENGTH * YIELD_DISPLACEMENT / radius, rel=1e-2)
