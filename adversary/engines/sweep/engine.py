"""`sweep`: conjecture an algorithm's ratio as a formula in k, with a construction that attains it.

The method is to guess from exact values, and then to try to refute the guess.

1. `finders` proves or searches the ratio at one k. `evidence` counts a found ratio as settled once
   independent searches have reached it.
2. `formula_fit` gives the simplest formula for the settled ratios, with values to spare.
3. `conjectures` runs new searches at larger k, which know nothing of the formula. They must reach
   it and not exceed it.
4. `construction_fit` looks for requests that attain it: `progressions` splits one find into
   arithmetic and geometric progressions, and `generalisation` guesses their numbers as formulas
   in k. Each guess is replayed exactly at the other k, and one that passes then at far larger k.

This file takes one k after another until a formula passes, tests the user's claim on the way, and
makes the record.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.sweep.conjectures import Conjecture, FormulaTester
from adversary.engines.sweep.evidence import Survey
from adversary.engines.sweep.finders import Finder
from adversary.records.claims import Claim, parse_claim
from adversary.records.construction import requests_of_runs
from adversary.records.kinds.family import Family, value_of_formula
from adversary.records.kinds.sequence import Result
from solvers.errors import InputError
from solvers.user.watchdog import output_suppressed

# With starting up and saving, that makes a minute.
DEFAULT_SECONDS = 55.0
# The rest of the time is kept for the construction.
_SHARE_FOR_SEARCHES = 0.92
_DEFAULT_SIZES = range(2, 65)


def run_sweep(
    finder: Finder,
    sizes: range | None,
    seed: int,
    claim: str | None,
    clock: Clock,
    progress: Progress = no_progress,
) -> Family:
    """Without `sizes`, go on from k=2 until a formula is confirmed or the time is up."""
    seconds = finder.seconds or DEFAULT_SECONDS
    with output_suppressed():
        progress("preparing (the first run on a machine compiles for a few seconds)")
        finder.compile_kernels(sizes[0] if sizes else _DEFAULT_SIZES[0])
        survey = Survey(finder, seed, clock.within(seconds * _SHARE_FOR_SEARCHES), progress)
        sweep = _Sweep(survey, FormulaTester(survey, clock.within(seconds)), sizes, claim)
        try:
            return sweep.make_record(*sweep.run())
        except InputError as error:
            if sizes or not survey.by_k:
                raise
            raise InputError(f"{error} To try fewer servers, give -k A..B.") from None


@dataclass
class _Sweep:
    survey: Survey
    tester: FormulaTester
    given_sizes: range | None
    claim: str | None

    def run(self) -> tuple[Conjecture | None, str]:
        """The conjecture if there is one, and why the sweep stopped."""
        survey, sizes = self.survey, self.given_sizes or _DEFAULT_SIZES
        for k in sizes:
            claim = self._claim_at(k)
            survey.settle(k, claim)
            if claim and k in survey.by_k and claim.is_refuted_by(survey.by_k[k].best.lower_bound):
                return None, "a sequence exceeded the claim"
            if survey.clock.expired:
                break
            if k < (sizes[-1] if self.given_sizes else survey.finder.least_fitted_k):
                continue
            if survey.by_k[k].ratio == math.inf:
                return None, f"the ratio is unbounded at k={k}"
            try:
                conjecture = self.tester.conjecture(k)
            except InputError as error:
                if not self.given_sizes:
                    raise
                self.tester.doubt = "the algorithm fails beyond the range, where it is tested"
                return None, str(error)
            if conjecture:
                return self._finish(conjecture)
        if not survey.clock.expired:
            return None, f"every k up to {sizes[-1]} was searched"
        late = self.tester.conjecture_without_searching() if self.given_sizes else None
        return late, survey.clock.why_it_ended

    def _finish(self, conjecture: Conjecture) -> tuple[Conjecture | None, str]:
        if self.claim and not self.given_sizes:
            self._find_counterexample_to_claim(conjecture)
            if self.tester.is_refuted(conjecture.formula, conjecture.fitted[0]):
                return None, "a sequence exceeded the claim"
        clock = self.tester.construction_clock
        return conjecture, clock.why_it_ended if clock.expired else "the formula was confirmed"

    def _find_counterexample_to_claim(self, conjecture: Conjecture) -> None:
        """Get a sequence at the first k at which the formula exceeds the claim, if it is near."""
        construction, k = conjecture.construction, conjecture.fitted[-1]
        last = max((_DEFAULT_SIZES[-1], *(construction.replayed if construction else ())))
        with suppress(InputError):  # the claim has no value at some k, or the algorithm fails
            while (k := k + 1) <= last and (claim := self._claim_at(k)):
                if claim.is_refuted_by(value_of_formula(conjecture.formula, k)):
                    if construction:
                        problem = self.survey.finder.problem_at(k)
                        self.survey.add_replay(
                            k, requests_of_runs(construction.runs_at(k), problem)
                        )
                    else:
                        self.survey.settle(k, claim)
                    return

    def _claim_at(self, k: int) -> Claim | None:
        try:
            return parse_claim(self.claim, self.survey.finder.problem_at(k)) if self.claim else None
        except InputError as error:
            raise error.at(f"at k={k}") from None

    def _judge_claim(self, finds: dict[int, Result]) -> dict[str, Any]:
        """The record's "claim". The find that refutes it is given that verdict too."""
        section = {"formula": self.claim, "verdict": "not refuted", "k": min(finds)}
        with suppress(InputError):  # it has no value at a k that only the formula was tested at
            for k, find in finds.items():
                if k in (self.given_sizes or finds) and (claim := self._claim_at(k)):
                    section["k"] = k
                    if claim.is_refuted_by(find.lower_bound):
                        finds[k] = find if find.refuted else claim.judge(find, proving=False)
                        return section | {"verdict": "refuted"}
        return section

    def make_record(self, conjecture: Conjecture | None, stopped: str) -> Family:
        finds = self.survey.best_finds()
        details: dict[str, Any] = {"claim": self._judge_claim(finds)} if self.claim else {}
        details["sweep"] = {
            "seed": self.survey.seed,
            "stopped": stopped,
            "unsettled": [k for k in finds if not self.survey.is_settled(k)],
            "refuted": self.tester.refuted,
            "doubt": "" if conjecture else self.tester.doubt,
        }
        return Family(
            finds[max(finds)].problem,
            tuple(finds.values()),
            self.survey.finder.spaces,
            *conjecture or (),
            _details=details,
        )
