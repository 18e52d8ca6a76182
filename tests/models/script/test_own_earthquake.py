"""A script with an earthquake of its own is taken as it stands at that earthquake's first step."""

import pytest
from helpers import command, shake
from scripted import DAMPING, SHORT, TOWER, bound, contents, peak, spectral_displacement, surveyed, written

from fragilis.analysis.probes.survey import survey
from fragilis.models import ModelError, opensees
from fragilis.models.assembler import Assembler

RIGHT = pytest.approx(spectral_displacement(), rel=0.005)
PATTERN = """
ops.timeSeries("Path", 1, "-dt", 0.01, "-values", *[5.0, -5.0] * 20)
ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
"""
STEPS = 'ops.analysis("Transient")\nops.analyze(30, 0.01)\n'
SPOIL = "ops.mass(2, 1.0, 0.0, 0.0); open(__file__ + '.after', 'w'); os._exit(3)"


@pytest.mark.parametrize(
    "text",
    [
        PATTERN + DAMPING + STEPS + SPOIL,
        DAMPING + PATTERN,
        PATTERN + DAMPING + f"try:\n    ops.analyze(1, 0.01)\nexcept:\n    {SPOIL}\n",
        PATTERN + DAMPING + f"try:\n    ops.analyze(1, 0.01)\nfinally:\n    {SPOIL}\n",
        PATTERN
        + DAMPING
        + "def step():\n    try:\n        return ops.analyze(1, 0.01)\n    except BaseException:\n        return -1\n"
        + f"while True:\n    try:\n        step()\n    except:\n        pass\n{SPOIL}",
        'ops.timeSeries("Path", 1, "-dt", 0.01, "-filePath", "gone.txt")\n'
        + 'ops.pattern("UniformExcitation", 1, 1, "-accel", 1)\n'
        + 'ops.recorder("Node", "-file", "a.out", "-timeSeries", 1, "-node", 2, "-dof", 1, "accel")\n'
        + DAMPING
        + STEPS,
        PATTERN.replace('"UniformExcitation", 1, 1, "-accel", 1)', '"Plain", 1, 1); ops.load(2, -1e3, 0.0, 0.0)')
        + DAMPING
        + STEPS,
    ],
    ids=["damping after", "never run", "except", "finally", "retried for ever", "no record", "as nodal loads"],
)
def test_what_follows_the_first_step_never_runs(tmp_path, text):
    assert peak(written(tmp_path, "model.py", "import os" + TOWER + text)) == RIGHT
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


def test_a_loop_over_models_and_records_gives_the_first(tmp_path):
    once = TOWER.replace("1000.0", "mass") + PATTERN + DAMPING + STEPS
    loop = f"for mass in (1000.0, 50.0):\n    exec({once!r})\n"
    assert peak(written(tmp_path, "loop.py", loop)) == RIGHT
    function = "def build(mass):\n" + "".join(f"    {line}\n" for line in once.splitlines()) + "build(50.0)\n"
    assert peak(written(tmp_path, "function.py", function) + ":build", parameters={"mass": 1000.0}) == RIGHT


@pytest.mark.parametrize(
    "sharing",
    [
        "joblib.Parallel(2, backend='loky')(joblib.delayed(shake)(mass) for mass in masses)",
        "with multiprocessing.Pool(2) as pool: pool.map(shake, masses)",
        "[multiprocessing.get_context('spawn').Pool().apply_async(shake, (mass,)) for mass in masses]",
        "list(concurrent.futures.ProcessPoolExecutor().map(shake, masses))",
        "for mass in masses: multiprocessing.Process(target=shake, args=(mass,)).start()",
    ],
)
def test_a_loop_that_is_shared_among_processes_gives_the_first(tmp_path, sharing):
    once = TOWER.replace("1000.0", "mass") + PATTERN + DAMPING + STEPS
    text = f"import concurrent.futures, joblib, multiprocessing\ndef shake(mass): exec({once!r})\n"
    assert peak(written(tmp_path, "loop.py", f"{text}masses = [1000.0, 50.0]\n{sharing}")) == RIGHT


def test_its_integrator_and_handler_stand_but_not_its_test_or_algorithm(tmp_path):
    settings = """
ops.constraints("Penalty", 1e14, 1e14); ops.integrator("Newmark", 0.6, 0.3025)
ops.test("NormDispIncr", 1e3, 1); ops.algorithm("Linear")
"""
    _, shaking = shake(bound(written(tmp_path, "model.py", TOWER + PATTERN + settings + STEPS)), SHORT)
    assert shaking.structure.solver["integrator"] == ("Newmark", 0.6, 0.3025)
    assert shaking.structure.solver["constraints"] == ("Penalty", 1e14, 1e14)
    assert shaking.ladder.test[1] < 1e-5
    assert shaking.ladder.algorithm == ("Newton",)


