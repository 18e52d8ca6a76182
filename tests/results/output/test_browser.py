"""Reports in a real browser: wide, narrow and printed."""

import base64
import re
from pathlib import Path

import pytest
from browser import chromium, faults_of, needs_browser
from helpers import quake, quakes
from scripted import TOP, oscillator, quietly, study_of, with_hook, written

from fragilis.analysis import Study, verify
from fragilis.results.output.report import templates
from fragilis.results.output.report.gallery import fill
from fragilis.results.output.report.narrow_tables import marked

pytestmark = [pytest.mark.slow, needs_browser]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def figure(content="", height=100, style=""):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="200" height="{height}">{content}</svg>'
    return f'<img alt="plot" style="{style}" src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p>Sound</p>" + figure('<text x="10" y="50">inside</text>'), []),
        ("<script>console.error('oh')</script>", ["console: oh"]),
        ("<script>missing()</script>", ["page error"]),
        ('<link rel="stylesheet" href="beside.css">', ["request leaves the page", "console"]),
        ('<div style="width: 500px">x</div>', ["narrow: the page overflows", "narrow: overflows"]),
        ("<style>@media print { p { width: 900px } }</style><p>x", ["printed: the page", "printed: overflows"]),
        (
            '<details><div style="overflow: auto"><p style="width: 500px">x</p></div></details>',
            ["narrow: overflows: <div>", "narrow: overflows: <p>"],
        ),
        (
            f'<div style="height: 40px; overflow: hidden">{figure()}</div>',
            [f"{view}: figure is clipped" for view in ("wide", "narrow", "printed")],
        ),
        (figure(height=1200), ["printed: figure is taller"]),
        (figure('<text x="150" y="50">runs off the edge</text>'), ["text is clipped in a figure"]),
        (figure('<text x="10" y="50">one</text><text x="15" y="52">other</text>'), ["texts overlap"]),
    ],
)
def test_the_check_finds_each_fault_and_no_other(browser, tmp_path, body, expected):
    (tmp_path / "page.html").write_text(f"<!DOCTYPE html><body>{body}</body>", encoding="utf-8")
    (tmp_path / "beside.css").write_text("", encoding="utf-8")
    faults = faults_of(browser, tmp_path / "page.html")
    assert len(faults) == len(expected), faults
    assert all(fault.startswith(words) for fault, words in zip(faults, expected, strict=True)), faults


@pytest.mark.parametrize(("columns", "fit"), [(4, "plain"), (7, "crowded"), (12, "crowded"), (30, "stacked")])
def test_a_table_of_any_width_fits(browser, tmp_path, columns, fit):
    heading, cell = '<th class="n">Interval</th>', '<td class="n">0.000123 to 0.000456</td>'
    table = f"<table><thead><tr>{heading * columns}</tr></thead><tr>{cell * columns}</tr></table>"
    frame = fill(tmp_path / "page.html", "frame.html").read_text(encoding="utf-8")
    page = frame.replace("<body>", f"<body>{marked(table)}")
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    assert f'data-fit="{fit}"' in page and faults_of(browser, tmp_path / "page.html") == []


LONG = "교각_Überschreitung_<b>&_" + "of_a_very_long_name_" * 4
PERIOD = {"model.parameters.period": {"distribution": "lognormal", "mean": 0.5, "cov": 0.05}}
SITE = {"sources": {"region": {"radius": 100.0, "rate": 0.6, "max_magnitude": 7.5}}, "simulations": 0}
STOREYS = """
import openseespy.opensees as ops
ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 2)
ops.uniaxialMaterial("Steel01", 1, 4.0, 400.0, 0.01)
for floor in range(3):
    ops.node(floor + 1, 0.0, 3.0 * floor, "-mass", float(floor > 0), 0.0)
    ops.fix(floor + 1, int(floor == 0), 1)
for storey in (1, 2):
    ops.element("twoNodeLink", storey, storey, storey + 1, "-mat", 1, "-dir", 2)
"""


