"""The error for a campaign that cannot get anywhere, and the way that warnings are told."""

import logging
from collections.abc import Iterable


class CampaignError(RuntimeError):
    """No run finished, because the model fails every time. The message holds the model's own error."""


class WorkersLost(CampaignError):
    """The campaign is not finished, but no worker is left and none can come."""


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        logging.getLogger("fragilis").warning("Warning: %s", warning)