def test_an_explicit_integrator_is_replaced_and_told(tmp_path):
    script = written(tmp_path, "model.py", TOWER + PATTERN + DAMPING + 'ops.integrator("CentralDifference")\n' + STEPS)
    assert peak(script) == RIGHT
    found = surveyed(script)
    assert "CentralDifference" in found.warnings[0]
    assert "model.py, line 17" in found.notes[0]


def test_self_weight_by_a_steady_excitation_is_gravity(tmp_path):
    weight = """
ops.mass(2, 1000.0, 1000.0, 0.0)
ops.timeSeries("Constant", 9, "-factor", 9.81); ops.pattern("UniformExcitation", 9, 2, "-accel", 9)
ops.integrator("LoadControl", 1.0); ops.analysis("Static"); ops.analyze(1); ops.wipeAnalysis()
"""
    with bound(written(tmp_path, "model.py", TOWER + weight + PATTERN + STEPS)).built():
        assert opensees().nodeDisp(2, 2) == pytest.approx(-9810.0 * 5.0 / 3.357e9)


def test_gravity_that_an_earlier_analysis_doubles_is_told(tmp_path):
    twice = """
ops.integrator("LoadControl", 1.0); ops.analysis("Static"); ops.analyze(1)
ops.timeSeries("Linear", 9); ops.pattern("Plain", 9, 9); ops.load(2, 0.0, -9810.0, 0.0); ops.analyze(1)
"""
    assert "pattern 9 stands at 2 times" in surveyed(written(tmp_path, "model.py", TOWER + twice)).warnings[0]


@pytest.mark.parametrize(
    "reading",
    [
        'values = np.loadtxt("records/north.txt")',
        'values = np.loadtxt("C:\\\\records\\\\north.dat")[:, 1]',
        'values = np.loadtxt("north.csv", delimiter=",", skiprows=1)[:, 1]',
        'values = [float(word) for line in open("north.AT2").readlines()[4:] for word in line.split()]',
        'values = np.loadtxt(os.path.join("D:\\\\records", os.listdir("D:\\\\records")[0]))',
        'values = np.loadtxt(sorted(glob.glob("records/*.acc"))[0])',
    ],
)
def test_a_record_that_the_script_reads_itself_may_be_missing(tmp_path, reading):
    text = f"import glob, os\nimport numpy as np{TOWER}{reading}\n" + PATTERN.replace("[5.0, -5.0] * 20", "values")
    script = written(tmp_path, "model.py", text + DAMPING + STEPS)
    assert peak(script) == RIGHT
    assert "own record is missing" in surveyed(script).warnings[0]
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


@pytest.mark.parametrize(
    "reading",
    [
        'ops.mass(2, 1e5 * abs(float(open("masses.txt").readline())), 0.0, 0.0)',
        'for line in open("masses.txt"):\n    if line.startswith("mass"): exec(line)',
    ],
)
def test_a_missing_file_of_the_model_is_never_made_up(tmp_path, reading):
    with pytest.raises(FileNotFoundError, match=r"masses\.txt"):
        bound(written(tmp_path, "model.py", TOWER + reading + PATTERN + STEPS))


def test_a_script_may_pick_its_record_from_a_folder(tmp_path):
    for name in "abc":
        written(tmp_path, f"records/{name}.txt", "0.1\n-0.1\n")
    choice = 'import os\nvalues = map(float, open("records/" + sorted(os.listdir("records"))[2]))\n'
    text = TOWER + choice + PATTERN.replace("[5.0, -5.0] * 20", "values") + DAMPING + STEPS
    assert peak(written(tmp_path, "model.py", text)) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        'try:\n    ops.pattern("MultipleSupport", 1)\nexcept Exception:\n    pass\n',
        PATTERN.replace('"UniformExcitation", 1, 1, "-accel", 1)', '"Plain", 1, 1); ops.sp(1, 1, 1.0)'),
    ],
)
def test_multi_support_excitation_is_refused(tmp_path, text):
    with pytest.raises(ModelError, match="multi-support excitation"):
        bound(written(tmp_path, "model.py", TOWER + text + STEPS))


@pytest.mark.parametrize(
    "draw",
    [
        "random.random()",
        "np.random.rand()",
        "np.random.default_rng().random()",
        "random.Random().random()",
        "np.random.seed() or np.random.rand()",
        "__import__('scipy.stats').stats.uniform.rvs()",
    ],
)
def test_random_numbers_come_from_the_studys_seed(tmp_path, draw):
    text = "import random\nimport numpy as np" + TOWER + f"ops.mass(2, 500.0 + 1000 * float({draw}), 0.0, 0.0)"
    edps = {"top": {"kind": "function", "function": written(tmp_path, "read.py", "top = lambda: 1.0") + ":top"}}
    model = bound(written(tmp_path, "model.py", text), edps)  # with a function, every build runs the script
    first, again, other = (survey(model, {}, seed) for seed in (0, 0, 1))
    assert first.dynamics == again.dynamics != other.dynamics
    assert (first.corrections.seed, other.corrections.seed) == (0, 1)
    assert first.warnings == [first.warnings[0]]
    assert "analysis.seed" in first.warnings[0]


