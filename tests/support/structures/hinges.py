import openseespy.opensees as op

HARDENING = 0.003


def add_hinge(joint, tag, strength, stiffness):
    op.node(tag, *op.nodeCoord(joint))
    op.uniaxialMaterial("Steel01", tag, strength, stiffness, HARDENING)
    op.element("zeroLength", tag, joint, tag, "-mat", tag, "-dir", 6)
    op.equalDOF(joint, tag, 1, 2)
    return tag
