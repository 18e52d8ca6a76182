"""A site study's results, from OpenQuake's CSV files or from plain tables."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.hazard.curves import SAME_RATE, Deaggregation, HazardCurve, Scenario
from fragilis.motions.hazard.openquake import (
    CURVES,
    DISAGGREGATION,
    MAP_COLUMN,
    POE_COLUMN,
    SPECTRA,
    SPECTRAL,
    UHS_COLUMN,
    Export,
    export_of,
)
from fragilis.motions.hazard.sources import projected
from fragilis.motions.hazard.spectrum import Spectrum
from fragilis.motions.tables import Table, column_name, table_of, unit_of
from fragilis.motions.text import number, read_text
from fragilis.motions.units import Array, G, to_si

Site = tuple[float, float] | None
SAME_SITE = 1.0  # km
ASSUMED_DEPTH = 10.0  # km, for a ground-motion model that asks for what a deaggregation does not give

_LEVEL = ("sa", "psa", "pga", "im", "iml", "level", "acceleration")
_OTHER_MEASURES = ("pgv", "avg_sa", "avgsa")
_SPEEDS = {"": 1.0, "m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "in/s": 0.0254}
_RATE = ("rate", "annual_rate", "return_period", "annual_probability")
_PERIOD = ("period", "t", "frequency", "freq", "f", "imt")
_MAGNITUDE, _DISTANCE, _EPSILON = ("magnitude", "mag", "m", "mw"), ("distance", "dist", "r"), ("epsilon", "eps")
_SHARE = ("share", "weight", "contribution", "percent")
_AVERAGE = re.compile(r"(avgsa|sa_avg2|sa_avg3)(?:\(([\d.]+)\))?")
_AVERAGE_BANDS = {"sa_avg2": (0.2, 2.0), "sa_avg3": (0.2, 3.0)}  # in periods


def _name(header: str) -> str:
    """OpenQuake keeps numbers in its headers, so those stay whole."""
    whole = header.strip().lower()
    return whole if any(pattern.fullmatch(whole) for pattern in (POE_COLUMN, UHS_COLUMN)) else column_name(header)


def _read(path: Path, wanted: str, needs: list[tuple[str, ...]], expected: str) -> tuple[Table, Export]:
    """The table, once it is known not to be another of OpenQuake's exports than the `wanted` one."""
    text = read_text(path)
    export = export_of(text, path)
    with _naming(path):
        export.check(wanted)
    is_map = export.map_years or ("lon" in export.columns and any(map(MAP_COLUMN.fullmatch, export.columns)))
    is_map = is_map and wanted == SPECTRA
    wide = {CURVES: [POE_COLUMN], SPECTRA: [POE_COLUMN, UHS_COLUMN]}.get(wanted, [])

    def is_header(names: list[str]) -> bool:
        is_wide = any(pattern.fullmatch(name) for pattern in wide for name in names)
        return is_wide or bool(is_map and "lon" in names) or all(set(names) & set(aliases) for aliases in needs)

    refusal = export.refusal(wanted, is_header([_name(header) for header in export.columns]))
    if refusal:
        raise InputError(f"{path}: {refusal}")
    table = table_of(text, path, is_header, expected, (lambda header: header.strip().lower()) if is_map else _name)
    export = Export(path, table.title, list(table.columns))  # the header may lie under a title of the user's
    with _naming(path):
        export.check(wanted)
    return table, export


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def _period_of(measure: str) -> float:
    match = re.match(r"p?sa\s*\(\s*([\d.,]+)\s*s?\s*\)|pga", measure.strip().lower())
    if not match or (period := number(match[1] or "0")) is None:
        raise InputError(f"{measure!r} is neither PGA nor Sa at a period, as in SA(0.2)")
    return period


def _periods(table: Table) -> Array | None:
    if not (name := table.first(_PERIOD)):
        return None
    periods = []
    for row, cell in enumerate(table.columns[name]):
        value = number(cell)
        if value is not None and (not 0 <= value < math.inf or (value == 0 and name[0] == "f")):
            raise table.error(row, f"{cell} cannot be a {name}. For the peak ground acceleration write PGA")
        try:
            periods.append(_period_of(cell) if value is None else 1 / value if name[0] == "f" else value)
        except InputError as error:
            raise table.error(row, str(error)) from None
    return np.array(periods)