def records(count):
    return quakes(count, seconds=2.0)


def long_names_in_a_sweep(folder):
    script, edps = with_hook(folder, f"if u > 0.03: raise ValueError({LONG!r})")
    return Study(
        name=LONG,
        model={"script": script, "damping": 0.05},
        edps={LONG: edps["top"], "hook": edps["hook"]},
        motions={"records": [quake(seed, 2.0, name=f"{LONG}{seed}") for seed in range(4)]},
        analysis={"levels": [0.1, 0.2, 0.3, 0.6], "probabilities_at": [0.3]},
        limit_states={LONG: {"edp": LONG, "limit": 0.008}},
        sweep={"model.parameters.period": [0.4, 0.5], "model.damping": [0.02, 0.05]},
    )


def p695(folder):
    return Study(
        model={"script": written(folder, "storeys.py", STOREYS), "damping": 0.05},
        edps={"drift": {"kind": "drift", "nodes": [1, 2, 3]}},
        motions={"records": records(3)},
        analysis={"method": "p695", "collapse": {"drift": 0.02}, "max_im": 20.0},
    )


def form(folder):
    return study_of(oscillator(folder), records=records(1), analysis={"method": "form", "levels": [0.3]}, random=PERIOD)


def sampled_updating_after_a_mainshock(folder):
    return Study(
        model={"script": oscillator(folder), "damping": 0.05},
        edps=TOP,
        motions={"records": records(3), "mainshock": {"records": quake(9, 2.0), "level": 0.1}},
        analysis={"method": "bayesian", "bayesian": {"budget": 7}},
        limit_states={"damage": {"edp": "top", "limit": 0.03}},
        random=PERIOD,
    )


def separation_at_a_site(folder):
    return Study(
        model={"type": "containment"},
        hazard=SITE,
        analysis={"method": "sov", "im": "sa(T1)"},
        losses={"ratios": {"shear_failure": 1.0}},
    )


def bridge_with_sets(folder):
    short = quakes(3, seconds=1.0)
    return Study(
        model={"type": "bridge", "spans": [20, 20, 20], "bents": {"west": {"height": 6}, "east": {"height": 7}}},
        motions={"sets": [short, short, short]},
        analysis={"levels": [0.3, 0.45, 0.7], "engine": "opensees"},
        limit_states={"cracking": {"edp": "drift", "limit": 0.002}},
    )


SECTIONS = {
    long_names_in_a_sweep: {"curves", "damage", "sweep", "method", "paper", "model", "records", "runs"},
    p695: {"p695", "profiles", "verification"},
    form: {"reliability"},
    sampled_updating_after_a_mainshock: {"updating", "mainshock", "random"},
    separation_at_a_site: {"hazard", "capacity", "risk", "loss"},
    bridge_with_sets: {"stripes", "members", "governing"},
}


def sections_in(page):
    return set(re.findall(r'<h[23] id="(\w+)"', page.read_text(encoding="utf-8")))


def test_the_campaigns_below_show_every_section():
    every_template = Path(templates.__file__).parent.glob("*.html")
    assert set().union(*map(sections_in, every_template)) == set().union(*SECTIONS.values())


@pytest.mark.parametrize("study", SECTIONS, ids=lambda study: study.__name__)
def test_a_report_has_no_fault(browser, tmp_path, study):
    results = quietly(study(tmp_path), tmp_path / "out", 1)
    if "verification" in SECTIONS[study]:
        verify(results.folder, 1, 1, progress=False)  # which writes the report
    else:
        results.report()
    page = results.folder / "report.html"
    assert sections_in(page) >= SECTIONS[study]
    assert faults_of(browser, page) == []
    assert "<b>&_" not in page.read_text(encoding="utf-8")
    assert ("crashed" in results.statuses) == (study is long_names_in_a_sweep)
