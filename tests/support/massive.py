"""One element of each common kind, with mass of its own, held at one end. Each is the text of a user's script."""

HEAD = "import openseespy.opensees as ops\n"

PLANE = """
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0); ops.node(2, 0.0, 5.0); ops.fix(1, 1, 1, 1)
ops.geomTransf("Linear", 1)
ops.section("Elastic", 1, 3e6, 1e3, 1.0, 3e6, 1.0)
ops.beamIntegration("Lobatto", 1, 1, 4)
"""
SPACE = """
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.node(1, 0.0, 0.0, 0.0); ops.node(2, 0.0, 0.0, 5.0); ops.fix(1, 1, 1, 1, 1, 1, 1)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
ops.section("Elastic", 1, 3e6, 1e3, 1.0, 1.0, 3e6, 1.0, 1.0, 1.0)
ops.beamIntegration("Lobatto", 1, 1, 4)
"""
BAR_2D = """
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.node(1, 0.0, 0.0); ops.node(2, 5.0, 0.0); ops.fix(1, 1, 1); ops.fix(2, 0, 1)
ops.uniaxialMaterial("Elastic", 1, 4e5)
ops.section("Uniaxial", 1, 1, "P")
"""
BAR_3D = """
ops.model("basic", "-ndm", 3, "-ndf", 3)
ops.node(1, 0.0, 0.0, 0.0); ops.node(2, 5.0, 0.0, 0.0); ops.fix(1, 1, 1, 1); ops.fix(2, 0, 1, 1)
ops.uniaxialMaterial("Elastic", 1, 4e5)
"""
LINK = (
    PLANE
    + """
ops.uniaxialMaterial("Elastic", 1, 1e5)
"""
)
SHELL = """
ops.model("basic", "-ndm", 3, "-ndf", 6)
for tag, x, z in [(11, 0.0, 0.0), (12, 2.0, 0.0), (2, 2.0, 3.0), (14, 0.0, 3.0)]:
    ops.node(tag, x, 0.0, z)
ops.fix(11, 1, 1, 1, 1, 1, 1); ops.fix(12, 1, 1, 1, 1, 1, 1)
ops.section("ElasticMembranePlateSection", 1, 1e7, 0.2, 0.2, 2000.0)
"""
SHEET = """
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.node(11, 0.0, 0.0); ops.node(12, 2.0, 0.0); ops.node(2, 2.0, 3.0); ops.node(14, 0.0, 3.0)
ops.fix(11, 1, 1); ops.fix(12, 1, 1)
ops.nDMaterial("ElasticIsotropic", 1, 1e7, 0.2, 2000.0)
"""
SOLID = """
ops.model("basic", "-ndm", 3, "-ndf", 3)
corners = [11, 12, 13, 14, 2, 16, 17, 18]
for number, tag in enumerate(corners):
    ops.node(tag, *[(0.0, 0.0), (2.0, 0.0), (2.0, 2.0), (0.0, 2.0)][number % 4], 3.0 * (number // 4))
for tag in corners[:4]:
    ops.fix(tag, 1, 1, 1)
ops.nDMaterial("ElasticIsotropic", 1, 1e7, 0.2, 2000.0)
"""
_UNUSED = "ops.fix(14, 1, 1, 1, 1, 1, 1)\n"

