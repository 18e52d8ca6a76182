"""The error that an unusable model raises."""


class ModelError(ValueError):
    """The model cannot be analysed as it stands. The message names the cause and what to do."""
