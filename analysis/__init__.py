"""Studies, and the analyses that run them."""

from fragilis.analysis.campaigns.replay import inspect
from fragilis.analysis.campaigns.running import resume, run
from fragilis.analysis.campaigns.verification import verify
from fragilis.analysis.columns.limits import ColumnTests
from fragilis.analysis.direct.modal import Mode
from fragilis.analysis.direct.pushover import Pushover
from fragilis.analysis.errors import CampaignError
from fragilis.analysis.floors import FloorResponse, floor_response
from fragilis.analysis.reliability.assessment import Reliability, form
from fragilis.analysis.single import modes, pushover
from fragilis.analysis.spectral.commands import hazard, spectrum_response
from fragilis.analysis.spectral.response import SpectrumResponse
from fragilis.analysis.starting.init import Started, init
from fragilis.analysis.study.hazard import Hazard
from fragilis.analysis.study.loading import load_study
from fragilis.analysis.study.sections import Analysis, LimitStates, Motions
from fragilis.analysis.study.study import Study
from fragilis.analysis.study.variables import RandomVariable

__all__ = [
    "Analysis",
    "CampaignError",
    "ColumnTests",
    "FloorResponse",
    "Hazard",
    "LimitStates",
    "Mode",
    "Motions",
    "Pushover",
    "RandomVariable",
    "Reliability",
    "SpectrumResponse",
    "Started",
    "Study",
    "floor_response",
    "form",
    "hazard",
    "init",
    "inspect",
    "load_study",
    "modes",
    "pushover",
    "resume",
    "run",
    "spectrum_response",
    "verify",
]