def _levels(table: Table) -> Array:
    name = table.first(_LEVEL) or ""
    unit = unit_of(table.headers[name])
    in_g = 1.0 if not unit or number(unit.removesuffix("s")) is not None else to_si(unit) / G
    return table.numbers(name) * in_g


def _rates(table: Table, export: Export) -> Array | None:
    name = table.first(_RATE)
    if not name:
        return export.annual(table.numbers("poe")) if "poe" in table.columns else None
    values = table.numbers(name)
    with np.errstate(all="ignore"):
        rates = {"return_period": 1 / values, "annual_probability": -np.log1p(-values)}.get(name, values)
    if not (rates >= 0).all():
        raise table.error(int(np.argmin(rates >= 0)), f"this cannot be a {name.replace('_', ' ')}")
    return rates


def _site_row(table: Table, site: Site) -> int:
    if "lon" not in table.columns or "lat" not in table.columns:
        raise InputError("OpenQuake's columns lon and lat are missing")
    places = np.column_stack([table.numbers("lon"), table.numbers("lat")])
    if site is None and len(places) > 1:
        raise InputError(f"it holds {len(places)} sites. Choose one, as in hazard.site = {places[0].tolist()}")
    distances = np.hypot(*projected(places, site).T) if site else np.zeros(1)
    if distances.min() > SAME_SITE:
        nearest = places[distances.argmin()].tolist()
        raise InputError(f"its nearest site, {nearest}, is {distances.min():,.1f} km from hazard.site")
    return int(distances.argmin())


def for_site(paths: Sequence[Path], site: Site) -> list[Path]:
    """Those for this site, among files that each state theirs in their first line; and all that state none."""
    places = {path: export_of(read_text(path), path).site for path in paths}
    stated = list(dict.fromkeys(place for place in places.values() if place))
    if not stated:
        return list(paths)
    distances = np.hypot(*projected(np.array(stated), site or stated[0]).T)
    if site is None and len(stated) > 1:
        raise InputError(f"the files are for {len(stated)} sites. Choose one, as in hazard.site = {list(stated[0])}")
    nearest = stated[int(distances.argmin())]
    if distances.min() > SAME_SITE:
        raise InputError(f"the files' nearest site, {list(nearest)}, is {distances.min():,.1f} km from hazard.site")
    return [path for path, place in places.items() if place in (None, nearest)]


def _number_in(header: str, text: str) -> float:
    value = number(text)
    if value is None or not math.isfinite(value):
        raise InputError(f"the column {header!r} has no number in its name. Export the file from OpenQuake again")
    return value


def _curve_of(measure: str, levels: Array, rates: Array) -> HazardCurve | None:
    """From levels in OpenQuake's units. None for a measure that no fragility here is in."""
    name = measure.strip().lower()
    if name == "pgv":
        return HazardCurve.of(0.0, levels * _SPEEDS["cm/s"], rates, "pgv")
    average = _AVERAGE.fullmatch(name)
    if average:
        period = number(average[2] or "") or 0.0
        band = tuple(factor * period for factor in _AVERAGE_BANDS.get(average[1], ()) if period)
        return replace(HazardCurve.of(period, levels, rates, "avg_sa"), band=band)
    if name == "avg_sa":
        return HazardCurve.of(0.0, levels, rates, "avg_sa")
    return HazardCurve.of(_period_of(name), levels, rates) if SPECTRAL.fullmatch(name) else None


def _openquake_curves(table: Table, export: Export, site: Site) -> list[HazardCurve]:
    """With a column for each level and a row for each site; or, for one site, a row for each measure and level."""
    names = [name for name in table.columns if POE_COLUMN.fullmatch(name)]
    if names:
        row = _site_row(table, site)
        rates = export.annual(np.array([table.numbers(name)[row] for name in names]))
        levels = np.array([_number_in(name, name.removeprefix("poe-")) for name in names])
        if not export.measure:
            raise InputError("its first line does not give the imt. Export the file from OpenQuake again")
        measures = np.full(levels.size, export.measure)
    else:
        for_site([table.path], site)
        rates, levels = export.annual(table.numbers("poe")), table.numbers("iml")
        measures = np.array(table.columns["imt"])
    distinct = list(dict.fromkeys(measures.tolist()))
    curves = [_curve_of(name, levels[measures == name], rates[measures == name]) for name in distinct]
    if not any(curves):
        raise InputError(
            f"it is a hazard curve of {distinct[0]}, which no fragility here is in. Give one of PGA, PGV, SA or AvgSA"
        )
    return [curve for curve in curves if curve]


