"""The search on algorithms that read their history, beside the release, in equal time.

`python -m experiments.benchmarks.strength --help` shows how to run a part of it.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import NamedTuple

from adversary.tables import Table, as_markdown
from experiments.benchmarks.release import ROOT, environment_for, release_folder
from experiments.benchmarks.strength_cases import CASES

_HERE = Path(__file__).resolve().parent
# The best sequence that any run has found for each case. The search never reads it.
BEST_SEEN = _HERE / "best_seen.json"
_NEAR = Fraction(999, 1000)
# The short runs get this share of the time.
_SHORT = 1 / 5

# Gives the ratio found for a case's name, with these further arguments of `search`.
_Search = Callable[..., Fraction]


class Options(NamedTuple):
    cases: Sequence[str] = tuple(CASES)
    seconds: float = 10
    jobs: int = 2
    first_seed: int = 100
    seeds: int = 10
    short_seeds: int = 5
    release_seeds: int = 3


def _best_seen(case: str, answer: dict[str, str] | None = None) -> Fraction:
    """The best ratio ever seen for the case. A better `answer` is saved first."""
    best = json.loads(BEST_SEEN.read_text())
    known = Fraction(best[case]["ratio"]) if case in best else Fraction(0)
    if answer and Fraction(answer["ratio"]) > known:
        BEST_SEEN.write_text(json.dumps(best | {case: answer}, indent=2, sort_keys=True) + "\n")
        return Fraction(answer["ratio"])
    return known


@contextmanager
def _version_at(root: Path, jobs: int) -> Iterator[_Search]:
    """The search of the code in `root`, in a process of its own."""
    with subprocess.Popen(
        [sys.executable, "-P", _HERE / "strength_worker.py"],
        env=environment_for(root),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as worker:

        def search(case: str, **budget: float) -> Fraction:
            arguments = CASES[case].search_arguments() | budget | {"jobs": jobs}
            print(json.dumps(arguments), file=worker.stdin, flush=True)
            answer = json.loads(worker.stdout.readline())
            _best_seen(case, answer)
            return Fraction(answer["ratio"])

        yield search


def _row(case: str, current: _Search, release: _Search, options: Options) -> dict[str, str]:
    def ratios(search: _Search, seeds: int, seconds: float) -> list[Fraction]:
        if seeds:
            search(case, seconds=0.1)  # compiles, and starts the workers
        first = options.first_seed
        return [search(case, seed=seed, seconds=seconds) for seed in range(first, first + seeds)]

    seconds = options.seconds
    runs = {
        f"{seconds:g} s": ratios(current, options.seeds, seconds),
        f"{seconds * _SHORT:g} s": ratios(current, options.short_seeds, seconds * _SHORT),
        f"release, {seconds:g} s": ratios(release, options.release_seeds, seconds),
    }
    best = _best_seen(case)
    return {"case": case, "best seen": f"{float(best):.4f}"} | {
        name: f"{float(median(found)):.4f} ({sum(r >= best * _NEAR for r in found)}/{len(found)})"
        for name, found in runs.items()
        if found
    }


def growing_table(options: Options | None = None) -> Iterator[Table]:
    """The table so far, after each case."""
    options, rows = options or Options(), []
    note = (
        f"With {options.jobs} jobs: the median ratio found, and how many seeds came within 0.1% "
        "of the best ever seen, which may not be the worst case."
    )
    with ExitStack() as stack:
        current = stack.enter_context(_version_at(ROOT, options.jobs))
        release = stack.enter_context(_version_at(release_folder(), options.jobs))
        for case in options.cases:
            rows.append(_row(case, current, release, options))
            yield Table("Search on algorithms that read their history", rows, note)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in Options._field_defaults.items():
        many = {"nargs": "+", "choices": CASES}
        kind = many if name == "cases" else {"type": Options.__annotations__[name]}
        parser.add_argument(f"--{name.replace('_', '-')}", default=default, **kind)
    for table in growing_table(Options(**vars(parser.parse_args()))):
        print(as_markdown(table), flush=True)
