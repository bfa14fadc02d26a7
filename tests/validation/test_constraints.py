"""Multi-point constraints, mass on constrained nodes and models in space, by closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import G, in_order, noise, oscillator, shake

from quakeida import InputError, Record
from quakeida.elements.dofs import PLANE, ROTATIONS, SPACE, Constraint, Dof
from quakeida.elements.local_axes import LocalAxes
from quakeida.elements.truss import Truss
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.elastic import Elastic
from quakeida.materials.steel01 import Steel01
from quakeida.model.damping import Rayleigh
from quakeida.model.dof_map import DofMap
from quakeida.model.model import EqualDOF, Model, Node
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine

STIFFNESS = 4e4


def rigid_link(retained, constrained, height):
    """To a node straight above."""
    return (
        Constraint(
            (constrained, Dof.UX), (((retained, Dof.UX), 1.0), ((retained, Dof.RZ), -height))
        ),
        EqualDOF(retained, constrained, (Dof.UY, Dof.RZ)),
    )


def rigid_mast(slides):
    """On a rotational spring, with 30 kg at 2 m and 20 kg at 5 m, through a chain of links."""
    foot = Node(0, 0, (Dof.UY,) if slides else (Dof.UX, Dof.UY))
    nodes = (Node(0, 0, PLANE), foot, Node(0, 2, mass=(30, 0, 0)), Node(0, 5, mass=(20, 0, 0)))
    springs = [ZeroLength(0, 1, dof, Elastic(STIFFNESS)) for dof in (Dof.RZ, Dof.UX)[: 1 + slides]]
    # The upper link comes first, so the order cannot matter.
    return Model(nodes, tuple(springs), (0, 2, 3), (*rigid_link(2, 3, 3.0), *rigid_link(1, 2, 2.0)))


def test_masses_on_constrained_nodes_couple_the_dofs_that_they_follow():
    mass = np.array([[50, 30 * 2 + 20 * 5], [30 * 2 + 20 * 5, 30 * 4 + 20 * 25]])
    periods = 2 * math.pi * np.sqrt(np.linalg.eigvalsh(mass)[::-1] / STIFFNESS)
    modes = NativeEngine(rigid_mast(slides=True)).modes()
    assert modes.periods == pytest.approx(periods, rel=1e-12)
    assert modes.mass_shares.sum() == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("slides", [False, True])
def test_the_base_shear_is_the_inertia_of_the_constrained_masses(slides):
    response = shake(rigid_mast(slides), noise(1, 2))
    inertia = G * response.floor_acceleration[:, 1:] @ [30, 20]
    assert response.base_shear == pytest.approx(-inertia, abs=1e-9 * np.abs(inertia).max())


def test_a_rigid_mast_is_an_oscillator_with_a_participation_factor():
    inertia, moment = 30 * 4 + 20 * 25, 30 * 2 + 20 * 5
    alone = oscillator(period=2 * math.pi * math.sqrt(inertia / STIFFNESS), damping=0.0, height=1.0)
    rotation = moment / inertia * shake(alone, noise(1, 2)).drift
    assert shake(rigid_mast(False), noise(1, 2)).drift == pytest.approx(
        np.tile(rotation, 2), abs=1e-12
    )


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([(1, 2), (2, 1)], "form a circle"),
        ([(1, 3), (2, 3)], "UX at the node in position 3 is constrained twice"),
        ([(1, 0)], "both fixed and constrained to a free DOF"),
        ([(1, 7)], "has no DOF UX at the node in position 7"),
    ],
)
def test_constraints_that_cannot_hold_are_refused(constraints, message):
    nodes = (Node(0, 0, PLANE), Node(0, 1), Node(0, 2), Node(0, 3))
    equal = tuple(EqualDOF(*pair, (Dof.UX,)) for pair in constraints)
    with pytest.raises(InputError, match=message):
        DofMap(Model(nodes, (), (0, 1), equal))


def tower(angle):
    """A mass 3 m up z on a column, and on two springs that are turned about z by `angle`."""
    axes = LocalAxes((math.cos(angle), math.sin(angle), 0), (-math.sin(angle), math.cos(angle), 0))
    top = Node(0, 0, ROTATIONS, mass=(1, 1, 1), load=(0, 0, -G), z=3.0)
    springs = [
        ZeroLength(0, 1, dof, Steel01((2 * math.pi / period) ** 2, 0.1 * G, 0.05), axes=axes)
        for dof, period in ((Dof.UX, 1.0), (Dof.UY, 0.5))
    ]
    return Model(
        (Node(0, 0, SPACE), top),
        (*springs, Truss(0, 1, 2.0, Elastic(1.5e3))),
        floors=(0, 1),
        damping=Rayleigh(mass=0.5),
        node_dofs=SPACE,
        horizontal=(Dof.UX, Dof.UY),
        vertical=Dof.UZ,
    )


def test_a_model_in_space_is_two_plane_ones_along_its_own_axes():
    angle, along, across = 0.6, noise(1, 3), noise(2, 3)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    x, y = (Record("", 0.01, one) for one in turn @ [along.acceleration, across.acceleration])
    engine = NativeEngine(tower(angle))
    assert engine.gravity().vertical == pytest.approx([0, -G / 1e3], rel=1e-12)
    assert engine.modes().periods == pytest.approx([1.0, 0.5], rel=1e-12)
    assert engine.modes().mass_shares == pytest.approx(turn[0] ** 2, rel=1e-12)

    (response,) = in_order(engine, [LoadCase(x, 1.0, y)], Settings(0.01, 0.0, tolerance=1e-12))
    planes = []
    for record, period in ((along, 1.0), (across, 0.5)):
        plane = oscillator(period=period, yield_strength=0.1, hardening=0.05)
        planes.append(shake(replace(plane, damping=Rayleigh(mass=0.5)), record, tolerance=1e-12))
        assert np.abs(planes[-1].base_shear).max() > 0.1 * G  # it yields
    expected = np.tensordot(turn, [plane.history for plane in planes], 1)
    assert np.array([response.history, response.across.history]) == pytest.approx(
        expected, abs=1e-9
    )
