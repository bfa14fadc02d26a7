"""Elastic frames against a SAP2000 verification example, and against Bathe and Wilson."""

import numpy as np
import pytest
from helpers import model_of, push
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

from quakeida.elements.dofs import PLANE, Dof
from quakeida.elements.elastic_beam_column import ElasticBeamColumn
from quakeida.elements.transformations import Chord
from quakeida.model.model import EqualDOF, Model, Node
from quakeida.workers.native.cpu import NativeEngine

HEIGHTS = [162, 162, 156, 156, 156, 156, 156]
OUTER = [(72.3, 3230)] * 3 + [(62.1, 2670)] * 2 + [(51.7, 2150)] * 2
INNER = [(84.4, 3910)] * 3 + [(72.3, 3230)] * 2 + [(62.1, 2670)] * 2
BEAMS = [(47.1, 5120)] * 2 + [(38.3, 4020)] * 2 + [(32.5, 3330)] * 3
PERIODS = [1.2732, 0.4313, 0.2420, 0.1602, 0.1190, 0.0951, 0.0795]
LOADS = [2.5, 5, 7.5, 10, 12.5, 15, 20]


def test_seven_storeys_as_a_model():
    nodes = [Node(360 * line, 0, PLANE) for line in range(3)]
    elements, constraints = [], []
    for storey, y in enumerate(np.cumsum(HEIGHTS)):
        first = len(nodes)
        nodes += [Node(360 * line, y, mass=(0.49 * (line == 0), 0, 0)) for line in range(3)]
        for line, section in enumerate((OUTER, INNER, OUTER)):
            elements.append(
                ElasticBeamColumn(first + line - 3, first + line, 29_500, *section[storey])
            )
        elements += [
            ElasticBeamColumn(first + n, first + n + 1, 29_500, *BEAMS[storey]) for n in (0, 1)
        ]
        constraints += [EqualDOF(first, first + n, (Dof.UX,)) for n in (1, 2)]
    model = Model(tuple(nodes), tuple(elements), tuple(range(0, 24, 3)), tuple(constraints))
    engine = NativeEngine(model)
    assert engine.periods == pytest.approx(PERIODS, abs=5e-5)

    assembly = engine.at_rest.assembly
    displacement = spsolve(engine.at_rest.tangent_stiffness(), assembly.floors()[1:].T @ LOADS)
    assert (assembly.floors() @ displacement)[-1] == pytest.approx(1.45076, abs=5e-6)
    chord = Chord(model.coordinates, 0, 3)
    ends = (assembly.transformation @ displacement)[assembly.dof_map.positions(chord.dofs)]
    _, axial, moment = np.abs(elements[0].stiffness(chord) @ ends)[:3]
    assert (axial, moment) == pytest.approx((69.99, 2324.68), abs=5e-3)


def built_up(area, inertia):
    """The name of a plate girder with this area and inertia, given in inches."""
    depth, web = 2.2 * (inertia / area) ** 0.5, 0.2

    def width(flange):
        return (area - web * (depth - 2 * flange)) / (2 * flange)

    def excess(flange):
        hollow = (width(flange) - web) * (depth - 2 * flange) ** 3
        return (width(flange) * depth**3 - hollow) / 12 - inertia

    flange = brentq(excess, 0.05, depth / 2.1)
    return "I" + "x".join(f"{25.4 * size:.8f}" for size in (depth, width(flange), web, flange))


def test_seven_storeys_as_a_frame_file():
    columns = [
        [built_up(*o), built_up(*i), built_up(*o)] for o, i in zip(OUTER, INNER, strict=True)
    ]
    model = model_of(
        type="steel-frame",
        storey_heights=[f"{height} in" for height in HEIGHTS],
        bay_widths=["360 in", "30 ft"],
        steel={"yield_stress": "50 ksi", "elastic_modulus": "29500 ksi"},
        columns={"sections": columns, "hinges": "elastic"},
        beams={"sections": [built_up(*section) for section in BEAMS], "hinges": "elastic"},
        loads={"mass": "0.49 kip * s^2 / in"},
    )
    assert NativeEngine(model).periods == pytest.approx(PERIODS, abs=6e-5)
    (shear,) = push(model, [1.45076 * 0.0254], LOADS)
    assert shear / 4448.2216 == pytest.approx(sum(LOADS), rel=5e-6)


def test_bathe_and_wilson():
    grid = [(line, level) for level in range(10) for line in range(11)]
    members = [(n, n + 11) for n, (_, level) in enumerate(grid) if level < 9]
    members += [(n, n + 1) for n, (line, level) in enumerate(grid) if level and line < 10]
    mass = np.zeros(len(grid))
    for start, end in members:
        mass[[start, end]] += 3 * (10 if end - start == 11 else 20) / 2
    nodes = [
        Node(20 * line, 10 * level, () if level else PLANE, (m, m, 0))
        for (line, level), m in zip(grid, mass, strict=True)
    ]
    elements = [ElasticBeamColumn(*ends, 432_000, 3, 1) for ends in members]
    periods = NativeEngine(Model(tuple(nodes), tuple(elements), tuple(range(0, 110, 11)))).periods
    assert (2 * np.pi / periods[:3]) ** 2 == pytest.approx([0.589541, 5.52696, 16.5879], rel=5e-6)
