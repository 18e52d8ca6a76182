"""One oscillator, of 0.7 s and 5% damping, with its mass reached through ties of many kinds. Node 9 has the mass."""

HEAD = """
import openseespy.opensees as ops

def node(tag, x, z, free="all"):
    ops.node(tag, *((x, z) if NDM == 2 else (x, 0.0, z)))
    if free == "in plan":
        ops.fix(tag, 0, 0, 1, 1, 1, 0)

def column(low, high, arm=0.0):
    "As stiff at the end of a rigid arm as a 0.7 s oscillator of 1000 kg needs."
    flexibility = 5.0**3 / 3 + 5.0**2 * arm + 5.0 * arm**2
    modulus = flexibility * 1000.0 * (6.283185307 / 0.7) ** 2
    section = (1e3, modulus, 1.0) if NDM == 2 else (1e3, modulus, modulus, 1.0, 1.0, 1.0)
    ops.element("elasticBeamColumn", 1, low, high, *section, 1)

def mass(tag, amount=1000.0):
    ops.mass(tag, amount, *[0.0] * (len(ALL) - 1))

ALL = range(1, 3 * NDM - 2)
ops.model("basic", "-ndm", NDM, "-ndf", len(ALL))
ops.geomTransf("Linear", 1, *[1.0, 0.0, 0.0] * (NDM - 2))
node(1, 0.0, 0.0); node(2, 0.0, 5.0); ops.fix(1, *[1] * len(ALL))
"""
TAIL = """
ops.constraints(*HANDLER)
ops.rayleigh(0.1 * 6.283185307 / 0.7, 0.0, 0.0, 0.0)
"""

_TIES = {
    "equalDOF": (2, "column(1, 2); node(9, 0.0, 5.0); mass(9); ops.equalDOF(2, 9, *ALL)"),
    "equalDOF to a support": (
        2,
        "node(3, 0.0, 0.0); node(9, 0.0, 5.0); mass(9); column(3, 9); ops.fix(2, 1, 1, 1); ops.equalDOF(1, 3, *ALL)",
    ),
    "rigidLink bar": (2, "column(1, 2); node(9, 1.0, 5.0); mass(9); ops.fix(9, 0, 0, 1); ops.rigidLink('bar', 2, 9)"),
    "rigidLink beam 2D": (2, "column(1, 2, 2.0); node(9, 0.0, 7.0); mass(9); ops.rigidLink('beam', 2, 9)"),
    "rigidLink beam 3D": (3, "column(1, 2, 2.0); node(9, 0.0, 7.0); mass(9); ops.rigidLink('beam', 2, 9)"),
    "rigidDiaphragm": (3, "column(1, 2); node(9, 1.0, 5.0, 'in plan'); mass(9); ops.rigidDiaphragm(3, 9, 2)"),
    "rigidDiaphragm, off its plane by round-off": (
        3,
        "column(1, 2); node(9, 1.0, 5.0 + 1e-15, 'in plan'); mass(9); ops.rigidDiaphragm(3, 9, 2)",
    ),
    "chain of equalDOF": (
        2,
        "column(1, 2); node(3, 0.0, 5.0); node(9, 0.0, 5.0); mass(2, 500.0); mass(9, 500.0); "
        "ops.equalDOF(2, 3, *ALL); ops.equalDOF(3, 9, *ALL)",
    ),
    "chain of equalDOF, last node first": (
        2,
        "column(1, 2); node(10, 0.0, 5.0); node(11, 0.0, 5.0); node(9, 0.0, 5.0); mass(2, 500.0); mass(9, 500.0); "
        "ops.equalDOF(10, 9, *ALL); ops.equalDOF(11, 10, *ALL); ops.equalDOF(2, 11, *ALL)",
    ),
    "one pair tied by two commands": (
        2,
        "column(1, 2); node(9, 0.0, 5.0); mass(2, 500.0); mass(9, 500.0); "
        "ops.equalDOF(2, 9, 2, 3); ops.equalDOF(2, 9, 1)",
    ),
    "one node tied to two": (
        2,
        "column(1, 2); node(3, 0.0, 5.0); node(9, 0.0, 5.0); mass(3, 500.0); mass(9, 500.0); "
        "ops.equalDOF(2, 9, *ALL); ops.equalDOF(3, 9, *ALL)",
    ),
    "ring of equalDOF": (
        2,
        "column(1, 2); node(3, 0.0, 5.0); node(9, 0.0, 5.0); mass(2, 500.0); mass(9, 500.0); "
        "ops.equalDOF(2, 3, *ALL); ops.equalDOF(3, 9, *ALL); ops.equalDOF(2, 9, *ALL)",
    ),
    "support tied to its column": (
        2,
        "node(3, 0.0, 0.0); node(9, 0.0, 5.0); mass(9); column(3, 9); ops.fix(2, 1, 1, 1); ops.equalDOF(3, 1, *ALL)",
    ),
    "chain of rigidLink": (
        2,
        "column(1, 2, 2.0); node(3, 0.0, 6.0); node(9, 0.0, 7.0); mass(9); "
        "ops.rigidLink('beam', 2, 3); ops.rigidLink('beam', 3, 9)",
    ),
    "equalDOF on a rigidDiaphragm": (
        3,
        "column(1, 2); node(3, 1.0, 5.0, 'in plan'); node(9, 0.0, 5.0); mass(3, 500.0); mass(9, 500.0); "
        "ops.rigidDiaphragm(3, 3, 2); ops.equalDOF(2, 9, *ALL)",
    ),
    "rigidDiaphragm on a rigidLink": (
        3,
        "column(1, 2, 2.0); node(3, 0.0, 7.0); node(9, 1.0, 7.0, 'in plan'); mass(9); "
        "ops.rigidLink('beam', 2, 3); ops.rigidDiaphragm(3, 9, 3)",
    ),
}
TIES = list(_TIES)
HANDLERS = {
    "Plain": ("Plain",),
    "Transformation": ("Transformation",),
    "Penalty": ("Penalty", 1e13, 1e13),
    "soft Penalty": ("Penalty", 1e6, 1e6),
    "Lagrange": ("Lagrange",),
    "Auto": ("Auto",),
}


def tied_script(ties, handler, more=""):
    dimensions, lines = _TIES[ties]
    return f"NDM, HANDLER = {dimensions}, {HANDLERS[handler]}\n{HEAD}{lines}\n{TAIL}{more}"
