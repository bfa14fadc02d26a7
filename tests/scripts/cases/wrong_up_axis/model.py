import openseespy.opensees as ops

# One storey, 3 m high and 20 m square, with z up and the diaphragm's node at its centre.
ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
for n, (x, y) in enumerate(((0.0, 0.0), (20.0, 0.0), (20.0, 20.0), (0.0, 20.0)), 1):
    ops.node(n, x, y, 0.0)
    ops.node(10 + n, x, y, 3.0)
    ops.fix(n, 1, 1, 1, 1, 1, 1)
    ops.element("elasticBeamColumn", n, n, 10 + n, 0.2, 3e7, 1.2e7, 5e-3, 3e-3, 2e-3, 1)
ops.node(99, 10.0, 10.0, 3.0)
ops.fix(99, 0, 0, 1, 1, 1, 0)
ops.mass(99, 200.0, 200.0, 0.0, 0.0, 0.0, 13000.0)
ops.rigidDiaphragm(3, 99, 11, 12, 13, 14)
ops.rayleigh(1.4, 0.0, 0.0, 0.0)
