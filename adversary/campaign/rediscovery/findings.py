"""Running all that `rediscover` needs, and saving the records."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from adversary.budget import Budget
from adversary.campaign.cases import Campaign, Case
from adversary.campaign.runner import run_campaign
from adversary.clock import Clock, no_progress
from adversary.inputs.problems import build_problem
from adversary.records.fields import Fields
from adversary.records.files import require_writable
from adversary.records.kinds import parse_record
from adversary.records.kinds.family import Family
from adversary.records.kinds.sequence import Result
from adversary.records.store import keep_best
from adversary.report.summaries.worst_cases import PAPER_ALGORITHMS
from adversary.workers import map_in_parallel
from solvers.algorithms.catalogue import built_in

# Within the results folder.
_TABLES = Path("tables")
SUMMARY = _TABLES / "summary.txt"
_DESIGN_SIZES = range(2, 6)
_DESIGN_TRIALS_PER_BOUNDARY = 40
# A sweep ends by itself after a few seconds. This limit is far off, so that a slow machine agrees.
_SWEEP_SECONDS = 3600.0

# Called with what is being done, and the share of the whole that is finished.
ShowProgress = Callable[[str, float], None]


@dataclass
class Findings:
    """What this run found. A better record that was saved earlier does not count."""

    finds: list[tuple[Case, Result]] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    designed_rules: list[Result] = field(default_factory=list)
    # Cases that failed or are outside the paper's bounds, and records that contradict each other.
    faults: list[str] = field(default_factory=list)
    table: Path = Path()


def gather_findings(campaign: Campaign, results: Path, jobs: int, show: ShowProgress) -> Findings:
    """Run everything, and write the folder's report."""
    require_writable(results / SUMMARY)
    if not (results / f"{campaign.table}.csv").exists():  # or else that one is kept up to date
        campaign = replace(campaign, table=_TABLES / campaign.table)
    findings = Findings(table=results / f"{campaign.table}.md")

    def run_and_save(*tasks: Callable[[], list[Fields]]) -> list[Any]:
        batches = map_in_parallel(lambda task: task(), [(task,) for task in tasks], jobs)
        records = [parse_record(keys) for batch in batches for keys in batch]
        for record in records:
            findings.faults += keep_best(results, record).contradictions
        return records

    # Side by side, since on a new machine each of the two first compiles its own kernel.
    show("compiling, and designing MPFS rules", 0)
    findings.designed_rules = run_and_save(_compile_annealer, _design_rules, _import_libraries)
    show("working out formulas", 0.3)
    findings.families = run_and_save(*(partial(_sweep, name) for name in PAPER_ALGORITHMS))
    outcome = run_campaign(
        campaign, results, jobs, None, no_progress, lambda done: show("searching", 0.4 + done / 2.5)
    )
    findings.finds = outcome.finds
    findings.faults += outcome.contradictions + outcome.errors
    show("checking every record, and writing the report", 0.8)
    findings.faults += _write_report(results)
    return findings


def _compile_annealer() -> list[Fields]:
    from adversary.engines.search.annealer import Annealer

    problem = build_problem(2)
    Annealer(built_in("grdy", problem), problem, None).compile_kernels()
    return []


def _design_rules() -> list[Fields]:
    from adversary.engines.tune.design import run_design

    trials = {k: _DESIGN_TRIALS_PER_BOUNDARY * k * (k - 1) // 2 for k in _DESIGN_SIZES}
    return [run_design(build_problem(k), Budget(trials=trials[k]), Clock()).record for k in trials]


def _import_libraries() -> list[Fields]:
    """The first import after an install is slow, so it is done while the annealer compiles."""
    for name in ("pandas", "adversary.engines.sweep.engine", "adversary.report.build"):
        import_module(name)
    return []


def _sweep(name: str) -> list[Fields]:
    from adversary.engines.sweep.engine import run_sweep
    from adversary.engines.sweep.finders import EquidistantFinder

    finder = EquidistantFinder(partial(built_in, name), capacity=1, seconds=_SWEEP_SECONDS)
    return [run_sweep(finder, sizes=None, seed=0, claim=None, clock=Clock()).record]


def _write_report(results: Path) -> list[str]:
    """Returns a fault if saved records contradict each other."""
    from adversary.report.build import write_report

    _, notices, contradictory = write_report(results)
    return notices if contradictory else []
