"""A floor's twist and its corners' drifts, against statics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import in_order

from quakeida.common.units import GRAVITY
from quakeida.elements.dofs import SPACE, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.elastic import Elastic
from quakeida.model.corners import Geometry, NoCornersError
from quakeida.model.damping import Rayleigh
from quakeida.model.model import Model, Node, RigidDiaphragm
from quakeida.records.record import quiet_record
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.engine import OpenSeesEngine

LINES = [(-4.0, -3.0), (4.0, -3.0), (4.0, 3.0), (-4.0, 3.0), (0.0, 0.0)]
STIFFNESS, MASS, HEIGHT = 1e6, 1e3, 3.0
IN_PLANE = (Dof.UZ, Dof.RX, Dof.RY)


def building(centres):
    """Five columns that shear alike along x and y. Only the roof has mass."""
    nodes, elements, floors, diaphragms = [], [], [], []
    for floor, centre in enumerate(centres):
        floors.append(len(nodes))
        fixed, mass = IN_PLANE if floor else SPACE, MASS * (floor == len(centres) - 1)
        nodes.append(Node(*centre, fixed, (mass, mass, 0, 0, 0, 8 * mass), z=floor * HEIGHT))
        columns = range(len(nodes), len(nodes) + len(LINES))
        nodes += [Node(x, y, fixed, z=floor * HEIGHT) for x, y in LINES]
        if floor:
            diaphragms.append(RigidDiaphragm(floors[-1], tuple(columns)))
            elements += [
                ZeroLength(head - len(LINES) - 1, head, dof, Elastic(STIFFNESS))
                for head in columns
                for dof in (Dof.UX, Dof.UY)
            ]
    return Model(
        tuple(nodes),
        tuple(elements),
        tuple(floors),
        tuple(diaphragms),
        Rayleigh(mass=100.0),
        node_dofs=SPACE,
        horizontal=(Dof.UX, Dof.UY),
        vertical=Dof.UZ,
    )


@pytest.mark.parametrize(
    "engine", [NativeEngine, pytest.param(OpenSeesEngine, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("axes", [(Dof.UX, Dof.UY), (Dof.UX,), (Dof.UY, Dof.UX)])
def test_an_eccentric_mass_twists_the_floors_as_statics_says(axes, engine):
    """The ground's slow push along x loads the roof with −m·a, 1 m off the centre of stiffness."""
    model = replace(building([(2.0, 2.0), (1.0, -2.0), (0.0, 1.0)]), horizontal=axes)
    ramp = quiet_record(
        "", 0.01, 0.5 * np.sin(np.pi / 2 * np.minimum(np.arange(400) / 300, 1)) ** 2
    )
    rest = quiet_record("", 0.01, 1e-12 * ramp.acceleration)
    motions = [ramp if axis == Dof.UX else rest for axis in axes]
    load_case = LoadCase(motions[0], 1.0, *motions[1:])
    (response,) = in_order(engine(model), [load_case], Settings(0.01, 0.0, 1e-12))

    force = -0.5 * GRAVITY * MASS
    sway, twist = force / (5 * STIFFNESS), -force * 1.0 / (4 * STIFFNESS * (4**2 + 3**2))
    assert response.twist[-1] == pytest.approx([0, twist, 2 * twist], rel=1e-6)
    # Each storey's drift is that under its upper node, wherever the lower one lies.
    along_x = response if axes[0] == Dof.UX else response.across
    assert along_x.drift[-1] * HEIGHT == pytest.approx([sway + 2 * twist, sway - twist], rel=1e-6)
    at_corners = {Dof.UX: abs(sway) + 3 * abs(twist), Dof.UY: 4 * abs(twist)}
    first, second = axes[0], Dof(1 - axes[0])
    for name, axis in (("peak_corner_drift", first), ("peak_corner_drift_y", second)):
        assert response.demands[name] == pytest.approx([at_corners[axis] / HEIGHT] * 2, rel=1e-3)


def corners_of(lines, members=None, angle=0.0):
    cosine, sine = math.cos(angle), math.sin(angle)
    points = [(x, y, z) for z in (0.0, 3.0) for x, y in lines]
    turned = {
        n: (cosine * x - sine * y, sine * x + cosine * y, z) for n, (x, y, z) in enumerate(points)
    }
    columns = [(n, n + len(lines)) for n in range(len(lines))]
    plan = Geometry(turned, [0, len(lines)], [3.0], 0, 2).find(members or columns)
    return {lines[corner.foot] for corner in plan.corners[0]}


@pytest.mark.parametrize("angle", [0.0, 1e-9, 0.3, math.pi / 2])
def test_the_corners_of_an_l_are_those_of_its_convex_hull(angle):
    lines = [(x, y) for x in range(0, 20, 5) for y in range(0, 20, 5) if x < 10 or y < 10]
    assert corners_of(lines, angle=angle) == {(0, 0), (15, 0), (15, 5), (5, 15), (0, 15)}
    assert corners_of([(0, 0), (5, 0), (10, 0)], angle=angle) == {(0, 0), (10, 0)}


def test_corners_that_cannot_be_told_are_not_guessed():
    square = [(0, 0), (5, 0), (5, 5), (0, 5)]
    with pytest.raises(
        NoCornersError, match=r"at \(0, 5\) m has no member's end on the floor below"
    ):
        corners_of(square, [(0, 4), (1, 5), (2, 6), (2, 7)])
    with pytest.raises(NoCornersError, match="storey 1 has fewer than two columns apart"):
        corners_of(square, [(0, 4)])
