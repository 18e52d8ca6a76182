"""No fault may cost a finished run. The processes here are real, and really killed."""

import subprocess
import sys

import pandas as pd
import psutil
import pytest
from helpers import ON_WINDOWS, quake, quakes
from processes import eventually, gated_study, press_ctrl_break, press_ctrl_c, running, started, stored_runs, waiting
from scripted import oscillator, quietly, study_of, with_hook

from fragilis import results
from fragilis.analysis import CampaignError, inspect
from fragilis.models import ModelError

LEVELS = {"levels": [0.01, 5.0]}
BAD_READ = "an access violation" if ON_WINDOWS else "SIGSEGV"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("import faulthandler; faulthandler._read_null()", rf"model.py, line \d+: the process ended with {BAD_READ}"),
        ("os.abort()", "an abort|exit code 3" if ON_WINDOWS else "SIGABRT"),
        ("print('farewell'); os._exit(3)", "exit code 3.\nfarewell"),
        ("sys.exit(0)", r"model.py, line \d+: the model called exit\(0\)"),
        ("1 / 0", r"model.py, line \d+: ZeroDivisionError"),
    ],
)
def test_a_run_that_dies_costs_only_itself(tmp_path, fault, message):
    script, edps = with_hook(tmp_path, f"if u > 0.05: {fault}")
    runs = quietly(study_of(script, edps, quakes(2), LEVELS), tmp_path / "out").runs
    assert list(runs.status) == ["ok", "crashed"] * 2
    assert runs.message[1::2].str.contains(message).all()


def test_a_hung_run_is_stopped_and_a_slow_one_keeps_its_peaks(tmp_path):
    script, edps = with_hook(tmp_path, "time.sleep(1e4 if u > 0.5 else 0.03 if u > 0.01 else 0)")
    study = study_of(script, edps, [quake()], {"levels": [0.01, 1.0, 500.0], "timeout": 2})
    runs = quietly(study, tmp_path / "out").runs
    assert list(runs.status) == ["ok", "timeout", "timeout"]
    assert runs.top[1] > 0.01
    assert "hung" in runs.message[2]


def test_failed_runs_are_retried_on_request_and_each_run_happens_once(tmp_path):
    (tmp_path / "project").mkdir()
    body = f"""
    if 0.015 < ops.getTime() < 0.025:
        with open({str(tmp_path / "tally")!r}, "a") as tally:
            tally.write("x")
    assert u < 0.05 or os.path.exists({str(tmp_path / "mended")!r})
    """
    study = study_of(*with_hook(tmp_path / "project", body), quakes(3), LEVELS)
    assert quietly(study, tmp_path / "out").statuses == {"ok": 3, "crashed": 3}
    assert (tmp_path / "tally").read_text() == "x" * 6
    (tmp_path / "mended").touch()
    assert quietly(study, tmp_path / "out").new_runs == 0
    retried = quietly(study, tmp_path / "out", retry_failed=True)
    assert (retried.new_runs, retried.statuses) == (3, {"ok": 6})


BAD_VECXZ = """
import openseespy.opensees as ops
def build(x, z):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(1, 0.0, 0.0, 0.0); ops.node(2, 0.0, 0.0, 3.0)
    ops.fix(1, 1, 1, 1, 1, 1, 1); ops.mass(2, 1e4, 1e4, 0.0, 0.0, 0.0, 0.0)
    ops.geomTransf("Linear", 1, x, 0.0, z)
    ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e11, 8e10, 1e-4, 1e-4, 1e-4, 1)
"""


def test_a_bad_vecxz_crashes_only_its_own_case_and_keeps_opensees_message(tmp_path):
    (tmp_path / "column.py").write_text(BAD_VECXZ)
    script, sweep = f"{tmp_path}/column.py:build", {"model.parameters.x": [1.0, 0.0]}
    found = quietly(
        study_of(script, analysis={"im": "sa(T1)", "levels": [0.2]}, sweep=sweep, parameters={"z": 1.0}),
        tmp_path / "out",
    )
    assert list(found.runs.status) == ["ok"] * 3 + ["crashed"] * 3
    assert "parallel to x axis" in found.runs.message[5]
    assert "3 crashed" in found.fragility.note[1]
    assert "parallel to x axis" in inspect(tmp_path / "out", found.runs.run[5]).messages
    with pytest.raises(CampaignError, match="parallel to x axis"):
        quietly(study_of(script, parameters={"x": 0.0, "z": 1.0}), tmp_path / "never")
    assert not (tmp_path / "never").exists()


def test_a_model_that_always_fails_stops_early_with_its_own_error_and_line(tmp_path):
    with pytest.raises(CampaignError, match=r"model.py, line 14: NameError: name 'oops'"):
        quietly(study_of(oscillator(tmp_path, "    oops\n")), tmp_path / "out")
    with pytest.raises(ModelError, match=r"model.py, line 14: the script shakes its supports one by one"):
        quietly(study_of(oscillator(tmp_path, "    ops.pattern('MultipleSupport', 1)\n")), tmp_path / "out")
    with pytest.raises(CampaignError, match=r"(?s)first 8 runs all failed.*model.py, line 17: KeyError"):
        quietly(study_of(*with_hook(tmp_path, "if u: {}['key']"), quakes(40, seconds=1.0)), tmp_path / "out")
    assert results.load(tmp_path / "out").statuses == {"crashed": 8}


