"""Each command that the native engine takes from a script means what it does in OpenSees."""

import numpy as np
import pytest
from helpers import needs_opensees, noise, shake
from user_scripts import assert_as_in_opensees

from quakeida.common.arguments import UnsupportedError
from quakeida.common.outcomes import Status
from quakeida.frames.script import ScriptFile
from quakeida.scripts.capture.reader import capture
from quakeida.scripts.child import Child
from quakeida.scripts.reading import read_script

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
OFFSETS = '"-jntOffset", 10, 30, -15, -20'
ASYMMETRIC = (
    'uniaxialMaterial("Hysteretic", 7, 3e3, 5e-5, 4e3, 3e-3, -1.2e3, -2e-5, -2e3, -3e-3,'
    " 1, 1, 0, 0);"
    'uniaxialMaterial("Hysteretic", 8, 20, 1e-3, 60, 0.03, -8, -4e-4, -50, -0.03, 1, 1, 0, 0);'
    'uniaxialMaterial("Hysteretic", 6, 3e3, 3e-3, 5e3, 0.1, -1e3, -1e-3, -3e3, -0.1, 1, 1, 0, 0);'
)
AGGREGATED = ASYMMETRIC + 'section("Aggregator", 9, 1, "P", 7, "Mz", 8, "Vy");'
WALL = (
    ASYMMETRIC + 'element("MVLEM", 9, {}, 1, 3, 3, 0.4, "-thick", 1, 0.5, 2, "-width", 4, 9, 3, '
    '"-rho", 0.1, 0, 0.3, "-matConcrete", 1, 1, 1, "-matSteel", 2, 2, 2, "-matShear", 8)'
)
# It stands on a column, and carries a heavy post that is tied to the portal.
TALL_JOINT = (
    "node(10, 250, 0); fix(10, 1, 1, 1); node(15, 250, 300); equalDOF(3, 15, 1);"
    "load(15, 0, -300, 0);"
    "node(11, 270, 150); node(12, 250, 200); node(13, 230, 150); node(14, 250, 100);"
    'element("Joint2D", 9, 11, 12, 13, 14, 20, 3, {});'
    + "".join(
        f'element("elasticBeamColumn", {face}, {node}, {face}, 90, 2e4, 2e3, 2);'
        for node, face in ((15, 12), (10, 14))
    )
)
ARM = "node(6, 40, 360); mass(6, 0.1, 0.05, 0); load(6, 0, -50, 0);"
POST = (
    "node(6, 560, 310); mass(6, 0.1, 0, 0);"
    + 'element("elasticBeamColumn", 9, 2, 6, 9, 2e4, 900, 1);'
)
BALANCE = 'integrator("LoadControl", 0.1); analyze(10); loadConst("-time", 0.0)'
DAMP = "rayleigh(0.4, 0, 0.002, 0)"