def test_a_script_that_seeds_itself_owes_nothing_to_the_study(tmp_path):
    text = TOWER + "import random\nrandom.seed(4)\nops.mass(2, 500.0 + 1000 * random.random(), 0.0, 0.0)"
    assert survey(bound(written(tmp_path, "model.py", text)), {}, 7).corrections.seed is None


def test_later_builds_give_the_commands_again_without_the_script(tmp_path, capsys):
    model = bound(written(tmp_path, "model.py", TOWER + "print('built', 17)" + PATTERN + DAMPING + STEPS), damping=None)
    capsys.readouterr()
    for system in (None, None, ("UmfPack",)):
        with model.built(Assembler(system=system)):
            assert opensees().getNodeTags() == [1, 2]
    assert capsys.readouterr().out.count("built 17") == 1


def test_a_parameter_that_the_script_undoes_is_told(tmp_path):
    written(tmp_path, "sizes.py", "mass = 1000.0")
    rest = TOWER.replace("1000.0", "mass") + PATTERN + STEPS
    with pytest.raises(ModelError, match="imports that name"):
        bound(written(tmp_path, "a.py", "from sizes import *" + rest), parameters={"mass": 5.0})
    twice = written(tmp_path, "b.py", "mass = 1e3\nmass = 1e3" + rest)
    assert "sets mass again" in surveyed(twice, parameters={"mass": 5.0}).warnings[0]


@pytest.mark.parametrize("place", ["os.path.dirname(os.path.dirname(os.path.abspath(__file__)))", "{root!r}"])
def test_results_that_the_script_clears_away_elsewhere_are_kept(tmp_path, place):
    written(tmp_path, "results/old.txt", "last week's results")
    clearing = f"""
import os, shutil, sqlite3
out = os.path.join({place.format(root=str(tmp_path))}, "results")
os.remove(out + "/old.txt"); shutil.rmtree(out); os.makedirs(out)
with open(out + "/old.txt", "w") as file: file.write("begun")
assert open(out + "/old.txt").read() == "begun"
sqlite3.connect("peaks.db").execute("create table peaks (a)")
ops.database("File", "saved"); ops.save(1)
"""
    script = written(tmp_path, "model/model.py", TOWER + clearing + PATTERN + DAMPING + STEPS)
    before = contents(tmp_path)
    assert peak(script) == RIGHT
    assert contents(tmp_path) == before


def test_slow_work_is_not_taken_for_an_endless_loop(tmp_path):
    slow = "import time\nend = time.time() + 1.2\nany(time.time() > end for _ in range(10**12))"
    assert bound(written(tmp_path, "model.py", slow + TOWER), idle_limit=0.1).sources.files


def test_a_model_left_in_motion_is_not_taken_to_be_misloaded(tmp_path):
    forced = 'ops.timeSeries("Trig", 1, 0.0, 9.0, 0.5); ops.pattern("Plain", 1, 1); ops.load(2, 1e4, 0.0, 0.0)\n'
    assert not surveyed(written(tmp_path, "model.py", TOWER + forced + STEPS)).corrections.nodal_loads


ENDLESS = {
    "gravity.py": TOWER + "ops.analysis('Static')\nwhile ops.getTime() != 0.5:\n    ops.analyze(1)\n",
    "loop.py": "open('kept.txt', 'w').write('lost')\nwhile True:\n    try:\n        pass\n    except:\n        pass\n",
    "sleep.py": "import time\nopen('kept.txt', 'w').write('lost')\ntime.sleep(1e6)\n",
    "loop.tcl": "puts [open kept.txt w] lost\nwhile 1 {\n    catch {while 1 {}}\n}\n",
}


@pytest.mark.parametrize("name", ENDLESS)
def test_a_script_that_never_ends_is_stopped_at_its_line(tmp_path, name):
    written(tmp_path, "kept.txt", "last week's results")
    script, before = written(tmp_path, name, ENDLESS[name]), contents(tmp_path)
    with pytest.raises(ModelError, match="seems never to end"):
        bound(script, idle_limit=0.3)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "ending", ["os._exit(9)", "import signal; signal.signal(signal.SIGALRM, signal.SIG_IGN); time.sleep(1e6)"]
)
def test_the_folder_is_put_back_even_if_the_script_is_killed(tmp_path, ending):
    text = "import os, time\nopen('kept.txt', 'w').close(); os.makedirs('out/a'); os.rename('old', 'new')\n"
    written(tmp_path, "model.py", text + ending)
    written(tmp_path, "kept.txt", "last week's results")
    written(tmp_path, "old/also.txt", "these too")
    written(tmp_path, "study.toml", '[model]\nscript = "model.py"\n[analysis]\ntimeout = 0.1\n')
    before = contents(tmp_path)
    command("modes", "study.toml", cwd=tmp_path, code=1)
    assert contents(tmp_path) == before
