"""Made-up records, for a script that reads a record of its own before its model is complete, and cannot find it."""

import math
from typing import Literal

Form = Literal["column", "columns", "csv", "csv with a header", "counted", "peer"]

NEVER_RECORDS = (".py", ".tcl", ".ipynb", ".json", ".pkl", ".npy", ".npz", ".mat", ".xls", ".xlsx", ".h5", ".png")


def likely_forms(suffix: str) -> list[Form]:
    if suffix in NEVER_RECORDS:
        return []
    if suffix == ".at2":
        return ["peer", "column"]
    return ["csv", "csv with a header", "column"] if suffix == ".csv" else ["column", "columns", "counted", "peer"]


def record_text(form: Form, other: bool = False) -> str:
    """The `other` record differs in its length, its step and every value."""
    count, dt, frequency = (1500, 0.005, 3.0) if other else (1000, 0.01, 2.0)
    times = [dt * number for number in range(count)]
    values = [0.1 * frequency * math.sin(2 * math.pi * frequency * time + 0.1) for time in times]
    if form == "peer":
        head = ["PEER NGA STRONG MOTION DATABASE RECORD", "Made up", "ACCELERATION TIME SERIES IN UNITS OF G"]
        rows = ["".join(f"{value:15.7E}" for value in values[start : start + 5]) for start in range(0, count, 5)]
        lines = [*head, f"NPTS= {count}, DT= {dt:.4f} SEC", *rows]
    elif form in ("column", "counted"):
        head = [str(count), str(dt)] if form == "counted" else []
        lines = [*head, *(f"{value:.6f}" for value in values)]
    else:
        between = " " if form == "columns" else ","
        lines = [f"{time:.4f}{between}{value:.6f}" for time, value in zip(times, values, strict=True)]
        lines = ["time,acceleration", *lines] if form == "csv with a header" else lines
    return "\n".join(lines) + "\n"
