"""A two-storey concrete building in 3D, with rigid floors. Kilonewtons and metres, with z up."""

import openseespy.opensees as ops

PLAN = [(0.0, 0.0), (6.0, 0.0), (6.0, 4.0), (0.0, 4.0)]


class Building:
    def __init__(self):
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.uniaxialMaterial("Concrete01", 1, -3e4, -0.002, -6e3, -0.012)
        ops.uniaxialMaterial("Steel01", 2, 4.2e5, 2e8, 0.02)
        ops.section("Fiber", 1, "-GJ", 1e5)
        ops.patch("rect", 1, 5, 5, -0.2, -0.25, 0.2, 0.25)
        for side in (-0.16, 0.16):
            ops.layer("straight", 2, 3, 5e-4, side, -0.21, side, 0.21)
        ops.beamIntegration("Legendre", 1, 1, 3)
        ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
        ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for corner, place in enumerate(PLAN, 1):
            ops.node(corner, *place, 0.0)
            ops.fix(corner, *[1] * 6)
        self.below = [1, 2, 3, 4]

    def add_floor(self, floor):
        centre, height = 10 * floor, 3.2 * floor
        ops.node(centre, 3.3, 2.2, height)
        ops.fix(centre, 0, 0, 1, 1, 1, 0)
        ops.mass(centre, 90.0, 90.0, 0.0, 0.0, 0.0, 390.0)
        corners = [tag + 5 for tag in self.below]
        for tag, below, place in zip(corners, self.below, PLAN, strict=True):
            ops.node(tag, *place, height)
            ops.element("dispBeamColumn", tag, below, tag, 1, 1)
            ops.load(tag, 0.0, 0.0, -220.0, 0.0, 0.0, 0.0)
        for tag, other in zip(corners, corners[1:] + corners[:1], strict=True):
            ops.element("elasticBeamColumn", tag + 50, tag, other, 0.15, 2.5e7, 1e7, *[2e-3] * 3, 2)
        ops.rigidDiaphragm(3, centre, *corners)
        self.below = corners

    def load_and_damp(self):
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("FullGeneral")
        ops.test("NormDispIncr", 1e-9, 30)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.25)
        ops.analysis("Static")
        ops.analyze(4)
        ops.loadConst("-time", 0.0)
        ops.eigen("-fullGenLapack", 4)
        ops.modalDamping(0.05)


building = Building()
for number in (1, 2):
    building.add_floor(number)
building.load_and_damp()
