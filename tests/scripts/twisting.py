"""A two-storey building in 3D, whose mass is off its centre. Newtons and metres.

Its upper storey is set back to one of the two bays. Its columns yield in shear.
"""

import math

import openseespy.opensees as ops

LINES = [(0.0, 0.0), (6.0, 0.0), (12.0, 0.0), (0.0, 5.0), (6.0, 5.0), (12.0, 5.0)]
CENTRE, HEIGHT, MASS = (4.0, 2.0), 3.0, 2e4


def build(angle=0.0, up="z", on_bearings=False, lean=0.0, roof_centre=CENTRE):
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))

    def placed(x, y, z):
        """With y up, the same building has its first axis along x, and its second along z."""
        x, y = cosine * x - sine * y, sine * x + cosine * y
        return (x, y, z) if up == "z" else (x, z, y)

    def by_dof(along, vertical, about):
        if up == "z":
            return (along, along, vertical, vertical, vertical, about)
        return (along, vertical, along, vertical, about, vertical)

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.uniaxialMaterial("Steel01", 1, 2e4, 2e6, 0.05)
    ops.uniaxialMaterial("Steel01", 2, 3e4, 4e6, 0.05)
    ops.uniaxialMaterial("Elastic", 3, 1e6)
    for floor in range(3):
        level, centre = HEIGHT * floor, 100 * floor + 10
        ops.node(centre, *placed(*(roof_centre if floor == 2 else CENTRE), level))
        tags = []
        for line, (x, y) in enumerate(LINES, 1):
            if floor == 2 and x > 6:
                continue
            tags.append(tag := 100 * floor + line)
            if on_bearings and not floor:  # the ground's node is first, and at the same point
                ops.node(tag + 50, *placed(x, y, level))
                ops.fix(tag + 50, *[1] * 6)
            ops.node(tag, *placed(x - lean * (floor == 2), y, level))
            is_free = floor or on_bearings
            ops.fix(tag, *(by_dof(0, 1, 0) if is_free else [1] * 6))
            axes = ("-orient", *placed(1.0, 0.0, 0.0), *placed(0.0, 1.0, 0.0))
            if floor:
                ops.element("zeroLength", tag, tag - 100, tag, "-mat", 1, 2, "-dir", 1, 2, *axes)
            elif on_bearings:
                ops.element("zeroLength", tag, tag + 50, tag, "-mat", 3, 3, "-dir", 1, 2, *axes)
        ops.fix(centre, *(by_dof(0, 1, 0) if is_free else [1] * 6))
        if is_free:
            ops.mass(centre, *by_dof(MASS, 0.0, 12 * MASS))
            ops.rigidDiaphragm(3 if up == "z" else 2, centre, *tags)
    ops.constraints("Transformation")
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
