"""Each command that the native engine takes from a script means what it does in OpenSees."""

import numpy as np
import pytest
from helpers import in_order, needs_opensees, noise

from quakeida.common.arguments import UnsupportedError
from quakeida.frames.script import ScriptFile
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.child import Child
from quakeida.scripts.commands import script_commands
from quakeida.scripts.reading import read_script
from quakeida.workers.engine import LoadCase, Settings
from quakeida.workers.native.cpu import NativeEngine
from quakeida.workers.opensees.transient import time_history

pytestmark = needs_opensees

# A leaning portal, in kilonewtons and centimetres. Each case adds to it.
PORTAL = """from openseespy.opensees import *
model("basic", "-ndm", 2, "-ndf", 3)
node(1, 0, 0); node(2, 500, 0); node(3, 0, 300); node(4, 540, 310); node(5, 0, 300)
fix(1, 1, 1, 1); fix(2, 1, 1, 0); fix(5, 1, 1, 1)
mass(3, 0.3, 0.1, 20); mass(4, 0.2, 0.0, 0)
geomTransf("Linear", 1); geomTransf("PDelta", 2); geomTransf("Corotational", 3)
uniaxialMaterial("Steel01", 1, 30, 2e4, 0.05)
uniaxialMaterial("Steel01", 2, 20, 30, 0.05)
uniaxialMaterial("Steel01", 3, 3e3, 1e6, 0.05)
section("WFSection2d", 1, 1, 20, 1, 15, 1.2, 4, 2)
section("Elastic", 2, 2e4, 50, 3e3)
element("elasticBeamColumn", 1, 1, 3, 60, 2e4, 4e3, 2)
element("elasticBeamColumn", 2, 3, 4, 60, 2e4, 6e3, 1)
element("elasticBeamColumn", 3, 2, 4, 60, 2e4, 2e3, 1)
timeSeries("Linear", 1); pattern("Plain", 1, 1)
load(3, 5, -200, 100)
{}
constraints("Transformation"); numberer("RCM"); system("FullGeneral")
test("NormDispIncr", 1e-10, 50); algorithm("Newton"); integrator("LoadControl", 0.1)
analysis("Static"); analyze(10); loadConst("-time", 0.0)
rayleigh(0.4, 0, 0.002, 0)
{}
"""


def spring(*material):
    kind, *numbers = material
    words = ", ".join(map(repr, numbers))
    return f'uniaxialMaterial("{kind}", 9, {words}); {ZERO_LENGTH.format(9, 1)})'


def member(kind="forceBeamColumn", rule='"Lobatto", 9, 1, 4', geometry=1, more=""):
    return f'beamIntegration({rule}); element("{kind}", 9, 2, 4, {geometry}, 9{more})\n'


def fibres(*calls):
    return "; ".join(('section("Fiber", 9)', *calls, member(rule='"Lobatto", 9, 9, 3')))


def loaded(tag, *words):
    return f'eleLoad("-ele", {tag}, "-type", {", ".join(map(repr, words))})\n'


