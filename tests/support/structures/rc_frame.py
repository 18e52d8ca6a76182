# A one-bay reinforced-concrete portal frame with fibre columns. Units: kip, inch, second.
import os

import matplotlib.pyplot as plt
import numpy as np
from openseespy.opensees import *

print("==== RC frame ====")
wipe()
model("basic", "-ndm", 2, "-ndf", 3)
if not os.path.exists("Data"):
    os.mkdir("Data")

g = 386.4
span, storey, P = 300.0, 156.0, 210.0
fy = 62.0

node(1, 0.0, 0.0)
node(2, span, 0.0)
node(3, 0.0, storey)
node(4, span, storey)
fix(1, 1, 1, 1)
fix(2, 1, 1, 1)

uniaxialMaterial("Concrete01", 1, -5.5, -0.004, -4.6, -0.015)
uniaxialMaterial("Concrete01", 2, -4.5, -0.002, 0.0, -0.006)
uniaxialMaterial("Steel01", 3, fy, 29000.0, 0.01)
y, z, c = 11.0, 9.0, 2.0
section("Fiber", 1)
patch("rect", 1, 10, 1, c - y, c - z, y - c, z - c)
patch("rect", 2, 10, 1, -y, z - c, y, z)
patch("rect", 2, 10, 1, -y, -z, y, c - z)
patch("rect", 2, 2, 1, -y, c - z, c - y, z - c)
patch("rect", 2, 2, 1, y - c, c - z, y, z - c)
for depth, bars in ((y - c, 4), (0.0, 2), (c - y, 4)):
    layer("straight", 3, bars, 0.79, depth, z - c, depth, c - z)

geomTransf("PDelta", 1)
geomTransf("Linear", 2)
beamIntegration("Lobatto", 1, 1, 4)
element("forceBeamColumn", 1, 1, 3, 1, 1)
element("forceBeamColumn", 2, 2, 4, 1, 1)
element("elasticBeamColumn", 3, 3, 4, 400.0, 3800.0, 12000.0, 2)

timeSeries("Linear", 1)
pattern("Plain", 1, 1)
load(3, 0.0, -P, 0.0)
load(4, 0.0, -P, 0.0)
recorder("Node", "-file", "Data/gravity.out", "-time", "-node", 3, "-dof", 2, "disp")
system("BandGeneral")
constraints("Transformation")
numberer("RCM")
test("NormDispIncr", 1.0e-12, 10, 3)
algorithm("Newton")
integrator("LoadControl", 0.1)
analysis("Static")
analyze(10)
loadConst("-time", 0.0)
remove("recorders")

settlement = np.loadtxt("Data/gravity.out")
plt.plot(settlement[:, 0], settlement[:, 1])
plt.savefig("Data/gravity.png")
plt.show()

mass(3, P / g, P / g, 0.0)
mass(4, P / g, P / g, 0.0)
rayleigh(0.0, 0.0, 0.0, 2 * 0.03 / eigen(1)[0] ** 0.5)
recorder("Node", "-file", "Data/quake.out", "-time", "-node", 3, "-dof", 1, "disp")
