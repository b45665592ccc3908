"""The finds of a sweep so far, and how far each can be trusted to be the worst at its k."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from adversary.clock import Clock, Progress
from adversary.engines.sweep.finders import Finder
from adversary.records.claims import Claim
from adversary.records.kinds.family import known_ratio
from adversary.records.kinds.sequence import Result
from adversary.witness.approach import replay_in_epsilon
from solvers.errors import InputError
from solvers.model.epsilon import Number
from solvers.model.numbers import Ratio, format_short

# The searches that must reach the best ratio, if it is easy to reach and if it is hard.
_HITS, _HITS_IF_HARD, _MOST_SEARCHES = 2, 3, 5
# A ratio is easy to reach if every search has it after this many trials.
_EASY_TRIALS = 8


@dataclass
class Evidence:
    """What is known at one k."""

    # Of independent searches that ran to their end, or one proof.
    finished: list[Result] = field(default_factory=list)
    # Lower bounds that confirm nothing: searches that were cut short, and replays.
    others: list[Result] = field(default_factory=list)

    @property
    def best(self) -> Result:
        return max([*self.finished, *self.others], key=lambda find: find.merit)

    @property
    def ratio(self) -> Ratio:
        return known_ratio(self.best)

    @property
    def is_proved(self) -> bool:
        return any(find.supremum is not None for find in self.finished)

    @property
    def hits(self) -> list[Result]:
        """The finished searches that reached the best ratio."""
        return [find for find in self.finished if known_ratio(find) == self.ratio]

    @property
    def is_hard(self) -> bool:
        """Whether a search missed the best ratio, or reached it late: a higher one may exist."""
        has_miss = len(self.hits) < len(self.finished)
        return has_miss or any(_trial_of_last_gain(find) > _EASY_TRIALS for find in self.finished)

    @property
    def is_settled(self) -> bool:
        return self.is_proved or len(self.hits) >= (_HITS_IF_HARD if self.is_hard else _HITS)

    @property
    def needs_search(self) -> bool:
        """False also when the searches that are left could no longer settle it."""
        most_hits = len(self.hits) + _MOST_SEARCHES - len(self.finished)
        return not self.is_settled and most_hits >= _HITS_IF_HARD


@dataclass
class Survey:
    """Gathers the evidence at each k that it is asked for."""

    finder: Finder
    seed: int
    clock: Clock
    progress: Progress
    by_k: dict[int, Evidence] = field(default_factory=dict)

    @property
    def is_hard(self) -> bool:
        return any(evidence.is_hard for evidence in self.by_k.values())

    def is_settled(self, k: int) -> bool:
        return k in self.by_k and self.by_k[k].is_settled

    def settle(self, k: int, claim: Claim | None = None) -> None:
        """Prove the ratio at k, or search until enough searches agree, or one refutes the claim."""
        evidence = self.by_k.get(k, Evidence())
        # The very first search is made even if the time is up, so that there is a record.
        while evidence.needs_search and not (self.clock.expired and self.by_k):
            self.progress(
                f"k={k}" + (f": {format_short(evidence.ratio)} so far" if k in self.by_k else "")
            )
            try:
                find = self._find(k, len(evidence.finished), claim)
            except InputError as error:
                raise error.at(f"at k={k}") from None
            was_cut_short = find.supremum is None and (self.clock.expired or find.refuted)
            (evidence.others if was_cut_short else evidence.finished).append(find)
            self.by_k[k] = evidence
            if find.refuted:
                return

    def add_replay(self, k: int, requests: Sequence[Number]) -> None:
        replay = replay_in_epsilon(self.finder.algorithm_at(k), self.finder.problem_at(k), requests)
        self.by_k.setdefault(k, Evidence()).others.append(replay)

    def best_finds(self) -> dict[int, Result]:
        """In order of k, without interrupted searches that are below the previous k's ratio."""
        finds: dict[int, Result] = {}
        for k, evidence in sorted(self.by_k.items()):
            below = known_ratio(finds[max(finds)]) if finds else 0
            if evidence.finished or evidence.best.refuted or evidence.ratio >= below:
                finds[k] = evidence.best
        return finds

    def _find(self, k: int, searches_done: int, claim: Claim | None) -> Result:
        proof = None if k in self.by_k else self.finder.prove(k, claim, self.clock)
        seed = self.seed * _MOST_SEARCHES + searches_done
        return proof or self.finder.search(k, seed, claim, self.clock)


def _trial_of_last_gain(find: Result) -> int:
    gains = find.section("search").get("estimates")
    return int(gains[-1][0]) if gains else 0
