"""Scripts of one column, in kips and inches, whose demands have closed forms."""

HEIGHT, MODULUS, INERTIA, MASS = 120.0, 29000.0, 500.0, 0.5
YIELD_MOMENT, HINGE_STIFFNESS = 1200.0, 4e6

_START = f"""
import openseespy.opensees as ops
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, {HEIGHT})
ops.fix(1, 1, 1, 1)
ops.mass(2, {MASS}, 0.0, 0.0)
ops.geomTransf("Linear", 1)
"""
_END = """
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""
HINGED = f"""
ops.node(3, 0.0, 0.0)
ops.equalDOF(1, 3, 1, 2)
ops.uniaxialMaterial("Steel01", 1, {YIELD_MOMENT}, {HINGE_STIFFNESS}, 1e-9)
ops.element("zeroLength", 7, 1, 3, "-mat", 1, "-dir", 3)
ops.element("elasticBeamColumn", 8, 3, 2, 20.0, {MODULUS}, {INERTIA}, 1)
"""
# Two fibres, five inches from the axis, with the inertia above.
OF_FIBRES = f"""
ops.uniaxialMaterial("Steel01", 1, 50.0, {MODULUS}, 0.02)
ops.section("Fiber", 1)
ops.fiber(5.0, 0.0, 10.0, 1)
ops.fiber(-5.0, 0.0, 10.0, 1)
ops.beamIntegration("Lobatto", 1, 1, 4)
ops.element("forceBeamColumn", 8, 1, 2, 1, 1)
"""
# An elastic column, and a thin tie that yields at a strain of 0.002 and breaks at 0.02.
TIED = f"""
ops.element("elasticBeamColumn", 8, 1, 2, 20.0, {MODULUS}, {INERTIA}, 1)
ops.node(3, -100.0, {HEIGHT})
ops.fix(3, 1, 1, 1)
ops.uniaxialMaterial("Steel01", 1, 58.0, {MODULUS}, 0.01)
ops.uniaxialMaterial("MinMax", 2, 1, "-max", 0.02)
ops.element("truss", 9, 3, 2, 0.001, 2)
"""
# The native engine has no such material.
ONLY_ON_OPENSEES = HINGED.replace('"Steel01", 1,', '"Steel4", 1,').replace(", 1e-9)", ")")
FRAME = """type = "opensees"
script = "column.py"
floors = [1, 2]
length_unit = "in"
force_unit = "kip"
"""


def write(folder, body, more=""):
    folder.mkdir(exist_ok=True)
    (folder / "column.py").write_text(_START + body + _END)
    (folder / "column.toml").write_text(FRAME + more)
    return folder / "column.toml"
