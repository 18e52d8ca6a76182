"""The liberties taken to run a script that was written elsewhere. Each is told once."""

MOST_NAMED = 4
SET_AGAIN = "The script sets {} again, to a value of its own that replaces the study's from there on."


class Liberties:
    def __init__(self, without_plots: bool = False) -> None:
        self.without_plots = without_plots
        """Whether even the plotting packages that are installed do nothing, since the script's plots fail here."""
        self.could_leave_plots = False
        self._taken: dict[str, dict[str, None]] = {}

    def take(self, sentence: str, what: str = "") -> None:
        """The {} in the sentence will stand for all that it was taken for."""
        self._taken.setdefault(sentence, {})[what] = None

    def warnings(self) -> list[str]:
        return [sentence.replace("{}", _listed(list(names))) for sentence, names in self._taken.items()]


def _listed(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
