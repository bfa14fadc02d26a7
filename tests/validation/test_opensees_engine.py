"""The OpenSees engine's analyses against closed forms, and the command list that they replay."""

import ast
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import in_order, model_of, needs_opensees, noise, portal
from user_scripts import read, write

from quakeida.common.errors import InputError
from quakeida.elements.dofs import PLANE, Constraint, Dof
from quakeida.elements.zero_length import ZeroLength
from quakeida.frames.frame import load_frame
from quakeida.materials.elastic import Elastic
from quakeida.materials.scaled import Scaled
from quakeida.materials.steel01 import Steel01
from quakeida.model.damping import ModalRayleigh, Rayleigh
from quakeida.model.model import Model, Node
from quakeida.scripts.child import Child
from quakeida.scripts.commands import script_commands
from quakeida.scripts.translation import translate
from quakeida.scripts.writing import as_script
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees import at_rest
from quakeida.workers.opensees.engine import OpenSeesEngine

pytestmark = needs_opensees

MASS, STIFFNESS, STRENGTH, HARDENING = 2e5, 3e8, 1e6, 0.05
AXIAL, WEIGHT, HEIGHT = 4e9, 2e6, 3.0

# The same building in mm and kN. Its floors hang on stiff links, and have token masses.
SCRIPT = f"""import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.uniaxialMaterial("Elastic", 1, {STIFFNESS / 1e6})
ops.uniaxialMaterial("Elastic", 2, {AXIAL / 1e6})
ops.uniaxialMaterial("Elastic", 3, {STIFFNESS * 1e2})
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1)
ops.node(0, 0.0, 0.0); ops.fix(0, 1, 1)
for n in (1, 2, 3):
    ops.node(n, 0.0, n * {1e3 * HEIGHT}, "-mass", {MASS / 1e6}, 1e-12)
    ops.node(10 + n, 0.0, n * {1e3 * HEIGHT}, "-mass", 1e-12, 1e-12)
    ops.element("zeroLength", n, n - 1, 10 + n, "-mat", 1, 2, "-dir", 1, 2)
    ops.element("zeroLength", 10 + n, 10 + n, n, "-mat", 3, "-dir", 1)
    ops.equalDOF(n, 10 + n, 2)
    ops.load(n, 0.0, -{WEIGHT / 1e3})
ops.constraints("Penalty", 1e12, 1e12)
ops.integrator("LoadControl", 1.0); ops.analysis("Static"); ops.analyze(1)
"""


def shear_building(storeys, **keys):
    floor = {"fixed": (Dof.RZ,), "mass": (MASS, 0, 0), "load": (0, -WEIGHT, 0)}
    nodes = [Node(0, 0, PLANE), *(Node(0, HEIGHT * (n + 1), **floor) for n in range(storeys))]
    springs = []
    for n in range(storeys):
        springs.append(ZeroLength(n, n + 1, Dof.UX, Steel01(STIFFNESS, STRENGTH, HARDENING)))
        springs.append(ZeroLength(n, n + 1, Dof.UY, Elastic(AXIAL)))
    return Model(tuple(nodes), tuple(springs), tuple(range(storeys + 1)), **keys)


def closed_form(storeys):
    """ω = 2·√(k/m)·sin(θ/2) and φ = sin(floor·θ), with θ = (2·mode − 1)·π/(2·storeys + 1)."""
    angles = (2 * np.arange(storeys) + 1) * math.pi / (2 * storeys + 1)
    periods = math.pi / (math.sqrt(STIFFNESS / MASS) * np.sin(angles / 2))
    shapes = np.sin(np.outer(angles, np.arange(storeys + 1)))
    return periods, shapes, shapes.sum(axis=1) ** 2 / (shapes**2).sum(axis=1) / storeys


def assert_closed_form(modes, storeys, tolerance):
    periods, shapes, shares = closed_form(storeys)
    assert modes.periods == pytest.approx(periods, rel=tolerance)
    assert modes.mass_shares == pytest.approx(shares, abs=tolerance)
    scaled = modes.shapes * (shapes[:, -1] / modes.shapes[:, -1])[:, None]
    assert scaled == pytest.approx(shapes, abs=tolerance)


def settlements(storeys):
    return -np.cumsum([0, *range(storeys, 0, -1)]) * WEIGHT / AXIAL


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


# The highest modes of 20 storeys have under 0.01 % of the mass.
@pytest.mark.parametrize("storeys", [1, 2, 20])
def test_the_modes_of_a_shear_building(child, storeys):
    modes = child.call(at_rest.modes, translate(shear_building(storeys)))
    assert_closed_form(modes, storeys, 1e-9)


def test_local_modes_are_not_sway_modes(child):
    """Each floor has light masses on soft springs, with periods longer than T1."""
    model = shear_building(2)
    nodes, springs = list(model.nodes), list(model.elements)
    for floor in (1, 2):
        for period in np.linspace(1.0, 2.0, 4) + floor / 10:
            mass = 2e-4 * MASS
            nodes.append(Node(0, HEIGHT * floor, (Dof.UY, Dof.RZ), (mass, 0, 0)))
            soft = Elastic(mass * (2 * math.pi / period) ** 2)
            springs.append(ZeroLength(floor, len(nodes) - 1, Dof.UX, soft))
    model = replace(model, nodes=tuple(nodes), elements=tuple(springs))
    modes = child.call(at_rest.modes, translate(model))
    assert modes.periods == pytest.approx(closed_form(2)[0], rel=2e-5)


