"""The [model] table for a script of the user's."""

import json
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from fragilis.models.parameters import Listed, Positive, Ratio, key_error
from fragilis.models.script.edps import Dofs, code_name
from fragilis.models.script.functions import PackedFunction
from fragilis.models.script.keywords import keyword_defaults
from fragilis.models.script.python_files import split_reference
from fragilis.models.structure import GRAVITY, Model

UNKNOWN_G = "fill in"
"""What `fragilis init` writes where it cannot tell the units."""
USUAL_G = "9.80665 for m, 980.665 for cm, 9806.65 for mm, 386.09 for in, 32.174 for ft"
_GRAVITIES = {"m/s²": GRAVITY, "cm/s²": 980.665, "mm/s²": 9806.65, "in/s²": 386.09, "ft/s²": 32.174}
_OWN_DEFAULT = "In the script's units, as its function has it."


class Script(Model):
    """A script in Python or Tcl, a notebook or a function, that builds a structure and applies gravity."""

    title: ClassVar[str] = "OpenSees model"

    script: Any
    """As in "frame.py", "frame.tcl", "frame.ipynb" or "frame.py:build", or from Python the function itself."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """The function's keywords. In a plain script, each replaces the first top-level assignment or `set` of its name."""
    g: Positive = GRAVITY
    """Gravity in the script's units, such as 386.09 for inches. Time must be in seconds."""
    direction: Dofs = (1,)
    """The degree of freedom that is shaken. With two, a recording's two components act together."""
    vertical_direction: Annotated[int, Field(ge=1, le=3)] | None = None
    """The degree of freedom that a recording's vertical component shakes. By default that is left out."""
    damping: Ratio | None = None
    """Rayleigh damping of this ratio, in place of the script's own."""
    control_node: int | None = None
    """The node that a pushover drives. By default the highest that a displacement or drift demand names."""
    height: Positive | None = None
    """Of the control node, to turn drift into displacement. By default from the coordinates."""
    files: Annotated[tuple[str, ...], Listed] = ()
    """Files or globs that the script needs but that Python does not open, such as HDF5 files."""
    idle_limit: Positive = 30.0
    """Seconds for which a script may loop or sleep with no change to its model, before it is taken never to end."""

    @field_validator("script", mode="before")
    @classmethod
    def _check_script(cls, script: Any) -> Any:
        script = fspath(script) if isinstance(script, PathLike) else script
        if isinstance(script, str) and min(script, default="") < " ":
            raise ValueError("is empty, or holds a backslash escape. Write the path with /, or in 'single' quotes")
        if not (isinstance(script, str | PackedFunction) or callable(script)):
            raise ValueError('name a file, as in "frame.py", or a function in one, as in "frame.py:build"')
        return script

    @field_validator("g", mode="before")
    @classmethod
    def _check_g(cls, g: Any) -> Any:
        if g == UNKNOWN_G:
            raise ValueError(f"fill it in with gravity in the script's units: {USUAL_G}")
        return g

    @field_validator("parameters")
    @classmethod
    def _plain_parameters(cls, parameters: dict[str, Any]) -> dict[str, Any]:
        """As JSON would give them back, so that a stored run is repeated with the very same values."""

        def plain(value: Any) -> Any:
            if isinstance(value, Path):
                return str(value)
            if not hasattr(value, "tolist"):
                raise ValueError(f"{value!r} is not a number, text, list or table. Let the function make it instead")
            return value.tolist()

        return json.loads(json.dumps(parameters, default=plain))

    @model_validator(mode="after")
    def _check_directions(self) -> Self:
        if len(set(self.direction)) < len(self.direction) or max(self.direction) > 3:
            raise key_error("direction", "must be 1, 2 or 3, or two different ones, as in [1, 2]")
        if self.vertical_direction in self.direction:
            raise key_error(
                "vertical_direction", "is also a horizontal one, in direction. Give the axis that points up"
            )
        return self

    @field_serializer("script", when_used="json")
    def _name(self, script: Any) -> str:
        return code_name(script)

    @property
    def components(self) -> int:
        return len(self.direction)

    def listed(self) -> list[tuple[str, Any, str]]:
        unit = next((unit for unit, g in _GRAVITIES.items() if abs(self.g / g - 1) < 0.03), None)
        defaults = {name: value for name, value in self.own_defaults().items() if name not in self.parameters}
        damping = "the script's own" if self.damping is None else self.damping
        settings = [
            ("script", code_name(self.script), "What builds the structure."),
            ("g", self.g, "Gravity in the script's units" + (f", {unit}." if unit else ".")),
            ("direction", list(self.direction), "The degrees of freedom that are shaken horizontally."),
            ("vertical_direction", self.vertical_direction, "The one that the vertical component shakes."),
            ("damping", damping, "Ratio, in Rayleigh's form where the study sets it."),
        ]
        pushover = [
            ("control_node", self.control_node, "The node that a pushover drives."),
            ("height", self.height, "Of that node, in the script's units."),
        ]
        return [
            *settings,
            *(row for row in pushover if row[1] is not None),
            *((f"parameters.{name}", value, "In the script's units.") for name, value in self.parameters.items()),
            *((f"parameters.{name}", value, _OWN_DEFAULT) for name, value in defaults.items()),
        ]

    def own_defaults(self) -> dict[str, Any]:
        """Of the keywords of the function that builds the structure, where its file has been read."""
        sources = getattr(self, "sources", None)
        if not (sources and isinstance(self.script, str)):
            return {}
        file, function = split_reference(self.script)
        content = sources.files.get(file)
        return keyword_defaults(content.data, function) if content and function else {}

    def assumptions(self) -> list[str]:
        directions = " and ".join(map(str, self.direction))
        return [
            f"The structure, its units and its gravity loads are those of {code_name(self.script)}.",
            f"Every support is shaken alike, along degree of freedom {directions}.",
        ]