def read_curves(path: str | PathLike[str], site: Site = None) -> list[HazardCurve]:
    """Hazard curves from OpenQuake's CSV file or a plain table. `site`, longitude and latitude, picks one."""
    path = Path(path)
    expected = "the columns period, sa and rate (or return_period), or OpenQuake's poe-… columns"
    table, export = _read(path, CURVES, [(*_LEVEL, *_OTHER_MEASURES), (*_RATE, "poe")], expected)
    with _naming(path):
        if any(map(POE_COLUMN.fullmatch, table.columns)) or set(table.columns) == {"imt", "iml", "poe"}:
            return _openquake_curves(table, export, site)
        annual = _rates(table, export)
        assert annual is not None
        if other := table.first(_OTHER_MEASURES):
            if (unit := unit_of(table.headers[other])) not in (_SPEEDS if other == "pgv" else ("", "g")):
                raise InputError(f"the unit of {table.headers[other]!r} is not known")
            levels = table.numbers(other) * _SPEEDS.get(unit, 1.0)
            return [HazardCurve.of(0.0, levels, annual, "pgv" if other == "pgv" else "avg_sa")]
        levels, periods = _levels(table), _periods(table)
        if periods is None and table.first(_LEVEL) == "im":
            return [HazardCurve.of(0.0, levels, annual, "im")]
        if periods is None:
            try:
                periods = np.full(levels.size, _period_of(table.headers[table.first(_LEVEL) or ""]))
            except InputError:
                raise InputError("it names no period. Add a column period, or head the levels PGA or SA(0.2)") from None
        return [HazardCurve.of(p, levels[periods == p], annual[periods == p]) for p in np.unique(periods).tolist()]


def _openquake_ordinates(table: Table, export: Export, site: Site) -> tuple[Array, Array, Array] | None:
    """Periods, Sa in g and annual rates, from uniform hazard spectra or a hazard map. None for a plain table."""
    by_poe = [name for name in table.columns if POE_COLUMN.fullmatch(name)]
    if by_poe:  # one site, with a row for each period
        for_site([table.path], site)
        periods = table.numbers("period")
        rates = export.annual(np.array([_number_in(name, name.removeprefix("poe-")) for name in by_poe]))
        sa = np.concatenate([table.numbers(name) for name in by_poe])
        return np.tile(periods, len(by_poe)), sa, np.repeat(rates, periods.size)
    matches = [UHS_COLUMN.fullmatch(name) or MAP_COLUMN.fullmatch(name) for name in table.columns]
    if export.map_years and not any(matches):
        names = [name for name in table.columns if SPECTRAL.fullmatch(name)]
        measures, rates = names, np.full(len(names), 1 / export.map_years)
    elif any(matches):
        spectral = [match for match in matches if match and SPECTRAL.fullmatch(match["imt"])]
        names, measures = [match[0] for match in spectral], [match["imt"] for match in spectral]
        rates = export.annual(np.array([_number_in(match[0], match["poe"]) for match in spectral]))
    else:
        return None
    if not names:
        raise InputError(
            "it is a hazard map with neither PGA nor SA, so it gives no spectrum. Give hazard_uhs-mean.csv"
        )
    row = _site_row(table, site)
    sa = np.array([table.numbers(name)[row] for name in names])
    return np.array([_period_of(measure) for measure in measures]), sa, rates


def read_spectra(path: Path, name: str, site: Site = None) -> dict[float | None, Spectrum]:
    """By return period, or under None where the file states none."""
    expected = "the columns period (or frequency) and sa, or OpenQuake's, as in 0.002105~SA(0.2)"
    table, export = _read(path, SPECTRA, [_LEVEL, _PERIOD], expected)
    with _naming(path):
        periods: Array | None
        rates: Array | None
        ordinates = _openquake_ordinates(table, export, site)
        if ordinates:
            # OpenQuake writes zero where the hazard curve never rises to the probability.
            periods, sa, rates = (values[ordinates[1] != 0] for values in ordinates)
            if not sa.size:
                raise InputError("its spectra are zero at this site, whose hazard never reaches their probabilities")
        else:
            periods, sa, rates = _periods(table), _levels(table), _rates(table, export)
        assert periods is not None
        if sa.max() > 50:
            raise InputError(f"it reaches {sa.max():g} g. Give Sa in g, or its units in the header, as in sa (cm/s2)")
        return {years: Spectrum(name, periods[rows], sa[rows]) for years, rows in _by_years(rates, sa.size).items()}