def test_a_script_with_stiff_links_token_masses_and_penalties(child, tmp_path):
    frame, _ = read(write(tmp_path, SCRIPT, floors=[0, 1, 2, 3], length_unit="mm"))
    commands = script_commands(frame.script)
    assert_closed_form(child.call(at_rest.modes, commands), 3, 1e-6)
    assert child.call(at_rest.gravity, commands).vertical == pytest.approx(
        settlements(3), abs=1e-10
    )


def test_static_analyses_need_no_explicit_damping():
    engine = OpenSeesEngine(shear_building(3, damping=ModalRayleigh(0.05, (1, 3))))
    gravity = engine.gravity()
    assert gravity.vertical == pytest.approx(settlements(3), rel=1e-12)
    assert not gravity.horizontal.any()
    # A force at the roof strains all storeys alike.
    at_yield = 3 * STRENGTH / STIFFNESS
    shears = engine.pushover([0, 0, 1], [0.5 * at_yield, 2 * at_yield, 3 * at_yield])
    assert shears == pytest.approx(STRENGTH * np.array([0.5, 1 + HARDENING, 1 + 2 * HARDENING]))


def test_modal_rayleigh_damping_is_set_from_the_modes():
    first, _, third = 2 * math.pi / closed_form(3)[0]
    explicit = Rayleigh(0.1 * first * third / (first + third), 0.1 / (first + third))
    runs = ([LoadCase(noise(1, 1), 0.5)], Settings(0.01, 0.0))
    (modal,), (wanted,) = (
        in_order(OpenSeesEngine(shear_building(3, damping=damping)), *runs)
        for damping in (ModalRayleigh(0.05, (1, 3)), explicit)
    )
    assert np.abs(wanted.drift).max() > 1e-4
    assert modal.drift == pytest.approx(wanted.drift, abs=1e-12)


@pytest.mark.slow
def test_dampers_are_sized_as_by_the_native_engine():
    model, runs = (
        load_frame("example:damped-5").model,
        ([LoadCase(noise(1, 1), 1)], Settings(0.01, 0)),
    )
    (own,), (given,) = (
        in_order(OpenSeesEngine(one), *runs) for one in (model, NativeEngine(model).model)
    )
    forces = [run.demands["peak_damper_force"] for run in (own, given)]
    assert forces[0] == pytest.approx(forces[1], rel=1e-8)


def test_a_failure_under_gravity_is_named():
    model = shear_building(1)
    weak = ZeroLength(0, 1, Dof.UY, Steel01(AXIAL, WEIGHT / 2, 0.0))
    with pytest.raises(InputError, match="gravity analysis did not converge"):
        OpenSeesEngine(replace(model, elements=(model.elements[0], weak))).modes()


def test_what_has_no_command_is_refused():
    model = shear_building(1)
    in_other_units = ZeroLength(0, 1, Dof.UX, Scaled(Elastic(STIFFNESS), 2.0))
    with pytest.raises(TypeError, match="Scaled comes only from a script"):
        translate(replace(model, elements=(in_other_units,)))
    lever = Constraint((1, Dof.RZ), (((1, Dof.UX), 0.5),))
    with pytest.raises(TypeError, match="OpenSees has no command for Constraint"):
        translate(replace(model, constraints=(lever,)))


def test_the_engines_answer_the_same_four_questions_alike():
    loads = {"beams": 2e4, "leaning": 5e5}
    model = model_of(**portal(storey_heights=[4.0, 3.0], p_delta=True, panel_zones={}, loads=loads))
    answers = []
    for engine in (NativeEngine(model), OpenSeesEngine(model)):
        modes = engine.modes()
        ((_, run),) = engine.time_history([LoadCase(noise(1, 2), 3.0)], Settings(0.01, 0.0, 1e-11))
        shears = engine.pushover([1.0, 2.0], np.linspace(0.005, 0.15, 30).tolist())
        shapes = modes.shapes / modes.shapes[:, -1:]
        answers.append(
            [*engine.gravity(), modes.periods, shapes, modes.mass_shares, shears, run.drift]
        )
    for ours, theirs in zip(*answers, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-7 * np.abs(theirs).max())


def test_the_printed_script_is_the_command_list():
    braces = {"bays": [1], "layout": "diagonal", "sections": "BOX120x10"}
    model = model_of(**portal(panel_zones={}, braces=braces, loads={"beams": 1e4}))
    commands = translate(replace(model, damping=Rayleigh(0.3, 0.002)))
    (build,) = (
        n for n in ast.parse(as_script(commands, "a")).body if isinstance(n, ast.FunctionDef)
    )
    printed = [line.test.left if isinstance(line, ast.If) else line.value for line in build.body]
    for line, call in zip(printed, commands.calls, strict=True):
        assert line.func.attr == call.name
        for word, given in zip(map(ast.literal_eval, line.args), call.arguments, strict=True):
            assert word == (pytest.approx(given, rel=1e-11) if isinstance(given, float) else given)
