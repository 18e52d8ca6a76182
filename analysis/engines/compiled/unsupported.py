"""The error for whatever the compiled engine does not know."""

from fragilis.analysis.engines.protocol import OutOfReach


class Unsupported(OutOfReach):
    """Its message names the command or the option, as in "it has no law for uniaxialMaterial Bilin"."""
