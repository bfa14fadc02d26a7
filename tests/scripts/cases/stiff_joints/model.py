import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("Linear", 1)
for line, x in ((0, 0.0), (10, 6000.0)):
    for n, y in ((1, 0.0), (2, 3200.0), (3, 3500.0)):
        ops.node(line + n, x, y)
    ops.fix(line + 1, 1, 1, 1)
    ops.mass(line + 3, 40.0, 1e-9, 1e-9)
    ops.element("elasticBeamColumn", line + 1, line + 1, line + 2, 14e3, 2e5, 2.4e8, 1)
    ops.element(
        "elasticBeamColumn", line + 2, line + 2, line + 3, 1e8, 2e5, 1e17, 1
    )  # a rigid joint
ops.element("elasticBeamColumn", 3, 3, 13, 14e3, 2e5, 2.4e8, 1)
ops.rayleigh(1.4, 0.0, 0.0, 0.0)  # about 5 %
