"""Cloud analysis: every record once, as recorded or as selected."""

import math

from fragilis.analysis.methods.cases import Case, Request, Subject
from fragilis.analysis.methods.method import Track


def track(case: Case, subject: Subject) -> Track:
    if not math.isnan(subject.intensity):
        yield [Request(subject, subject.intensity * subject.scale)]
