"""Steel sections, from designations in millimetres. Fillets are ignored."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator


@dataclass(frozen=True)
class Section:
    """Properties in m. Pairs are about the strong axis, then the weak one."""

    area: float
    inertia: tuple[float, float]
    plastic_modulus: tuple[float, float]
    torsion: float
    dimensions: tuple[float, ...]


def tube(diameter: float, thickness: float) -> Section:
    inner = diameter - 2 * thickness
    inertia = math.pi * (diameter**4 - inner**4) / 64
    modulus = (diameter**3 - inner**3) / 6
    area = math.pi * (diameter**2 - inner**2) / 4
    return Section(area, (inertia, inertia), (modulus, modulus), 2 * inertia, (diameter, thickness))


def wide_flange(depth: float, width: float, web: float, flange: float) -> Section:
    clear = depth - 2 * flange
    return Section(
        area=2 * width * flange + clear * web,
        inertia=((width * depth**3 - (width - web) * clear**3) / 12, (2 * flange * width**3 + clear * web**3) / 12),
        plastic_modulus=(
            width * flange * (depth - flange) + web * clear**2 / 4,
            flange * width**2 / 2 + clear * web**2 / 4,
        ),
        torsion=(2 * width * flange**3 + (depth - flange) * web**3) / 3,
        dimensions=(depth, width, web, flange),
    )


def section(designation: str) -> Section:
    """Read "H-200x200x8x12" (depth, width, web, flange) or "CHS-89.1x4" (diameter, wall)."""
    match = re.fullmatch(r"(H|CHS)-?(\d+\.?\d*(?:[X×*]\d+\.?\d*)+)", designation.upper().replace(" ", ""))
    sizes = [float(size) / 1e3 for size in re.split("[X×*]", match[2])] if match else []
    if match and min(sizes) > 0:
        if match[1] == "H" and len(sizes) == 4 and sizes[0] > 2 * sizes[3] and sizes[1] > sizes[2]:
            return wide_flange(*sizes)
        if match[1] == "CHS" and len(sizes) == 2 and sizes[0] > 2 * sizes[1]:
            return tube(*sizes)
    raise ValueError(
        f'unknown section {designation!r}. Give its sizes in mm, as in "H-200x200x8x12" (depth, width, web, flange) '
        'or "CHS-89.1x4" (diameter, wall)'
    )


def _checked(designation: str) -> str:
    section(designation)
    return designation


Designation = Annotated[str, AfterValidator(_checked)]
