"""What the commands print of a campaign's results."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from fragilis.scripts.cli.common import print_table

if TYPE_CHECKING:
    import pandas as pd

    from fragilis.results import Results

MOST_ROWS, MOST_NOTES = 40, 8


def summarise(results: "Results", warn: bool) -> None:
    from fragilis.motions import InputError
    from fragilis.results.output.numbers import number, span
    from fragilis.results.store.runs import FAILED

    curves = results.fragility[~results.fragility["preset"].str.contains("/")]  # each pier's are in the report
    names = [name for name in ("case", "preset", "group") if curves[name].nunique() > 1] + ["limit_state"]
    rows = curves.head(MOST_ROWS).to_dict("records")
    kinds = set(curves["im_type"])
    more = ["beta_r", "beta_u", "hclpf", "period"] * ("hclpf" in curves)
    more += ["median_intact"] * ("median_intact" in curves)
    unit = " (g)" if "pgv" not in kinds else " (m/s)" if kinds == {"pgv"} else ""
    print_table(
        [*(name.replace("_", " ") for name in names), f"median{unit}", "90% interval", "beta", *more],
        (
            [
                *(row[name] for name in names),
                number(row["median"]),
                span(row["median_low"], row["median_high"]),
                *(number(row[key]) for key in ("beta", *more)),
            ]
            for row in rows
        ),
        len(names),
    )
    print(f"... and {len(curves) - len(rows):,} more in fragility.csv\n" if len(curves) > len(rows) else "")
    notes = [(", ".join(filter(None, (row[name] for name in names))), row["note"]) for row in rows if row["note"]]
    if len(notes) > 1 and curves["note"].nunique() == 1:
        notes = [("Every curve", notes[0][1])]
    for name, note in notes[:MOST_NOTES]:
        print(f"{name}: {note}")
    if len(notes) > MOST_NOTES:
        print(f"... and notes on {len(notes) - MOST_NOTES} more curves in fragility.csv")
    if len(stated := results.damage):
        stated = stated[~stated["preset"].str.contains("/")].head(MOST_ROWS).to_dict("records")
        cells = (
            [
                *(row[name] for name in names),
                number(row["im"]),
                *(number(round(row[key], 3)) for key in ("exceedance", "in_state")),
            ]
            for row in stated
        )
        print_table([*(name.replace("_", " ") for name in names), "at", "reached", "in this state"], cells, len(names))
        print()
    print_p695(results.p695)
    with suppress(InputError):  # there is no hazard curve in the study's measure
        print_losses(results.losses())
    if not results.hazard:
        for note in filter(None, dict.fromkeys(results.vulnerability.get("note", ()))):
            print(note)
    for warning in results.warnings if warn else ():
        print(f"Warning: {warning}")

    statuses = results.statuses
    done, failed = sum(statuses.values()), sum(statuses.get(name, 0) for name in FAILED)
    counts = ", ".join(f"{count:,} {name}" for name, count in statuses.items()) or "none yet"
    state = (
        f"Finished: {done:,} runs"
        if results.finished
        else f"Not finished: {done:,} of about {results.expected_runs:,} runs"
    )
    runless = results.finished and not statuses
    runs = "Finished, with no need of a run." if runless else f"{state} ({counts}). Failed runs: {failed:,}."
    if len(results.mainshocks):
        others = [*results.mainshocks["status"], *results.intact_runs.get("status", ())]
        runs += (
            f" Beside those aftershocks: {len(results.mainshocks):,} mainshocks and {len(results.intact_runs):,} "
            f"intact runs, of which {sum(status in FAILED for status in others):,} failed."
        )
    print(f"{runs} Curves not identified: {curves['median'].isna().sum():,}.")


def print_p695(table: "pd.DataFrame") -> None:
    from fragilis.results.output.numbers import number

    if not len(table):
        return
    columns = {"s_ct": "SCT (g)", "s_mt": "SMT (g)", "cmr": "CMR", "period_ductility": "ductility", "ssf": "SSF"}
    columns |= {"acmr": "ACMR", "beta_total": "beta", "acmr_20": "ACMR20", "acmr_10": "ACMR10"}
    verdicts = {True: "pass", False: "fail"}
    rows = table.head(MOST_ROWS).to_dict("records")
    print_table(
        ["P695", *columns.values(), "verdict"],
        ([row["case"], *(number(row[key]) for key in columns), verdicts.get(row["passes"], "none")] for row in rows),
    )
    if "group_acmr" in table:
        mean, needed = number(rows[0]["group_acmr"]), number(rows[0]["group_acmr_10"])
        verdict = verdicts.get(rows[0]["group_passes"], "no verdict")
        print(f"The group: {verdict}. Its mean ACMR is {mean}, against {needed}; and each archetype must pass.")
    for row in [row for row in rows if row["note"]][:MOST_NOTES]:
        print(f"P695, {row['case']}: {row['note']}")
    print()


def print_losses(table: "pd.DataFrame") -> None:
    from fragilis.results.output.numbers import number, span

    names = [name for name in ("case", "group") if len(table) and table[name].nunique() > 1]
    for row in table.head(MOST_ROWS).to_dict("records"):
        title = ", ".join(["Average annual loss", *(row[name] for name in names)])
        unknown = math.isnan(row["low"]) and math.isnan(row["high"])
        interval = "" if unknown else f" (90% interval {span(row['low'], row['high'])})"
        amount = f"{number(row['average_annual_loss'])} of the replacement cost{interval}. "
        print(f"{title}: {amount * (row['average_annual_loss'] >= 0)}{row['note']}".strip())


def print_measures(table: "pd.DataFrame") -> None:
    from fragilis.results.derived.measures import CAUSES
    from fragilis.results.output.numbers import number, span

    names = [name for name in ("case", "preset") if table[name].nunique() > 1] + ["limit_state"]
    causes = [cause for cause in CAUSES if table[f"{cause}_slope"].notna().any()]
    rows = []
    for row in table.head(2 * MOST_ROWS).to_dict("records"):
        curve = [f"{number(row['median'])} {row['unit']}", number(row["beta"]), span(row["beta_low"], row["beta_high"])]
        slopes = [(row[f"{cause}_slope"], row[f"{cause}_p"]) for cause in causes]
        trends = ["–" if math.isnan(slope) else f"{slope:+.2f} ({p:.2f})" for slope, p in slopes]
        rows.append([*(row[name] for name in names), row["label"], *curve, *trends])
    headers = [*(name.replace("_", " ") for name in names), "measure", "median", "beta", "90% interval"]
    print_table([*headers, *causes], rows, len(names) + 1)
    if len(table) > len(rows):
        print(f"... and {len(table) - len(rows):,} more in measures.csv")
    print("\nEach limit state's measures are in order of beta.")
    if causes:
        print(
            "Trends are the residuals' slope, with its p-value. One under 0.05 says that the measure is not sufficient."
        )
    unknown = [cause for cause in CAUSES[:2] if cause not in causes]
    if unknown:
        print(f"Too few records state their {' or '.join(unknown)}, which a manifest's columns can give.")
