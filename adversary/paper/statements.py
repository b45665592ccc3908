"""The paper's statements, each with its experiment and a control that the experiment must fail."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from adversary.clock import Progress
from adversary.paper import bounds, experiments
from adversary.paper.constructions import greedy_round, greedy_sequence
from adversary.paper.experiments import Outcome, layouts, player
from adversary.tables import Table, write_table
from solvers.model.problem import Problem

_RULES = ("grdy", "idas", "ptcp", "random-mpfs:seed=1", "random-mpfs:seed=2")
_NOT_MPFS = "work-function:gamma=3"
_NOT_MPFS_IN_WORDS = "the work function, gamma=3"


class Statement(NamedTuple):
    name: str
    says: str
    experiment: Callable[[], Outcome]
    # A case for which the statement is false, in words, and the same experiment on that case.
    control: str
    control_experiment: Callable[[], Outcome]


def _careless_when_short(problem: Problem, requests: Sequence[Fraction]) -> tuple[int, ...]:
    """GRDY on a full sequence, and slots from left to right on any other. It is not online."""
    if len(requests) < problem.total_capacity:
        return tuple(problem.slots[: len(requests)])
    return player("grdy")(problem, requests)


def _lines_and_metrics() -> list[Problem]:
    return [*layouts(60, 8), *experiments.finite_metrics(30)]


def _idas_bound(problem: Problem) -> Fraction:
    return bounds.idas_upper(problem, bounds.span(problem))


STATEMENTS = (
    Statement(
        "Lemma 2.1",
        "padding a sequence to full length never lowers its ratio",
        partial(experiments.padding_never_helps, *map(player, ("grdy", "idas", _NOT_MPFS))),
        "an algorithm that sees the length, so is not online",
        partial(experiments.padding_never_helps, _careless_when_short),
    ),
    Statement(
        "Lemma 2.2",
        "a ratio for uniform capacity also holds for smaller, uneven ones",
        partial(experiments.uneven_capacities_cost_nothing, _RULES, Fraction(1)),
        "a bound 1% lower",
        partial(experiments.uneven_capacities_cost_nothing, _RULES[:1], Fraction(99, 100)),
    ),
    Statement(
        "Theorem 3.2",
        "an MPFS rule serves each part of a coprime partition as it would alone",
        partial(experiments.separable, *map(player, _RULES)),
        _NOT_MPFS_IN_WORDS,
        partial(experiments.separable, player(_NOT_MPFS)),
    ),
    Statement(
        "Corollary 3.1",
        "an MPFS rule has the same ratio at every capacity",
        lambda: experiments.capacity_changes_nothing(_RULES, layouts(40, 5, (2, 3))),
        _NOT_MPFS_IN_WORDS,
        lambda: experiments.capacity_changes_nothing([_NOT_MPFS], layouts(4, 3, (2,))),
    ),
    *(
        Statement(
            lemma,
            f"{name.upper()} is faithful",
            partial(experiments.faithful, player(name)),
            _NOT_MPFS_IN_WORDS,
            partial(experiments.faithful, player(_NOT_MPFS)),
        )
        for lemma, name in (("Lemma 5.1", "grdy"), ("Lemma 7.1", "idas"))
    ),
    Statement(
        "Proposition 4.1",
        "on an opposite sequence, ALG + OPT is the length of the tours",
        partial(experiments.costs_add_up_to_the_tours, *map(player, _RULES)),
        f"{_NOT_MPFS_IN_WORDS}, which is not faithful",
        partial(experiments.costs_add_up_to_the_tours, player(_NOT_MPFS)),
    ),
    Statement(
        "Lemma 4.3",
        "a tour has at least half as many conflicting pairs as turning points",
        partial(experiments.conflicts_cover_turns, Fraction(1, 2)),
        "two thirds as many",
        partial(experiments.conflicts_cover_turns, Fraction(2, 3)),
    ),
    Statement(
        "Corollary 5.1",
        "GRDY is (2^k-1)-competitive in any metric",
        lambda: experiments.ratio_at_most(
            "grdy", lambda problem: Fraction(2**problem.k - 1), _lines_and_metrics()
        ),
        "the bound 2^k-2",
        lambda: experiments.ratio_at_most(
            "grdy", lambda problem: Fraction(2**problem.k - 2), layouts(8, 5)
        ),
    ),
    Statement(
        "Corollary 5.1 is tight",
        "the engine finds layouts on a line where GRDY reaches 2^k-1, for k = 3...7",
        partial(experiments.worst_layouts_reach, "grdy", lambda k: 2**k - 1, range(3, 8)),
        "PTCP, searched in the same way",
        partial(experiments.worst_layouts_reach, "ptcp", lambda k: 2**k - 1, [3]),
    ),
    Statement(
        "Theorem 5.1",
        "GRDY reaches 4k-5, with each request repeated in a row",
        partial(experiments.reaches_4k_minus_5, greedy_sequence),
        "the order as printed, round after round",
        partial(
            experiments.reaches_4k_minus_5,
            lambda problem: greedy_round(problem) * problem.capacities[0],
        ),
    ),
    Statement(
        "Theorem 5.3",
        "GRDY is (4U-1)-competitive",
        lambda: experiments.ratio_at_most("grdy", bounds.grdy_upper, layouts(100, 9)),
        "the bound 4U-2",
        lambda: experiments.ratio_at_most(
            "grdy", lambda problem: bounds.grdy_upper(problem) - 1, layouts(8, 5)
        ),
    ),
    Statement(
        "Theorem 6.1",
        "the adaptive adversary forces 2L+1 on every MPFS rule",
        partial(experiments.forced_to_2l_plus_1, _RULES),
        _NOT_MPFS_IN_WORDS,
        partial(experiments.forced_to_2l_plus_1, [_NOT_MPFS]),
    ),
    Statement(
        "Theorem 7.3",
        "IDAS is (2(b-a)/d+1)-competitive, with d the smallest gap",
        lambda: experiments.ratio_at_most("idas", _idas_bound, layouts(100, 9)),
        "GRDY under the same bound",
        lambda: experiments.ratio_at_most("grdy", _idas_bound, layouts(8, 5)),
    ),
)


def check_paper(folder: Path, progress: Progress) -> tuple[Table, bool]:
    """Write paper.csv and paper.md. False if a statement fails or a control does not."""
    rows, as_expected = [], True
    for statement in STATEMENTS:
        progress(statement.name)
        outcome, control = statement.experiment(), statement.control_experiment()
        as_expected &= outcome.holds and not control.holds
        rows.append(
            {
                "statement": statement.name,
                "says": statement.says,
                "cases": str(outcome.cases),
                "closest": outcome.closest,
                "verdict": "holds" if outcome.holds else "FAILS",
                "control": statement.control,
                "control verdict": "NOT CAUGHT" if control.holds else "fails, as it should",
            }
        )
    table = Table("The paper's statements, tested", rows)
    write_table(folder / "paper", table)
    return table, as_expected