def late(*calls):
    """Added once gravity is on, and then loaded."""
    more = 'pattern("Plain", 2, 1); load(4, 0, -40, 0)'
    return "", "\n".join((*calls, more, BALANCE, DAMP))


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
    "mirrored": ASYMMETRIC + ZERO_LENGTH.format("8, 6", "2, 3") + ', "-orient", 3, 4, 0, 4, -3, 0)',
    "a mirrored link": ASYMMETRIC
    + 'element("twoNodeLink", 9, 5, 3, "-mat", 8, 6, "-dir", 2, 3, "-orient", 3, 4, 0, 4, -3, 0)',
    "a lopsided link": ASYMMETRIC + LINK.replace("2, 2, 3,", "8, 8, 6,") + ")",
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
    **{
        f"offsets, {name}": f'geomTransf("{name}", 9, {OFFSETS}); {BEAM}1, 2e4, 9e3, 9);'
        + loaded(9, "-beamUniform", -0.1)
        + member(geometry=9).replace('Column", 9', 'Column", 10')
        + loaded(10, "-beamPoint", 20, 0.4)
        for name in ("Linear", "PDelta")
    },
    "a beam's mass": BEAM + '1, 2e4, 9e3, 1, "-mass", 2e-4)',
    "its consistent mass": BEAM + '1, 2e4, 9e3, 1, "-mass", 2e-4, "-cMass")',
    "mass and offsets": f'geomTransf("Linear", 9, {OFFSETS});'
    + member("dispBeamColumn", geometry=9, more=', "-mass", 2e-4, "-cMass"'),
    "consistent mass": member("dispBeamColumn", more=', "-cMass", "-mass", 2e-4'),
    "-cMass with a number": member("dispBeamColumn", more=', "-cMass", 2e-4'),
    "force-based -cMass": member(more=', "-cMass", "-mass", 2e-4'),
    "a bar's consistent mass": 'element("truss", 9, 3, 4, 1.5, 1, "-rho", 2e-4, "-cMass", 1)',
    "Trapezoidal": member(rule='"Trapezoidal", 9, 1, 5'),
    "UserDefined": member(rule='"UserDefined", 9, 3, 1, 2, 1, 0.1, 0.5, 0.95, 0.2, 0.6, 0.2'),
    "beamWithHinges": 'element("beamWithHinges", 9, 2, 4, 1, 20, 1, 30, 2e4, 50, 3e3, 2, '
    '"-mass", 2e-4)',
    "Uniaxial": ASYMMETRIC
    + 'section("Uniaxial", 9, 7, "Mz");'
    + member(rule='"HingeRadau", 9, 9, 20, 9, 30, 2'),
    "Aggregator": AGGREGATED.replace('1, "P"', '3, "P"')
    + member(rule='"Lobatto", 9, 9, 4')
    + loaded(9, "-beamUniform", 0.1)
    + loaded(9, "-beamPoint", -20, 0.4),
    "shear on fibres": ASYMMETRIC
    + 'section("Aggregator", 9, 8, "Vy", "-section", 1);'
    + member(rule='"Lobatto", 9, 9, 4'),
    "no shear strain": AGGREGATED + member("dispBeamColumn", '"Legendre", 9, 9, 3'),
    "elastic shear": 'section("Elastic", 9, 2e4, 5, 9e3, 2e3, 0.8);'
    + member(rule='"Lobatto", 9, 9, 4'),
    "zeroLengthSection": ASYMMETRIC
    + 'uniaxialMaterial("Hysteretic", 9, 15, 0.5, 30, 9, -6, -0.2, -20, -9, 1, 1, 0, 0);'
    + 'section("Aggregator", 9, 2, "P", 6, "Mz", 9, "Vy");'
    + 'element("zeroLengthSection", 9, 5, 3, 9, "-orient", 3, 4, 0, 4, -3, 0)',
    "of fibres": 'section("WFSection2d", 9, 2, 20, 0.03, 1, 0.2, 4, 2);'
    'element("zeroLengthSection", 9, 5, 3, 9, "-doRayleigh", 0)',
    "MVLEM": WALL.format(0),
    "a wall's mass": WALL.format(1e-5),
    "a wall's committed stiffness": (WALL.format(0), "rayleigh(0, 0, 0, 0.004)"),
    "a section's committed stiffness": (
        'section("Aggregator", 9, 2, "P", 3, "Mz"); element("zeroLengthSection", 9, 5, 3, 9)',
        "rayleigh(0, 0, 0, 0.004)",
    ),
    "a link's committed stiffness": (LINK + ', "-doRayleigh")', "rayleigh(0, 0, 0, 0.004)"),
    "a skew joint": ASYMMETRIC
    + JOINT.replace("(11, 270, 150)", "(11, 270, 154)")
    .replace("(13, 230, 150)", "(13, 230, 146)")
    .replace("11, 12, 13, 14, 20, 3, 0, 3, 0, 3", "14, 13, 12, 11, 20, 6, 6, 0, 3, 6"),
    "a lopsided joint": ASYMMETRIC + JOINT.replace("3, 0, 3, 0, 3, 0)", "0, 0, 3, 3, 6, 0)"),
    "rigid beam": ARM + 'rigidLink("beam", 3, 6)',
    "rigid bar": POST + 'rigidLink("bar", 4, 6)',
    **{f"rigidDiaphragm {n}": POST + f"rigidDiaphragm({n}, 4, 6)" for n in (1, 2, 3)},
    "modalDamping": (member(), "eigen(2); modalDamping(0.05)"),
    "by mode": (member(), "eigen(2); modalDamping(0.02, 0.3)"),
    "by LAPACK's modes": (member(), 'eigen("-fullGenLapack", 3); modalDamping(0.05)'),
    "modes before gravity": 'constraints("Transformation"); eigen(2); modalDamping(0.05)',
    "a late brace": late('element("truss", 9, 1, 4, 1.5, 1)'),
    "a late member": late(member(geometry=2), BEAM.replace("9, 1", "10, 1") + "1, 2e4, 900, 3)"),
    "a late spring": late(ZERO_LENGTH.format("2, 3", "1, 3") + ")"),
    "a late link": late(LINK + ")"),
    "a late corotTruss": late('element("corotTruss", 9, 1, 4, 1.5, 1)'),
    "late nodes": late(
        "node(6, 540, 310); node(7, 900, 0); fix(7, 1, 1, 1); equalDOF(4, 6, 1, 2)",
        'element("elasticBeamColumn", 9, 7, 6, 1, 2e4, 900, 2)',
    ),
    "a late constraint": late("equalDOF(3, 4, 1)"),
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


