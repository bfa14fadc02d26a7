import openseespy.opensees as ops

from .sizes import BAY


def build():
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for tag, x, y in ((1, 0.0, 0.0), (2, BAY, 0.0), (3, 0.0, 3.5), (4, BAY, 3.5)):
        ops.node(tag, x, y)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 1, 1, 1)
    ops.mass(3, 40.0, 0.0, 0.0)
    ops.mass(4, 40.0, 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 1, 345e3, 2e8, 0.02)
    ops.section("WFSection2d", 1, 1, 0.3, 0.011, 0.3, 0.019, 6, 2)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    ops.geomTransf("PDelta", 1)
    ops.element("forceBeamColumn", 1, 1, 3, 1, 1)
    ops.element("forceBeamColumn", 2, 2, 4, 1, 1)
    ops.element("forceBeamColumn", 3, 3, 4, 1, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(3, 0.0, -390.0, 0.0)
    ops.load(4, 0.0, -390.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    ops.analyze(10)
    ops.loadConst("-time", 0.0)
    ops.rayleigh(1.4, 0.0, 0.0, 0.0)  # about 5 %
