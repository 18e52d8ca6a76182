"""The error that bad input raises."""


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names it and says what to do."""
