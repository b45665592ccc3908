"""A certificate's data as Coq terms. Nothing here is trusted: Coq checks whatever it is given."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from adversary.checker.automaton_ratio import states_by_level
from adversary.checker.debts import free_sets_of
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.kinds.priced_automaton import PricedAutomaton
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from solvers.algorithms.automaton import Piece, States
from solvers.model.numbers import common_denominator
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Rooms, after_serving

# Coq reads many short definitions much faster than one long one.
_STATES_IN_A_PART = 20


class Terms(NamedTuple):
    definitions: str
    # What the soundness theorem is applied to.
    arguments: str


def rational(number: Fraction) -> str:
    return f"{number.numerator} # {number.denominator}"


def listing(items: Iterable[object]) -> str:
    return f"[{'; '.join(map(str, items))}]"


def strategy_terms(strategy: Strategy) -> Terms:
    """One definition for each node. Each leaf carries an optimal assignment.

    The theorem needs OPT > 0 at a leaf. Where it is 0, one more request is made, so near a server
    with room that the ratio still holds.
    """
    problem, definitions = strategy.problem, list[str]()

    def term(node: Node | None, requests: tuple[Fraction, ...], online: tuple[int, ...]) -> str:
        paid, ended = problem.cost(requests, online), node is None
        if (paid or ended) and not problem.optimum(requests):
            spare = next(
                server
                for j, server in enumerate(problem.servers)
                if requests.count(server) < problem.capacities[j]
            )
            offset = min(paid / Fraction(strategy.ratio), problem.smallest_gap) / 2
            node = Node(spare + offset, {})
        if node is None:
            return f"Stop {listing(optimal_assignment(problem, requests))}%nat"
        requests += (node.request,)
        replies = [
            term(node.replies.get(j), requests, (*online, j))
            if online.count(j) < room
            else "Stop []"
            for j, room in enumerate(problem.capacities)
        ]
        name = f"node{len(definitions)}"
        definitions.append(
            f"Definition {name} := ask ({rational(node.request)}) {listing(replies)}."
        )
        return name

    # Any algorithm pays for a request beyond the servers, which shows a ratio of 1.
    root = term(strategy.tree if strategy.ratio > 1 else Node(problem.servers[0] - 1, {}), (), ())
    return Terms("\n".join(definitions), root)


def automaton_terms(record: AutomatonRecord) -> Terms:
    problem, states = record.problem, record.states
    rooms: dict[int | None, Rooms] = {0: problem.capacities}
    for level in states_by_level(problem, states):
        for state in level:
            rooms |= {
                piece.with_room: after_serving(rooms[state], piece.server)
                for piece in states[state]
            }
    bounds = (piece.bound for pieces in states for piece in pieces[:-1])
    unit = common_denominator([*problem.servers, *bounds]) * Fraction(record.ratio).denominator
    return Terms("\n".join(_state_table(states, rooms, {})), f"{unit} states")


def priced_terms(record: PricedAutomaton) -> Terms:
    (prices, debts), k = record.certificate, record.problem.k
    unit = common_denominator(x for row in (*prices, *debts) for x in row if x is not None)
    lines = [
        f"Definition z{n} : list Z := {listing(price * unit for price in row)}%Z."
        for n, row in enumerate(prices)
    ]
    free_in = free_sets_of(record.problem, record.states)
    rooms: dict[int | None, Rooms] = {
        state: tuple(int(j in free) for j in range(k)) for state, free in free_in.items()
    }
    owed: dict[int | None, list[str]] = {
        state: [
            f"owes z{n} ({debt * unit})" for n, debt in enumerate(debts[state]) if debt is not None
        ]
        for state in free_in
    }
    lines += ["Definition owes (prices : list Z) (debt : Z) := (prices, debt)."]
    return Terms("\n".join([*lines, *_state_table(record.states, rooms, owed)]), f"{unit} states")


def _state_table(
    states: States, rooms: Mapping[int | None, Rooms], debts: Mapping[int | None, list[str]]
) -> Iterator[str]:
    """The definition of `states`, numbered from 1 in the order of `rooms`. None is the end."""
    number = {state: n for n, state in enumerate(rooms, 1)}

    def action(piece: Piece) -> str:
        return f"(Go {piece.server} {number[piece.with_room]} {number[piece.when_full]})"

    def cuts(pieces: Sequence[Piece]) -> str:
        closed = {"<": "false", "<=": "true"}
        inner = (
            f"(Upto {closed[x.relation]} ({rational(x.bound)}) {action(x)} " for x in pieces[:-1]
        )
        last = action(pieces[-1]) if pieces else "(Go 0 1 1)"
        return f"{''.join(inner)}(Else {last}){')' * (len(pieces) - 1)}"

    lines = [
        f"  numbered {number[state]} (State {listing(room)}%nat "
        f"{cuts(() if state is None else states[state])} {listing(debts.get(state, ()))})"
        for state, room in rooms.items()
    ]
    starts = range(0, len(lines), _STATES_IN_A_PART)
    yield "Definition numbered (q : positive) (s : state) := (q, s)."
    for start in starts:
        part = ";\n".join(lines[start : start + _STATES_IN_A_PART])
        yield f"Definition part{start} := [\n{part}]."
    yield f"Definition states := concat {listing(f'part{start}' for start in starts)}."
