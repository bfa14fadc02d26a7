import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
m, g = 5e4, 9.80665
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, 0.0)
ops.node(3, 0.0, 4.0)
ops.fix(1, 1, 1, 1)
ops.fix(2, 1, 1, 0)
ops.mass(3, m, m, 0.0)
ops.uniaxialMaterial("Steel01", 1, 3e5, 2.5e7, 0.02)
ops.geomTransf("PDelta", 1)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 3)
ops.element("elasticBeamColumn", 2, 2, 3, 0.05, 2e11, 5e-3, 1)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)


def static(n=10):
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-9, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / n)
    ops.analysis("Static")
    ops.analyze(n)
    ops.loadConst("-time", 0.0)


ops.timeSeries("Constant", 1, "-factor", g)
ops.pattern("UniformExcitation", 1, 2, "-accel", 1)
static(1)
