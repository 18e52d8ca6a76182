"""Studies, and the analyses that run them."""

from fragilis.analysis.campaign.inspection import inspect
from fragilis.analysis.campaign.launch import resume, run
from fragilis.analysis.campaign.verification import verify
from fragilis.analysis.engines.dynamics import Mode
from fragilis.analysis.errors import CampaignError
from fragilis.analysis.methods.form.assessment import Reliability, form
from fragilis.analysis.probes.first_study.init import Started, init
from fragilis.analysis.probes.floor_motions import FloorResponse, floor_response
from fragilis.analysis.probes.modal_combination import SpectrumResponse
from fragilis.analysis.probes.modes import modes
from fragilis.analysis.probes.pushover import Pushover, pushover
from fragilis.analysis.probes.site_hazard import hazard
from fragilis.analysis.probes.spectrum_response import spectrum_response
from fragilis.analysis.study.column_tests.limits import ColumnTests
from fragilis.analysis.study.hazard_section import Hazard
from fragilis.analysis.study.loading import load_study
from fragilis.analysis.study.losses_section import Losses
from fragilis.analysis.study.motions_section import Motions
from fragilis.analysis.study.random_variables import RandomVariable
from fragilis.analysis.study.sections import Analysis, LimitStates
from fragilis.analysis.study.study import Study
from fragilis.analysis.workers.slurm.settings import Slurm

__all__ = [
    "Analysis",
    "CampaignError",
    "ColumnTests",
    "FloorResponse",
    "Hazard",
    "LimitStates",
    "Losses",
    "Mode",
    "Motions",
    "Pushover",
    "RandomVariable",
    "Reliability",
    "Slurm",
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
