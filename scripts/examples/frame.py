"""A three-storey, two-bay steel moment frame, in kips, inches and seconds.

An ordinary OpenSeesPy model: it builds the frame, applies gravity, and knows nothing of Fragilis.
The sizes are plausible ones, not those of a real building.
"""

import openseespy.opensees as ops

G = 386.09
E = 29000.0
BAY, STOREY = 288.0, 156.0

# Depth, web thickness, flange width, flange thickness
W14X90 = (14.0, 0.440, 14.5, 0.710)
W21X57 = (21.1, 0.405, 6.56, 0.650)


def build(fy: float = 55.0, floor_weight: float = 220.0) -> None:
    """Node 10 * level + line is on that level (0 is the ground) and column line (1 to 3)."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    levels, lines = range(4), (1, 2, 3)
    for level in levels:
        for line in lines:
            ops.node(10 * level + line, BAY * (line - 1), STOREY * level)
    for line in lines:
        ops.fix(line, 1, 1, 1)

    steel, column, beam = 1, 1, 2
    ops.uniaxialMaterial("Steel01", steel, fy, E, 0.02)
    for tag, shape, transformation in ((column, W14X90, "PDelta"), (beam, W21X57, "Linear")):
        ops.section("WFSection2d", tag, steel, *shape, 6, 1)
        ops.beamIntegration("Lobatto", tag, tag, 4)
        ops.geomTransf(transformation, tag)

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for level in levels[1:]:
        for line in lines:
            node = 10 * level + line
            ops.element("forceBeamColumn", 100 + node, node - 10, node, column, column)
            if line > 1:
                ops.element("forceBeamColumn", 200 + node, node - 1, node, beam, beam)
            weight = floor_weight * (0.5 if line == 2 else 0.25)
            ops.mass(node, weight / G, 0.0, 0.0)
            ops.load(node, 0.0, -weight, 0.0)

    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    ops.analyze(10)
    ops.loadConst("-time", 0.0)


if __name__ == "__main__":
    build()
    print("Periods:", [round(6.283185 / value**0.5, 3) for value in ops.eigen(3)])
