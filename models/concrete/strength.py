"""Hand formulas for a circular column: which way it fails, and the drift at which its bars buckle."""

import math

import numpy as np

from fragilis.models.concrete import fibres
from fragilis.models.concrete.column import Column

CRUSHING = 0.004
SOUND, CRACKED = 0.29, 0.10  # the concrete's share over √fc in MPa, below a ductility of 2 and above one of 4


def nominal_moment(column: Column, axial_load: float) -> tuple[float, float]:
    """In N·m, with the depth of the compression zone in m, by a rectangular stress block and a strain of 0.004."""
    radius = column.diameter / 2
    bars = column.bar_count
    y, _, area = np.array(fibres.bars(column.bar_radius, bars, column.steel_area / bars)).T
    depth = np.linspace(0.005, 2.5, 500) * column.diameter
    angle = np.arccos(1 - np.minimum(0.85 * depth / radius, 2))
    block = 0.85 * column.concrete_strength * radius**2
    strain = CRUSHING * (1 - (radius - y) / depth[:, None])
    steel = (column.steel_modulus * strain).clip(-column.bar_yield, column.bar_yield) * area
    force = block * (angle - np.sin(2 * angle) / 2) + steel.sum(axis=1)
    moment = block * radius * 2 / 3 * np.sin(angle) ** 3 + steel @ y
    return float(np.interp(axial_load, force, moment)), float(np.interp(axial_load, force, depth))


def shear_strength(column: Column, axial_load: float, shear_span: float, concrete_factor: float) -> float:
    """In N: concrete, a 30° truss and the axial load's strut (Priestley, Verma and Xiao 1994)."""
    concrete = concrete_factor * math.sqrt(column.concrete_strength * 1e6) * 0.8 * column.gross_area
    turns = 2 * column.core_radius * math.sqrt(3) / column.spiral_pitch
    spiral = math.pi**2 / 8 * column.spiral_diameter**2 * column.spiral_yield * turns
    arm = max(column.diameter - nominal_moment(column, axial_load)[1], 0) / 2
    return concrete + spiral + axial_load * arm / shear_span


def shear_warning(column: Column, axial_load: float, shear_span: float, name: str) -> list[str]:
    demand = nominal_moment(column, axial_load)[0] / shear_span
    for factor, when in ((SOUND, "before it yields"), (CRACKED, "soon after it yields, by a ductility of 4")):
        strength = shear_strength(column, axial_load, shear_span, factor)
        if strength < demand:
            return [
                f"{name} would fail in shear {when}: {strength / 1e3:,.0f} kN against a flexural "
                f"{demand / 1e3:,.0f} kN. The model has no shear failure, so its curves are unconservative."
            ]
    return []


def buckling_drift(column: Column, axial_load: float, shear_span: float) -> float:
    """At which the bars of a spiral column begin to buckle (Berry and Eberhard 2005)."""
    confinement = column.spiral_ratio * column.spiral_yield / column.concrete_strength
    held = 1.0
    if column.spiral_pitch <= 6 * column.bar_diameter:
        held += 150 * confinement * column.bar_diameter / column.diameter
    load = axial_load / (column.gross_area * column.concrete_strength)
    return 0.0325 * held * (1 - load) * (1 + shear_span / (10 * column.diameter))
