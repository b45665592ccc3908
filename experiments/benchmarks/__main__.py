"""Run the benchmarks that are named, or all of them, and print each as a Markdown table."""

import sys
from collections.abc import Callable

from adversary.tables import Table, as_markdown
from experiments.benchmarks import quality, rivals, running, scoring
from solvers.errors import unknown

BENCHMARKS: dict[str, Callable[[], Table]] = {
    "batch": scoring.batch,
    "growth": scoring.growth,
    "rivals": rivals.equal_time,
    "commands": running.commands,
    "workers": running.workers,
    "memory": running.memory,
    "quality": quality.ablation,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    for name in set(names) - set(BENCHMARKS):
        print(unknown("benchmark", name, BENCHMARKS), file=sys.stderr)
        sys.exit(2)
    for name in names:
        print(as_markdown(BENCHMARKS[name](), level=2), flush=True)
