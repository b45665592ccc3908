"""The cases of the strength benchmark. They were fixed before any result on them was seen."""

import random
from pathlib import Path
from typing import NamedTuple

_ALGORITHMS = Path(__file__).resolve().parents[1] / "algorithms"


class Case(NamedTuple):
    # A built-in name, or a function in experiments/algorithms.
    algorithm: str
    k: int
    capacity: int = 1
    # Uneven gaps are whole numbers from 1 to 9, drawn with k as the seed.
    uneven: bool = False

    def search_arguments(self) -> dict[str, object]:
        draw = random.Random(self.k)
        gaps = [draw.randint(1, 9) if self.uneven else 1 for _ in range(self.k - 1)]
        is_code = ".py:" in self.algorithm
        return {
            "algorithm": str(_ALGORITHMS / self.algorithm) if is_code else self.algorithm,
            "servers": [sum(gaps[:server]) for server in range(self.k)],
            "capacity": self.capacity,
        }


CASES = {
    "work-16": Case("work-function:gamma=3", 16),
    "permutation-10x2": Case("permutation", 10, 2),
    "robust-16": Case("robust-matching:t=3", 16),
    "permutation-10x3": Case("permutation", 10, 3),
    "permutation-18-uneven": Case("permutation", 18, uneven=True),
    "work-24": Case("work-function:gamma=3", 24),
    "work-12x2": Case("work-function:gamma=2", 12, 2),
    "work-14-uneven": Case("work-function:gamma=3", 14, uneven=True),
    "robust-10x2": Case("robust-matching:t=2", 10, 2),
    "robust-20-uneven": Case("robust-matching:t=3", 20, uneven=True),
    "user-work-12": Case("work.py:work:gamma=3", 12),
    "user-balanced-10": Case("balanced.py:balanced", 10),
}
