import os

from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

# The tests' own linear algebra is tiny, and threads would only fight the workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
