"""Scripts and notebooks that were written on another machine."""

import json

import pytest
from helpers import ON_WINDOWS
from scripted import DAMPING, TOWER, bound, contents, peak, spectral_displacement, surveyed, written

from fragilis.models import ModelError

RIGHT = pytest.approx(spectral_displacement(), rel=0.005)
WITH_MASS = TOWER.replace("1000.0", "mass") + DAMPING


@pytest.mark.parametrize(
    ("reading", "told"),
    [
        (r"os.chdir('C:\\Models\\tower'); mass = float(open('data/mass.txt').read())", "ran in its own"),
        (r"os.chdir('/Users/someone/tower/data'); mass = float(open('mass.txt').read())", "beside it"),
        (r"mass = float(open('data\\mass.txt').read())", "backslashes"),
        (r"mass = float(np.loadtxt('Data/MASS.TXT'))", "letter case"),
        (r"mass = float(Path(r'D:\work\data\mass.txt').read_text())", "beside it"),
        (r"mass = float(pandas.read_csv('/content/drive/data/mass.txt', header=None)[0][0])", "beside it"),
        (r"mass = 1e3 if os.path.exists('data\\mass.txt') and open('data\\mass.txt') else 1.0", "backslashes"),
        (r"mass = float(open(glob.glob('data\\*.txt')[0]).read())", None),
        (r"sys.path.append('C:\\Models\\tower\\data'); from sizes import mass", "beside it"),
        (r"sys.path.append('data'); from Sizes import mass", "letter case"),
        (r"open(r'E:\out\m.txt', 'w').write('1e3'); mass = float(open(r'E:\out\m.txt').read())", "not kept"),
        (r"os.makedirs('/nobody/here/out'); np.savetxt('results/a.txt', [1.0]); mass = 1e3", "not kept"),
    ],
)
def test_files_are_found_beside_the_script(tmp_path, reading, told):
    written(tmp_path, "data/mass.txt", "1000.0")
    written(tmp_path, "data/sizes.py", "mass = 1000.0")
    imports = "import glob, os, sys, pandas\nimport numpy as np\nfrom pathlib import Path\n"
    script = written(tmp_path, "model.py", imports + reading + WITH_MASS)
    before = contents(tmp_path)
    assert peak(script) == RIGHT
    assert contents(tmp_path) == before
    if told and not (ON_WINDOWS and told in ("backslashes", "letter case")):  # which are no liberty there
        assert sum(told in warning for warning in surveyed(script).warnings) == 1


def test_a_file_that_is_only_asked_for_is_not_looked_for_elsewhere(tmp_path):
    written(tmp_path, "mass.txt", "1.0")
    text = "import os\nmass = 1.0 if os.path.exists('override/mass.txt') else 1000.0" + WITH_MASS
    assert peak(written(tmp_path, "model.py", text)) == RIGHT


def test_comments_in_a_windows_code_page_do_no_harm(tmp_path):
    (tmp_path / "model.py").write_bytes(f"# Température, масса\n{TOWER}{DAMPING}".encode("cp1251", "replace"))
    assert peak(str(tmp_path / "model.py")) == RIGHT


@pytest.mark.parametrize(
    "spelling",
    [
        "import opensees.openseespy as ops",
        "from opensees import openseespy as ops",
        "import opensees as ops",
        "from opensees.openseespy import *; import sys; ops = sys.modules[__name__]",
    ],
)
def test_other_spellings_of_the_import(tmp_path, spelling):
    script = written(tmp_path, "model.py", TOWER.replace("import openseespy.opensees as ops", spelling) + DAMPING)
    assert peak(script) == RIGHT
    (warning,) = surveyed(script).warnings
    assert "taken to mean OpenSeesPy" in warning


@pytest.mark.parametrize(
    "plots",
    [
        "import opsvis as v\nimport opsvis\nfigure, axes = v.plot_model()\naxes.set_title('a')",
        "import openseespy.postprocessing.Get_Rendering as r\nr.plot_model()",
        "from vfo import vfo\nvfo.createODB('a', 'b')",
        "from tqdm import tqdm\nops.mass(2, 1.0, 0.0, 0.0)\nfor m in tqdm([1e3]): ops.mass(2, m, 0.0, 0.0)",
        "import matplotlib as m\nm.use('Qt5Agg')\nimport matplotlib.pyplot as plt\nplt.style.use('gone')\nplt.show()",
        "import matplotlib.pyplot as plt\nplt.figure().gca(projection='3d')",
        "import eqsig",
        "from mpi4py import MPI\nassert MPI.COMM_WORLD.Get_rank() == 0",
    ],
)
def test_what_only_draws_or_goes_unused_need_not_be_installed(tmp_path, plots):
    script = written(tmp_path, "model.py", TOWER + DAMPING + plots)
    assert peak(script) == RIGHT
    assert len(surveyed(script).warnings) <= 1


@pytest.mark.parametrize(
    ("use", "package"),
    [
        ("import gravity_loads", "gravity_loads"),
        ("import opsvis\nopsvis.fib_sec_list_to_cmds([])", "opsvis"),
        ("import opstool\nopstool.pre.gen_grav_load()", "opstool"),
        ("import opsvis\nops.mass(2, 2 * opsvis.size(), 0.0, 0.0)", "opsvis"),
        ("import eqsig\neqsig.AccSignal([1.0], 0.01)", "eqsig"),
    ],
)
def test_a_package_that_the_model_needs_is_still_an_error(tmp_path, use, package):
    with pytest.raises(ModelError, match=f"pip install {package}"):
        bound(written(tmp_path, "model.py", TOWER + use))


def test_a_script_that_does_without_a_package_is_left_to(tmp_path):
    text = "try:\n    import eqsig\n    mass = 1.0\nexcept ImportError:\n    mass = 1000.0" + WITH_MASS
    assert peak(written(tmp_path, "model.py", text)) == RIGHT


def notebook(folder, *cells):
    code = [{"cell_type": "code", "source": cell.splitlines(keepends=True)} for cell in cells]
    return written(folder, "model.ipynb", json.dumps({"cells": [{"cell_type": "markdown", "source": "# A"}, *code]}))


def test_a_notebook_runs_without_its_magics(tmp_path):
    written(tmp_path, "damping.py", DAMPING)
    script = notebook(
        tmp_path,
        "%matplotlib inline\n!echo it's here \\\n  and here\nfiles = !ls\npip install openseespy\nlen?",
        "%%bash\nrm -rf everything",
        "mass = 5.0\nif True:\n    %config a = 1\ntext = '''\n%kept\n'''\nseven = (15\n% 8)",
        "%%writefile sizes.py\nheight = 5.0",
        "%%time\nfrom sizes import height" + TOWER.replace("1000.0", "mass").replace("5.0", "height"),
        "%time assert (text, seven) == ('\\n%kept\\n', 7)\n%run damping\ndisplay(mass)",
    )
    assert peak(script, parameters={"mass": 1000.0}) == RIGHT
    (warning,) = surveyed(script).warnings
    assert "%matplotlib" in warning
    assert sorted(path.name for path in tmp_path.iterdir()) == ["damping.py", "model.ipynb"]


def test_faults_in_a_notebook_are_named(tmp_path):
    with pytest.raises(ModelError, match=r"model.ipynb, cell 2, line 2: "):
        bound(notebook(tmp_path, "a = 1", "b = 2\nc = (("))
    for text in ("{", "[]", "[" * 100_000):
        with pytest.raises(ModelError, match="not a notebook"):
            bound(written(tmp_path, "model.ipynb", text))
