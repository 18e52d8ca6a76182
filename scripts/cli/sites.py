"""Commands for a study's site and its spectra."""

from pathlib import Path
from typing import Annotated

import typer

from fragilis.scripts.cli.common import Json, Settings, StudyFile, open_study, print_json, print_table


def hazard(
    study: StudyFile,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: runs/<study name>/hazard.")
    ] = None,
    as_json: Json = False,
    settings: Settings = None,
) -> None:
    """Find the site's hazard curves, deaggregation and spectra. Selects any records that the study asks for."""
    from fragilis import analysis
    from fragilis.analysis.probes.site_hazard import site_study
    from fragilis.analysis.study.loading import parse_setting
    from fragilis.motions.hazard.spectrum import covers, period_text
    from fragilis.results.output.numbers import number

    opened = site_study(study, dict(map(parse_setting, settings or [])))
    out = out or Path("runs", opened.name, "hazard")
    found = analysis.hazard(opened, out)
    if as_json:
        print_json(found.to_data())
        return
    spectra = list(found.spectra.values())
    rows = (
        [period_text(period), *(number(float(s.at(period))) if covers(s.periods, period) else "–" for s in spectra)]
        for period in spectra[0].periods.tolist()
    )
    print_table(["Sa (g) at", *found.spectra], rows)
    print(f"\nReturn period: {found.return_period:,.0f} years." if found.return_period else "")
    for each in found.deaggregations:
        largest = each.scenarios[0]
        print(
            f"At {period_text(each.period)}: mean M {each.magnitude:.2f} at {each.distance:.0f} km. The largest bin, "
            f"M {largest.magnitude_bin:g} at {largest.distance_bin:g} km, has {largest.share:.1%}."
        )
    if chosen := found.selection:
        print(f"Selected {len(chosen.names)} of {chosen.candidates} records for {chosen.target}: see selection.csv.")
    print(f"Report: {(out / 'hazard.html').absolute()}")


def spectrum(
    study: StudyFile,
    name: Annotated[
        str | None, typer.Argument(metavar="[SPECTRUM]", help="As in UHS, MCMS2 or RG1.60. Default: the site's first.")
    ] = None,
    combination: Annotated[str | None, typer.Option(metavar="cqc|srss", help="Default: the study's.")] = None,
    as_json: Json = False,
    settings: Settings = None,
) -> None:
    """Give the model's peak demands under one of the site's spectra."""
    from fragilis import analysis
    from fragilis.results.output.numbers import number

    found = analysis.spectrum_response(open_study(study, settings), name, combination=combination)
    if as_json:
        print_json({"demands": found.demands, "modes": found.modes})
    else:
        print_table(["demand", "peak"], ([demand, number(peak, 4)] for demand, peak in found.demands.items()))
