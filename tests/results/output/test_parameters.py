"""Parameters in a report: their values, their units, and the labels of a sweep."""

import json
import math

import pytest
from scripted import bound, oscillator

from fragilis.models import Pier
from fragilis.models.description import description_of
from fragilis.models.registry import MODELS
from fragilis.results.curves.fits.curve import Curve
from fragilis.results.curves.fragility import Fragility
from fragilis.results.output.report.parameters import parameter_tables, parameters_of
from fragilis.results.output.report.plots.sweep import sweep_figures
from fragilis.results.store.plan import Case, Intensity
from fragilis.results.store.runs import Limit

STICK = [{"height": height, "mass": 4e6, "area": 200.0, "inertia": 5e4} for height in (20.0, 40.0)]
LOOPED = {"diameter": 0.2, "thickness": 0.01, "loops": [{"span": 2, "width": 1.5, "height": 1.2}]}
VARIANTS = [
    *((name, {}) for name in MODELS),
    ("pier", {"shape": "rectangular"}),
    ("containment", {"stick": STICK, "sway_stiffness": 1e11, "rocking_stiffness": 1e14}),
    ("pipe_rack", {"pipes": {"a.b": LOOPED}}),
    ("piping", {"yield_drift": 0.01}),
]
UNITS = {
    "": """bar_count bar_ratio bars_along_depth bars_along_width bays brace_every columns convective_damping damping
        divisions edge elements fibres floor hardening integration_points level levels anchor pinching poisson_ratio
        refinement rings rows sectors span storeys tendon_ratio tension_coefficient tie_legs ultimate_drift
        ultimate_factor yield_drift""",
    "m": """bar_diameter bay_spacing bend_radius braces course_heights cover cylinder_height defect_depth defect_length
        depth diameter dome_thickness equipment_distance fill_height gap hanger_diameter hanger_length hanger_spacing
        hangers height hinge_length inner_radius key_gap length outer_diameter position radius roof_thickness spacing
        spans spiral_diameter spiral_pitch storey_height support_spacing thickness tie_diameter tie_spacing toughness
        wall_thickness width""",
    "Pa": """bar_ultimate bar_yield bulk_modulus concrete_modulus concrete_strength deck_modulus elastic_modulus
        hoop_compression meridional_compression pressure spiral_yield steel_modulus tendon_yield tie_yield
        ultimate_strength yield_strength""",
    "N": "axial_load backfill_strength bearing_strength key_strength ultimate_shear yield_shear",
    "N/m": "backfill_stiffness bearing_stiffness brace_stiffness key_stiffness spring_stiffness sway_stiffness",
    "kg": "base_mass end_mass floor_mass mass roof_mass",
    "kg/m³": "contents_density density liquid_density",
    "m²": "area deck_area ring_area shear_area",
    "m⁴": "deck_inertia deck_lateral_inertia deck_torsion inertia",
    "kg·m²": "base_rotary_inertia rotary_inertia",
    "N·m": "leak_moment yield_moment",
    "rad": "leak_rotation yield_rotation",
    "N·m/rad": "rocking_stiffness",
    "kg/m": "deck_mass",
    "kg a bay": "extra_mass",
    "s": "period",
    "degrees": "angle",
    "diameters": "element_length",
}


def stored(model):
    return json.loads(json.dumps(description_of(model)))


def shown(model):
    return {parameter.key: parameter.with_unit for parameter in parameters_of(stored(model))}


@pytest.mark.parametrize(("name", "given"), VARIANTS)
def test_every_parameter_has_its_value_and_its_unit(name, given):
    units = {field: unit for unit, fields in UNITS.items() for field in fields.split()}
    model = MODELS[name](**given)
    parameters = parameters_of(stored(model))
    numeric = [parameter for parameter in parameters if parameter.value.lstrip("-")[0].isdigit()]
    assert len(numeric) > 10
    assert {each.key: each.unit for each in numeric} == {each.key: units[each.key.split(".")[-1]] for each in numeric}
    unset = {parameter.key.split(".")[-1] for parameter in parameters if parameter.value == "none"}
    assert unset <= {"vertical_direction", "braces", "loops"}


