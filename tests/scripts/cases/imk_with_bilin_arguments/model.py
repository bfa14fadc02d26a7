import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0, 0)
ops.node(2, 0, 144.0)
ops.fix(1, 1, 1, 1)
ops.mass(2, 100 / 386.1, 0, 0)
ops.geomTransf("PDelta", 1)
ops.node(3, 0, 0)
ops.equalDOF(1, 3, 1, 2)
ops.uniaxialMaterial(
    "IMKBilin",
    1,
    5e6,
    0.003,
    0.003,
    5000.0,
    -5000.0,
    1.0,
    1.0,
    1.0,
    1.0,
    1.0,
    1.0,
    1.0,
    1.0,
    0.03,
    0.03,
    0.2,
    0.2,
    0.4,
    0.4,
    0.3,
    0.3,
    1.0,
    1.0,
)
ops.element("zeroLength", 2, 1, 3, "-mat", 1, "-dir", 6)
ops.element("elasticBeamColumn", 1, 3, 2, 30.0, 29000.0, 1000.0, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0, -100.0, 0)
ops.system("BandGeneral")
ops.numberer("Plain")
ops.constraints("Plain")
ops.algorithm("Newton")
ops.test("NormDispIncr", 1e-8, 20)
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
ops.analyze(10)
ops.loadConst("-time", 0.0)
ops.rayleigh(0.5, 0, 0, 0)
