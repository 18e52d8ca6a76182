"""Both engines for a linear solid that holds liquid. With displacements u, pressures p and ground acceleration a:

    [ Ms   0  ] [u'']   [ Ks  Q ] [u]
    [ −Qᵀ  Mf ] [p''] + [ 0   H ] [p] = −M r a(t)

Mf holds the liquid's compressibility and its free surface. Damping is β Ks on the solid and α Mf on the surface.
"""
