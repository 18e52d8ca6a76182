import openseespy.opensees as ops


def apply_gravity(handler, system, steps):
    ops.constraints(handler)
    ops.system(system)
    ops.numberer("RCM")
    ops.algorithm("Newton")
    ops.test("NormDispIncr", 1e-8, 20)
    ops.integrator("LoadControl", 1.0 / steps)
    ops.analysis("Static")
    ops.analyze(steps)
    ops.loadConst("-time", 0.0)
