"""Plane and stick models that are written in -ndm 3 or -ndm 1 mean what they do in OpenSees."""

import pytest
from helpers import needs_opensees
from user_scripts import assert_as_in_opensees

from quakeida.elements.dofs import PLANE, SPACE
from quakeida.frames.script import ScriptFile
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.child import Child
from quakeida.scripts.reading import read_script

pytestmark = needs_opensees

# A leaning portal in kilonewtons and centimetres. `v` turns a vector from its plane into space, and
# `d` does so to a value for each DOF. Each material and section differs from its mirror image.
PORTAL = """from openseespy.opensees import *
SHAKEN, UP = {axes}
ASIDE = 3 - SHAKEN - UP
def v(x, y, z=0):
    return [{{SHAKEN: x, UP: y, ASIDE: z}}[axis] for axis in range(3)]
def d(x, y, turn, others=0):
    return v(x, y, others) + v(others, others, turn)
model("basic", "-ndm", 3, "-ndf", 6)
for tag, x, y in ((1, 0, 0), (2, 500, 0), (3, 0, 300), (4, 540, 310), (5, 0, 300)):
    node(tag, *v(x, y, 70))
[fixX, fixY, fixZ][UP](0, *[1] * 6); fix(5, *[1] * 6)
mass(3, *d(0.3, 0.1, 20, 0.2)); mass(4, *d(0.2, 0, 0))
geomTransf("PDelta", 1, *v(0, 0, 1)); geomTransf("PDelta", 2, *v(0, 0, -1))
geomTransf("Linear", 3, *v(1, -1)); geomTransf("PDelta", 4, *v(-1, 1))
uniaxialMaterial("Steel01", 1, 30, 2e4, 0.05)
uniaxialMaterial("Steel01", 2, 10, 5e3, 0.1)
for tag, force, strain in ((6, 3e3, 3e-3), (7, 3e3, 5e-5), (8, 20, 1e-3), (5, 15, 0.5)):
    uniaxialMaterial(
        "Hysteretic", tag, force, strain, 2 * force, 40 * strain,
        -0.4 * force, -0.4 * strain, -force, -40 * strain, 1, 1, 0, 0,
    )
element("elasticBeamColumn", 1, 1, 3, 60, 2e4, 8e3, 5e3, 9e3, 4e3, 1)
element("elasticBeamColumn", 2, 3, 4, 60, 2e4, 8e3, 5e3, 6e3, 3e3, 3)
element("elasticBeamColumn", 3, 2, 4, 60, 2e4, 8e3, 5e3, 2e3, 7e3, 4)
timeSeries("Linear", 1); pattern("Plain", 1, 1)
load(3, *d(5, -200, 100))
{case}
constraints("Transformation"); numberer("RCM"); system("FullGeneral")
test("NormDispIncr", 1e-10, 50); algorithm("Newton"); integrator("LoadControl", 0.1)
analysis("Static"); analyze(10); loadConst("-time", 0.0)
rayleigh(0.4, 0, 0.002, 0)
{after}
"""
X_Z, X_Y, Y_Z, Z_Y = (0, 2), (0, 1), (1, 2), (2, 1)
ALL = '"-mat", 5, 5, 5, 6, 6, 6, "-dir", 1, 2, 3, 4, 5, 6'
AGGREGATED = 'section("Aggregator", 9, 6, "P", 7, "Mz", 8, "Vy", 7, "My", 8, "Vz", 6, "T");'


def member(transformation, kind="forceBeamColumn"):
    """With loads in the plane, which is along local y for the first two transformations."""
    y, z = (1, 0) if transformation < 3 else (0, 1)
    return (
        f'beamIntegration("Lobatto", 9, 9, 4); element("{kind}", 9, 2, 4, {transformation}, 9)\n'
        f'eleLoad("-ele", 9, "-type", "-beamUniform", {0.1 * y}, {0.1 * z})\n'
        f'eleLoad("-ele", 9, "-type", "-beamPoint", {-8 * y}, {-8 * z}, 0.4)\n'
    )


def fibres(is_along_y):
    """A tee, with a flange of another steel."""
    corners = [(-9, -1, 9, 1), (9, -6, 11, 6)]
    corners = corners if is_along_y else [(z0, y0, z1, y1) for y0, z0, y1, z1 in corners]
    web, flange = (", ".join(map(str, one)) for one in corners)
    return (
        'section("Fiber", 9, "-GJ", 1e7);'
        f'patch("rect", 1, 4, 4, {web}); patch("rect", 2, 2, 2, {flange});'
    )


