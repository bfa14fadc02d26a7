"""What a drawing of a structure shows: its supports, loads, masses and curved members."""

import cantilevers
import numpy as np
import pytest
from helpers import G, model_of, needs_opensees, portal
from matplotlib.figure import Figure

import quakeida
from quakeida.drawing import shapes
from quakeida.drawing.wireframe import FIXED, PINNED, Member, Wireframe
from quakeida.model.wireframe import drawn

pytestmark = pytest.mark.filterwarnings("ignore::quakeida.QuakeidaWarning")
INCH, KIP = 0.0254, 4448.2216152605


def supports(wireframe):
    return [kind for _, kind in sorted(wireframe.supports.items(), key=lambda one: one[0])]


@pytest.mark.parametrize(("base", "kind"), [("fixed", FIXED), ("pinned", PINNED)])
def test_a_base_has_its_own_symbol(base, kind):
    assert supports(drawn(model_of(**portal(base=base))).wireframe) == [kind] * 2


def test_a_leaning_column_is_pinned_and_the_frame_is_fixed():
    wireframe, _ = quakeida.modes("example:moment-3")._drawn
    assert supports(wireframe) == [FIXED] * 4 + [PINNED]


@pytest.mark.parametrize("name", ["moment-3", "dual-3-rbs", "isolated-5"])
def test_the_drawn_loads_and_masses_are_the_frame_s(name):
    found = quakeida.modes(f"example:{name}")
    wireframe, _ = found._drawn
    assert wireframe.floor_loads().sum() == pytest.approx(found.to_dict()["gravity_load"])
    above_the_base = wireframe.heights > wireframe.levels[1] / 2
    assert G * wireframe.masses[above_the_base].sum() == pytest.approx(found.weight)


@pytest.mark.parametrize(
    ("continuous", "turn", "wanted"),
    [
        ((True, True), 0.0, lambda x: 3 * x**2 - 2 * x**3),  # fixed at both ends
        ((True, True), 1.5, lambda x: (3 * x**2 - x**3) / 2),  # a cantilever
        ((True, False), 7.0, lambda x: (3 * x**2 - x**3) / 2),  # whatever its released node does
        ((False, False), 7.0, lambda x: x),
    ],
)
def test_a_member_bends_as_a_beam_does(continuous, turn, wanted):
    places = np.array([[0.0, 0.0, 0.0], [0.0, 2.0, 0.0]])
    wireframe = Wireframe(places, places[:, 1], [Member(0, 1, "elastic member", "", continuous)])
    displacement = np.zeros((2, 6))
    displacement[1, [0, 5]] = 1.0, -turn / 2
    (curve,) = shapes.member_curves(wireframe, displacement)
    assert len(curve) > 4
    assert curve[:, 0] == pytest.approx(wanted(curve[:, 1] / 2))


def test_a_mode_s_members_stay_joined():
    """Ends that meet at rest meet in each mode, or lie on the edge of a panel zone."""
    wireframe, modes = quakeida.modes("example:moment-3")._drawn
    at_rest = shapes.member_curves(wireframe).reshape(-1, 3)
    meet = np.linalg.norm(at_rest[:, None] - at_rest, axis=2) < 1e-9
    for mode in modes:
        ends = shapes.member_curves(wireframe, mode.shape)[:, [0, -1]].reshape(-1, 3)
        assert np.linalg.norm(ends[:, None] - ends, axis=2)[meet].max() < 1e-12
        corners = shapes.panel_corners(wireframe, mode.shape)
        edges = ((corners[:, 1:] + corners[:, :-1]) / 2).reshape(-1, 3)
        is_loose = (meet.sum(axis=1) == 1) & (at_rest[:, 1] > 0) & (at_rest[:, 0] < 20)
        gaps = np.linalg.norm(ends[is_loose, None] - edges, axis=2).min(axis=1)
        assert gaps.size and gaps.max() < 1e-9


GRAVITY = """
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -190.0, 0.0)
ops.eleLoad("-ele", 8, "-type", "-beamUniform", 0.0, -0.025)
"""


