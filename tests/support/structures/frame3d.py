# A two-storey 3D frame with rigid diaphragms and off-centre masses. Units: kN, m, second; z is up.
import openseespy.opensees as ops
from gravity import apply_gravity


def build(fy=300e3):
    ops.wipe()
    ops.model("BasicBuilder", "-ndm", 3, "-ndf", 6)
    corners, height = [(0.0, 0.0), (7.0, 0.0), (7.0, 5.0), (0.0, 5.0)], 3.4
    for level in range(3):
        for corner, (x, y) in enumerate(corners, 1):
            ops.node(10 * level + corner, x, y, level * height)
    ops.fixZ(0.0, 1, 1, 1, 1, 1, 1)

    ops.uniaxialMaterial("Steel02", 1, fy, 2e8, 0.02, 18, 0.925, 0.15)
    ops.section("Fiber", 1, "-GJ", 1e4)
    ops.patch("circ", 1, 8, 1, 0.0, 0.0, 0.15, 0.162, 0.0, 360.0)
    ops.beamIntegration("Lobatto", 1, 1, 3)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor in (10, 20):
        ops.node(floor, 4.0, 2.7, floor / 10 * height)
        ops.fix(floor, 0, 0, 1, 1, 1, 0)
        ops.mass(floor, 45.0, 45.0, 0.0, 0.0, 0.0, 280.0)
        ops.rigidDiaphragm(3, floor, *range(floor + 1, floor + 5))
        for joint in range(floor + 1, floor + 5):
            ops.element("forceBeamColumn", joint, joint - 10, joint, 1, 1)
            beside = floor + joint % 10 % 4 + 1
            ops.element("elasticBeamColumn", 100 + joint, joint, beside, 0.01, 2e8, 8e7, 1e-5, 3e-4, 2e-5, 2)
            ops.load(joint, 0.0, 0.0, -110.0, 0.0, 0.0, 0.0)

    apply_gravity("Transformation", "BandGeneral", steps=4)
    ops.rayleigh(0.6, 0.0, 0.0, 0.001)
