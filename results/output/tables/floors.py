"""Floor motions and floor spectra as files that can be read back as records and as spectra."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fragilis.motions.hazard.spectrum import Spectrum
from fragilis.motions.record import Record
from fragilis.motions.units import G
from fragilis.results.output.tables.writing import write_tables


def _file_name(name: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", name).strip("_.")[:100]


def write_floors(folder: Path, motions: Mapping[str, Sequence[Record]], spectra: Mapping[str, Spectrum]) -> None:
    """For each floor, a folder of its motions and a file of its spectrum."""
    for floor, records in motions.items():
        histories = {
            f"{number}_{_file_name(record.name)}": pd.DataFrame(
                {
                    "time (s)": (np.arange(record.npts) * record.dt).round(9),
                    "acceleration (g)": (record.acceleration / G).round(9),
                }
            )
            for number, record in enumerate(records, 1)
        }
        write_tables(folder / _file_name(floor), histories)
        spectrum = pd.DataFrame({"period (s)": spectra[floor].periods, "sa (g)": spectra[floor].sa})
        write_tables(folder, {f"{_file_name(floor)}_spectrum": spectrum})
