"""The worst sequence at one k: what a sweep asks for, and the answer for equidistant servers."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, field

from adversary.budget import Budget
from adversary.clock import Clock
from adversary.engines.prove.engine import run_proof
from adversary.engines.search.engine import run_search
from adversary.inputs.algorithms import Setup
from adversary.records.claims import Claim
from adversary.records.construction import equidistant_problem
from adversary.records.kinds.family import EQUIDISTANT
from adversary.records.kinds.sequence import Result
from adversary.symbolic.recognition import recognise_finite_state
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.problem import Problem, count_pairs
from solvers.user.watchdog import output_suppressed

# Counts and not times, so that a seed gives the same record on every machine.
_TRIALS, _TRIALS_IN_PYTHON = 16, 8
# What is quick to prove: pairs of loads (k=8 for a rule, k=6 for an automaton), or else slots.
_PAIRS_FOR_RULES, _PAIRS_FOR_AUTOMATA, _SLOTS_FOR_CODE = 13_000, 1000, 3
_RUNS_TO_RECOGNISE = 3000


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

    @abstractmethod
    def prove(self, k: int, claim: Claim | None, clock: Clock) -> Result | None:
        """A proof of the ratio over all the spaces, or None where that would not be quick."""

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
    # Whether the last find came from a threshold rule, which is searched far more quickly.
    _is_rule: bool = field(default=False, init=False)
    _is_python: bool = field(default=False, init=False)

    def prove(self, k: int, claim: Claim | None, clock: Clock) -> Result | None:
        algorithm, problem = self.algorithm_at(k), self.problem_at(k)
        with suppress(InputError):  # if the algorithm is at fault, the search will say so
            if not algorithm.randomised and self._is_quick_to_prove(algorithm, problem, clock):
                return self._note_speed(run_proof(algorithm, problem, clock, self.seconds, claim))
        return None

    def search(self, k: int, seed: int, claim: Claim | None, clock: Clock) -> Result:
        algorithm = self.algorithm_at(k)
        trials = _TRIALS_IN_PYTHON if algorithm.black_box and not self._is_rule else _TRIALS
        budget = Budget(seed, self.seconds, trials, self.jobs)
        # Recognition is dear, and a function that is no rule at one k will be none at the next.
        recognise = self._is_rule or not self._is_python
        problem = self.problem_at(k)
        return self._note_speed(
            run_search(algorithm, problem, budget, claim, clock, recognise=recognise)
        )

    @property
    def least_fitted_k(self) -> int:
        return super().least_fitted_k if self._is_python and not self._is_rule else 8

    def sizes_to_confirm(self, largest_fitted: int) -> tuple[int, ...]:
        if self._is_rule:
            return math.ceil(largest_fitted * 4 / 3) | 1, 2 * largest_fitted
        if self._is_python:
            return super().sizes_to_confirm(largest_fitted)
        return largest_fitted + 2, largest_fitted + 5

    def _is_quick_to_prove(self, algorithm: Algorithm, problem: Problem, clock: Clock) -> bool:
        if problem.total_capacity <= _SLOTS_FOR_CODE:
            return True
        if count_pairs((1,) * problem.k, _PAIRS_FOR_RULES) > _PAIRS_FOR_RULES:
            return False
        if algorithm.black_box:
            with algorithm.guard(self.seconds), output_suppressed():
                algorithm = recognise_finite_state(algorithm, problem, clock, _RUNS_TO_RECOGNISE)
        if algorithm.rule and not algorithm.rule.mpfs_violation():
            return True
        most = _PAIRS_FOR_RULES if algorithm.rule else _PAIRS_FOR_AUTOMATA
        is_finite = algorithm.rule is not None or algorithm.automaton is not None
        return is_finite and count_pairs(problem.capacities, most) <= most

    def _note_speed(self, find: Result) -> Result:
        algorithm, k = self.algorithm_at(find.problem.k), find.problem.k
        self._is_python = algorithm.black_box
        # Small problems are proved without recognition, and large ones recognised from samples.
        if algorithm.rule or "mpfs" in find.details or k <= 8:
            self._is_rule = algorithm.rule is not None or "mpfs" in find.details
        return find
