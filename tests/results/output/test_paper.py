"""The paragraph for a paper says what was run, and lists what it cites."""

import re
from dataclasses import replace
from pathlib import Path
from shutil import copytree

import pytest

from fragilis.analysis import Analysis
from fragilis.results.fitted import Fitted
from fragilis.results.output.report.paper import paragraph
from fragilis.results.store.runs import Outcome

STORES = Path(__file__).parents[1] / "stores"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Stripes of a pier at two heights."""
    return Fitted(copytree(STORES / "format1", tmp_path_factory.mktemp("paper") / "kept"))


def written(stored, outcomes=(), finished=True, case=(), **settings):
    analysis = Analysis(**{"levels": [0.2, 0.9], "collapse": {"drift": 0.1}, **settings}).model_dump(mode="json")
    first = replace(stored.plan.cases[0], method=analysis["method"], analysis=analysis, **dict(case))
    runs = [replace(stored.runs[0], outcome=outcome) for outcome in outcomes] or stored.runs
    return paragraph(replace(stored.plan, cases=[first]), runs, [], finished)


def test_it_has_the_campaigns_own_facts(stored):
    text, _ = paragraph(stored.plan, stored.runs, [], True)
    versions = stored.plan.versions
    for words in (
        f"OpenSeesPy {versions['openseespy']}",
        f"Fragilis {versions['fragilis']}",
        "2 cases, over height (6 and 7 m)",
        "mass-proportional damping at 5% of critical",
        "the peak ground acceleration",
        "repair (drift of 0.01)",
        f"{len(stored.runs)} response histories were integrated directly in OpenSees",
        "No run failed",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("settings", "words", "author"),
    [
        ({}, "every record scaled to 2 levels of PGA, from 0.2 to 0.9 g", "Baker"),
        ({"case": {"stripes": [{"return_period": 475}]}}, "a set of records for each of 2 levels", "Baker"),
        ({"common_beta": True}, "multinomial likelihood, with one dispersion", "Hesterberg"),
        ({"method": "ida", "tolerance": 0.02, "max_im": 3}, "reached 3 g", "Vamvatsikos"),
        ({"method": "cloud"}, "each record applied unscaled", "Jalayer"),
        ({"method": "form"}, "found by line sampling", "Rackwitz"),
        ({"method": "bayesian"}, "credible intervals", "Del Moral"),
        ({"method": "sov", "sov": {"combination": "srss"}}, "SRSS combination", "Reed"),
        ({"method": "p695", "p695": {"sdc": "Cmin", "modeling": "D"}}, "rated B, B and D", "FEMA"),
        ({"case": {"mainshock": {"level": 0.4, "reach": None}}}, "a mainshock, scaled to 0.4 g", "Baker"),
        ({"resamples": 0}, "No confidence intervals", "Baker"),
    ],
)
def test_each_method_is_described_and_every_citation_is_listed_once(stored, settings, words, author):
    text, references = written(stored, **settings)
    assert words in text and any(reference.startswith(author) for reference in references)
    cited = set(re.findall(r"\((?:after )?([A-Z]\w+)[\w .]* (\d{4})\)", text))
    assert sorted(cited) == sorted(re.match(r"(\w+).*?\((\d{4})\)", reference).groups() for reference in references)


def test_classes_and_processing_are_stated(stored):
    motions = {**stored.plan.study["motions"], "process": {"baseline": 2, "band": [0.1, 0], "dt": None}}
    case = replace(stored.plan.cases[0], groups={"near": [0], "far": [1]})
    plan = replace(stored.plan, cases=[case], study={**stored.plan.study, "motions": motions})
    text, _ = paragraph(plan, stored.runs, [], True)
    assert "classes (near and far)" in text and "baseline of degree 2 and filtered at 0.1 Hz." in text


def test_failed_runs_and_engines_are_counted_under_the_studys_convention(stored):
    outcomes = [Outcome("ok", engine="compiled")] * 3 + [Outcome("nonconverged"), Outcome("timeout")]
    text, _ = written(stored, outcomes)
    assert "3 by a compiled solver" in text and "2 directly in OpenSees" in text
    assert "1 did not converge and 1 ran out of time" in text and "not as collapses" in text
    text, _ = written(stored, outcomes, finished=False, nonconverged="collapse")
    assert "did not converge were taken as collapses, and the others" in text and "not finished" in text
