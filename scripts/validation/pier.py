"""The pier against cyclic tests of flexural cantilevers, each through its own displacements. A few minutes.

python -m fragilis.scripts.validation.pier FOLDER [OUT]

FOLDER is as for `fragilis columns`, with the PEER database's columns configuration, failure_mode, p_delta and note.
"""

import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fragilis.analysis.probes.pushover import Pushover, push
from fragilis.analysis.study.column_tests.envelope import response, turning_points
from fragilis.analysis.study.column_tests.specimens import Specimen, read_specimens
from fragilis.analysis.workers.pool import local_pool
from fragilis.models import Pier
from fragilis.models.concrete.strength import buckling_drift, shear_warning
from fragilis.results.output.report.gallery import Gallery
from fragilis.results.output.report.plots.style import COLOURS, INK, new_figure, paper_style
from fragilis.results.output.tables.writing import write_tables

NOISE = 0.01  # of the largest displacement: a smaller reversal is the instrument's
RATIOS = ("strength", "stiffness", "energy", "drift", "buckling_drift")


def pier_of(specimen: Specimen) -> Pier:
    """With nothing fitted. A test that gives the base moment over the length is matched without P-delta."""
    given = {key: value for key, value in specimen.properties.items() if key in Pier.model_fields}
    net = specimen.text["p_delta"].startswith(("Shear", "Not"))
    return Pier.model_validate(given | {"height": specimen.properties["shear_span"], "p_delta": net})


def flexural_cantilevers(specimens: list[Specimen]) -> list[Specimen]:
    wanted = {"configuration": "Cantilever", "failure_mode": "Flexure", "note": ""}
    return [each for each in specimens if not each.fault and wanted.items() <= each.text.items()]


def _energy(displacement: np.ndarray, force: np.ndarray) -> float:
    return float(np.diff(displacement) @ (force[1:] + force[:-1]) / 2)


def compared(specimen: Specimen, curve: Pushover) -> dict[str, Any]:
    """Measured over predicted. Drifts at a loss of strength are of the base moment, so that P-delta is no loss."""
    pier, histories = pier_of(specimen), ((specimen.displacement, specimen.force), (curve.displacement, curve.force))
    measured, predicted = (response(*each) for each in histories)
    lost, losing = (response(d, f + pier.p_delta * pier.axial_load * d / pier.height) for d, f in histories)
    assert measured and predicted and lost and losing
    ultimate = math.nan if lost.censored else lost.ultimate
    return {
        "id": specimen.id,
        "name": specimen.text["name"],
        "converged": curve.converged,
        "strength": measured.peak / predicted.peak,
        "stiffness": measured.stiffness / predicted.stiffness,
        "energy": _energy(*histories[0]) / _energy(*histories[1]) if curve.converged else math.nan,
        "test_lost": not lost.censored,
        "model_lost": not losing.censored,
        "drift": math.nan if losing.censored else ultimate / losing.ultimate,
        "buckling_drift": ultimate / pier.height / buckling_drift(pier, pier.axial_load, pier.height),
    }


def run_tests(specimens: list[Specimen], **changes: Any) -> tuple[pd.DataFrame, list[Pushover]]:
    with local_pool(None) as pool:
        futures = [
            pool.submit(
                push,
                pier_of(each).model_copy(update=changes),
                {},
                turning_points(each.displacement, NOISE * np.abs(each.displacement).max()),
                False,
            )
            for each in specimens
        ]
        curves = [future.result().value for future in futures]
    return pd.DataFrame(map(compared, specimens, curves)), curves


def summary(table: pd.DataFrame) -> str:
    own = table[list(RATIOS)]
    statistics = pd.DataFrame({"tests": own.count(), "median": own.median(), "CoV": own.std() / own.mean()})
    counts = table[["converged", "test_lost", "model_lost"]].sum().to_dict()
    return f"{statistics.round(3).to_string()}\n{counts}, of {len(table)}"


def loops_figure(table: pd.DataFrame, specimens: list[Specimen], curves: list[Pushover]) -> Figure:
    """Three tests from the middle of the ranking by error, above the three worst."""
    order = np.argsort(np.linalg.norm(np.log(table[["strength", "stiffness", "energy"]].fillna(1)), axis=1))
    figure, middle = new_figure(4.6), len(order) // 2
    for place, index in enumerate([*order[max(middle - 1, 0) :][:3], *order[-3:]]):
        ax, test, curve = figure.add_subplot(2, 3, place + 1), specimens[index], curves[index]
        for own, colour, label in ((test, INK, "Test"), (curve, COLOURS[3], "Model")):
            ax.plot(100 * own.displacement / test.length, own.force / 1e3, color=colour, linewidth=0.5, label=label)
        ax.set_title(f"{'Typical' if place < 3 else 'Worst'}: PEER {test.id}\n{test.text['name'][:30]}", fontsize=8)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel("Drift (%)", fontsize=9)
    figure.supylabel("Force (kN)", fontsize=9)
    return figure


def shear_warnings(specimens: list[Specimen]) -> pd.DataFrame:
    """How many tests of each mode of failure get the warning."""
    rows = []
    for each in specimens:
        if {"spiral_diameter", "cover"} <= each.properties.keys() and each.properties["spiral_diameter"]:
            given = {key: value for key, value in each.properties.items() if key in Pier.model_fields}
            pier = Pier.model_construct(**given | {"bar_count": round(given["bar_count"])})  # type: ignore[arg-type]
            warned = shear_warning(pier, pier.axial_load, each.properties["shear_span"], "")
            rows.append((each.text["failure_mode"], bool(warned)))
    return pd.DataFrame(rows, columns=["failure", "warned"]).groupby("failure")["warned"].agg(["sum", "count"])


def main(folder: str, out: str = "runs/validation") -> None:
    every = read_specimens(Path(folder))
    specimens = flexural_cantilevers(every)
    table, curves = run_tests(specimens)
    print(summary(table), shear_warnings(every), sep="\n")
    write_tables(Path(out), {"pier": table})
    with paper_style():
        Gallery(Path(out)).add(loops_figure(table, specimens, curves), "pier_loops", "")


if __name__ == "__main__":
    sys.exit(__doc__) if len(sys.argv) not in (2, 3) else main(*sys.argv[1:])