def test_a_piers_derived_values():
    values = shown(Pier(axial_load=980665.0, concrete_strength=25e6, bar_yield=400e6, height=10.0))
    derived = {"mass": "100e3 kg", "concrete_modulus": "23.5e9 Pa", "bar_ultimate": "560e6 Pa", "hinge_length": "0.8 m"}
    assert derived.items() <= values.items() and "tie_legs" not in values
    assert shown(Pier(mass=5e4))["mass"] == "50000 kg"
    assert "mass" in stored(Pier())["implied"] and "mass" not in stored(Pier(mass=5e4))["implied"]


def test_members_stand_side_by_side_with_all_their_values():
    own, (bents,) = parameter_tables(stored(MODELS["bridge"]()))
    assert not [parameter for parameter in own if parameter.key.startswith("bents")]
    assert [cell.with_unit for cell in bents.rows["height"].values()] == ["7 m", "4.5 m", "5.2 m", "5.2 m", "5 m"]
    assert list(bents.rows["thickness"]) == ["bent9"] and bents.rows["sway_stiffness"]["bent5"].with_unit == "fixed"
    _, (pipes,) = parameter_tables(stored(MODELS["pipe_rack"](pipes={"a.b": LOOPED})))
    cells = {name: row["a.b"].with_unit for name, row in pipes.rows.items()}
    assert {"level": "3", "position": "1.5 m", "bend_radius": "0.3 m", "loops.height": "1.2 m"}.items() <= cells.items()
    assert shown(MODELS["piping"]())["mains.0.hangers"] == "4, 8, 12 m"


def test_a_scripts_settings_and_its_functions_own_defaults(tmp_path):
    values = shown(bound(oscillator(tmp_path), parameters={"period": 0.7}, g=386.09, damping=None))
    assert values == {
        "script": "model.py:build",
        "g": "386.09 in/s²",
        "direction": "1",
        "vertical_direction": "none",
        "damping": "the script's own",
        "parameters.period": "0.7",
        "parameters.strength": "1e9",
        "parameters.mass": "1",
    }


def test_an_earlier_releases_plan_has_units_and_owns_up_to_what_it_lacks():
    rows = [["height", 6.0, "From the base to the centre of mass, m."], ["mass", None, "At the top, kg."]]
    assert [parameter.with_unit for parameter in parameters_of({"parameters": rows})] == ["6 m", "not stored"]


SWEPT = {"model.height": "m", "model.axial_load": "N", "model.p_delta": ""}


def swept(*combinations, high=2.0):
    cases = [dict(zip(SWEPT, values, strict=False)) for values in combinations]
    return [
        Fragility(
            Case(str(values), "ida", Intensity("pga", "PGA", "g", []), [], {}, {}, parameters=values),
            Limit("repair", "drift", 0.02),
            Curve(values["model.height"] / values["model.axial_load"] * 1e5, 0.4, 0.1, high),
        )
        for values in cases
    ]


def test_each_line_of_a_sweep_is_named_by_the_other_parameters():
    combinations = [(height, load, on) for height in (5.0, 8.0) for load in (1e6, 2.5e6) for on in (True, False)]
    (figure,) = sweep_figures(swept(*combinations), "model.height", SWEPT)
    (legend,), medians = figure.legends, figure.axes[0]
    colours = {
        text.get_text(): line.get_color() for text, line in zip(legend.texts, legend.legend_handles, strict=True)
    }
    assert len(set(colours.values())) == 4 and medians.get_xlabel() == "height (m)"
    line = next(line for line in medians.lines if line.get_color() == colours["axial_load = 2.5e6 N\np_delta = false"])
    assert line.get_xydata().ravel() == pytest.approx([5, 0.2, 8, 0.32])


def test_an_open_end_is_drawn_to_the_edge_with_an_arrowhead():
    (figure,) = sweep_figures(swept((5.0, 1e6), (8.0, 1e6), high=math.nan), "model.height", SWEPT)
    medians = figure.axes[0]
    top = medians.get_ylim()[1]
    assert [line.get_xydata().tolist() for line in medians.lines if line.get_marker() == "^"] == [
        [[5, top]],
        [[8, top]],
    ]
    assert top < 1
