"""What the report says of a model. A model may have any of the methods of `Described`, or none."""

from collections.abc import Callable
from typing import Any, Protocol

from fragilis.models.listing import listing, members
from fragilis.models.structure import Model


class Described(Protocol):
    def warnings(self) -> list[str]:
        """About parameters that are allowed but doubtful."""

    def assumptions(self) -> list[str]:
        """Sentences on what the model includes, and what it leaves out."""

    def listed(self) -> list[tuple[str, Any, str]]:
        """Each parameter's name, value and meaning. By default they come from the fields and their docstrings.

        The report reads the unit from the meaning, as in "To the tank's centre, m." or "In kg."
        """

    def implied(self) -> dict[str, Any]:
        """By dotted key, what each parameter that may be left unset then comes to: a number, or a word like "fixed"."""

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

    rows = _ask(model, "listed", every_field)
    unset = {key for key, value, _ in rows if value is None or value == []}
    implied = {key: value for key, value in _ask(model, "implied", dict).items() if key in unset}
    return {
        "title": model.title,
        "parameters": [(key, implied.get(key, value), meaning) for key, value, meaning in rows],
        "implied": [key for key, value in implied.items() if not isinstance(value, str)],
        "members": [key for name in type(model).model_fields for key in members(model, name) if key != name],
        "derived": _ask(model, "derived", dict),
        "assumptions": _ask(model, "assumptions", list),
        "sketch": _ask(model, "sketch", list),
    }
