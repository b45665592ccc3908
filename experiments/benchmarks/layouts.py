"""`search grdy -k 7 --any-layout` from start to exit, beside the release."""

import os
import subprocess
import sys
import time
from pathlib import Path

from adversary.tables import Table
from experiments.benchmarks.strength import release_from_git

_ROOT = Path(__file__).resolve().parents[2]
_SEEDS = range(3)
_PROGRAM = (
    "import adversary; "
    "print(float(adversary.search('grdy', k={k}, any_layout=True, seed={seed}, jobs=None).ratio))"
)


def _timed_search(root: Path | str, k: int, seed: int) -> tuple[float, float]:
    """The seconds that the code in `root` takes, and the ratio that it finds."""
    command = [sys.executable, "-P", "-c", _PROGRAM.format(k=k, seed=seed)]
    start = time.perf_counter()
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(root)})
    return time.perf_counter() - start, float(output)


def beside_release() -> Table:
    rows = []
    with release_from_git() as release:
        for root in (release, _ROOT):
            _timed_search(root, 5, 0)  # so that neither is timed while it compiles
        for seed in _SEEDS:
            before, now = (_timed_search(root, 7, seed) for root in (release, _ROOT))
            rows.append(
                {
                    "seed": str(seed),
                    "release": f"{before[1]:g} in {before[0]:.1f} s",
                    "now": f"{now[1]:g} in {now[0]:.1f} s",
                    "speed-up": f"{before[0] / now[0]:.1f}",
                }
            )
    return Table("The worst layout for GRDY at k=7", rows)
