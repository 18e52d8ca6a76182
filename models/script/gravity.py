"""Leaving a script's gravity loads applied and held, whether or not the script went that far."""

from collections.abc import Mapping

from fragilis.models.backend import opensees
from fragilis.models.corrections import Command
from fragilis.models.errors import ModelError
from fragilis.models.interception import listening
from fragilis.models.script.listener import ScriptListener
from fragilis.models.structure import apply_gravity


def settle(listener: ScriptListener, solver: Mapping[str, Command], g: float) -> list[str]:
    """Returns warnings about loads and analyses that the script left in an unusual state."""
    if listener.failures:
        raise ModelError(
            "the model is unstable: the script's last analysis failed. Check its supports and gravity loads, "
            "and take out any analysis after gravity"
        )
    pending = listener.pending_patterns
    tags = ", ".join(map(str, pending))
    constant = pending and all(series and series.arguments[0] == "Constant" for series in pending.values())
    with listening(listener.recording):
        if pending and not listener.analyses:
            apply_gravity(opensees(), solver, 1e-9 * g)
            return [f"The script never analyses its load pattern {tags}, so Fragilis applied it as gravity."]
        # Such loads would come down at once, in the first step of the script's own earthquake.
        if listener.stopped and (constant or listener.analyses_undone):
            apply_gravity(opensees(), solver, 1e-9 * g, steps=1, rise=0.0)
            return ["The script starts its earthquake with loads that it has not analysed, so Fragilis did so first."]
        opensees().loadConst("-time", 0.0)
    warnings = []
    if pending:
        warnings.append(f"The script defines load pattern {tags} after its last analysis, so it is left out.")
    for tag in set(listener.late_patterns) & set(opensees().getPatterns()):
        if (factor := opensees().getLoadFactor(tag)) > 1.001:
            warnings.append(
                f"The script's load pattern {tag} stands at {factor:g} times its loads, since an earlier analysis had "
                "advanced the time. That is kept. If it is not meant, put `setTime 0` before the pattern."
            )
    if others := sorted(set(listener.analyses) - {"LoadControl", "GimmeMCK"}):
        warnings.append(
            f"The script runs an analysis with {others[0]}, and every earthquake starts where that ended. "
            "If it is a pushover or a time history, take it out."
        )
    return warnings
