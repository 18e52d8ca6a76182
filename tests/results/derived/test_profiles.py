"""Each storey's drift and each floor's acceleration, and pelicun's sample of them."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, quakes
from scripted import bound, quietly, study_of, written

from fragilis.analysis.probes.survey import survey
from fragilis.models import Containment, PipeRack, Piping
from fragilis.models.demands import Floors
from fragilis.results.derived.profiles import collapse_places

# Three storeys of 3 m, the second of them weak. Node 20 is a second one on floor 2.
BUILDING = """
import openseespy.opensees as ops
rise = 3.0
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.node(10, 0.0, 0.0)
ops.fix(10, 1, 1)
for floor, (node, below) in enumerate([(3, 10), (2, 3), (1, 2)], 1):
    ops.node(node, 0.0, rise * floor)
    ops.fix(node, 0, 1)
    ops.mass(node, 1.0, 0.0)
    ops.uniaxialMaterial("Steel01", floor, 5.0 if floor == 2 else 30.0, 800.0, 0.005)
    ops.element("zeroLength", floor, below, node, "-mat", floor, "-dir", 1)
ops.node(20, 5.0, 2 * rise)
ops.fix(20, 0, 1)
ops.equalDOF(2, 20, 1)
"""
EDPS = {
    "drift": {"kind": "drift", "nodes": [10, 3, 2, 1], "height": 3.0},
    "floors": {"kind": "acceleration", "node": [1, 3, 20, 2]},
    "left": {"kind": "residual_drift", "nodes": [10, 3, 2, 1], "height": 3.0},
    "second": {"kind": "drift", "nodes": [3, 2], "height": 3.0},
    "first_floor": {"kind": "acceleration", "node": 3},
    "overall": {"kind": "drift", "nodes": [10, 1], "height": 9.0},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profiles")
    analysis = {"levels": [0.2, 0.3, 3.0], "collapse": {"drift": 0.02}}
    study = study_of(written(folder, "building.py", BUILDING), EDPS, quakes(6, seconds=3.0), analysis, limit=0.004)
    return quietly(study, folder / "out", 1)


def test_a_profile_has_each_places_own_peak_from_the_lowest_up(results):
    runs = results.runs.set_index("run")
    profiles = results.profiles.pivot(index="run", columns=["edp", "place"], values="value").loc[runs.index]
    assert list(profiles.columns) == [(edp, place) for edp in ("drift", "floors", "left") for place in (1, 2, 3)]
    for edp in ("drift", "floors", "left"):
        np.testing.assert_allclose(profiles[edp].max(axis=1), runs[edp])
    np.testing.assert_allclose(profiles["drift", 2], runs["second"])
    np.testing.assert_allclose(profiles["floors", 1], runs["first_floor"])


def test_collapses_form_in_the_weak_storey(results):
    assert collapse_places(results._fitted.evidence[0]) == ("drift", {2: 6})
    results.report()
    assert {"profiles.png", "collapse_places.png"} <= {path.name for path in (results.folder / "figures").iterdir()}


def test_floors_at_one_point_go_by_the_order_of_the_drifts_nodes(tmp_path):
    edps = {name: EDPS[name] for name in ("second", "drift", "overall")} | {
        "a": {"kind": "acceleration", "node": [1, 10]}
    }
    model = bound(written(tmp_path, "building.py", BUILDING), edps, parameters={"rise": 0.0})
    floors = {name: demand.floors for name, demand in survey(model, {}).demands.items()}
    assert floors == {
        "second": Floors((2,), "drift"),
        "drift": Floors((1, 2, 3), "drift"),
        "overall": Floors((1,)),
        "a": Floors((3, 0), "acceleration"),
    }


@pytest.mark.parametrize(
    ("model", "edps"),
    [
        (PipeRack(bays=2), ["storey_drift"]),
        (Containment(), ["drift", "floor_acceleration"]),
        (Piping(), ["drift", "floor_acceleration"]),
    ],
    ids=["rack", "containment", "piping"],
)
def test_built_in_models_span_their_storeys(model, edps):
    demands = survey(model, {}).demands
    assert all(len(set(demands[edp].floors.numbers)) > 1 and demands[edp].floors.quantity for edp in edps)


def test_the_demand_sample(results):
    done = command("export", results.folder, "--to", "pelicun-demands")
    assert "Left out 6 of 18 runs, which collapsed" in done.stderr and "several intensities" in done.stderr
    table = pd.read_csv(results.export("pelicun-demands", im=0.3).paths[0], index_col=0)
    names = [f"1-{kind}-{floor}-1" for kind in ("PFA", "PID", "RID") for floor in range(kind != "PFA", 4)]
    assert table.loc["Units"].to_dict() == {name: "g" if "PFA" in name else "rad" for name in names}
    values, runs = table.drop("Units").astype(float), results.runs.query("im == 0.3")
    np.testing.assert_allclose(values[["1-PID-2-1", "1-PFA-1-1", "1-PFA-0-1"]], runs[["second", "first_floor", "im"]])
    assert (
        "The levels are 0.2, 0.3, 3"
        in command("export", results.folder, "--to", "pelicun-demands", "--im", 1, code=2).stderr
    )


@pytest.mark.neighbours
def test_pelicun_itself_reads_the_demands_and_computes_a_loss(results):
    from pelicun import assessment

    runs, size = results.runs.query("im == 0.3"), 20_000
    own = assessment.Assessment({"PrintLog": False, "Seed": 1})
    own.stories = 3
    own.demand.load_sample(str(results.export("pelicun-demands", im=0.3).paths[0]))
    np.testing.assert_allclose(own.demand.sample["PFA", "1", "1"], 9.80665 * runs["first_floor"])
    np.testing.assert_allclose(own.demand.sample["PID", "2", "1"], runs["second"])
    own.demand.calibrate_model({"ALL": {"DistributionFamily": "lognormal"}})
    own.demand.generate_sample({"SampleSize": size})

    # A wall in storey 2 and a cabinet on floor 1, each damaged at its demand's median and costing 100.
    medians = [np.exp(np.log(runs[edp]).mean()) for edp in ("second", "first_floor")]
    names = ["wall", "cabinet"]
    placed = {"Units": "ea", "Location": ["2", "1"], "Direction": "1", "Theta_0": "1"}
    own.asset.load_cmp_model({"marginals": pd.DataFrame(placed, index=names)})
    own.asset.generate_cmp_sample(size)
    fragility = {
        "Demand-Type": ["Peak Interstory Drift Ratio", "Peak Floor Acceleration"],
        "Demand-Unit": ["unitless", "g"],
        "Demand-Offset": [0, 1],
        "Demand-Directional": 1,
        "Incomplete": 0,
        "LS1-Family": "lognormal",
        "LS1-Theta_0": medians,
        "LS1-Theta_1": 0.3,
    }
    costs = {"DV-Unit": "USD_2011", "Quantity-Unit": "1 EA", "DS1-Theta_0": 100.0}
    pd.DataFrame(fragility, index=names).to_csv(results.folder / "damage_model.csv")
    pd.DataFrame(costs, index=[f"{name}-Cost" for name in names]).to_csv(results.folder / "cost_model.csv")
    own.damage.load_model_parameters([str(results.folder / "damage_model.csv")], set(names))
    own.damage.calculate()
    own.loss.decision_variables = ("Cost",)
    own.loss.add_loss_map(loss_map_policy="fill")
    own.loss.load_model_parameters([str(results.folder / "cost_model.csv")])
    own.loss.calculate()
    total, _ = own.loss.aggregate_losses(future=True)
    assert total["repair_cost"].mean() == pytest.approx(100.0, rel=0.02)
