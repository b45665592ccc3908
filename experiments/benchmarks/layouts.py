"""`search grdy -k 7 --any-layout` from start to exit, beside the release."""

import time
from pathlib import Path

from adversary.tables import Table
from experiments.benchmarks.release import ROOT, release_folder, run_python

_SEEDS = range(3)
_PROGRAM = (
    "import adversary; "
    "print(float(adversary.search('grdy', k={k}, any_layout=True, seed={seed}, jobs=None).ratio))"
)


def _timed_search(root: Path, k: int, seed: int) -> tuple[float, float]:
    """The seconds that the code in `root` takes, and the ratio that it finds."""
    start = time.perf_counter()
    output = run_python(root, _PROGRAM.format(k=k, seed=seed))
    return time.perf_counter() - start, float(output)


def beside_release() -> Table:
    rows = []
    for seed in _SEEDS:
        before, now = (_timed_search(root, 7, seed) for root in (release_folder(), ROOT))
        rows.append(
            {
                "seed": str(seed),
                "release": f"{before[1]:g} in {before[0]:.1f} s",
                "now": f"{now[1]:g} in {now[0]:.1f} s",
                "speed-up": f"{before[0] / now[0]:.1f}",
            }
        )
    return Table("The worst layout for GRDY at k=7", rows)
