"""The error for a campaign that cannot get anywhere."""


class CampaignError(RuntimeError):
    """No run finished, because the model fails every time. The message holds the model's own error."""