@pytest.fixture
def gated(tmp_path):
    return (
        [*gated_study(tmp_path / "study", tmp_path / "gate"), "--jobs", 2],
        tmp_path / "gate",
        tmp_path / "study" / "out",
    )


def finish(command, gate, out):
    (gate / "open").touch()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv(out / "runs.csv").status) == ["ok"] * 12
    return done.stdout


def test_a_killed_worker_is_replaced_and_its_run_is_not_blamed(gated):
    command, gate, out = gated
    with started(*command) as process:
        waiting(gate, 2)[0].kill()
        (gate / "open").touch()
        assert process.wait(120) == 0
    assert list(pd.read_csv(out / "runs.csv").status) == ["ok"] * 12


STOPS = [
    pytest.param(press_ctrl_c, 130, id="ctrl-c"),
    pytest.param(subprocess.Popen.kill, 1 if ON_WINDOWS else -9, id="kill"),
    pytest.param(press_ctrl_break if ON_WINDOWS else subprocess.Popen.terminate, 130, id="ctrl-break or SIGTERM"),
]


@pytest.mark.parametrize(("stop", "code"), STOPS)
@pytest.mark.slow
def test_stopping_leaves_no_worker_and_the_same_command_finishes(gated, stop, code):
    command, gate, out = gated
    with started(*command) as process:
        waiting(gate, 2)
        eventually(lambda: stored_runs(out) == 6)
        family = psutil.Process(process.pid).children(True)
        stop(process)
        assert process.wait(60) == code  # the runs in flight would never end by themselves
        eventually(lambda: not running(family))
        assert "Traceback" not in process.stderr.read()
    partial = results.load(out)
    assert (partial.finished, len(partial.runs), partial.expected_runs) == (False, 6, 12)
    assert "not finished" in partial.report().read_text(encoding="utf-8")
    assert "6 analyses were run" in finish(command, gate, out)


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "code"), STOPS[:2])
@pytest.mark.skipif(sys.platform == "darwin", reason="macOS cannot end a process with its parent")
def test_a_worker_that_is_stuck_in_compiled_code_while_a_model_is_checked_ends_too(tmp_path, stop, code):
    """PyDLL keeps the interpreter through its call, as OpenSees does, so no thread of the worker's can run."""
    sleep = "PyDLL('kernel32').Sleep(10**8)" if ON_WINDOWS else "PyDLL(None).sleep(10**5)"
    command, stuck = gated_study(tmp_path / "study", tmp_path / "gate"), tmp_path / "stuck"
    with (tmp_path / "study" / "model.py").open("a") as model:
        model.write(f"\nimport ctypes\nopen({str(stuck)!r}, 'w').close()\nctypes.{sleep}\n")
    with started(*command) as process:
        eventually(stuck.exists)
        family = psutil.Process(process.pid).children(True)
        stop(process)
        assert process.wait(60) == code
        eventually(lambda: not running(family))


@pytest.mark.slow
def test_a_second_command_on_the_folder_is_refused_but_may_read(gated):
    command, gate, out = gated
    with started(*command) as process:
        waiting(gate, 2)
        second = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        assert second.returncode == 2
        assert "already running" in second.stderr
        assert not results.load(out).finished
        (gate / "open").touch()
        assert process.wait(120) == 0
    assert "0 analyses were run" in finish(command, gate, out)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit another process' files")
def test_after_a_full_disk_the_same_command_finishes(gated):
    """The limit on file size makes every write fail as a full disk does, and needs no mount."""
    command, gate, out = gated
    with started(*command) as process:
        waiting(gate, 2)
        eventually(lambda: stored_runs(out) == 6)
        psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (0, 0))
        (gate / "open").touch()
        assert process.wait(120) == 1
        complaint = process.stderr.read()
    assert "Finished runs are safe" in complaint and "Traceback" not in complaint
    assert "6 analyses were run" in finish(command, gate, out)


@pytest.mark.slow
def test_worker_memory_is_flat_over_2000_runs(tmp_path):
    """Even for a script that leaks 100 kB a run, which would come to 200 MB."""
    (tmp_path / "model").mkdir()
    leak = "    sys.__dict__.setdefault('leak', []).append(b'x' * 100_000)\n"
    memory = "\nimport psutil\nheld = psutil.Process().memory_info().rss / 1e6\nmegabytes = lambda: held\n"
    script = oscillator(tmp_path / "model", leak + memory)
    edps = {"megabytes": {"kind": "function", "function": script.replace(":build", ":megabytes")}}
    study = study_of(script, edps, [quake(seconds=0.2)], {"levels": [0.001 * n for n in range(1, 2001)]})
    held = quietly(study, tmp_path / "out", 1).runs.megabytes
    assert held[1000:].max() < 1.05 * held[:1000].max()
    assert held.max() - held.min() < 70