CASES = {
    "x and y": (X_Y, AGGREGATED + member(1)),
    "x and z": (X_Z, AGGREGATED + member(2)),
    "y and z": (Y_Z, AGGREGATED + member(3)),
    "z and y": (Z_Y, AGGREGATED + member(4)),
    "fibres along y": (X_Z, fibres(True) + member(2)),
    "fibres along z": (X_Z, fibres(False) + member(3, "dispBeamColumn")),
    "elastic shear": (
        X_Z,
        'section("Elastic", 9, 2e4, 5, 4e3, 9e3, 2e3, 1e3, 0.5, 0.8);' + member(4),
    ),
    "beamWithHinges": (
        X_Z,
        AGGREGATED
        + 'element("beamWithHinges", 9, 2, 4, 9, 20, 9, 30, 2e4, 50, 3e3, 5e3, 8e3, 1e3, 4)',
    ),
    "offsets, a release and mass": (
        X_Z,
        'geomTransf("PDelta", 9, *v(1, -1), "-jntOffset", *v(10, 30), *v(-15, -20));'
        'element("elasticBeamColumn", 9, 2, 4, 9, 2e4, 8e3, 5e3, 4e3, 2e3, 9, "-releasey", 1, '
        '"-mass", 2e-4)',
    ),
    "zeroLength": (X_Z, f'element("zeroLength", 9, 5, 3, {ALL})'),
    "turned": (X_Z, f'element("zeroLength", 9, 5, 3, {ALL}, "-orient", *v(0, 0, 1), *v(3, 4))'),
    "twoNodeLink": (X_Z, f'element("twoNodeLink", 9, 1, 4, {ALL}, "-shearDist", 0.2, 0.7)'),
    "its local y": (Y_Z, f'element("twoNodeLink", 9, 1, 4, {ALL}, "-orient", *v(1, -1))'),
    "zeroLengthSection": (
        X_Z,
        'section("Aggregator", 9, 5, "P", 6, "Mz", 5, "Vy", 6, "My", 5, "Vz", 6, "T");'
        'element("zeroLengthSection", 9, 5, 3, 9, "-orient", *v(3, 4), *v(0, 0, 1))',
    ),
    "truss and diaphragm": (
        X_Z,
        "node(6, *v(200, 300, 70)); fix(6, 0, 0, 1, 1, 1, 0); rigidDiaphragm(3, 3, 6);"
        'element("truss", 9, 1, 6, 1.5, 1)',
    ),
    "rigidLink": (
        X_Z,
        'node(6, *v(40, 360, 70)); mass(6, *d(0.1, 0.05, 0)); rigidLink("beam", 3, 6)',
    ),
    "modalDamping": (X_Z, "", "eigen(3); modalDamping(0.05)"),
}
STICK = """from openseespy.opensees import *
model("basic", "-ndm", 1, "-ndf", 1)
node(1, 0); node(2, 0, "-mass", 0.3); node(3, 100, "-mass", 0.2); fix(1, 1)
uniaxialMaterial("Steel01", 1, 80, 60, 0.05); uniaxialMaterial("Steel01", 2, 20, 2e3, 0.05)
element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
element("truss", 2, 2, 3, 1.5, 2)
element("twoNodeLink", 3, 1, 3, "-mat", 1, "-dir", 1)
rayleigh(0.4, 0, 0, 0.002)
"""


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


def read(folder, text, **keys):
    (folder / "model.py").write_text(text)
    keys |= {"script": "model.py", "length_unit": "cm", "force_unit": "kN"}
    return read_script(ScriptFile(type="opensees", **keys), folder, "test")[0]


def script_of(folder, case):
    axes, before, after = [*case, ""][:3]
    text = PORTAL.format(axes=axes, case=before, after=after)
    return read(folder, text, floors=[1, 3], axes=["xyz"[axes[0]]], up="xyz"[axes[1]])


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_plane_frame_in_space(tmp_path, child, name):
    script = script_of(tmp_path, CASES[name])
    assert capture(script).node_dofs == PLANE
    assert_as_in_opensees(script, child)


def test_a_shear_building_on_one_axis(tmp_path, child):
    script = read(tmp_path, STICK, floors=[1, 2, 3], storey_heights=["4 m", "3 m"])
    assert capture(script).floor_masses == pytest.approx([30e3, 20e3])
    assert_as_in_opensees(script, child)


@pytest.mark.parametrize(
    "case",
    [
        "node(6, *v(0, 0, 90)); fix(6, *[1] * 6)",
        "load(4, *v(0, -50, 1), 0, 0, 0)",
        fibres(False) + member(1),
        'geomTransf("Linear", 9, *v(1, 0, 1));'
        'element("elasticBeamColumn", 9, 1, 3, 9, 2e4, 8e3, 5e3, 4e3, 2e3, 9)',
    ],
    ids=["a node", "a load", "lopsided fibres", "a tilted section"],
)
def test_what_would_leave_the_plane_gives_a_model_in_space(tmp_path, case):
    assert capture(script_of(tmp_path, (X_Z, case))).node_dofs == SPACE
