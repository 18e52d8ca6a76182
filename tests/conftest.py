import os
from unittest.mock import patch

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

# The tests' own linear algebra is tiny, and threads would only fight the workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def openquake():
    """Its reader of NRML. Its loops stay in Python, since compiling them takes minutes and these tests are small."""
    with patch("numba.config.DISABLE_JIT", True):
        import openquake.risklib.read_nrml  # noqa: F401 (it registers the readers)
        from openquake.hazardlib import nrml

    return nrml
