"""Run the benchmarks that are named, or all, and write their tables into docs/benchmarks.md."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from adversary.tables import Table, as_markdown
from experiments.benchmarks import (
    fresh_clone,
    layouts,
    proposals,
    quality,
    rivals,
    running,
    samplers,
    scoring,
    strength,
)
from solvers.errors import unknown

PAGE = Path(__file__).resolve().parents[2] / "docs" / "benchmarks.md"
# A long benchmark yields its table again and again as it grows, so that it can be cut short.
BENCHMARKS: dict[str, Callable[[], Table | Iterator[Table]]] = {
    "batch": scoring.batch,
    "evaluations": scoring.evaluations,
    "growth": scoring.growth,
    "rivals": rivals.equal_time,
    "commands": running.commands,
    "layouts": layouts.beside_release,
    "workers": running.workers,
    "clone": fresh_clone.make_search,
    "memory": running.memory,
    "quality": quality.success_rates,
    "strength": strength.growing_table,
    "proposals": proposals.success_rates,
    "samplers": samplers.gains,
}


def with_section(page: str, name: str, section: str) -> str:
    """The page with one benchmark's section replaced or added."""
    introduction, *parts = re.split(r"(?m)^(?=## )", page)
    sections = {re.search(r"\(`(\w+)`\)", part)[1]: part for part in parts} | {name: section}
    ordered = (sections[key] for key in BENCHMARKS if key in sections)
    return "\n\n".join(part.rstrip() for part in (introduction, *ordered)) + "\n"


if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    for name in set(names) - set(BENCHMARKS):
        print(unknown("benchmark", name, BENCHMARKS), file=sys.stderr)
        sys.exit(2)
    for name in names:
        outcome = BENCHMARKS[name]()
        for table in [outcome] if isinstance(outcome, Table) else outcome:
            section = as_markdown(table, level=2).replace("\n", f" (`{name}`)\n", 1)
            print(section, flush=True)
            PAGE.write_text(with_section(PAGE.read_text("utf-8"), name, section), "utf-8")
