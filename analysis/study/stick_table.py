"""A stick table's file, with its units in its headers."""

from pathlib import Path
from typing import Any

from fragilis.motions.errors import InputError
from fragilis.motions.quantities import FOOT, FORCES, LENGTHS, Quantity, columns_of, keys_of, meaning, name_with_unit
from fragilis.motions.tables import read_table
from fragilis.motions.units import G

_MASSES = {"kg": 1.0, "t": 1e3, "tonne": 1e3, "tonnes": 1e3}
_AREAS, _INERTIAS = ({f"{unit}{power}": size**power for unit, size in LENGTHS.items()} for power in (2, 4))
_ROTARY = {"kgm2": 1.0, "tm2": 1e3, "kipft2": FORCES["kip"] / G * FOOT**2, "kipfts2": FORCES["kip"] * FOOT}

_COLUMNS: list[Quantity] = [
    (("height", "z", "elevation"), "height", LENGTHS),
    (("mass",), "mass", _MASSES),
    (("weight",), "mass", {unit: size / G for unit, size in FORCES.items()} | {"t": 1e3}),
    (("area",), "area", _AREAS),
    (("shear_area",), "shear_area", _AREAS),
    (("inertia", "i", "moment_of_inertia"), "inertia", _INERTIAS),
    (("rotary_inertia",), "rotary_inertia", _ROTARY),
    (("outer_diameter",), "outer_diameter", LENGTHS),
    (("yield_shear",), "yield_shear", FORCES),
    (("ultimate_shear",), "ultimate_shear", FORCES),
]
_NEEDED = ("height", "mass", "area", "inertia")
_IGNORED = ("node", "level", "element", "no", "no.", "id", "name", "note", "notes", "remarks", "comment", "comments")


def read_stick(path: Path) -> list[dict[str, Any]]:
    """Levels in SI. A first row with no section is the base, and heights are then measured from it."""
    table = read_table(
        path,
        lambda names: keys_of(names, _COLUMNS) >= set(_NEEDED),
        "the columns height, mass, area and inertia, with any units as in height_ft or mass (t)",
        name_with_unit,
    )
    for name, header in table.headers.items():
        if not meaning(name, _COLUMNS) and name not in _IGNORED:
            known = ", ".join(names[0] for names, _, _ in _COLUMNS)
            raise InputError(f"{path}: the column {header!r} is not known. Use {known} or notes")
    columns = columns_of(table, _COLUMNS)
    values = {
        key: (table.numbers(name, blank=None if key == "height" else 0.0) * size).tolist()
        for key, (name, size) in columns.items()
    }
    rows = [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
    has_base_row = not (rows[0]["area"] or rows[0]["inertia"]) or not rows[0]["height"]
    first = 1 if has_base_row else 0
    base = rows[0]["height"] if has_base_row else 0.0
    for index in range(1, len(rows)):
        if rows[index]["height"] <= rows[index - 1]["height"]:
            raise table.error(index, "this level is not above the one before. List the levels from the lowest up")
    for index, row in list(enumerate(rows))[first:]:
        faulty = [key for key, value in row.items() if value < 0 and key != "height"]
        faulty += [key for key in ("area", "inertia") if not row[key]]
        if faulty:
            raise table.error(index, f"{faulty[0]} must be positive. A row's section is that of the element below it")
        if not table.columns[columns["mass"][0]][index]:
            raise table.error(index, "the mass is empty. For a node with none, write 0")
        if row["height"] <= base:
            raise table.error(index, "this level is not above the base. Give the base a first row, with no section")
    if len(rows) == first:
        raise InputError(f"{path}: there is no level above the base")
    return [
        {key: value for key, value in row.items() if value or key == "mass"} | {"height": row["height"] - base}
        for row in rows[first:]
    ]
