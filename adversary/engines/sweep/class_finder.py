"""The worst sequence at one k over every layout or every metric."""

from contextlib import suppress
from dataclasses import dataclass, field

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.any_space.class_proof import run_class_proof
from adversary.engines.any_space.engine import Grown, run_space_search
from adversary.engines.sweep.finders import Finder
from adversary.records.claims import Claim
from adversary.records.kinds.sequence import Result
from solvers.errors import InputError

CLASS_SECONDS = 240.0
_SLOTS_TO_PROVE = 3


@dataclass
class ClassFinder(Finder):
    spaces: str = ""
    # For each seed, so that its walk at one k goes on from its own at the k before.
    _grown: dict[int, Grown] = field(default_factory=dict, init=False)

    def prove(self, k: int, claim: Claim | None, clock: Clock) -> Result | None:
        problem = self.problem_at(k)
        with suppress(InputError):  # if the algorithm is at fault, the search will say so
            if problem.total_capacity <= _SLOTS_TO_PROVE:
                return run_class_proof(self.setup, problem, self.spaces, clock, self.seconds, claim)
        return None

    def search(self, k: int, seed: int, claim: Claim | None, clock: Clock) -> Result:
        budget = Budget(seed, self.seconds, jobs=self.jobs)
        problem, grown = self.problem_at(k), self._grown.setdefault(seed, {})
        return run_space_search(self.setup, problem, self.spaces, budget, claim, clock, grown=grown)

    def sizes_to_confirm(self, largest_fitted: int) -> tuple[int, ...]:
        return largest_fitted + 1, largest_fitted + 2
