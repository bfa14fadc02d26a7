"""Scripts that move in space mean on the native engine what they do in OpenSees."""

import pytest
from helpers import needs_opensees
from user_scripts import assert_as_in_opensees

from quakeida import InputError
from quakeida.common.arguments import UnsupportedError
from quakeida.frames.script import ScriptFile
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.child import Child
from quakeida.scripts.reading import read_script

pytestmark = needs_opensees

# A table on three leaning legs, in kilonewtons and centimetres. `v` turns a vector with z up into
# the script's axes. Each material and section differs from its mirror image.
TABLE = """from openseespy.opensees import *
UP = {up}
def v(x, y, z):
    return [x, y, z] if UP == 3 else [y, z, x]
model("basic", "-ndm", 3, "-ndf", 6)
feet = [(0, 0, 0), (500, 0, 0), (0, 400, 0)]
heads = [(0, 0, 300), (520, 30, 300), (-20, 410, 300)]
for tag, place in enumerate(feet + heads + [(0, 0, 300), (200, 150, 300)], 1):
    node(tag, *v(*place))
[fixX, fixY, fixZ][UP - 1](0, *[1] * 6); fix(7, *[1] * 6)
fix(8, *v(0, 0, 1), *v(1, 1, 0)); mass(8, *v(0.3, 0.3, 0), *v(0, 0, 2e4))
mass(4, *v(0.1, 0.05, 0.1), 20, 30, 40); mass(5, 0.1, 0.1, 0.1, 0, 0, 0)
rigidDiaphragm(UP, 8, 5, 6)
geomTransf("PDelta", 1, *v(1, 0.3, 0)); geomTransf("Linear", 2, *v(0.2, 0, 1))
geomTransf("PDelta", 3, *v(1, -2, 0), "-jntOffset", *v(10, 5, 30), *v(-15, 8, -20))
geomTransf("Linear", 4, *v(1, -2, 0), "-jntOffset", *v(10, 5, 30), *v(-15, 8, -20))
uniaxialMaterial("Steel01", 1, 30, 2e4, 0.05)
uniaxialMaterial("Steel01", 2, 10, 5e3, 0.1)
uniaxialMaterial("Elastic", 3, 2e3); uniaxialMaterial("Elastic", 4, 3e7)
yields = {{5: (15, 0.5), 6: (3e3, 3e-3), 7: (3e3, 5e-5), 8: (20, 1e-3), 9: (300, 4e-6)}}
for tag, (force, strain) in yields.items():
    uniaxialMaterial(
        "Hysteretic", tag, force, strain, 2 * force, 40 * strain,
        -0.4 * force, -0.4 * strain, -force, -40 * strain, 1, 1, 0, 0,
    )
def elastic(tag, start, end, *more):
    element("elasticBeamColumn", tag, start, end, 60, 2e4, 8e3, 5e3, 9e3, 4e3, *more)
for leg in (1, 2, 3):
    elastic(leg, leg, leg + 3, 1)
for tag, start, end in ((4, 4, 5), (5, 5, 6), (6, 6, 4)):
    elastic(tag, start, end, 2)
section("Fiber", 1, "-GJ", 1e7)
patch("rect", 1, 4, 2, -9, -1, 9, 1); patch("rect", 2, 2, 3, 9, -1, 11, 12)
layer("straight", 1, 2, 3, -9, 4, 0, 6)
section("Aggregator", 2, 3, "P", 7, "Mz", 8, "Vy", 7, "My", 8, "Vz", 9, "T")
uniaxialMaterial("Steel01", 10, 8, 2e4, 0.03); uniaxialMaterial("ENT", 11, 5e3)
uniaxialMaterial("Parallel", 12, 10, 11)
section("Aggregator", 3, 12, "Vy", 12, "Vz", "-section", 1)
section("Elastic", 4, 2e4, 5, 4e3, 9e3, 2e3, 1e3, 0.5, 0.8)
for tag in (1, 2, 3, 4):
    beamIntegration("Lobatto", tag, tag, 4)
timeSeries("Linear", 1); pattern("Plain", 1, 1)
load(4, *v(5, -3, -200), 100, -50, 30); load(5, *v(0, 0, -150), 0, 0, 0)
def loaded(tag, is_point_loaded=True):
    eleLoad("-ele", tag, "-type", "-beamUniform", 0.02, -0.03, -0.04)
    if is_point_loaded:
        eleLoad("-ele", tag, "-type", "-beamPoint", -4, 3, 0.4, -5)
{case}
constraints("Transformation"); numberer("RCM"); system("FullGeneral")
test("NormDispIncr", 1e-10, 50); algorithm("Newton"); integrator("LoadControl", 0.1)
analysis("Static"); analyze(10); loadConst("-time", 0.0)
rayleigh(0.4, 0, 0.001, 0.001)
{after}
"""
ALL = '"-mat", 5, 5, 5, 6, 6, 6, "-dir", 1, 2, 3, 4, 5, 6'
MODAL = "eigen(4); modalDamping(0.05)"
BEARING = 'element("elastomericBearingPlasticity",'
RUBBER = '30, 8, 0.1, 0.02, 2, "-P", 3, "-T", 6, "-My", 6, "-Mz", 4'
CASES = {
    "force-based fibres": 'element("forceBeamColumn", 11, 2, 5, 3, 3, "-mass", 2e-4); loaded(11)',
    "force-based hinges": (
        'element("forceBeamColumn", 11, 1, 4, 1, 4); element("forceBeamColumn", 12, 2, 5, 3, 2)\n'
        'section("Aggregator", 5, 7, "Mz", 4, "My")\n'
        'beamIntegration("HingeRadau", 5, 5, 20, 5, 30, 4)\n'
        'element("forceBeamColumn", 13, 3, 6, 1, 5); loaded(11); loaded(12); loaded(13)\n'
        'element("beamWithHinges", 14, 4, 5, 5, 20, 5, 30, 2e4, 50, 3e3, 5e3, 8e3, 1e3, 2)'
    ),
    "displacement-based": (
        'element("dispBeamColumn", 11, 2, 5, 3, 1, "-mass", 2e-4, "-cMass"); loaded(11)\n'
        'element("dispBeamColumn", 12, 1, 4, 4, 2); loaded(12)'
    ),
    "elastic": (
        'elastic(11, 2, 5, 3, "-mass", 2e-4); loaded(11)\n'
        'elastic(12, 1, 4, 4, "-releasez", 1, "-releasey", 2); loaded(12, False)\n'
        'elastic(13, 4, 6, 2, "-mass", 2e-4, "-cMass")\n'
        'element("elasticBeamColumn", 14, 3, 6, 4, 1)'
    ),
    "springs and trusses": (
        f'element("zeroLength", 11, 7, 4, {ALL}, "-orient", 3, 4, 1, 0, -1, 2, "-doRayleigh", 1)\n'
        f'element("twoNodeLink", 12, 1, 5, {ALL}, "-shearDist", 0.2, 0.7, "-mass", 0.05)\n'
        'element("truss", 13, 3, 5, 1.5, 1, "-rho", 1e-4, "-cMass", 1, "-doRayleigh", 1)\n'
        'element("corotTruss", 14, 2, 6, 1.5, 1)\n'
        'node(9, *v(40, 20, 360)); mass(9, 0.1, 0.05, 0.02, 0, 0, 0); rigidLink("beam", 4, 9)'
    ),
    "bearings": (
        f'{BEARING} 11, 7, 4, {RUBBER}, "-orient", *v(0, 0, 1), 1, 1, 1)\n'
        f'{BEARING} 12, 2, 5, {RUBBER}, "-shearDist", 0.3, "-mass", 0.05)'
    ),
}


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


