# A two-storey steel frame with elastic members and hinges at their ends. Units: N, mm, second.
import csv

import openseespy.opensees as op
from gravity import apply_gravity
from hinges import add_hinge

op.wipe()
op.logFile("steel.log")
op.model("basic", "-ndm", 2, "-ndf", 3)
E, WIDTH, HEIGHT, g = 205000.0, 6000.0, 3500.0, 9810.0
with open("sections.csv") as file:
    sections = {row["name"]: [float(row[key]) for key in ("A", "I", "My")] for row in csv.DictReader(file)}

op.geomTransf("PDelta", 1)
for level in range(3):
    for side in (1, 2):
        op.node(10 * level + side, WIDTH * (side - 1), HEIGHT * level)
A, inertia, My = sections["column"]
for side in (1, 2):
    op.fix(side, 1, 1, 1)
    foot = add_hinge(side, 100 + side, My, 60 * E * inertia / HEIGHT)
    op.element("elasticBeamColumn", side, foot, 10 + side, A, E, inertia, 1)
    op.element("elasticBeamColumn", 10 + side, 10 + side, 20 + side, A, E, inertia, 1)
A, inertia, My = sections["beam"]
for level in (10, 20):
    ends = [add_hinge(level + side, 100 + level + side, My, 60 * E * inertia / WIDTH) for side in (1, 2)]
    op.element("elasticBeamColumn", level + 5, *ends, A, E, inertia, 1)

op.timeSeries("Constant", 2)
op.pattern("Plain", 1000000, 2)
for joint in (11, 12, 21, 22):
    op.mass(joint, 20.0, 1e-9, 1e-9)
    op.load(joint, 0.0, -20.0 * g, 0.0)
apply_gravity("Plain", "UmfPack", steps=1)

w1, w2 = (value**0.5 for value in op.eigen("-fullGenLapack", 2))
op.rayleigh(0.04 * w1 * w2 / (w1 + w2), 0.0, 0.04 / (w1 + w2), 0.0)
op.wipeAnalysis()
