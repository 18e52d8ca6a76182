"""What the report says of a model. A model may have any of the methods of `Described`, or none."""

from collections.abc import Callable
from typing import Any, Protocol

from fragilis.models.listing import listing
from fragilis.models.structure import Model


class Described(Protocol):
    def warnings(self) -> list[str]:
        """About parameters that are allowed but doubtful."""

    def assumptions(self) -> list[str]:
        """Sentences on what the model includes, and what it leaves out."""

    def listed(self) -> list[tuple[str, Any, str]]:
        """Each parameter's name, value and meaning. By default they come from the fields and their docstrings."""

    def derived(self) -> dict[str, str]:
        """Quantities that follow from the parameters, with their units."""

    def sketch(self) -> list[dict[str, Any]]:
        """Panels to draw, each with a title and shapes (see `sketch.py`). Without it, only the frame is drawn."""


def _ask(model: Model, method: str, default: Callable[[], Any]) -> Any:
    return getattr(model, method, default)()


def warnings_of(model: Model) -> list[str]:
    return _ask(model, "warnings", list)


def description_of(model: Model) -> dict[str, Any]:
    """As plain data, for the store."""

    def every_field() -> list[tuple[str, Any, str]]:
        return [row for row in listing(model) if row[0] != "type"]

    return {
        "title": model.title,
        "parameters": _ask(model, "listed", every_field),
        "derived": _ask(model, "derived", dict),
        "assumptions": _ask(model, "assumptions", list),
        "sketch": _ask(model, "sketch", list),
    }
