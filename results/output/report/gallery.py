"""A page's figures, as files and as images inside it, and the page's templates."""

import base64
import math
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from matplotlib.figure import Figure

from fragilis.motions.hazard.spectrum import period_text
from fragilis.results.output.files import remove_outdated, write_whole
from fragilis.results.output.numbers import number, span
from fragilis.results.output.report import templates
from fragilis.results.output.report.narrow_tables import marked
from fragilis.results.output.report.plots.style import render


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    source: str


class Gallery:
    """Writes figures into figures/, and clears away those that an earlier report left."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "figures"
        self._names: list[str] = []

    def add(self, figure: Figure, name: str, caption: str) -> Picture:
        name = stem = re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII).strip("_.")[:80]
        while name.lower() in map(str.lower, self._names):
            name = f"{stem}_{len(self._names)}"
        self._names.append(name)
        images = render(figure)
        for suffix, content in images.items():
            write_whole(self.folder / f"{name}.{suffix}", content)
        return Picture(name, caption, f"data:image/svg+xml;base64,{base64.b64encode(images['svg']).decode()}")

    def tidy(self) -> None:
        """Only files in our own list go: a user's figure in the same folder stays."""
        listing = self.folder / ".written"
        earlier = listing.read_text(encoding="utf-8").split() if listing.exists() else []
        for name in set(earlier) - set(self._names):
            for suffix in ("svg", "png"):
                remove_outdated(self.folder / f"{Path(name).name}.{suffix}")
        write_whole(listing, "\n".join(self._names).encode())


def fill(path: Path, template: str, **values: Any) -> Path:
    loader = FunctionLoader(lambda name: files(templates).joinpath(name).read_text(encoding="utf-8"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "number": number,
        "period": period_text,
        "share": lambda p: "–" if math.isnan(p) else f"{p:.2f}",
    }
    environment.globals["span"] = span
    write_whole(path, marked(environment.get_template(template).render(values)).encode(errors="replace"))
    return path