def read(folder, case, after="", up=3, **keys):
    (folder / "model.py").write_text(TABLE.format(case=case, after=after, up=up))
    keys = {"axes": ["x", "y"] if up == 3 else ["z", "x"], "up": "xyz"[up - 1]} | keys
    keys |= {"script": "model.py", "length_unit": "cm", "force_unit": "kN", "floors": [1, 8]}
    return read_script(ScriptFile(type="opensees", **keys), folder, "test")


def script_of(*arguments, **keys):
    script, cautions = read(*arguments, **keys)
    assert not any("modal damping" in one for one in cautions)
    return script


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_frame_that_twists(tmp_path, child, name):
    """With a group for each response of its first added element."""
    responses = ("force",) if name == "elastic" else ("force", "deformation")
    groups = {
        f"{response}_{number}": {"elements": 11, "response": response, "direction": number}
        for response in responses
        for number in range(1, 7)
    }
    # The native tangent leaves out the part of a bearing's P-delta that is not symmetric.
    of_period = 1e-3 if name == "bearings" else 1e-9
    script = script_of(tmp_path, CASES[name], groups=groups)
    assert_as_in_opensees(script, child, tolerance=1e-7, of_period=of_period)


@pytest.mark.slow
def test_y_may_be_up_and_the_damping_modal(tmp_path, child):
    case = 'element("forceBeamColumn", 11, 2, 5, 3, 1); loaded(11)'
    assert_as_in_opensees(script_of(tmp_path, case, MODAL, up=2), child, tolerance=1e-7)


@pytest.mark.slow
def test_modal_damping_that_opensees_gets_wrong_is_followed_and_named(tmp_path, child):
    """A node that follows the floor's has the higher tag."""
    case = (
        "node(20, 230, 170, 300); fix(20, 0, 0, 1, 1, 1, 0); mass(20, 0.1, 0.1, 0, 0, 0, 5)\n"
        "rigidDiaphragm(3, 8, 20)"
    )
    script, cautions = read(tmp_path, case, MODAL)
    assert any("modal damping is wrong for the rigidDiaphragm" in one for one in cautions)
    assert_as_in_opensees(script, child, tolerance=1e-7)
    with pytest.raises(InputError, match=r"damping\.type: OpenSees's modal damping is wrong"):
        read(tmp_path, case, damping={"type": "modal", "ratio": 0.05})


@pytest.mark.slow
def test_one_axis_may_be_shaken_and_a_brace_added_under_load(tmp_path, child):
    brace = 'element("forceBeamColumn", 11, 1, 5, 2, 1); analyze(1)'
    assert_as_in_opensees(script_of(tmp_path, "", brace, axes=["y"]), child)


def test_what_only_a_plane_model_may_have_is_named(tmp_path):
    case = (
        'geomTransf("Corotational", 9, 1, 0, 0); elastic(11, 1, 4, 9)\n'
        'element("zeroLengthSection", 12, 7, 4, 4)'
    )
    with pytest.raises(UnsupportedError) as caught:
        capture(script_of(tmp_path, case))
    assert [reason.partition(" (model.py, line")[0] for reason in caught.value.args] == [
        "geomTransf Corotational with a 3D model",
        "element zeroLengthSection with a 3D model",
    ]
