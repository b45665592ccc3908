"""The worst sequence at one k: what a sweep asks for, and the answer for equidistant servers."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, field

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.prove.engine import run_proof
from adversary.engines.prove.free_sets import compile_program
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.engine import run_search
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.construction import equidistant_problem
from adversary.records.kinds.family import EQUIDISTANT
from adversary.records.kinds.sequence import Result
from adversary.symbolic.recognition import recognise_finite_state
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.problem import Problem, count_load_pairs
from solvers.user.watchdog import output_suppressed

# Counts and not times, so that a seed gives the same record on every machine.
_TRIALS, _TRIALS_IN_PYTHON = 16, 8
# A proof is tried up to this k, and only if it is quick: with at most so many pairs of ALG's and
# OPT's loads for a rule or an automaton, and at most so many slots for any other algorithm.
_LARGEST_PROVED_K, _MOST_PAIRS, _MOST_SLOTS = 8, 13_000, 3
_RUNS_TO_RECOGNISE = 25_000


@dataclass
class Finder(ABC):
    """Gives the records that a sweep is made of. A subclass for each of `family.SPACES`."""

    setup: Setup
    capacity: int
    jobs: int = 1
    # The user's time limit, by which a function is judged to hang.
    seconds: float | None = None
    spaces: str = field(default=EQUIDISTANT, init=False)
    _algorithms: dict[int, Algorithm] = field(default_factory=dict, init=False)

    def problem_at(self, k: int) -> Problem:
        return equidistant_problem(k, self.capacity)

    def algorithm_at(self, k: int) -> Algorithm:
        """Set up for k equidistant servers."""
        if k not in self._algorithms:
            self._algorithms[k] = self.setup(self.problem_at(k))
        return self._algorithms[k]

    def compile_kernels(self, k: int) -> None:
        """Called before the clock starts, so that compiling does not use up the time limit."""
        algorithm, problem = self.algorithm_at(k), self.problem_at(k)
        Annealer(algorithm, problem, self.seconds).compile_kernels()
        if algorithm.rule or algorithm.black_box:
            compile_program()

    @abstractmethod
    def prove(self, k: int, claim: Claim | None, clock: Clock) -> Result | None:
        """A proof of the ratio over all the spaces, or None where that would not be quick.

        It may stop unfinished only at a counterexample to the claim, or when the time is up.
        """

    @abstractmethod
    def search(self, k: int, seed: int, claim: Claim | None, clock: Clock) -> Result:
        """One search from scratch, of a fixed number of trials."""

    @property
    def least_fitted_k(self) -> int:
        """Unless a range is given, no formula is fitted before the sweep has reached this k."""
        return 6

    def sizes_to_confirm(self, largest_fitted: int) -> tuple[int, ...]:
        """The larger k at which to try to break a formula: an even one and an odd one."""
        return largest_fitted + 2, largest_fitted + 3


@dataclass
class EquidistantFinder(Finder):
    # By k: the algorithm, with its rule or automaton if a user's function was recognised as one.
    _recognised_algorithms: dict[int, Algorithm] = field(default_factory=dict, init=False)

    def prove(self, k: int, claim: Claim | None, clock: Clock) -> Result | None:
        algorithm, problem = self._quickest_form(k, clock), self.problem_at(k)
        if _is_quick_to_prove(algorithm, problem):
            with suppress(InputError):  # if the algorithm is at fault, the search will say so
                proof = run_proof(algorithm, problem, clock, self.seconds, claim)
                if proof.supremum is not None or proof.refuted or clock.expired:
                    return proof
        return None

    def search(self, k: int, seed: int, claim: Claim | None, clock: Clock) -> Result:
        form = self._quickest_form(k, clock)
        is_in_python = form.black_box and not (form.rule or form.automaton)
        budget = Budget(
            seed, self.seconds, _TRIALS_IN_PYTHON if is_in_python else _TRIALS, self.jobs
        )
        # A rule inferred from samples may be wrong, so the search must infer and check it itself.
        algorithm = self.algorithm_at(k) if form.rule else form
        return run_search(
            algorithm, self.problem_at(k), budget, claim, clock, recognise=bool(form.rule)
        )

    @property
    def least_fitted_k(self) -> int:
        form = self._recognised_algorithms[max(self._recognised_algorithms)]
        return super().least_fitted_k if form.black_box and not form.rule else 8

    def sizes_to_confirm(self, largest_fitted: int) -> tuple[int, ...]:
        """The quicker the search, the further it looks."""
        form = self._recognised_algorithms[largest_fitted]
        if form.rule:
            return math.ceil(largest_fitted * 4 / 3) | 1, 2 * largest_fitted
        if form.black_box:
            return super().sizes_to_confirm(largest_fitted)
        return largest_fitted + 2, largest_fitted + 5

    def _quickest_form(self, k: int, clock: Clock) -> Algorithm:
        """Recognition is slow, so it is not tried again once it has failed at a smaller k."""
        if k not in self._recognised_algorithms:
            form, problem = self.algorithm_at(k), self.problem_at(k)
            smaller = (other for size, other in self._recognised_algorithms.items() if size < k)
            if form.black_box and all(other.rule or other.automaton for other in smaller):
                with form.guard(self.seconds), output_suppressed():
                    form = recognise_finite_state(
                        form, problem, clock, _RUNS_TO_RECOGNISE, sampled=k > _LARGEST_PROVED_K
                    )
            self._recognised_algorithms[k] = form
        return self._recognised_algorithms[k]


def _is_quick_to_prove(algorithm: Algorithm, problem: Problem) -> bool:
    if algorithm.randomised or problem.k > _LARGEST_PROVED_K:
        return False
    if algorithm.rule and not algorithm.rule.mpfs_violation():
        return True
    if algorithm.rule or algorithm.automaton:
        return count_load_pairs(problem.capacities, _MOST_PAIRS) <= _MOST_PAIRS
    return problem.total_capacity <= _MOST_SLOTS
