"""Earthquake records: readers, built-in sets, intensity measures and response spectra; and a site's hazard."""

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.conditional import ConditionalSpectrum
from fragilis.motions.hazard.curves import HazardCurve
from fragilis.motions.hazard.files import read_curves as read_hazard_curves
from fragilis.motions.hazard.site import SiteHazard
from fragilis.motions.hazard.spectrum import Spectrum, rg160
from fragilis.motions.intensity import a_over_v, arias_intensity, average_sa, pga, pgv, significant_duration
from fragilis.motions.processing import band_pass, correct_baseline, resample
from fragilis.motions.record import Record
from fragilis.motions.sets.gathering import RecordSet, load_records
from fragilis.motions.sets.single import read
from fragilis.motions.spectra import response_spectrum

__all__ = [
    "ConditionalSpectrum",
    "HazardCurve",
    "InputError",
    "Record",
    "RecordSet",
    "SiteHazard",
    "Spectrum",
    "a_over_v",
    "arias_intensity",
    "average_sa",
    "band_pass",
    "correct_baseline",
    "load_records",
    "pga",
    "pgv",
    "read",
    "read_hazard_curves",
    "resample",
    "response_spectrum",
    "rg160",
    "significant_duration",
]
