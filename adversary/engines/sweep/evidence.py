"""The finds of a sweep so far, and how far each can be trusted to be the worst."""

from dataclasses import dataclass, field

from adversary.records.kinds.family import ratio_shown
from adversary.records.kinds.sequence import Result
from solvers.model.numbers import Ratio

_MOST_SEARCHES = 5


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
        return ratio_shown(self.best)

    @property
    def is_proved(self) -> bool:
        return any(find.supremum is not None for find in self.finished)

    @property
    def hits(self) -> list[Result]:
        """The finished searches that reached the best ratio."""
        return [find for find in self.finished if ratio_shown(find) == self.ratio]

    @property
    def is_hard(self) -> bool:
        """Whether a search fell short of another. The best may then be short of the truth too."""
        return len(self.hits) < len(self.finished)

    @property
    def is_settled(self) -> bool:
        return self.is_proved or len(self.hits) >= 2

    @property
    def needs_search(self) -> bool:
        return not self.is_settled and len(self.finished) < _MOST_SEARCHES
