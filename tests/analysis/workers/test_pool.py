from fragilis.analysis.workers.pool import local_pool
from fragilis.models import Pier


def test_a_scripts_own_class_that_only_a_worker_uses_survives_repeated_calls():
    class Tall(Pier):
        height: float = 9.0

    with local_pool(1) as pool:
        heights = [pool.submit(lambda: Tall().height).result().value for _ in range(3)]
    assert heights == [9.0] * 3
