"""After a campaign: a find is replayed at the next capacities, in case it beats theirs."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from operator import le

from adversary.campaign.cases import Case
from adversary.records.kinds.sequence import Result
from adversary.witness.replay import replay
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed


def lifted_finds(finds: list[tuple[Case, Result]]) -> Iterator[tuple[Case, Result]]:
    """The spare slots are used up first, by requests on their own servers."""
    groups: dict[tuple[str, Problem], list[Result]] = defaultdict(list)
    for case, own in sorted(finds, key=lambda it: it[0].problem.total_capacity):
        problem, group = case.problem, groups[case.name, case.problem.at_capacity_one()]
        smaller = (it for it in group if all(map(le, it.problem.capacities, problem.capacities)))
        best = max(smaller, key=lambda it: it.ratio, default=own)
        if best.ratio > own.ratio and own.supremum is None and not case.claim:
            spare = (problem.servers[j] for j in problem.filling(best.problem.capacities))
            origin = {"from_capacity": best.problem.capacity_text}
            with suppress(InputError), output_suppressed():
                again = replay(
                    case.setup(problem), problem, (*spare, *best.requests), lifted=origin
                )
                if again.ratio > own.ratio:
                    yield case, (own := again)
        group.append(own)