_LUMPED_OR_CONSISTENT = {
    "elasticBeamColumn 2D": (PLANE, '"elasticBeamColumn", 1, 1, 2, 1e3, 3e6, 1.0, 1, "-mass", 400.0'),
    "elasticBeamColumn 3D": (SPACE, '"elasticBeamColumn", 1, 1, 2, 1e3, 3e6, 3e6, 1.0, 1.0, 1.0, 1, "-mass", 400.0'),
    "ModElasticBeam2d": (PLANE, '"ModElasticBeam2d", 1, 1, 2, 1e3, 3e6, 1.0, 4.0, 4.0, 2.0, 1, "-rho", 400.0'),
    "ElasticTimoshenkoBeam 2D": (PLANE, '"ElasticTimoshenkoBeam", 1, 1, 2, 3e6, 3e6, 1e3, 1.0, 1.0, 1, "-mass", 400.0'),
    "ElasticTimoshenkoBeam 3D": (
        SPACE,
        '"ElasticTimoshenkoBeam", 1, 1, 2, 3e6, 3e6, 1e3, 1.0, 1.0, 1.0, 1.0, 1.0, 1, "-mass", 400.0',
    ),
    "dispBeamColumn 2D": (PLANE, '"dispBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
    "dispBeamColumn 3D": (SPACE, '"dispBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
}
_BARS = {
    "Truss 2D": (BAR_2D, '"Truss", 1, 1, 2, 1.0, 1, "-rho", 400.0'),
    "Truss 3D": (BAR_3D, '"Truss", 1, 1, 2, 1.0, 1, "-rho", 400.0'),
    "TrussSection": (BAR_2D, '"TrussSection", 1, 1, 2, 1, "-rho", 400.0'),
    "corotTruss 2D": (BAR_2D, '"corotTruss", 1, 1, 2, 1.0, 1, "-rho", 400.0'),
    "corotTruss 3D": (BAR_3D, '"corotTruss", 1, 1, 2, 1.0, 1, "-rho", 400.0'),
    "corotTrussSection": (BAR_2D, '"corotTrussSection", 1, 1, 2, 1, "-rho", 400.0'),
}
_OTHERS = {
    "forceBeamColumn 2D": (PLANE, '"forceBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
    "forceBeamColumn 3D": (SPACE, '"forceBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
    "elasticForceBeamColumn": (PLANE, '"elasticForceBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
    "mixedBeamColumn": (PLANE, '"mixedBeamColumn", 1, 1, 2, 1, 1, "-mass", 400.0'),
    "twoNodeLink": (LINK, '"twoNodeLink", 1, 1, 2, "-mat", 1, 1, 1, "-dir", 1, 2, 3, "-mass", 2000.0'),
    "elastomericBearingPlasticity": (
        LINK,
        '"elastomericBearingPlasticity", 1, 1, 2, 1e5, 1e9, 0.1, 0.0, 2.0, "-P", 1, "-Mz", 1, "-mass", 2000.0',
    ),
    **{
        name: (SHELL, f'"{name}", 1, 11, 12, 2, 14, 1')
        for name in ("ShellMITC4", "ShellDKGQ", "ShellNLDKGQ", "ASDShellQ4")
    },
    **{name: (SHELL + _UNUSED, f'"{name}", 1, 11, 12, 2, 1') for name in ("ShellDKGT", "ShellNLDKGT", "ASDShellT3")},
    "quad": (SHEET, '"quad", 1, 11, 12, 2, 14, 1.0, "PlaneStress", 1'),
    "SSPquad": (SHEET, '"SSPquad", 1, 11, 12, 2, 14, 1, "PlaneStress", 1.0'),
    "bbarQuad": (SHEET, '"bbarQuad", 1, 11, 12, 2, 14, 1.0, 1'),
    "enhancedQuad": (SHEET, '"enhancedQuad", 1, 11, 12, 2, 14, 1.0, "PlaneStress", 1'),
    "tri31": (SHEET + "ops.fix(14, 1, 1)\n", '"tri31", 1, 11, 12, 2, 1.0, "PlaneStress", 1'),
    **{name: (SOLID, f'"{name}", 1, *corners, 1') for name in ("stdBrick", "bbarBrick", "SSPbrick")},
    "FourNodeTetrahedron": (
        SOLID + "for tag in (16, 17, 18): ops.fix(tag, 1, 1, 1)\n",
        '"FourNodeTetrahedron", 1, 11, 12, 14, 2, 1',
    ),
}

_ALL = {
    **_LUMPED_OR_CONSISTENT,
    **{f"{name}, consistent": (nodes, f'{words}, "-cMass"') for name, (nodes, words) in _LUMPED_OR_CONSISTENT.items()},
    **_BARS,
    **{f"{name}, consistent": (nodes, f'{words}, "-cMass", 1') for name, (nodes, words) in _BARS.items()},
    **_OTHERS,
}
ELEMENTS = {name: f"{HEAD}{nodes}ops.element({words})\n" for name, (nodes, words) in _ALL.items()}
"""Node 2 is the free end, and direction 1 moves it."""
