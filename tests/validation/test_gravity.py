"""Gravity stops at an instability, and not at a large rotation."""

import pytest

from quakeida import InputError
from quakeida.elements.corot_truss import CorotTruss
from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.materials.elastic import Elastic
from quakeida.materials.steel01 import Steel01
from quakeida.model.model import Model, Node
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.static import StaticAnalysis


def under_gravity(nodes, elements):
    static = StaticAnalysis(Assembly(Model(nodes, elements, (0, 1))))
    static.apply_gravity()
    return static.displacement[0]


def shallow_arch(share):
    """Von Mises's truss, under this share of its limit load, 2·EA·(h/L)³/(3·√3)."""
    load = share * 2 * 1e5 * 0.05**3 / (3 * 3**0.5)
    crown = Node(1, 0.05, (Dof.UX, Dof.RZ), load=(0, -load, 0))
    bars = tuple(CorotTruss(end, 1, 1.0, Elastic(1e5)) for end in (0, 2))
    return under_gravity((Node(0, 0, PLANE), crown, Node(2, 0, PLANE)), bars)


def test_an_arch_is_refused_once_an_iterate_is_on_its_unstable_branch():
    assert -0.05 * (1 - 3**-0.5) < shallow_arch(0.98) < 0
    for share in (1.02, 1.2, 2):
        with pytest.raises(InputError, match="fails under gravity"):
            shallow_arch(share)


def test_a_rotation_beyond_the_increment_limit_is_taken_in_smaller_steps():
    nodes = (Node(0, 0, PLANE), Node(0, 1, (Dof.UX, Dof.UY), load=(0, 0, 3.0)))
    spring = ZeroLength(0, 1, Dof.RZ, Steel01(100.0, 1.0, 0.01))
    assert under_gravity(nodes, (spring,)) == pytest.approx(0.01 + 2.0, rel=1e-9)