ZERO_LENGTH = 'element("zeroLength", 9, 5, 3, "-mat", {}, "-dir", {}'
LINK = 'element("twoNodeLink", 9, 1, 4, "-mat", 2, 2, 3, "-dir", 1, 2, 3'
BEAM = 'element("elasticBeamColumn", 9, 1, 4, '
HINGE = (0.5, 3, 9, 20, 1.2, 0.3)
JOINT = (
    "node(11, 270, 150); node(12, 250, 170); node(13, 230, 150); node(14, 250, 130);"
    'element("Joint2D", 9, 11, 12, 13, 14, 20, 3, 0, 3, 0, 3, 0);'
    + "".join(
        f'element("elasticBeamColumn", {face}, {node}, {face}, 20, 2e4, 2e3, 1);'
        for node, face in ((4, 11), (3, 12), (1, 13), (2, 14))
    )
)
CASES = {
    "Elastic": spring("Elastic", 30, 1.5, 10),
    "ElasticPP": spring("ElasticPP", 30, 0.5, -0.3, 0.1),
    "ENT": spring("ENT", 30),
    "Steel01": spring("Steel01", 15, 30, 0.02, 0.05, 1, 0.03, 2),
    "Steel02": spring("Steel02", 15, 30, 0.02),
    "Steel02 that grows": spring("Steel02", 15, 30, 0.02, 18, 0.9, 0.2, 0.05, 1, 0.03, 2),
    "Hysteretic": spring("Hysteretic", 15, 0.5, 20, 3, -10, -0.4, -15, -4, 0.6, 0.4, 0.01, 0.1),
    "IMKBilin": spring("IMKBilin", 40, *HINGE, *HINGE, 90, 80, 70, 1, 1, 1, 1, 1),
    "Hardening": spring("Hardening", 30, 15, 0.5, 1),
    "ViscousDamper": (
        spring("ViscousDamper", 100, 3, 0.5).removesuffix(")") + ', "-doRayleigh", 1)',
        "rayleigh(0.2, 0, 0, 0.004)",
    ),
    "Joint2D": JOINT,
    "Parallel": spring("Parallel", 2, 2, "-factors", 0.5, 0.2),
    "MinMax": spring("MinMax", 2, "-min", -1.5, "-max", 1.2),
    "Fatigue": spring("Fatigue", 2, "-E0", 2.5),
    "zeroLength": ZERO_LENGTH.format("2, 3", "1, 3") + ', "-doRayleigh", 1)',
    "turned": ZERO_LENGTH.format("2, 2, 3", "1, 2, 6") + ', "-orient", 3, 4, 0, -4, 3, 0)',
    "twoNodeLink": LINK + ")",
    "its options": LINK + ', "-shearDist", 0.2, "-doRayleigh", "-mass", 0.1)',
    "truss": 'element("truss", 9, 1, 4, 1.5, 1)',
    "damped truss": 'element("Truss", 9, 1, 4, 1.5, 1, "-rho", 2e-4, "-doRayleigh", 1)',
    "corotTruss": 'element("corotTruss", 9, 1, 4, 1.5, 1, "-rho", 2e-4)',
    "released": BEAM + '0.1, 2e4, 9e3, 1, "-release", 1)\n' + loaded(9, "-beamUniform", -0.1),
    "of a section": 'element("elasticBeamColumn", 9, 2, 4, 2, 3)',
    "ModElasticBeam2d": 'element("ModElasticBeam2d", 9, 2, 4, 9, 2e4, 9e3, 3.9, 3.5, 2.1, 2)',
    "loads": loaded(2, "-beamUniform", -0.2, 0.05) + loaded(1, "-beamPoint", 20, 0.3, -90),
    "force-based": member(geometry=2, more=', "-mass", 2e-4') + loaded(9, "-beamUniform", 0.1),
    "point load": member(geometry=3) + loaded(9, "-beamPoint", 20, 0.4),
    "displacement-based": member("dispBeamColumn", '"Legendre", 9, 1, 3', 2)
    + loaded(9, "-beamUniform", 0.1),
    "with mass": member("dispBeamColumn", more=', "-mass", 2e-4'),
    "nonlinearBeamColumn": 'element("nonlinearBeamColumn", 9, 2, 4, 5, 1, 1)',
    **{rule: member(rule=f'"{rule}", 9, 1, 4') for rule in ("Radau", "NewtonCotes")},
    **{
        rule: member(rule=f'"{rule}", 9, 1, 20, 1, 30, 2')
        for rule in ("HingeRadau", "HingeRadauTwo", "HingeMidpoint", "HingeEndpoint")
    },
    "patches": fibres(
        'patch("quad", 1, 4, 2, -9, -1, 12, -2, 12, 2, -9, 1)',
        'patch("circ", 1, 5, 2, 3, 0, 4, 6, 0, 200)',
    ),
    "layers": fibres(
        'layer("straight", 1, 4, 3, -12, 0, 9, 2)',
        'layer("circ", 1, 6, 2, 1, 0, 9)',
        'layer("circ", 1, 3, 2, 1, 0, 9, 20, 100)',
        "fiber(14, 0, 5, 1)",
    ),
    "equalDOF": "equalDOF(3, 4, 1, 3)",
    "second pattern": 'timeSeries("Constant", 2, "-factor", 3); pattern("Plain", 2, 2, "-fact", 2)'
    "; load(3, 0, -30, 0)",
    "current stiffness": (member(), "rayleigh(0, 0.004, 0, 0)"),
    "committed stiffness": (member(geometry=3), "rayleigh(0, 0, 0, 0.004)"),
    "initial stiffness": (member("dispBeamColumn", geometry=3), "rayleigh(0, 0, 0.004, 0)"),
    **{
        f"region {words}": ("", f'region(1, {words}, "-rayleigh", 2, 0, 0.01, 0)')
        for words in ('"-ele", 1', '"-eleOnly", 2', '"-eleRange", 2, 3', '"-node", 1, 3')
    },
    "region of nodes alone": ("", 'region(1, "-nodeOnly", 1, 3, "-rayleigh", 2, 0, 0.01, 0)'),
    "region of zeros": ("", 'region(1, "-ele", 1, 2, "-rayleigh", 0, 0, 0, 0)'),
}


