"""`sweep`: conjecture an algorithm's ratio as a formula in k, with a construction that attains it.

The method is to guess from exact values, and then to try to refute the guess.

1. `finders` proves or searches the ratio at each k in turn. `evidence` counts a found ratio as
   settled once two independent searches have reached it.
2. `formula_fit` gives the simplest formula for the settled ratios, with values to spare. More are
   required if any search fell short of another.
3. New searches at larger k, which know nothing of the formula, must reach it and not exceed it.
4. `construction_fit` looks for requests that attain it: `progressions` splits one find into
   arithmetic and geometric progressions, and `generalisation` guesses their numbers as formulas
   in k. Each guess is replayed exactly at the other k, and the one that passes at far larger k.

A formula that a find or a replay exceeds is dropped, and the sweep goes on to the next k.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from adversary.clock import Clock, Progress, no_progress
from adversary.engines.sweep.construction_fit import ConstructionFitter, FormulaExceeded
from adversary.engines.sweep.evidence import Evidence
from adversary.engines.sweep.finders import Finder
from adversary.engines.sweep.formula_fit import Fit, fit_formula
from adversary.records.claims import Claim, parse_claim
from adversary.records.construction import Construction, requests_of_runs
from adversary.records.kinds.family import EQUIDISTANT, Family, value_of_formula
from adversary.witness.approach import replay_in_epsilon
from solvers.errors import InputError
from solvers.model.numbers import brief
from solvers.user.watchdog import output_suppressed

DEFAULT_SECONDS = 55.0
# The rest of the time is kept for the construction.
_SHARE_FOR_SEARCHES = 0.88
_OPEN_RANGE = range(2, 65)
# The values that a formula needs beyond its constants, and if any find was hard to reach.
_SPARE, _SPARE_IF_HARD = 3, 5
_SEEDS_FOR_A_SWEEP = 100


class _Conjecture(NamedTuple):
    fit: Fit
    confirmed: tuple[int, ...]
    construction: Construction | None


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
    search_clock, last_clock = clock.within(seconds * _SHARE_FOR_SEARCHES), clock.within(seconds)
    with output_suppressed():
        return _Sweep(finder, sizes, seed, claim, search_clock, last_clock, progress).run()


@dataclass
class _Sweep:
    finder: Finder
    given_sizes: range | None
    seed: int
    claim: str | None
    clock: Clock
    construction_clock: Clock
    progress: Progress
    evidence: dict[int, Evidence] = field(default_factory=dict)
    # Formulas that fitted and were not confirmed, with the reasons.
    rejected: dict[str, str] = field(default_factory=dict)

    def run(self) -> Family:
        sizes = self.given_sizes or _OPEN_RANGE
        for k in sizes:
            self._settle(k, self._claim_at(k))
            if self._refutes_claim(k):
                return self._family(None, "a sequence exceeded the claim")
            if self.clock.expired:
                break
            if k < (sizes[-1] if self.given_sizes else self.finder.least_fitted_k):
                continue
            if self.evidence[k].ratio == math.inf:
                return self._family(None, f"the ratio is unbounded at k={k}")
            if conjecture := self._conjecture(k):
                return self._finish(conjecture)
        if not self.clock.expired:
            return self._family(None, f"every k up to {sizes[-1]} was searched")
        if self.given_sizes and (conjecture := self._conjecture_from_first_half()):
            return self._family(conjecture, self.clock.why_it_ended)
        return self._family(None, self.clock.why_it_ended)

    def _settle(self, k: int, claim: Claim | None = None) -> None:
        """Prove the ratio at k, or search until two searches agree on it, if there is time."""
        is_new = k not in self.evidence
        evidence = self.evidence.get(k, Evidence())
        while evidence.needs_search and not (self.clock.expired and self.evidence):
            number = len(evidence.finished)
            self.progress(
                f"k={k}" + (f": {brief(evidence.ratio)}, searching again" if number else "")
            )
            try:
                proof = self.finder.prove(k, claim, self.clock) if is_new else None
                seed = self.seed * _SEEDS_FOR_A_SWEEP + number
                find = proof or self.finder.search(k, seed, claim, self.clock)
            except InputError as error:
                raise self._with_advice(error, k) from None
            was_cut_short = find.supremum is None and (self.clock.expired or proof or find.refuted)
            (evidence.others if was_cut_short else evidence.finished).append(find)
            self.evidence[k], is_new = evidence, False
            if find.refuted:
                return

    def _with_advice(self, error: InputError, k: int) -> InputError:
        done = [size for size in self.evidence if size < k]
        advice = f" To stop before it, give -k {min(done)}..{max(done)}." if done else ""
        return InputError(f"at k={k}: {error}{advice}")

    def _conjecture(self, largest_fitted: int) -> _Conjecture | None:
        """Fit a formula to the finds up to this k, and try to refute it beyond."""
        fit = self._fit(largest_fitted)
        if fit is None or self._is_refuted(fit):
            return None
        for k in self.finder.sizes_to_confirm(largest_fitted):
            if not self._try_to_refute(fit, k):
                return None
        if not _has_both_parities(self._agreeing(fit)):  # those k are too hard, so try nearer ones
            for k in (largest_fitted + 1, largest_fitted + 2):
                if not self._try_to_refute(fit, k):
                    return None
        return self._confirm(fit)

    def _conjecture_from_first_half(self) -> _Conjecture | None:
        """When no time is left for searches beyond the range, its own larger k take their place."""
        for k in sorted(self.evidence, reverse=True):
            needed = (self.evidence.get(size) for size in self.finder.sizes_to_confirm(k))
            if all(evidence and evidence.is_settled for evidence in needed):
                fit = self._fit(k)
                return self._confirm(fit) if fit and not self._is_refuted(fit) else None
        return None

    def _fit(self, largest: int) -> Fit | None:
        """To the settled ratios that lead up to this k without a gap."""
        values, k = dict[int, Fraction](), largest
        while k in self.evidence and self.evidence[k].is_settled:
            if isinstance(ratio := self.evidence[k].ratio, float):
                break
            values[k], k = ratio, k - 1
        fit = fit_formula(values, _SPARE)
        return fit if fit and self._has_enough_values(fit) else None

    def _has_enough_values(self, fit: Fit) -> bool:
        """A formula that starts late must also hold for long: a staircase looks flat for a time."""
        exceptions = fit.sizes[0] - min(self.evidence)
        if any(evidence.is_hard for evidence in self.evidence.values()):
            return fit.spare >= _SPARE_IF_HARD + exceptions
        return len(fit.sizes) > exceptions

    def _try_to_refute(self, fit: Fit, k: int) -> bool:
        """Search at k, and say whether the formula is still possible."""
        try:
            self._settle(k)
        except InputError as error:
            if not self.given_sizes:
                raise
            cause = str(error).partition(" To stop")[0].rstrip(".")
            self.rejected[fit.formula] = f"it could not be tested {cause}"
            return False
        return not self._is_refuted(fit)

    def _is_refuted(self, fit: Fit) -> bool:
        for k, evidence in sorted(self.evidence.items()):
            if k > fit.sizes[-1]:
                value = value_of_formula(fit.formula, k)
                if evidence.ratio > value or (evidence.is_proved and evidence.ratio < value):
                    self.rejected[fit.formula] = (
                        f"it is false: at k={k} it gives {brief(value)}, "
                        f"and a sequence {brief(evidence.ratio)}"
                    )
                    return True
        return False

    def _agreeing(self, fit: Fit) -> tuple[int, ...]:
        """The k beyond the fit at which the searches are settled on the formula's value."""
        return tuple(
            k
            for k, evidence in sorted(self.evidence.items())
            if k > fit.sizes[-1]
            and evidence.is_settled
            and evidence.ratio == value_of_formula(fit.formula, k)
        )

    def _confirm(self, fit: Fit) -> _Conjecture | None:
        """The conjecture, if enough searches agree and the construction casts no doubt on it."""
        self.rejected[fit.formula] = "too few searches at larger k agree with it"
        if not _has_both_parities(self._agreeing(fit)):
            if self.clock.expired:
                self.rejected[fit.formula] = "the searches at larger k were not finished"
            return None
        if not self._has_enough_values(fit):
            self.rejected[fit.formula] = "searches at larger k disagree, so it needs more values"
            return None
        construction, doubtful = self._construct(fit)
        if doubtful and not (
            self._try_to_refute(fit, doubtful) and doubtful in self._agreeing(fit)
        ):
            return None
        if self._is_refuted(fit):
            return None
        # Where a search fell short of the formula, only a replay can show that it is not too high.
        attained = {
            *fit.sizes,
            *self._agreeing(fit),
            *(construction.replayed if construction else ()),
        }
        for k, evidence in self.evidence.items():
            if k > fit.sizes[-1] and evidence.finished and k not in attained:
                self.rejected[fit.formula] = f"the searches at k={k} did not settle on its value"
                return None
        del self.rejected[fit.formula]
        return _Conjecture(fit, self._agreeing(fit), None if doubtful else construction)

    def _construct(self, fit: Fit) -> tuple[Construction | None, int | None]:
        """The construction, and a k at which it falls short. A replay above the formula is kept."""
        if self.finder.spaces != EQUIDISTANT:
            return None, None
        finds = [find for k in (*fit.sizes, *self._agreeing(fit)) for find in self.evidence[k].hits]
        fitter = ConstructionFitter(
            fit.formula,
            fit.sizes[0],
            finds,
            self.finder.algorithm_at,
            self.construction_clock,
            self.progress,
        )
        try:
            return fitter.fit() or (None, None)
        except FormulaExceeded as excess:
            self._add_replay(excess.k, excess.requests)
            self.rejected[fit.formula] = f"it is false: a sequence exceeds it at k={excess.k}"
            return None, excess.k

    def _add_replay(self, k: int, requests: Any) -> None:
        replay = replay_in_epsilon(self.finder.algorithm_at(k), self.finder.problem_at(k), requests)
        self.evidence.setdefault(k, Evidence()).others.append(replay)

    def _finish(self, conjecture: _Conjecture) -> Family:
        """A claim for every k is also tested where the formula first exceeds it."""
        construction, formula = conjecture.construction, conjecture.fit.formula
        further = sorted({*_OPEN_RANGE, *(construction.replayed if construction else ())})
        for k in further if self.claim and not self.given_sizes else ():
            claim = self._claim_at(k)
            if k > conjecture.fit.sizes[-1] and claim.is_refuted_by(value_of_formula(formula, k)):
                if construction:
                    problem = self.finder.problem_at(k)
                    self._add_replay(k, requests_of_runs(construction.runs_at(k), problem))
                else:
                    self._settle(k, claim)
                break
        if self._is_refuted(conjecture.fit):
            return self._family(None, "a sequence exceeded the claim")
        stopped = self.construction_clock
        return self._family(
            conjecture, stopped.why_it_ended if stopped.expired else "the formula was confirmed"
        )

    def _claim_at(self, k: int) -> Any:
        try:
            return parse_claim(self.claim, self.finder.problem_at(k)) if self.claim else None
        except InputError as error:
            raise error.at(f"at k={k}") from None

    def _refutes_claim(self, k: int) -> bool:
        claim, evidence = self._claim_at(k), self.evidence.get(k)
        return bool(claim and evidence and claim.is_refuted_by(evidence.best.lower_bound))

    def _family(self, conjecture: _Conjecture | None, stopped: str) -> Family:
        finds = {k: self.evidence[k].best for k in sorted(self.evidence)}
        details: dict[str, Any] = {}
        if self.claim:
            tested = [k for k in finds if k in (self.given_sizes or finds)]
            refuting = next(filter(self._refutes_claim, tested), None)
            verdict = "refuted" if refuting else "not refuted"
            details["claim"] = {
                "formula": self.claim,
                "verdict": verdict,
                "k": refuting or tested[-1],
            }
            if refuting and not finds[refuting].refuted:
                finds[refuting] = self._claim_at(refuting).judge(finds[refuting], proving=False)
        details["sweep"] = {
            "seed": self.seed,
            "stopped": stopped,
            "unsettled": [k for k in finds if not self.evidence[k].is_settled],
            "rejected": self.rejected,
        }
        problem, spaces = finds[max(finds)].problem, self.finder.spaces
        if conjecture is None:
            return Family(problem, tuple(finds.values()), spaces, _details=details)
        (formula, fitted, _), confirmed, construction = conjecture
        return Family(
            problem,
            tuple(finds.values()),
            spaces,
            formula,
            fitted,
            confirmed,
            construction,
            _details=details,
        )


def _has_both_parities(sizes: tuple[int, ...]) -> bool:
    return len({k % 2 for k in sizes}) == 2
