"""One look for every figure, sized for a journal's page."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import FuncFormatter, NullFormatter

from fragilis.motions.errors import InputError
from fragilis.results.output.files import write_whole

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999933")
LINES = ("-", "--", "-.", ":")
MARKERS = "osD^v<>p"
INK = "#222222"
FAINT = "#b4b4b4"
WIDTH = 6.7  # inches: two columns

_FALLBACK_FONTS = ("Noto Sans CJK KR", "Noto Sans CJK JP", "NanumGothic", "Malgun Gothic", "Apple SD Gothic Neo")


@contextmanager
def paper_style() -> Iterator[None]:
    installed = {font.name for font in fontManager.ttflist}
    settings: dict[Any, Any] = {
        "font.family": ["sans-serif", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#ececec",
        "legend.frameon": False,
        "legend.fontsize": 8,
        "lines.linewidth": 1.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "fragilis",
        "text.parse_math": False,  # a name with dollar signs stays text
        "text.usetex": False,
    }
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the page's SVG uses the browser's fonts
        yield


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as PNG and SVG."""
    png, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=300, pil_kwargs={"compress_level": 3})
    figure.set_layout_engine("none")  # one layout serves both, and it is most of the work
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return {"png": png.getvalue(), "svg": svg.getvalue()}


def save(figure: Any, path: Path) -> None:
    """In the format that its name asks for."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=300)
    write_whole(path, image.getvalue())


def look(index: int) -> tuple[str, str]:
    """Colour and marker."""
    return COLOURS[index % len(COLOURS)], MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]


def fitting(text: str, width: int = 26) -> str:
    """A user's text, wrapped so that it cannot crowd a plot out. The space keeps "_name" in a legend."""
    lines = textwrap.wrap(text, width, max_lines=3, placeholder="…")
    wrapped = "\n".join(lines)
    return f" {wrapped}" if text.startswith("_") else wrapped


def legend_beside(ax: Axes, title: str | None = None) -> None:
    """Outside the axes, where no data can lie under it."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), title=title, alignment="left")


def log_axes(ax: Axes, which: str = "xy") -> None:
    ax.set(**{f"{name}scale": "log" for name in which})
    for axis in (getattr(ax, f"{name}axis") for name in which):
        low, high = getattr(ax, f"get_{axis.axis_name}lim")()
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        sparse = FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "25" else "")
        axis.set_minor_formatter(sparse if high < 50 * low else NullFormatter())