@pytest.fixture(scope="module")
def child():
    with Child() as child:
        yield child


def script_of(folder, case):
    (folder / "model.py").write_text(
        PORTAL.format(*((case, "") if isinstance(case, str) else case))
    )
    keys = {"script": "model.py", "floors": [1, 3], "length_unit": "cm", "force_unit": "kN"}
    return read_script(ScriptFile(type="opensees", **keys), folder, "test")[0]


@pytest.mark.parametrize("name", CASES)
def test_as_in_opensees(tmp_path, child, name):
    script = script_of(tmp_path, CASES[name])
    native, load_case, settings = (
        NativeEngine(capture(script)),
        LoadCase(noise(1, 3), 2),
        Settings(0.01, 0),
    )
    assert native.periods[0] == pytest.approx(script.periods[0], rel=1e-9)
    (ours,), theirs = (
        in_order(native, [load_case], settings),
        child.call(time_history, script_commands(script), load_case, settings),
    )
    assert len(ours.history) == len(theirs.history) == load_case.record.npts
    # A part that breaks lets go one step later than in OpenSees.
    tolerance = {"MinMax": 0.05, "Fatigue": 0.05, "ViscousDamper": 4e-3, "IMKBilin": 2e-7}.get(
        name, 3e-8
    )
    for history in ("drift", "base_shear"):
        wanted = getattr(theirs, history)
        assert np.abs(getattr(ours, history) - wanted).max() < tolerance * np.abs(wanted).max()


@pytest.mark.parametrize(
    ("case", "named"),
    [
        (
            spring("Concrete01", -3, -0.2, -1, -0.6),
            r"uniaxialMaterial Concrete01 \(model.py, line 17",
        ),
        (BEAM + '1, 2e4, 9e3, 1, "-mass", 2e-4, "-cMass")', "-cMass"),
        (JOINT + "fix(20, 0, 0, 0, 1)", "fix with a node of the joint 9"),
        (JOINT + "equalDOF(3, 13, 3)", "equalDOF with a node of the joint 9"),
        (LINK + ', "-pDelta", 0.5, 0.5)', "-pDelta"),
        (
            'geomTransf("Linear", 9, "-jntOffset", 0, 9, 0, 0);' + BEAM + "1, 2e4, 9e3, 9)",
            "-jntOffset",
        ),
        (("", "eigen(1); modalDamping(0.02)"), "modalDamping"),
    ],
)
def test_what_is_unsupported_is_named(tmp_path, case, named):
    with pytest.raises(UnsupportedError, match=named):
        capture(script_of(tmp_path, case))
