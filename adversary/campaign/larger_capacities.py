"""After a campaign: replay each sequence at the larger capacities, where it may beat the search.

Requests on the servers themselves use up the extra slots, and cost most algorithms nothing. What
is left is the smaller problem, so its sequence usually keeps its ratio.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from operator import le

from adversary.campaign.cases import Case
from adversary.records.kinds.sequence import Result
from adversary.witness.approach import replay_with_limit
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.user.watchdog import output_suppressed


def replay_at_larger_capacities(
    results: list[tuple[Case, Result]],
) -> Iterator[tuple[Case, Result]]:
    """The cases whose result a sequence from a smaller capacity beats, each with the new one."""
    # For each algorithm and layout, the results so far.
    earlier: dict[tuple[str, Problem], list[Result]] = defaultdict(list)
    # A sampler's record shows what that sampler found, so it is left as it is.
    annealed = [(case, result) for case, result in results if not case.budget.sampler]
    for case, own in sorted(annealed, key=lambda pair: pair[0].problem.total_capacity):
        problem = case.problem
        same_layout = earlier[case.algorithm_name, problem.at_capacity_one()]
        smaller = (
            result
            for result in same_layout
            if all(map(le, result.problem.capacities, problem.capacities))
        )
        best = max(smaller, key=lambda result: result.lower_bound, default=own)
        if best.lower_bound > own.lower_bound and own.supremum is None and not case.claim:
            on_servers = (
                problem.servers[j] for j in problem.servers_to_fill(best.problem.capacities)
            )
            requests = (*on_servers, *best.requests)
            origin = {"from_capacity": best.problem.capacity_text}
            with suppress(InputError), output_suppressed():
                replayed = replay_with_limit(case.setup(problem), problem, requests, lifted=origin)
                if replayed.lower_bound > own.lower_bound:
                    own = replayed
                    yield case, replayed
        same_layout.append(own)