# Each takes over a second, so the quicker tests have every fourth one.
@pytest.mark.parametrize(
    "name",
    [pytest.param(one, marks=[pytest.mark.slow] * (n % 4 > 0)) for n, one in enumerate(CASES)],
)
def test_as_in_opensees(tmp_path, child, name):
    # A part that breaks lets go one step later than in OpenSees.
    tolerances = {"MinMax": 0.05, "Fatigue": 0.05, "ViscousDamper": 4e-3, "IMKBilin": 2e-7}
    assert_as_in_opensees(script_of(tmp_path, CASES[name]), child, tolerances.get(name, 3e-8))


@pytest.mark.parametrize("flag", [1, 2])
def test_a_joint_with_large_displacements(tmp_path, child, flag):
    """OpenSees turns its constraints a step late, which costs it 1.6 % here."""
    script = script_of(tmp_path, TALL_JOINT.format(flag))
    assert_as_in_opensees(script, child, tolerance=0.05, of_period=1e-6)
    small = capture(script_of(tmp_path, TALL_JOINT.format(0)))
    large, other = (np.abs(shake(one, noise(1, 3), 2).drift) for one in (capture(script), small))
    assert np.abs(large - other).max() > 0.1 * large.max()


def test_a_force_based_member_gets_past_a_jump_in_its_material(tmp_path, child):
    """Being softer on one side, Hysteretic reloads short of its envelope, and jumps to it."""
    case = CASES["Aggregator"].replace("-1.2e3, -2e-5", "-1e3, -2e-5").replace("-8, -4", "-9, -4")
    assert_as_in_opensees(script_of(tmp_path, case), child, tolerance=3e-4)


def test_damping_on_the_current_stiffness_does_not_stall(tmp_path):
    """Its force jumps as each fibre cracks or closes, so many steps have no exact solution."""
    concrete = 'uniaxialMaterial("Concrete01", 8, -4, -0.002, -3, -0.02);'
    case = concrete + fibres(
        'patch("rect", 8, 200, 1, -20, -15, 20, 15)', "fiber(17, 0, 9, 1); fiber(-17, 0, 9, 1)"
    )
    model = capture(script_of(tmp_path, (case, "rayleigh(0, 0.004, 0, 0)")))
    assert shake(model, noise(1, 3), 2).status == Status.COMPLETED


@pytest.mark.parametrize(
    ("case", "named"),
    [
        (spring("ElasticBilin", 30, 3, 0.2), r"uniaxialMaterial ElasticBilin \(model.py, line 17"),
        (JOINT + "fix(20, 0, 0, 0, 1)", "fix with a node of the joint 9"),
        (JOINT + "equalDOF(3, 13, 3)", "equalDOF with a node of the joint 9"),
        (LINK + ', "-pDelta", 0.5, 0.5)', "-pDelta"),
        (("", "eigen(1); modalDamping(0.02); mass(4, 1, 0, 0)"), "modalDamping with a later mass"),
        (f'geomTransf("Corotational", 9, {OFFSETS}); {BEAM}1, 2e4, 9e3, 9)', "-jntOffset"),
        (
            JOINT.replace("20, 3, 0, 3, 0, 3, 0)", "20, 9, 0)").replace(
                "node(11", 'uniaxialMaterial("Elastic", 9, 1e6, 1e3); node(11'
            ),
            "Joint2D with a viscous material",
        ),
        (late("fix(4, 0, 1, 0)"), "fix with a node that gravity has moved"),
    ],
)
def test_what_is_unsupported_is_named(tmp_path, case, named):
    with pytest.raises(UnsupportedError, match=named):
        capture(script_of(tmp_path, case))