@needs_opensees
@pytest.mark.parametrize(
    ("body", "engine"), [(cantilevers.HINGED, "native"), (cantilevers.ONLY_ON_OPENSEES, "opensees")]
)
def test_a_script_is_drawn_on_either_engine(body, engine, tmp_path, command):
    frame = cantilevers.write(tmp_path, body + GRAVITY)
    found = quakeida.modes(frame)
    wireframe, (mode,) = found._drawn
    assert (found.engine, supports(wireframe), len(wireframe.markers)) == (engine, [FIXED], 1)
    assert wireframe.floor_loads().sum() == pytest.approx(193 * KIP)
    assert wireframe.masses.sum() == pytest.approx(cantilevers.MASS * KIP / INCH)
    # A cantilever on a spring, under a load at its tip.
    (curve,) = shapes.member_curves(wireframe, mode.shape)
    x = np.linspace(0, 1, len(curve))
    bending = cantilevers.HEIGHT / (6 * cantilevers.MODULUS * cantilevers.INERTIA)
    wanted = bending * (3 * x**2 - x**3) + x / cantilevers.HINGE_STIFFNESS
    assert curve[:, 0] / curve[-1, 0] == pytest.approx(wanted / wanted[-1], abs=1e-6)
    command("modes", frame, "--plot", tmp_path / "m.svg")


def test_a_frame_s_plot_gives_its_axes_in_either_units():
    frame = quakeida.Frame("$a$", **portal(loads={"mass": 5e4}))
    ax = Figure().add_subplot()
    assert frame.plot(ax, units="us", color="green") is ax
    assert ax.get_title().endswith(f"{5e4 * G / KIP:.4g} kip")
    assert (ax.get_ylabel(), ax.lines[0].get_color()) == ("Height [ft]", "green")
    sheet = frame.plot(figsize=(9, 7))
    assert len(sheet.figure.figure.axes) == 2 and sheet.get_ylabel() == "Height [m]"
    assert frame.plot(Figure().add_subplot(), mode=1).get_title().startswith("Mode 1")
    with pytest.raises(quakeida.InputError, match="no mode 2"):
        frame.plot(mode=2)


@needs_opensees
def test_a_script_on_two_axes_has_a_mode_along_each(tmp_path):
    """Four shear springs under a rigid floor, which has no beams to draw."""
    (tmp_path / "floor.py").write_text("""
import openseespy.opensees as ops
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Elastic", 1, 4e6)
ops.uniaxialMaterial("Elastic", 2, 1e6)
ops.node(20, 0.0, 0.0, 3.0, "-mass", 1e5, 1e5, 0.0, 0.0, 0.0, 1e5)
ops.fix(20, 0, 0, 1, 1, 1, 0)
for tag, (x, y) in enumerate([(-2.0, -2.0), (2.0, -2.0), (2.0, 2.0), (-2.0, 2.0)], 1):
    ops.node(tag, x, y, 0.0)
    ops.fix(tag, 1, 1, 1, 1, 1, 1)
    ops.node(10 + tag, x, y, 3.0)
    ops.fix(10 + tag, 0, 0, 1, 1, 1, 0)
    ops.element("zeroLength", tag, tag, 10 + tag, "-mat", 1, 2, "-dir", 1, 2)
ops.rigidDiaphragm(3, 20, 11, 12, 13, 14)
ops.constraints("Transformation")
""")
    keys = {"floors": [1, 20], "axes": ["x", "y"], "length_unit": "m", "force_unit": "N"}
    frame = quakeida.Frame(type="opensees", script=str(tmp_path / "floor.py"), **keys)
    wireframe, modes = quakeida.modes(frame)._drawn
    periods = 2 * np.pi * np.sqrt(1e5 / np.array([16e6, 4e6]))
    assert {mode.name: mode.period for mode in modes} == pytest.approx(
        {"1": periods[0], "along y": periods[1]}
    )
    assert [one.kind for one in wireframe.members].count("edge of a floor") == 4
