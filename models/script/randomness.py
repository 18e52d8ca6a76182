"""Seeding the random numbers that a Python script draws, so that each build gives the same structure."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import bit_generator

from fragilis.models.script.patching import patched


class Dice:
    """Also stands in for the system's entropy, which seeds `default_rng()` and `Random()`."""

    def __init__(self, seed: int) -> None:
        self._entropy = random.Random(f"entropy {seed}")
        random.seed(seed)
        np.random.seed(seed % 2**32)
        self._untouched = self._state()

    def _state(self) -> Any:
        legacy: Any = np.random.get_state()
        return random.getstate(), legacy[1].tobytes(), legacy[2:], self._entropy.getstate()

    @property
    def thrown(self) -> bool:
        """Whether anything was drawn. The script may still have seeded it itself."""
        return self._state() != self._untouched

    @contextmanager
    def loaded(self) -> Iterator[None]:
        seed_instance, seed_module = random.Random.seed, random.seed

        def given(seed: Any) -> Any:
            return self._entropy.getrandbits(128) if seed is None else seed

        with (
            patched(bit_generator, "randbits", self._entropy.getrandbits),
            patched(random.Random, "seed", lambda own, a=None, version=2: seed_instance(own, given(a), version)),
            patched(random, "seed", lambda a=None, version=2: seed_module(given(a), version)),
        ):
            yield
