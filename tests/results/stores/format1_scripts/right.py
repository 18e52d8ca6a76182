import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.node(2, 0.0, 5.0)
ops.fix(1, 1, 1, 1)
ops.geomTransf("Linear", 1)
ops.element("elasticBeamColumn", 1, 1, 2, 1e3, 3.357e6, 1.0, 1)
ops.mass(2, 1000.0, 0.0, 0.0)
ops.rayleigh(0.8976, 0.0, 0.0, 0.0)
