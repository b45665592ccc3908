"""The objects that users hold: plain records, plus the methods that need the layers above them."""

import dataclasses
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from adversary.inputs.algorithms import AlgorithmSpec, resolve
from adversary.records.kinds import (
    automaton,
    distribution,
    family,
    priced_automaton,
    sequence,
    strategy,
)
from adversary.records.record import Record
from solvers.model.numbers import parse_whole
from solvers.model.problem import Point

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PublicRecord(Record):
    """What a user can do with a record of any kind."""

    @property
    def k(self) -> int:
        """The number of servers."""
        return self.problem.k

    @property
    def servers(self) -> tuple[Point, ...]:
        """Their positions on the line, or their names in a finite metric."""
        return self.problem.servers

    @property
    def capacities(self) -> tuple[int, ...]:
        return self.problem.capacities

    def plot(self) -> "Figure":
        """The figure that `explain --figure` draws, as a Matplotlib figure."""
        from adversary.report.kinds import view_of

        return view_of(self).figure()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the record, or its figure if the name ends in .svg, .pdf, .png or .tex."""
        from adversary.report.figures.formats import names_a_figure
        from adversary.report.kinds import view_of

        if names_a_figure(Path(path)):
            view_of(self).save_figure(Path(path))
        else:
            super().save(path)

    def _repr_html_(self) -> str:
        from adversary.report.kinds import view_of
        from adversary.report.notebook import as_html

        return as_html(view_of(self))


@dataclasses.dataclass(frozen=True, repr=False)
class Result(PublicRecord, sequence.Result):
    """A request sequence for one algorithm, with its exact costs and ratio."""


@dataclasses.dataclass(frozen=True, repr=False)
class Strategy(PublicRecord, strategy.Strategy):
    """A tree of requests that forces `ratio` on every deterministic algorithm."""

    def play(self, algorithm: AlgorithmSpec) -> Result:
        """The sequence that this strategy gives against one algorithm."""
        from adversary.witness.play_strategy import play_strategy

        return for_user(play_strategy(self, resolve(algorithm, self.problem)))


@dataclasses.dataclass(frozen=True, repr=False)
class Automaton(PublicRecord, automaton.AutomatonRecord):
    """An algorithm with finitely many states, whose competitive ratio is `ratio`."""


@dataclasses.dataclass(frozen=True, repr=False)
class PricedAutomaton(Automaton, priced_automaton.PricedAutomaton):
    """An automaton whose competitive ratio is at most `ratio` at every choice of capacities."""


@dataclasses.dataclass(frozen=True, repr=False)
class Distribution(PublicRecord, distribution.Distribution):
    """A distribution over sequences that forces `ratio` on every randomised algorithm."""


@dataclasses.dataclass(frozen=True, repr=False)
class Family(PublicRecord, family.Family):
    """One algorithm's worst sequences at several k, with a conjectured `formula` in k."""

    def play(self, algorithm: AlgorithmSpec, k: int) -> Result:
        """The construction's sequence for k servers, served by an algorithm."""
        from adversary.witness.approach import replay_in_epsilon

        problem, requests = self.sequence_at(parse_whole(k, "k"))
        return for_user(replay_in_epsilon(resolve(algorithm, problem), problem, requests))


_PUBLIC_CLASSES: dict[str, type[PublicRecord]] = {
    public.KIND: public
    for public in (Result, Strategy, Automaton, PricedAutomaton, Distribution, Family)
}


@overload
def for_user(record: sequence.Result) -> Result: ...
@overload
def for_user(record: Record) -> Any: ...
def for_user(record: Record) -> Any:
    """The same record, as an object of the public class of its kind."""
    values = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if record.other_end:
        values["other_end"] = for_user(record.other_end)
    if isinstance(record, family.Family):
        values["finds"] = tuple(map(for_user, record.finds))
    return _PUBLIC_CLASSES[record.KIND](**values)