def _by_years(rates: Array | None, count: int) -> dict[float | None, np.ndarray]:
    if rates is None:
        return {None: np.arange(count)}
    if not ((rates > 0) & np.isfinite(rates)).all():
        raise InputError("every return period must be positive and finite")
    return {1 / rate: np.flatnonzero(rates == rate) for rate in np.unique(rates)[::-1].tolist()}


def _spectral_rows(table: Table) -> Table:
    """Without those of OpenQuake's other measures, such as PGV, which condition no spectrum."""
    measures = table.columns.get("imt", [])
    other = [bool(re.match(r"(?!pga|p?sa\s*\()[a-z]", measure.lower())) for measure in measures]
    if not any(other):
        return table
    if all(other):
        raise InputError(f"it is a disaggregation of {measures[0]}. Conditional spectra need one of PGA or SA")
    kept = [row for row, is_other in enumerate(other) if not is_other]
    columns = {name: [cells[row] for row in kept] for name, cells in table.columns.items()}
    return replace(table, columns=columns, lines=[table.lines[row] for row in kept])


def _level_groups(table: Table) -> list[np.ndarray]:
    """The rows of each measure and probability."""
    labels = [table.columns[name] for name in ("imt", "poe", *_RATE, "period") if name in table.columns]
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row in range(len(table.lines)):
        groups[tuple(cells[row] for cells in labels)].append(row)
    return [np.array(rows) for rows in groups.values()]


def read_deaggregations(path: Path) -> dict[float | None, list[Deaggregation]]:
    """By return period. One whose period is NaN stands for every period."""
    expected = "the columns magnitude, distance and share, or OpenQuake's Mag_Dist"
    table, export = _read(path, DISAGGREGATION, [_MAGNITUDE, _DISTANCE], expected)
    with _naming(path):
        table = _spectral_rows(table)
        name = table.first(_SHARE)
        rates = table.numbers(name) if name else export.contributions(table, _level_groups(table))
        if not (usable := np.isfinite(rates) & (rates >= 0)).all():
            raise table.error(int(usable.argmin()), "a share must be finite, and not negative")
        magnitude, distance = (table.numbers(table.first(names) or "") for names in (_MAGNITUDE, _DISTANCE))
        epsilon = table.numbers(name) if (name := table.first(_EPSILON)) else np.full(rates.size, np.nan)
        stated = _periods(table)
        periods = np.full(rates.size, -1.0) if stated is None else stated
        bins = np.column_stack([magnitude, distance, epsilon, rates])
        found: dict[float | None, list[Deaggregation]] = defaultdict(list)
        for years, rows in _by_years(_rates(table, export), rates.size).items():
            rows = rows[rates[rows] > 0]  # OpenQuake writes zeros for a probability that the hazard never reaches
            for period in np.unique(periods[rows]).tolist():
                at_period = rows[periods[rows] == period]
                found[years].append(_deaggregation(period if period >= 0 else math.nan, bins[at_period]))
        if not found:
            raise InputError("every share of the deaggregation is zero")
        return dict(found)


def _deaggregation(period: float, bins: Array) -> Deaggregation:
    total, split = bins[:, 3].sum(), defaultdict[tuple[float, float], dict[str, float]](lambda: defaultdict(float))
    for magnitude, distance, epsilon, rate in bins.tolist():
        split[magnitude, distance][f"{epsilon:g}"] += rate / float(total)
    scenarios = [
        Scenario(m, r, sum(parts.values()), m, r, min(ASSUMED_DEPTH, r), {} if "nan" in parts else dict(parts))
        for (m, r), parts in split.items()
    ]
    return Deaggregation(period, sorted(scenarios, key=lambda scenario: -scenario.share))


def same_years(stated: float | None, wanted: float) -> bool:
    return stated is None or abs(stated / wanted - 1) <= 1.5 * SAME_RATE
