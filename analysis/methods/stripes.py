"""Multiple stripes: every record at every level."""

from fragilis.analysis.methods.cases import Case, Request, Subject
from fragilis.analysis.methods.method import Track


def track(case: Case, subject: Subject) -> Track:
    yield [Request(subject, level) for level in sorted(set(case.study.analysis.levels))]


def expected_runs(case: Case) -> int:
    return len(set(case.study.analysis.levels))
