"""A campaign's curves as a figure and a table, for a notebook."""

import base64
import io
from collections.abc import Sequence

from fragilis.motions import display
from fragilis.motions.errors import InputError
from fragilis.results.curves.fragility import Fragility, distinct_labels
from fragilis.results.output.numbers import number, span
from fragilis.results.output.report.plots.overlay import Line, plot_lines
from fragilis.results.output.report.plots.style import new_figure, paper_style
from fragilis.results.output.tables.campaign import fragility_table

_HEADERS = ("curve", "measure", "note", "median", "90% interval", "β")


def results_html(title: str, fragilities: Sequence[Fragility], warnings: Sequence[str]) -> str:
    if not fragilities:
        return display.shown(display.heading(title))
    labels = distinct_labels(fragilities)
    rows = []
    for label, fragility, row in zip(labels, fragilities, fragility_table(fragilities).itertuples(), strict=True):
        numbers = number(row.median), span(row.median_low, row.median_high), number(row.beta)
        rows.append((label, fragility.intensity.axis, row.note, *numbers))
    return display.shown(
        display.heading(title),
        _figure(fragilities, labels),
        display.table(_HEADERS, rows, text_columns=3),
        display.paragraphs(f"Warning: {warning}" for warning in warnings),
    )


def _figure(fragilities: Sequence[Fragility], labels: Sequence[str]) -> str:
    """Nothing, where there is no curve to draw or they cannot share a plot."""
    pairs = enumerate(zip(labels, fragilities, strict=True))
    lines = [Line(0, place, label, fragility) for place, (label, fragility) in pairs if fragility.curve.identified]
    if not lines:
        return ""
    image = io.BytesIO()
    with paper_style():
        figure = new_figure(3.4)
        try:
            plot_lines(lines, figure.subplots())
        except InputError:
            return ""
        figure.savefig(image, format="png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<img src="{source}" alt="Fragility curves" width="670" style="max-width: 100%">'
