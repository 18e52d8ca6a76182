"""The commented study file for an examined model, and an account of what was inferred."""

import json
import math

from fragilis.analysis.probes.first_study.inference import Examination
from fragilis.analysis.probes.first_study.storeys import storey_heights
from fragilis.models.script.model import UNKNOWN_G, USUAL_G

COLLAPSE_DRIFT = 0.1
DRIFT_LIMITS = {"slight": 0.007, "moderate": 0.025, "extensive": 0.05, "collapse": COLLAPSE_DRIFT}
SPECTRAL_LIMITS = {"slight": 0.25, "moderate": 0.5, "extensive": 1.0, "collapse": 2.0}
"""For a model without heights: the Sa in g at which an elastic oscillator of its period would reach each."""
STEPS_IN_A_PERIOD = 20
LONGEST_RECORD_STEP = 0.02  # s
COMMENT_COLUMN = 34


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _line(setting: str, comment: str) -> str:
    return f"{setting:<{COMMENT_COLUMN}}  # {comment}"


def _directions(found: Examination) -> str:
    directions = found.layout.directions
    return _toml(directions[0] if len(directions) == 1 else directions)


def study_text(file: str, found: Examination) -> str:
    g = found.gravity.g
    lines = [
        "# A first study of this model, written by `fragilis init`. Check what was inferred, and set your own limits.",
        "",
        "[model]",
        f"script = {_toml(file)}",
        _line(f"g = {g:.9g}", found.gravity.reason) if g else _line(f"g = {_toml(UNKNOWN_G)}", USUAL_G),
        _line(f"direction = {_directions(found)}", found.layout.directions_reason),
        _line("# damping = 0.05", _damping(found)),
        "",
        _line("# [model.parameters]", "each replaces a value that the script sets at its top level"),
        "",
        "[edps]",
        *_demands(found),
        "",
        "[motions]",
        _line('records = "p695-far-field"', 'or your own, as in "records/*.AT2"'),
        _line("# first = 4", "a few records, for a first look"),
        "",
        "[analysis]",
        'method = "ida"',
        'im = "sa(T1)"',
        *_step(found),
        *_limits(found),
    ]
    return "\n".join(lines) + "\n"


def _damping(found: Examination) -> str:
    if found.scripted.damped:
        return "the script's own damping stands, unless this is given"
    return "the script sets no damping: give this, unless it has dampers"


def _demands(found: Examination) -> list[str]:
    nodes = [point.node for point in found.line]
    drift = f'drift = {{ kind = "drift", nodes = {_toml(nodes)} }}'
    if not found.has_heights:
        drift = f'# drift = {{ kind = "drift", nodes = {_toml(nodes)}, height = 0.0 }}  # fill in the storey height'
    return [
        "# The largest storey drift ratio, the roof's displacement, and the largest total floor acceleration in g.",
        drift,
        f'roof = {{ kind = "displacement", node = {nodes[-1]} }}',
        f'floor_acceleration = {{ kind = "acceleration", node = {_toml(found.floors)} }}',
    ]


def _step(found: Examination) -> list[str]:
    step = found.period / STEPS_IN_A_PERIOD
    if step >= LONGEST_RECORD_STEP:
        return []
    return [_line(f"max_step = {step:.2g}", "s; a twentieth of the first period")]


def _limits(found: Examination) -> list[str]:
    edp, limits = "drift", DRIFT_LIMITS
    if not found.has_heights:
        elastic = (found.gravity.g or 1.0) * (found.period / (2 * math.pi)) ** 2
        edp, limits = "roof", {name: float(f"{sa * elastic:.3g}") for name, sa in SPECTRAL_LIMITS.items()}
    return [
        _line(f"collapse = {{ {edp} = {limits['collapse']:g} }}", "PLACEHOLDER: a run stops as collapsed here"),
        "",
        "[limit_states]",
        "# PLACEHOLDERS. These are not limits of your structure: replace them before you use a curve.",
        *(f'{name} = {{ edp = "{edp}", limit = {limit:g} }}' for name, limit in limits.items()),
    ]


def account(found: Examination) -> dict[str, tuple[str, str]]:
    """Each thing that was inferred: its value, and what it was inferred from."""
    layout, nodes = found.layout, [point.node for point in found.line]
    rows = {
        "g": (f"{found.gravity.g:.9g}" if found.gravity.g else "not known", found.gravity.reason),
        "vertical axis": (str(layout.vertical or "none"), layout.vertical_reason),
        "direction": (_directions(found), layout.directions_reason),
        "first period": (f"{found.period:.4g} s", "the modes under gravity"),
        "floors": (_listed(found.floors), "the levels that carry mass" if found.has_heights else "the nodes with mass"),
    }
    if found.has_heights:
        rows["storey heights"] = _listed(storey_heights(found.line)), f"the coordinates, up from node {nodes[0]}"
    rows["damping"] = ("its own", "its commands") if found.scripted.damped else ("none", "it has no damping command")
    if found.scripted.own_earthquake:
        rows["its own earthquake"] = "left out", f"it starts at {found.scripted.own_earthquake}"
    return rows


def _listed(values: list[int] | list[float]) -> str:
    return ", ".join(str(value) if isinstance(value, int) else f"{value:.4g}" for value in values)


def to_fill_in(found: Examination) -> dict[str, str]:
    """The keys that could not be inferred, each with what it takes."""
    keys = {}
    if found.gravity.g is None:
        keys["model.g"] = f"gravity in the script's units ({USUAL_G}). The study does not run without it"
    if not found.has_heights:
        keys["edps.drift.height"] = "the storey height, for a drift ratio. Until then the limits are on `roof`"
    return keys
