import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Steel01", 1, 5.0, 500.0, 0.02)
ops.node(1, 0.0, 0.0, 0.0)
ops.fix(1, 1, 1, 1, 1, 1, 1)
for n in (2, 3):
    ops.node(n, 0.0, 0.0, 3.0 * (n - 1))
    ops.fix(n, 0, 0, 1, 1, 1, 1)
    ops.mass(n, 1.0, 1.0, 1e-6, 1e-6, 1e-6, 1e-6)  # token masses, on freedoms that are fixed
    ops.element("zeroLength", n, n - 1, n, "-mat", 1, 1, "-dir", 1, 2, "-doRayleigh", 1)
ops.rayleigh(1.4, 0.0, 0.0, 0.0)  # about 5 %
