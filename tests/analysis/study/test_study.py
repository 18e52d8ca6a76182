import pytest

from fragilis.analysis import Analysis, Study, load_study
from fragilis.analysis.study.cyclic_loading import read_protocol
from fragilis.analysis.study.loading import parse_setting
from fragilis.models import LimitState, Pier
from fragilis.motions import InputError


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "my pier.toml"
    path.write_text('[model]\ntype = "pier"\n')
    return path


def test_defaults(file):
    study = load_study(file)
    assert (study.name, study.analysis.method, study.collapse) == ("my pier", "ida", {"drift": 0.1})
    assert [limit.name for limit in study.limits()] == ["slight", "moderate", "extensive", "complete"]


def test_own_limits_replace_the_default_preset_and_follow_stated_ones(file):
    own = {"limit_states.repair": {"edp": "drift", "limit": 0.02}}
    assert [(limit.preset, limit.name) for limit in load_study(file, own).limits()] == [("", "repair")]
    both = load_study(file, {**own, "limit_states.presets": ["hazus-seismic"]}).limits()
    assert [state.limit for state in both] == [0.01, 0.025, 0.05, 0.075, 0.02]


def test_a_study_from_objects_equals_one_from_a_file(file):
    loaded = load_study(
        file, {"model.height": 7, "analysis.levels": [0.1], "limit_states.a": {"edp": "drift", "limit": 0.1}}
    )
    made = Study(
        name="my pier",
        model=Pier(height=7.0),
        analysis=Analysis(levels=[0.1]),
        limit_states={"a": LimitState(edp="drift", limit=0.1)},
    )
    assert made.model_dump() == loaded.model_dump()
    assert made.analysis.method == "stripes"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("model.heigth", 6, "model.heigth: unknown key. Did you mean 'height'"),
        ("analisys.im", "pga", "analisys: unknown key. Did you mean 'analysis'"),
        ("model.height", -6, "model.height: -6 is not allowed. Give a value that is greater than 0"),
        ("model.height", "tall", "model.height: 'tall' is not allowed"),
        ("model.height", float("nan"), "model.height: nan is not allowed"),
        ("model.bar_count", 200, "model.bar_count: 200 bars of 0.032 m do not fit"),
        ("model.bar_yield", 420, "model.bar_yield: .* write 420e6"),
        ("model.type", "peir", "model.type: unknown model 'peir'. Did you mean 'pier'"),
        ("analysis.method", "stripe", "analysis.method: 'stripe' is not known. Did you mean 'stripes'"),
        ("analysis.method", "stripes", "analysis.levels: the method stripes needs intensities"),
        ("analysis.levels", [0.1, 0], "analysis.levels: 0 is not allowed"),
        ("analysis.im", "spa", "analysis.im: 'spa' is not an intensity measure"),
        ("analysis.solver.test", ["FixedNumIter", 3], "analysis.solver.test: this test accepts steps"),
        ("limit_states.presets", ["hazus"], "limit_states.presets: unknown preset"),
        ("limit_states.preset", ["hazus-seismic"], "Did you mean 'presets'"),
        ("limit_states.repair", {"edp": "drift"}, "limit_states.repair.limit: missing"),
        ("limit_states.repair", 0.02, "limit_states.repair: A limit state is written as"),
        ("motions.units", "feet", "motions.units: unknown units"),
        ("motions.records", "C:\new", "motions.records: a backslash"),
        ("motions", 3, "motions: must be a table"),
    ],
)
def test_errors_name_the_file_the_key_and_the_remedy(file, key, value, message):
    with pytest.raises(InputError, match=f"^my pier.toml: .*{message}"):
        load_study(file, {key: value})


def test_bad_toml_names_the_line(file):
    file.write_text('[motions]\nrecords = "C:\\Users\\me"\n')
    with pytest.raises(InputError, match=r"line 2.*Windows path"):
        load_study(file)


def test_settings_are_toml_or_else_text():
    assert parse_setting("analysis.levels=[0.1, 2]") == ("analysis.levels", [0.1, 2])
    assert parse_setting("analysis.im=sa(T1)") == ("analysis.im", "sa(T1)")
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_setting("model.height")


@pytest.mark.parametrize(
    ("text", "as_drift"),
    [
        ("# a cycle\n0.01\n-0.02\n", False),
        ("displacement_mm,force_kN\n10,1\n-20,-2\n", False),
        ("Drift (%)\n1\n-2\n", True),
        ("drift\n0,01\n-0,02\n", True),
    ],
)
def test_protocols(tmp_path, text, as_drift):
    (tmp_path / "protocol.csv").write_text(text)
    assert read_protocol(tmp_path / "protocol.csv") == ([0.01, -0.02], as_drift)


def test_a_key_that_is_set_is_no_longer_swept(file):
    file.write_text('[model]\ntype = "pier"\n[sweep]\n"model.height" = [5, 6]\n"model.cover" = [0.04]')
    study = load_study(file, {"model.height": 9})
    assert (study.model.height, study.sweep) == (9, {"model.cover": [0.04]})
