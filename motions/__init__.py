"""Earthquake records: readers, built-in sets, intensity measures and response spectra."""

from fragilis.motions.errors import InputError
from fragilis.motions.formats import read
from fragilis.motions.intensity import a_over_v, arias_intensity, average_sa, pga, pgv, significant_duration
from fragilis.motions.record import Record
from fragilis.motions.sets import load_records
from fragilis.motions.spectra import response_spectrum

__all__ = [
    "InputError",
    "Record",
    "a_over_v",
    "arias_intensity",
    "average_sa",
    "load_records",
    "pga",
    "pgv",
    "read",
    "response_spectrum",
    "significant_duration",
]
