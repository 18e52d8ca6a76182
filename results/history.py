"""One run, step by step."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fragilis.motions.units import Array
from fragilis.results.output.files import write_whole
from fragilis.results.store.runs import Outcome

if TYPE_CHECKING:
    import pandas as pd

GROUND = "ground (g)"
SWAY = "control displacement"
SHEAR = "base shear force"


@dataclass(frozen=True)
class RunHistory:
    """A stored run as it went when it was repeated."""

    run: str
    title: str
    _outcome: Outcome = field(repr=False)
    _stored: Outcome = field(repr=False)
    _histories: dict[str, Array] = field(repr=False)
    messages: str = field(repr=False)
    """All that OpenSees and the model printed."""

    @property
    def status(self) -> str:
        return self._outcome.status

    @property
    def reason(self) -> str:
        """Why it stopped, if it did."""
        return self._outcome.message

    @property
    def demands(self) -> dict[str, float]:
        return dict(self._outcome.demands)

    @property
    def stored_demands(self) -> dict[str, float]:
        return dict(self._stored.demands)

    @property
    def histories(self) -> "pd.DataFrame":
        """A row for the state at rest and one for each step: record time, ground motion, and each demand, signed.

        A demand over several storeys, nodes or directions has a numbered column for each; one over many named
        places is given where it peaked, or in a tank as the largest anywhere.
        """
        import pandas as pd

        return pd.DataFrame(self._histories)

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write messages.txt, and unless the run crashed histories.csv and its figures. Returns the paths."""
        from fragilis.results.output.report.plots.history import history_figure, hysteresis_figure
        from fragilis.results.output.report.plots.style import paper_style, render
        from fragilis.results.output.tables.writing import csv_bytes

        contents = {"messages.txt": f"{self.status}: {self.reason}\n\n{self.messages}".encode()}
        if self._histories:
            contents["histories.csv"] = csv_bytes(self.histories)
            with paper_style():
                panels = [column for column in self._histories if column not in ("time", SWAY, SHEAR)]
                figures = {"histories": history_figure(self._histories, panels, self.title)}
                if SWAY in self._histories:
                    figures["hysteresis"] = hysteresis_figure(self._histories[SWAY], self._histories[SHEAR], self.title)
                for name, figure in figures.items():
                    contents |= {f"{name}.{suffix}": image for suffix, image in render(figure).items()}
        for name, content in contents.items():
            write_whole(Path(folder, name), content)
        return [Path(folder, name) for name in contents]
