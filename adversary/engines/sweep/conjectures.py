"""Fitting a formula to the finds, and trying to refute it. A wrong one is worse than none."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from adversary.clock import Clock
from adversary.engines.sweep.construction_fit import ConstructionFitter, FormulaExceeded
from adversary.engines.sweep.evidence import Survey
from adversary.engines.sweep.formula_fit import Fit, fit_formula
from adversary.records.construction import Construction
from adversary.records.kinds.family import EQUIDISTANT, value_of_formula
from solvers.model.numbers import format_short

# A formula must fit this many more values than it has free constants.
_SPARE = 3


class Conjecture(NamedTuple):
    formula: str
    fitted: tuple[int, ...]
    confirmed: tuple[int, ...]
    construction: Construction | None


@dataclass
class FormulaTester:
    survey: Survey
    construction_clock: Clock
    # Formulas that fitted and proved false, with the reasons.
    refuted: dict[str, str] = field(default_factory=dict)
    # Why the last formula that fitted, and was not refuted, was not accepted either.
    doubt: str = ""
    # Formulas that neither a construction nor a search reaches at some k, with that doubt.
    _unreached: dict[str, str] = field(default_factory=dict)

    def conjecture(self, largest_fitted: int) -> Conjecture | None:
        """Fit a formula to the finds up to this k, and search beyond it."""
        if (fit := self._fit(largest_fitted)) is None:
            return None
        for k in self.survey.finder.sizes_to_confirm(largest_fitted):
            if not self._survives_search(fit, k):
                return None
        if not self._is_confirmed(fit):  # those k may be too hard for the search
            for k in (largest_fitted + 1, largest_fitted + 2):
                if not self._survives_search(fit, k):
                    return None
        return self._accept(fit)

    def conjecture_without_searching(self) -> Conjecture | None:
        """Fit a formula to the smaller k, so that the finds at the larger can test it."""
        survey = self.survey
        for k in filter(survey.is_settled, sorted(survey.by_k, reverse=True)):
            if all(map(survey.is_settled, survey.finder.sizes_to_confirm(k))):
                return self._accept(fit) if (fit := self._fit(k)) else None
        return None

    def is_refuted(self, formula: str, first_k: int) -> bool:
        """By a higher find, or by a lower proved ratio, at any k from the first that it fits."""
        for k, evidence in sorted(self.survey.by_k.items()):
            if k >= first_k:
                value, ratio = value_of_formula(formula, k), evidence.ratio
                if ratio > value or (evidence.is_proved and ratio < value):
                    verb = "is" if evidence.is_proved else "is at least"
                    found = f"the ratio {verb} {format_short(ratio)}"
                    self.refuted[formula] = (
                        f"it gives {format_short(value)} at k={k}, where {found}"
                    )
                    self.doubt = ""
                    return True
        return False

    def _fit(self, largest: int) -> Fit | None:
        """To the settled ratios that lead up to this k without a gap."""
        values, k, self.doubt = dict[int, Fraction](), largest, ""
        while self.survey.is_settled(k):
            if isinstance(ratio := self.survey.by_k[k].ratio, float):
                break
            values[k], k = ratio, k - 1
        fit = fit_formula(values, _SPARE)
        if fit is None or self.is_refuted(fit.formula, fit.sizes[0]):
            return None
        if fit.formula in self._unreached:
            self.doubt = self._unreached[fit.formula]
            return None
        return fit if self._has_enough_values(fit) else None

    def _has_enough_values(self, fit: Fit) -> bool:
        """A formula that starts late must hold for long, since a staircase looks flat for a time.

        Searches that miss the worst case may all end on one regular pattern, whose ratio has a
        formula of its own. So if any find was hard to reach, a formula needs more values again.
        """
        unfitted_small_sizes = fit.sizes[0] - min(self.survey.by_k)
        constants = len(fit.sizes) - fit.spare
        if len(fit.sizes) <= unfitted_small_sizes:
            self.doubt = f"it holds only from k={fit.sizes[0]}, and so needs more values"
        elif self.survey.is_hard and fit.spare < max(_SPARE, constants + 1) + unfitted_small_sizes:
            self.doubt = "the worst cases are hard to find, so it needs more values"
        else:
            return True
        return False

    def _survives_search(self, fit: Fit, k: int) -> bool:
        self.survey.settle(k)
        return not self.is_refuted(fit.formula, fit.sizes[0])

    def _agreeing_sizes(self, fit: Fit) -> tuple[int, ...]:
        """The k beyond the fit at which the searches have settled on the formula's value."""
        return tuple(
            k
            for k, evidence in sorted(self.survey.by_k.items())
            if k > fit.sizes[-1]
            and evidence.is_settled
            and evidence.ratio == value_of_formula(fit.formula, k)
        )

    def _is_confirmed(self, fit: Fit) -> bool:
        return {k % 2 for k in self._agreeing_sizes(fit)} == {0, 1}

    def _accept(self, fit: Fit) -> Conjecture | None:
        """The conjecture, if enough searches agree and the construction casts no doubt on it."""
        if not self._is_confirmed(fit):
            why = "were not finished" if self.survey.clock.expired else "do not confirm it"
            self.doubt = f"the searches at larger k {why}"
            return None
        if not self._has_enough_values(fit):  # the last searches may have been the first hard ones
            return None
        construction, differs_at = self._construct(fit)
        if differs_at and not self.is_refuted(fit.formula, fit.sizes[0]):
            construction = None
            self.survey.settle(differs_at)
        if self.is_refuted(fit.formula, fit.sizes[0]):
            return None
        # At each k that was tried, a search or else a replay must show that it is not too high.
        confirmed = self._agreeing_sizes(fit)
        tried = {k for k, evidence in self.survey.by_k.items() if evidence.finished}
        reached = {*confirmed, *(construction.replayed if construction else ())}
        if missed := {k for k in (*tried, differs_at or 0) if k > fit.sizes[-1]} - reached:
            self.doubt = f"the searches at k={min(missed)} do not confirm it"
            self._unreached[fit.formula] = self.doubt
            return None
        return Conjecture(fit.formula, fit.sizes, confirmed, construction)

    def _construct(self, fit: Fit) -> tuple[Construction | None, int | None]:
        """The construction, and a k at which a replay differs from the formula, if there is one."""
        survey = self.survey
        if survey.finder.spaces != EQUIDISTANT:
            return None, None
        sizes = (*fit.sizes, *self._agreeing_sizes(fit))
        fitter = ConstructionFitter(
            fit.formula,
            fit.sizes[0],
            [find for k in sizes for find in survey.by_k[k].hits],
            survey.finder.algorithm_at,
            self.construction_clock,
            survey.progress,
        )
        try:
            return fitter.fit() or (None, None)
        except FormulaExceeded as excess:
            survey.add_replay(excess.k, excess.requests)
            return None, excess.k
