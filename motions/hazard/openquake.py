"""What one of OpenQuake's CSV exports holds, by its first line, its columns and its name (engine 3.26)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.motions.errors import InputError
from fragilis.motions.tables import Table
from fragilis.motions.text import delimiter, number, split
from fragilis.motions.units import Array

CURVES, SPECTRA, DISAGGREGATION = "hazard curves", "uniform hazard spectra", "a disaggregation"
_KEYS = {CURVES: "hazard.curves", SPECTRA: "hazard.uhs", DISAGGREGATION: "hazard.deaggregation"}
_FILES = {CURVES: "hazard_curve-mean-*.csv", SPECTRA: "hazard_uhs-mean.csv", DISAGGREGATION: "Mag_Dist-*.csv"}

_PROBABILITY = r"[\d.,]+(?:e-\d+)?"
POE_COLUMN = re.compile(r"poe-(.+)")
UHS_COLUMN = re.compile(rf"(?P<poe>{_PROBABILITY})[~-](?P<imt>pga|sa\(.+\))")
MAP_COLUMN = re.compile(rf"(?P<imt>(?!poe-)[a-z][\w(.,)]*)-(?P<poe>{_PROBABILITY})")
SPECTRAL = re.compile(r"pga|sa\([\d.,]+\)")
_MAP_NAME = re.compile(r"_map-.*-(\d+)y(?![a-z])")
_BINS = {"trt": "tectonic region", "mag": "magnitude", "dist": "distance", "lon": "longitude", "lat": "latitude"}
_ONE_SPECTRUM = "To use one as a spectrum, copy it into a table with the columns period and sa"

# Exports that are of no use here: columns that only they have, and what they hold.
_OTHERS = (
    ({"poe", "period", "mea", "std"}, f"conditional spectra, with their mean in mea. {_ONE_SPECTRUM}"),
    ({"period", "spec", "mea"}, f"the median spectrum of a scenario, in spec. {_ONE_SPECTRUM}"),
    ({"grp_id", "kind", "period"}, "each source group's part of a median spectrum"),
    ({"rup_id", "rrup", "occurrence_rate"}, "each rupture's part of a median spectrum"),
    ({"afoe", "mag", "dist"}, "a disaggregation by source, at no stated return period"),
    ({"afoe", "iml"}, "the rates of exceedance from each source"),
    ({"rup_id", "mag"}, "ruptures"),
    ({"seed", "mag", "rake"}, "ruptures"),
    ({"event_id", "rup_id"}, "a list of events"),
    ({"event_id"}, "ground motions, or their residuals, for each event"),
    ({"eid"}, "ground motions, or their residuals, for each event"),
    ({"rlz_id", "branch_path"}, "the logic tree's realizations"),
    ({"grp_id", "gsim"}, "the ground-motion models of each tectonic region"),
    ({"mag", "freq"}, "a magnitude-frequency distribution"),
    ({"mag", "dst", "eps"}, "each source's governing magnitude, distance and epsilon"),
    ({"lon", "lat", "vs30"}, "a site model"),
)
_NAMED = (
    (r"avg_gmf", "average ground motions, which have no return period"),
    (r"rtgm|mce|asce(07|41)|spectra_asce41", f"design values to ASCE 7 or 41. {_ONE_SPECTRUM}"),
)


@dataclass(frozen=True)
class Export:
    """`title` is what stands above the column names. A table from elsewhere has none of OpenQuake's marks."""

    path: Path
    title: str
    columns: list[str]

    def stated(self, key: str) -> str | None:
        """A value in the first line, without its quotes or brackets."""
        match = re.search(rf"(?<!\w){key}=(?:['\"]+([^'\"]*)|\[([^\]]*)|([^,;\s\"]*))", self.title, re.I)
        return next(value for value in match.groups() if value is not None) if match else None

    @property
    def site(self) -> tuple[float, float] | None:
        """Longitude and latitude, of a file for one site."""
        lon, lat = number(self.stated("lon") or ""), number(self.stated("lat") or "")
        return None if lon is None or lat is None else (lon, lat)

    @property
    def measure(self) -> str | None:
        """Of a hazard curve, as in "SA(0.2)"."""
        name = r"(?<![A-Za-z])(PG[AVD]|(?:SA|AvgSA|Sa_avg[23])\([\d.]+\)|AvgSA)(?![A-Za-z])"
        named = re.search(name, self.path.name)
        return self.stated("imt") or (named[1] if named else None)

    @property
    def map_years(self) -> float | None:
        """The return period of a map that has it only in its name, as in hazard_map-mean-475y.csv."""
        named = _MAP_NAME.search(self.path.name.lower())
        return float(named[1]) if named and {"lon", "lat"} <= set(self.columns) else None

    @property
    def outputs(self) -> list[str]:
        """A disaggregation's columns of results."""
        return [name for name in self.columns if re.fullmatch(r"mean|rlz\d+", name)]

    def _has(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(name) for name in self.columns)

    def _holds(self) -> str | None:
        """One of the three kinds that are read, or None."""
        columns = set(self.columns)
        if self._has(POE_COLUMN):
            return SPECTRA if "period" in columns else CURVES
        if self._has(UHS_COLUMN) or self.map_years or ("lon" in columns and self._has(MAP_COLUMN)):
            return SPECTRA
        if {"imt", "poe"} <= columns and self.outputs:
            return DISAGGREGATION
        return CURVES if columns == {"imt", "iml", "poe"} else None

    def check(self, wanted: str) -> None:
        """Refuse an export that holds anything but what is `wanted`, and say what it does hold."""
        holds, columns, name = self._holds(), set(self.columns), self.path.name.lower()
        instead = f"Give {_FILES[wanted]} instead"
        kind = self.stated("kind")
        if holds and (kind.lower() == "std" if kind else re.search(r"(?<![a-z])std(?![a-z])", name)):
            raise InputError(f"it holds the standard deviations of {holds} over the logic tree. {instead}")
        if holds and holds != wanted:
            what = "a hazard map" if holds == SPECTRA and (self.map_years or self._has(MAP_COLUMN)) else holds
            raise InputError(f"it holds {what}, not {wanted}. Give it as {_KEYS[holds]}, and here {_FILES[wanted]}")
        if holds == DISAGGREGATION and not {"mag", "dist"} <= columns:
            bins = " and ".join(words for key, words in _BINS.items() if key in columns) or "other bins"
            raise InputError(f"it is a disaggregation by {bins}, but both magnitude and distance are needed. {instead}")

    def refusal(self, wanted: str, fits: bool) -> InputError | None:
        """The error for any of OpenQuake's other exports. `fits` says that its columns would pass for a plain table."""
        if fits and not {"source_id", "afoe"} <= set(self.columns):
            return None
        is_marked, name = "generated_by" in self.title.lower(), self.path.name.lower()
        others = [what for needed, what in _OTHERS if needed <= set(self.columns)]
        others += [what for pattern, what in _NAMED if is_marked and re.search(rf"(?<![a-z])({pattern})", name)]
        if others:
            what, _, cure = others[0].partition(". ")
            cure = cure or f"Give {_FILES[wanted]} instead"
            return InputError(f"it is OpenQuake's export of {what}, not of {wanted}. {cure}")
        if not (is_marked and self.columns):
            return None
        if {"lon", "lat"} <= set(self.columns) and self._has(SPECTRAL):
            what = "ground motions at no return period, which a map has in its name: hazard_map-mean-475y.csv"
        else:
            what = f"the columns {', '.join(self.columns[:8])[:120]}, which are not those of {wanted}"
        return InputError(f"it is an export of OpenQuake's with {what}. Give {_FILES[wanted]} instead")

    def annual(self, probabilities: Array) -> Array:
        """Rates from probabilities of exceedance in the investigation time, by Poisson's law."""
        years = number(self.stated("investigation_time") or "")
        if not years or not 0 < years < np.inf:
            raise InputError(
                "its first line, with investigation_time, is missing. Export the file from OpenQuake again"
            )
        if not ((probabilities >= 0) & (probabilities <= 1)).all():
            raise InputError("a probability lies outside 0 to 1")
        with np.errstate(divide="ignore"):
            return -np.log1p(-probabilities) / years

    def contributions(self, table: Table, groups: Sequence[np.ndarray]) -> Array:
        """Each bin's part of a disaggregation, up to a factor for each group of rows: one measure and level."""
        outputs = ["mean"] if "mean" in self.outputs else self.outputs
        if not outputs:
            raise InputError("it needs a column share, or OpenQuake's mean or realizations")
        values = [_without_nan(table, name) for name in outputs]
        if self._holds_shares(table, values[0], groups):
            if len(outputs) > 1:
                raise InputError(
                    f"it holds the shares of {len(outputs)} realizations, which cannot be averaged without their "
                    "rates. Export the disaggregation that is not the traditional one"
                )
            return values[0]
        return np.array(self._weights(outputs)) @ self.annual(np.array(values))

    def _weights(self, outputs: list[str]) -> list[float]:
        if len(outputs) == 1:
            return [1.0]
        weights = [number(cell) for cell in re.split(r"[,;]", self.stated("weights") or "")]
        names = [f"rlz{cell.strip()}" for cell in re.split(r"[,;]", self.stated("rlz_ids") or "")]
        known = {name: weight for name, weight in zip(names, weights, strict=False) if weight is not None}
        if set(known) != set(outputs):
            raise InputError("its first line does not give each realization's weight. Give Mag_Dist-mean-*.csv instead")
        return [known[name] for name in outputs]

    def _holds_shares(self, table: Table, values: Array, groups: Sequence[np.ndarray]) -> bool:
        """Whether it is the "traditional" export. Only its name says so, but its values add up to 1.

        The usual export's are probabilities, whose rates add up to about that of the stated poe.
        """
        if "traditional" in self.path.name.lower():
            return True
        groups = [rows for rows in groups if values[rows].sum() > 0]
        misses = np.array([abs(values[rows].sum() - 1) for rows in groups])
        if not groups or misses.max() > 0.05:
            return False
        if "poe" not in table.columns:
            return True
        stated = table.numbers("poe")
        with np.errstate(all="ignore"):
            ratios = np.array([np.log1p(-values[rows]).sum() / np.log1p(-stated[rows[0]]) for rows in groups])
        return not np.abs(ratios - 1).max() < misses.max()


def export_of(text: str, path: Path) -> Export:
    """OpenQuake writes one line of comment, and then the names of the columns."""
    lines = text.split("\n", 120)[:120]
    marks = [index for index, line in enumerate(lines) if re.search("generated_by=|investigation_time=", line, re.I)]
    start = marks[0] + 1 if marks else 0
    while start < len(lines) and (not re.search(r"\w", lines[start]) or lines[start].startswith(("#", "sep="))):
        start += 1
    header = "".join(lines[start : start + 1])
    columns = [cell.lower() for cell in split(header, delimiter([header])) if cell]
    return Export(path, "\n".join(lines[:start]), columns)


def _without_nan(table: Table, name: str) -> Array:
    """A share of no hazard at all is 0/0, which OpenQuake writes as NAN."""
    cells = ["0" if cell.lower() == "nan" else cell for cell in table.columns[name]]
    return Table(table.path, table.headers, {name: cells}, table.lines).numbers(name)
