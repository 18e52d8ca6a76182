"""The hazard's part of a report, which can also stand as a page of its own."""

from pathlib import Path

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.site import SiteHazard
from fragilis.results.output.report.gallery import Gallery, Picture, fill
from fragilis.results.output.report.plots import hazard as hazard_plots
from fragilis.results.output.report.plots.style import legend_beside, new_figure, paper_style
from fragilis.results.output.tables.hazard import hazard_tables
from fragilis.results.output.tables.writing import write_tables
from fragilis.results.store.database import FILE_NAME

MOST_PANELS = 3


def pictures(gallery: Gallery, hazard: SiteHazard) -> dict[str, list[Picture]]:
    found: dict[str, list[Picture]] = {name: [] for name in ("hazard", "deaggregation", "targets", "selection")}
    if hazard.curves:
        figure = new_figure(3.2)
        hazard_plots.plot_hazard_curves(figure.subplots(), hazard)
        found["hazard"].append(gallery.add(figure, "hazard_curves", "Hazard curves."))
    for first in range(0, len(hazard.deaggregations), MOST_PANELS):
        figure = hazard_plots.deaggregation_figure(hazard.deaggregations[first : first + MOST_PANELS])
        caption = "Which earthquakes exceed the uniform hazard spectrum at each control frequency."
        found["deaggregation"].append(gallery.add(figure, "deaggregation", caption))
    figure = new_figure(3.6)
    hazard_plots.plot_site_spectra(figure.subplots(), list(hazard.spectra.values()))
    caption = "The spectra. Dots mark the control frequencies." if hazard.deaggregations else "The spectra."
    found["targets"].append(gallery.add(figure, "hazard_spectra", caption))
    names = [name for name, rows in hazard.simulated.items() if rows and name[0] == "M"][:MOST_PANELS]
    if names:
        figure = new_figure(2.9)
        axes = figure.subplots(1, len(names), squeeze=False, sharey=True)[0]
        for ax, name in zip(axes, names, strict=True):
            target = hazard.spectra[name]
            hazard_plots.plot_about_target(ax, target, target.periods, hazard.simulated[name], "Simulated")
            ax.set_title(name)
            ax.label_outer()
        caption = "Simulated spectra (grey) and their median (red), with the target and its 2.5% and 97.5% bounds."
        found["targets"].append(gallery.add(figure, "simulated_spectra", caption))
    chosen = hazard.selection
    if chosen:
        figure = new_figure(3.2)
        ax = figure.subplots()
        hazard_plots.plot_about_target(ax, hazard.spectra[chosen.target], chosen.periods, chosen.sa, "Records")
        legend_beside(ax)
        found["selection"].append(gallery.add(figure, "selection", "The selected records, scaled, and their target."))
    return found


def write_hazard(folder: Path, name: str, hazard: SiteHazard) -> Path:
    if folder.is_file() or (folder / FILE_NAME).exists():
        raise InputError(f"{folder}: this is a {'file' if folder.is_file() else 'campaign'}. Give another folder")
    write_tables(folder, hazard_tables(hazard))
    gallery = Gallery(folder)
    with paper_style():
        drawn = pictures(gallery, hazard)
    gallery.tidy()
    return fill(folder / "hazard.html", "site.html", name=name, hazard=hazard, pictures=drawn)
