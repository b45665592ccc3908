"""How often `search --sampler cmaes` reaches the proved ratio, beside random proposals."""

import random
from itertools import product

import adversary
from adversary.tables import Table
from adversary.workers import job_count, map_in_parallel

_SEEDS, _SIZES, _UNEVEN_K = range(10), range(2, 9), 6
# A longer run begins with the trials of a shorter one, so it is needed only after a miss.
_TRIALS = (20, 100, 400, 2000)


def _reaches_proved_ratio(algorithm: str, sampler: str, servers: list[int], seed: int) -> bool:
    proved = adversary.prove(algorithm, servers=servers).supremum
    finds = (
        adversary.search(algorithm, servers=servers, sampler=sampler, seed=seed, trials=trials)
        for trials in _TRIALS
    )
    return any(find.lower_bound == proved for find in finds)


def _layouts() -> dict[str, list[list[int]]]:
    """For each column of the table, the servers for each seed."""
    uneven = [sorted(random.Random(seed).sample(range(100), _UNEVEN_K)) for seed in _SEEDS]
    equidistant = {f"k={k}": [list(range(k))] * len(_SEEDS) for k in _SIZES}
    return equidistant | {f"uneven, k={_UNEVEN_K}": uneven}


def success_rates() -> Table:
    rows = []
    for algorithm, sampler in product(("grdy", "idas"), ("cmaes", "random")):
        row = {"algorithm": algorithm, "sampler": sampler}
        for column, layouts in _layouts().items():
            runs = [(algorithm, sampler, *run) for run in zip(layouts, _SEEDS, strict=True)]
            row[column] = str(sum(map_in_parallel(_reaches_proved_ratio, runs, job_count(None))))
        rows.append(row)
    note = (
        f"Runs out of ten that reach the proved ratio, or have it as their limit, within "
        f"{_TRIALS[-1]:,} trials. The last column draws new servers from 0 to 99 for each seed."
    )
    return Table("Optuna proposing sequences", rows, note)
